"""Natural frequencies and modes, from the linear solver's answer to inertia forces.

A mode u with the circular frequency ω is the deflection under its own inertia forces:

    F M u = μ u,    μ = 1/ω²

The trial shapes V are polynomials along each member that bends, and a unit displacement of each
joint. They need not fit together, because they only shape the loads M V. With u = V a,

    (M V)ᵀ F (M V) a = μ Vᵀ M V a

This is Ritz's method for the operator F M. So μ comes from below, and its error is of the second
order in the part of the mode that the polynomials miss, even under a concentrated mass.

The modes are found with nothing derived. Each μ is then Rayleigh's quotient of its mode, which is
stationary. So it has the right first derivatives, at the cost of one load case for each mode.
"""

import copy
from functools import partial
from typing import NamedTuple, NoReturn

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import solve_triangular
from jaxtyping import Array, Float

from rkopt.mechanics.frames.actions import Actions, respond
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.mesh import epsilon
from rkopt.mechanics.vibration.masses import Inertia
from rkopt.mechanics.vibration.patterns import Field, Patterns, flexibility, wrench_of

_Square = Float[Array, "unknowns unknowns"]

_CHEBYSHEV_REACH = 0.999
"""Short of ±1, where the arc cosine has no finite slope."""
_RIDGE = 0.5
"""A power of epsilon. This share of its own mass is added to each trial shape, since several may
move the same single mass, and could not otherwise be told apart."""
_LEAST_MODAL_MASS = 0.5
"""Of the 1 to which each mode is scaled. A shape with less owes its mass to that ridge."""
_NOISE = 0.75
"""A power of epsilon. A μ this small beside the greatest is that of a mass which cannot move."""


class Stiffening(NamedTuple):
    """A stiffness W that the solver does not know, such as that from a normal force.

    Its unknowns y are the work of some patterns of load, and it resists with the amounts -W y.
    """

    patterns: Patterns
    matrix: Float[Array, "rows rows"]


class NaturalModes(NamedTuple):
    """The slowest first."""

    inverse_square: Float[Array, " modes"]
    """μ = 1/ω², in s². Zero if there is no such mode, and negative if it is unstable."""
    shapes: Field
    """The deflections under the modes' inertia forces, for a modal mass of 1 kg."""


class _Ritz(NamedTuple):
    """The modes as amounts of the patterns. None of it has derivatives."""

    shapes: Float[Array, "modes trials"]
    movements: Float[Array, "modes _stiffened"]
    """y of the `Stiffening`."""
    resistance: Float[Array, "modes _stiffened"]
    """-W y"""


def trial_shapes(solver: Solver, bends: MemberMask, moving: list[int], terms: int) -> Patterns:
    """For the displacements that are `moving` some mass."""
    members = solver.members
    xp = jnp if isinstance(members.t, jax.Array) else np  # a fixed mesh folds into constants
    angle = xp.arccos(_CHEBYSHEV_REACH * (2 * members.t - 1))
    polynomials = xp.cos(np.arange(terms)[:, None, None] * angle)
    directions = np.eye(members.dofs.count)[:, moving]
    along = jnp.asarray(directions[..., None, None, None] * polynomials)
    return Patterns(
        along=along.reshape(len(directions), -1, *angle.shape),
        active=np.tile(bends, (len(moving) * terms, 1)),
        at_joints=np.kron(directions[..., None], np.eye(len(solver.restraints.supported))),
    )


