"""Equilibrium on the deformed shape: the equations of a `Rod`, solved by Newton's method.

The load is added in steps from zero, so that the state found is the one that the structure would
reach, and not one beyond a snap-through. Loads keep their direction.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import solve_triangular
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.actions import Actions
from rkopt.mechanics.frames.dofs import SHEAR, triple
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.mesh import epsilon
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.stability.buckling import weakest
from rkopt.mechanics.stability.rod import (
    AXIS_FORCES,
    AXIS_ROTATION,
    LoadLevel,
    Rod,
    RodMatrix,
    RodState,
    RodUnknowns,
)

_Columns = Float[Array, " unknowns *columns"]

_SMALLEST_STEP = 2.0**-10
"""Of the load that is carried already. If not even this much can be added, equilibrium is lost.
The first step may be as small as rounding: a shallow cable is linear only under next to no load."""
_MOST_TRIES = 8
"""Iterations in one step. Newton's method needs fewer if the step is small enough."""
_EASY_TRIES = 5
"""A step that settles within this many iterations is doubled."""
_MOST_ITERATIONS = 1000
"""In all steps together, so that one hopeless design cannot hold up a batch. It is enough for a
load that has to grow from the smallest first step."""
_MOST_ROTATION = 0.5
_MOST_PULL = 0.3
"""In one iteration, in radians and as a share of the member's force. More may be a snap-through."""
_SETTLED = 0.4
"""A power of epsilon. Convergence is quadratic, so after a change this small little is left."""
_SHARE_OF_LARGEST = 0.05
_SHARE_OF_BUCKLING = 0.01
"""A member's force counts as larger by these shares of the largest force, and of the force that
buckles the softest member. Otherwise one that carries nothing could never change at all."""
_LEAST_FLEXIBILITY = 1e-15
"""In 1/N. It keeps that buckling force finite where nothing can rotate."""
_NEAR_CRITICAL = 0.5
"""Where equilibrium is lost, the load is all but the critical load of the deformed structure. A
path that ends below this share of it has been stopped by the arithmetic."""
_LEAST_ROTATION = 1e-9
"""In radians. It keeps rounding from counting as an error where nothing turns."""


class Equilibrium(NamedTuple):
    """The last state that was reached on the way from no load."""

    extra: RodState
    """The couple, axial strain and shear strain, scaled up to the full load."""
    share: Float[Array, ""]
    """Near the load over the critical load, which it equals at 1 and beyond."""
    held: Bool[Array, ""]
    """Whether the state is stable, and carries all that was asked."""
    error: Float[Array, ""]
    """The residual, as a share of the rotations; 1 if the path ended for no physical reason."""


class _LoadPath(NamedTuple):
    """How far the load has been followed."""

    reached: Float[Array, ""]
    """The share of the wanted load at which equilibrium was last found."""
    step: Float[Array, ""]
    settled: RodUnknowns
    """That equilibrium."""
    trial: RodUnknowns
    tries: Int[Array, ""] | int
    """Iterations in this step."""
    iterations: Int[Array, ""] | int


def equilibrium(basis: RotationFlexibility, rod: Rod, level: LoadLevel) -> Equilibrium:
    """Under this share of the loads. Derivatives are those of the equations, not of the search."""
    frozen, frozen_level = jax.lax.stop_gradient((rod, level))
    path = _follow(basis, frozen, frozen_level)
    complete = path.reached >= 1
    part = jnp.maximum(path.reached, epsilon())
    carried = part * level
    found = frozen.state(basis, path.settled, part * frozen_level)
    geometric_stiffness = frozen.geometric_stiffness(basis, found)

    root = _with_derivatives(
        basis, rod, carried, path.settled, frozen.jacobian(geometric_stiffness)
    )
    # Short of the full load the tangent is all but singular, and its derivatives say nothing.
    unknowns = jnp.where(complete, root, path.settled)
    state = rod.state(basis, unknowns, carried)
    share = _critical_share(basis, rod, state, geometric_stiffness)

    rotations = slice(basis.rotation_count)
    residual = jnp.abs(rod.residual(basis, unknowns, state, carried)[rotations]).max()
    unbalanced = residual / (jnp.abs(unknowns[rotations]).max() + _LEAST_ROTATION)
    return Equilibrium(
        extra=rod.extra(state) / carried,
        share=jnp.where(complete, share, 1 / part) / level,
        held=complete & (share < 1),
        error=jnp.where(complete, unbalanced, share < _NEAR_CRITICAL),
    )