def natural_modes(
    solver: Solver,
    inertia: Inertia,
    trials: Patterns,
    count: int,
    stiffening: Stiffening | None = None,
) -> NaturalModes:
    """The `count` slowest. Of a repeated root, only the sum of the derivatives has a meaning."""
    ritz = _ritz(solver, inertia, trials, count, stiffening)
    assumed = trials.combined(ritz.shapes)
    forces = inertia.forces(assumed)
    modal_mass = forces.work(assumed)

    stored: Array | float = 0.0
    if stiffening is not None:
        forces = jax.tree.map(jnp.add, forces, stiffening.patterns.combined(ritz.resistance))
        # This is yᵀ W y, written so that it is stationary in y.
        pulls = 2 * ritz.resistance + ritz.movements @ stiffening.matrix
        stored = -(pulls * ritz.movements).sum(1)
    actions = Actions(wrench=wrench_of(solver, forces.along), loads=forces.at_joints)
    effects, _ = respond(solver, actions)
    shapes = Field(effects.movements, effects.displacements)

    massless = modal_mass < _LEAST_MODAL_MASS
    quotient = (forces.work(shapes) + stored) / jnp.where(massless, 1.0, modal_mass)
    held = jnp.abs(quotient) < epsilon() ** _NOISE * jnp.abs(quotient[0])
    return NaturalModes(_derived_once(jnp.where(massless | held, 0.0, quotient)), shapes)


def _ritz(
    solver: Solver, inertia: Inertia, trials: Patterns, count: int, stiffening: Stiffening | None
) -> _Ritz:
    solver = copy.copy(solver)
    given = (vars(solver), inertia, trials, stiffening)
    attributes, inertia, trials, stiffening = jax.tree.map(_held_still, given)
    vars(solver).update(attributes)

    along, at_joints = inertia.forces(Field(trials.along, jnp.asarray(trials.at_joints)))
    loads = Patterns(along, trials.active, at_joints)
    mass = trials.products(loads)
    if stiffening is None:
        shapes = singly(partial(_slowest, count))(flexibility(solver, loads), mass)
        none = jnp.zeros((count, 0))
        return _Ritz(shapes, none, none)

    both, is_trial = loads.joined(stiffening.patterns)
    order = np.argsort(~is_trial, kind="stable")
    whole = flexibility(solver, both)[order][:, order]
    return singly(partial(_slowest_stiffened, count))(whole, mass, stiffening.matrix)


def _held_still(value: object) -> object:
    """What is static stays so."""
    return jax.lax.stop_gradient(value) if isinstance(value, jax.core.Tracer) else value


def _slowest(count: int, flexible: _Square, mass: _Square) -> Float[Array, "modes unknowns"]:
    """Each with a modal mass of 1, the ridge included. Zeros make up the count."""
    own = jnp.diag(mass)
    ridge = epsilon() ** _RIDGE * own + epsilon() * own.max()
    factor = jax.lax.linalg.cholesky(mass + jnp.diag(ridge), symmetrize_input=False)
    inverse = solve_triangular(factor, jnp.eye(len(mass)), lower=True)
    values, vectors = jnp.linalg.eigh(inverse @ flexible @ inverse.T, symmetrize_input=False)
    # A mode that has just become unstable has a vast negative μ.
    slowest = jnp.argsort(-jnp.abs(values))[:count]
    return jnp.pad(vectors.T[slowest] @ inverse, ((0, count - len(slowest)), (0, 0)))


def _slowest_stiffened(
    count: int,
    whole: Float[Array, "both both"],
    mass: _Square,
    stiffness: Float[Array, "rows rows"],
) -> _Ritz:
    """`whole` is the flexibility to the inertia forces, and then to the stiffening's patterns."""
    trials, further = slice(len(mass)), slice(len(mass), None)
    coupling = whole[further, trials]
    resisted = jnp.eye(len(stiffness)) + whole[further, further] @ stiffness
    movements = jnp.linalg.solve(resisted, coupling)
    shapes = _slowest(count, whole[trials, trials] - coupling.T @ stiffness @ movements, mass)
    moved = shapes @ movements.T
    return _Ritz(shapes, moved, -moved @ stiffness)


@jax.custom_jvp
def _derived_once(values: Float[Array, " modes"]) -> Float[Array, " modes"]:
    """The same values, but a second derivative is refused: it would need those of the modes."""
    return values


@_derived_once.defjvp
def _first_derivative(primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    return _not_derived_again(*primals), tangents[0]


@jax.custom_jvp
def _not_derived_again(values: Float[Array, " modes"]) -> Float[Array, " modes"]:
    return values


@_not_derived_again.defjvp
def _second_derivative(primals: tuple[Array], tangents: tuple[Array]) -> NoReturn:
    raise TypeError("frequencies have first derivatives only: take differences of those")