def extra_actions(
    basis: RotationFlexibility, extra: Float[Array, "3 cases members gauss"]
) -> Actions:
    """What the linear solver must carry besides the loads."""
    members = basis.members
    stations = members.segments + 1
    couple, axial, shear = jnp.pad(extra, ((0, 0), (0, 0), (0, 0), (0, stations)))
    # The couple is a pair of forces across the axis, so it shears nothing.
    strains = triple(axial, shear - couple * members.compliance[SHEAR], 0.0)
    return Actions(wrench=triple(0.0, 0.0, members.integral(couple)), strains=strains)


def _follow(basis: RotationFlexibility, rod: Rod, level: LoadLevel) -> _LoadPath:
    """Add load in steps, and halve a step that leaves the stable path or does not converge."""
    negligible = _negligible_force(basis, rod)

    def iterate(path: _LoadPath) -> _LoadPath:
        target = jnp.minimum(path.reached + path.step, 1.0)
        path = path._replace(step=target - path.reached)
        trial = jnp.where(path.tries == 0, _first_trial(basis, path, target), path.trial)
        state = rod.state(basis, trial, target * level)
        jacobian = rod.jacobian(rod.geometric_stiffness(basis, state))
        change, positive = _solve(jacobian, rod.residual(basis, trial, state, target * level))
        size = _size_of_change(basis, change, state, negligible)
        # The determinant changes sign where the path passes a point of buckling.
        on_path = jnp.isfinite(change).all() & (size < 1) & positive
        return _advance(path, target, trial - change, size, on_path)

    def goes_on(path: _LoadPath) -> Bool[Array, ""]:
        smallest = jnp.maximum(_SMALLEST_STEP * path.reached, epsilon())
        unfinished = (path.reached < 1) & (path.step >= jnp.minimum(smallest, 1 - path.reached))
        return unfinished & (path.iterations < _MOST_ITERATIONS)

    nothing = jnp.zeros(len(rod.flexibility))
    zero = jnp.zeros(())
    unloaded = _LoadPath(
        reached=zero, step=zero + 1, settled=nothing, trial=nothing, tries=0, iterations=0
    )
    return jax.lax.while_loop(goes_on, iterate, unloaded)


def _negligible_force(basis: RotationFlexibility, rod: Rod) -> Float[Array, ""]:
    """A force far below any that could buckle a member."""
    own_flexibility = basis.table(jnp.diag(rod.flexibility)[: basis.rotation_count])
    softest = jnp.max(own_flexibility * rod.ds.sum(-1))
    return _SHARE_OF_BUCKLING / jnp.maximum(softest, _LEAST_FLEXIBILITY)


def _first_trial(
    basis: RotationFlexibility, path: _LoadPath, target: Float[Array, ""]
) -> RodUnknowns:
    """A step starts from the last shape, and from the last forces scaled up."""
    growth = target / jnp.maximum(path.reached, epsilon())
    return path.settled.at[basis.rotation_count :].multiply(growth)


def _size_of_change(
    basis: RotationFlexibility, change: RodUnknowns, state: RodState, negligible: Float[Array, ""]
) -> Float[Array, ""]:
    """The change over the most that one iteration may make."""
    forces = jnp.abs(state[AXIS_FORCES]).max((0, 2))
    forces += _SHARE_OF_LARGEST * forces.max() + negligible
    table = jnp.abs(basis.table(change))
    rotation = table[: basis.terms].max()
    pull = (table[basis.terms :] / forces).max()
    return jnp.maximum(rotation / _MOST_ROTATION, pull / _MOST_PULL)


def _advance(
    path: _LoadPath,
    target: Float[Array, ""],
    improved: RodUnknowns,
    size: Float[Array, ""],
    on_path: Bool[Array, ""],
) -> _LoadPath:
    """After an iteration the step has settled, has failed, or goes on."""
    settles = on_path & (size < epsilon() ** _SETTLED)
    tries = path.tries + 1
    fails = ~settles & (~on_path | (tries >= _MOST_TRIES))
    easy = settles & (path.tries < _EASY_TRIES)
    return _LoadPath(
        reached=jnp.where(settles, target, path.reached),
        step=path.step * jnp.where(fails, 0.5, jnp.where(easy, 2.0, 1.0)),
        settled=jnp.where(settles, improved, path.settled),
        trial=improved,
        tries=jnp.where(settles | fails, 0, tries),
        iterations=path.iterations + 1,
    )


def _with_derivatives(
    basis: RotationFlexibility, rod: Rod, level: LoadLevel, root: RodUnknowns, jacobian: RodMatrix
) -> RodUnknowns:
    """The same root, with the derivatives that the implicit function theorem gives it."""
    inverse, _ = _solve(jacobian, jnp.eye(len(jacobian)))

    def residual(unknowns: RodUnknowns) -> RodUnknowns:
        return rod.residual(basis, unknowns, rod.state(basis, unknowns, level), level)

    def polish(equations: Callable[[RodUnknowns], RodUnknowns], found: RodUnknowns) -> RodUnknowns:
        """One more iteration, since a near mechanism magnifies what little is left."""
        return found - inverse @ equations(found)

    def solve_tangent(
        equations: Callable[[RodUnknowns], RodUnknowns], right: RodUnknowns
    ) -> RodUnknowns:
        return jax.lax.custom_linear_solve(
            equations,
            right,
            solve=lambda _, right: inverse @ right,
            transpose_solve=lambda _, right: right @ inverse,
        )

    return jax.lax.custom_root(residual, root, polish, solve_tangent)


def _solve(matrix: RodMatrix, right: _Columns) -> tuple[_Columns, Bool[Array, ""]]:
    """With the solution, whether the determinant is positive. Neither has a derivative."""

    def solve(matrix: RodMatrix, right: _Columns) -> tuple[_Columns, Bool[Array, ""]]:
        factors, pivots, order = jax.lax.linalg.lu(matrix)
        negative = (jnp.diag(factors) < 0).sum()
        swaps = (pivots != jnp.arange(len(pivots))).sum()
        halfway = solve_triangular(factors, right[order], lower=True, unit_diagonal=True)
        return solve_triangular(factors, halfway), (negative + swaps) % 2 == 0

    return singly(solve)(matrix, right)


def _critical_share(
    basis: RotationFlexibility, rod: Rod, state: RodState, geometric_stiffness: RodMatrix
) -> Float[Array, ""]:
    """1 over the buckling factor of the deformed structure, with a first derivative.

    K is split into G, among the rotations, which grows with the forces, and the rest L, which holds
    the lever arms of the deformed shape. That shape has the flexibility F' = (1 - F L)⁻¹ F, and

        F' G a = μ a

    With the actions r = (L + G/μ) a that hold the mode, scaled so that aᵀG a = μ,

        dμ = μ (aᵀ dK a + rᵀ dF r) + (1 - μ) aᵀ dG a
    """
    rotations = slice(basis.rotation_count)
    frozen = jax.lax.stop_gradient(rod)
    levers = geometric_stiffness.at[rotations, rotations].set(0.0)
    deformed, _ = _solve(frozen.jacobian(levers), frozen.flexibility[:, rotations])
    modes = weakest(deformed[rotations], geometric_stiffness[rotations, rotations], 1)
    share, couples = modes.inverse_factor[0], modes.couples[0]
    mode = deformed @ couples
    actions = (levers @ mode).at[rotations].add(couples)

    # Rayleigh's quotient is stationary at the mode, so the mode itself need not be derived.
    whole, of_rotations = _second_order_work(rod, state, rod.state(basis, mode, 0.0))
    energy = share * (whole + actions @ rod.flexibility @ actions) + (1 - share) * of_rotations
    return share + (energy - jax.lax.stop_gradient(energy))


def _second_order_work(
    rod: Rod, state: RodState, mode: RodState
) -> tuple[Float[Array, ""], Float[Array, ""]]:
    """aᵀK a and aᵀG a, for a mode that is given as a change of the state."""
    _, growth = jax.linearize(rod.extra, state)
    is_rotation = np.eye(len(mode))[:, AXIS_ROTATION, None, None]
    whole = (mode * growth(mode) * rod.ds).sum()
    couple = growth(mode * is_rotation)[AXIS_ROTATION]
    return whole, (mode[AXIS_ROTATION] * couple * rod.ds).sum()
