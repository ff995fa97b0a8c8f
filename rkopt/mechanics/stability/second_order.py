"""Equilibrium on the deformed shape, with the exact kinematics of a plane rod.

Where the axis has turned, a rod differs from the linear member only by a couple and two strains,
which depend on the turn and on the forces there. The linear solver carries them as loads, and
Newton's method finds the turn that they bring about. Loads keep their direction.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import solve_triangular
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.actions import Actions
from rkopt.mechanics.frames.element import triple
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.mesh import epsilon
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.stability.buckling import weakest

Fields = Float[Array, "3 members gauss"]
"""The turn, N and V, these along and across the undeformed axis; or what does work on them."""
Unknowns = Float[Array, " unknowns"]
"""What second order adds to the terms of the turn, and to each member's pull in x and y."""

_SMALLEST_STEP = 2.0**-10
_MOST_TRIES, _MOST_ITERATIONS = 8, 300
_MOST_TURN, _MOST_PULL = 0.5, 0.3
"""In one iteration, in radians and as a share of the member's force. More may be a snap-through."""


class Equilibrium(NamedTuple):
    """The last state that was reached on the way from no load."""

    extra: Fields
    """The couple, axial strain and shear strain, scaled up to the full load."""
    share: Float[Array, ""]
    """Near the load over the critical load, which it equals at 1 and beyond."""
    held: Bool[Array, ""]
    """Whether the state is stable, and carries all that was asked."""


class _Path(NamedTuple):
    reached: Any
    step: Any
    settled: Unknowns
    trial: Unknowns
    tries: Any
    iterations: Any


class Rod(NamedTuple):
    """A structure under one loading."""

    basis: Float[Array, "3 terms members gauss"]
    flexibility: Float[Array, "unknowns unknowns"]
    ds: Float[Array, "members gauss"]
    give: Float[Array, "members gauss"]
    """1/EA"""
    linear: Fields
    bow: Float[Array, "members gauss"]
    """The turn that the axis has when it is free of stress."""

    @classmethod
    def of(cls, couples: RotationFlexibility, linear: Fields, bow: Any) -> "Rod":
        members = couples.members
        shapes, cos, sin, ds, give = map(
            members.at_gauss,
            (couples.shapes, members.cos, members.sin, members.ds, members.compliance[0]),
        )
        pulls = triple(0.0, jnp.stack([cos, sin]), jnp.stack([sin, -cos]))
        basis = jnp.concatenate([triple(shapes, 0.0, 0.0), pulls], axis=1)
        # The rest of the turn is left out: in a taut tie nothing could cancel its large couples.
        turn = (shapes * (couples.amounts * linear[0]).sum(-1, keepdims=True)).sum(0)
        return cls(basis, couples.flexibility, ds, give, linear.at[0].set(turn), bow)

    def extra(self, state: Fields) -> Fields:
        turn, normal, shear = state
        cos, sin = jnp.cos(self.bow + turn), jnp.sin(self.bow + turn)
        stretch, across = self.give * (normal * cos - shear * sin), normal * sin + shear * cos
        # Differences of sines and cosines as products, so that a small turn loses no digits.
        chord, middle = 2 * jnp.sin(turn / 2), self.bow + turn / 2
        return triple(
            shear - (1 + stretch) * across,
            stretch * cos - self.give * normal - chord * jnp.sin(middle),
            turn - chord * jnp.cos(middle) - stretch * sin,
        )


def equilibrium(couples: RotationFlexibility, rod: Rod, level: Any) -> Equilibrium:
    """Under this share of the loads. Derivatives are those of the equations, not of the search."""
    frozen, wanted = jax.lax.stop_gradient((rod, level))
    path = _follow(couples, frozen, wanted)
    complete, part = path.reached >= 1, jnp.maximum(path.reached, _SMALLEST_STEP)
    stiffening = _stiffening(couples, frozen, _state(couples, frozen, path.settled, part * wanted))
    inverse, _ = _solve(_jacobian(frozen, stiffening), jnp.eye(len(stiffening)))

    def tangent(equations: Any, right: Unknowns) -> Unknowns:
        return jax.lax.custom_linear_solve(
            equations, right, lambda _, right: inverse @ right, lambda _, right: right @ inverse
        )

    def residual(unknowns: Unknowns) -> Unknowns:
        return _residual(couples, rod, unknowns, _state(couples, rod, unknowns, part * level))

    root = jax.lax.custom_root(residual, path.settled, lambda _, found: found, tangent)
    # Short of the full load the tangent is all but singular, and its derivatives say nothing.
    state = _state(couples, rod, jnp.where(complete, root, path.settled), part * level)
    share = _critical_share(couples, rod, state, stiffening)
    return Equilibrium(
        extra=rod.extra(state) / (part * level),
        share=jnp.where(complete, share, 1 / part) / level,
        held=complete & (share < 1),
    )


def extra_actions(
    couples: RotationFlexibility, extra: Float[Array, "3 cases members gauss"]
) -> Actions:
    """What the linear solver must carry besides the loads."""
    members = couples.members
    couple, axial, shear = jnp.pad(extra, ((0, 0), (0, 0), (0, 0), (0, members.segments + 1)))
    # The couple is a pair of forces across the axis, so it shears nothing.
    strains = triple(axial, shear - couple * members.compliance[1], 0.0)
    return Actions(wrench=triple(0.0, 0.0, members.integral(couple)), strains=strains)


def _follow(couples: RotationFlexibility, rod: Rod, level: Any) -> _Path:
    """Add load in steps, and halve a step that leaves the stable path or does not converge."""
    rotations, terms = couples.rotations, len(couples.shapes)
    linear = level * couples.rows((couples.amounts * rod.linear[0]).sum(-1))
    # Forces far below those that could buckle any member are too small to matter.
    softest = jnp.max(couples.table(jnp.diag(rod.flexibility)[:rotations]) * rod.ds.sum(-1))
    slight = 0.01 / jnp.maximum(softest, 1e-15)

    def iterate(path: _Path) -> _Path:
        target = jnp.minimum(path.reached + path.step, 1.0)
        step = target - path.reached
        # A step starts from the last shape, and from the last forces scaled up.
        scaled = path.settled[rotations:] * target / jnp.maximum(path.reached, _SMALLEST_STEP)
        start = jnp.concatenate([path.settled[:rotations] - step * linear, scaled])
        trial = jnp.where(path.tries == 0, start, path.trial)

        state = _state(couples, rod, trial, target * level)
        jacobian = _jacobian(rod, _stiffening(couples, rod, state))
        change, positive = _solve(jacobian, _residual(couples, rod, trial, state))
        forces, table = jnp.abs(state[1:]).max((0, 2)), jnp.abs(couples.table(change))
        forces += 0.05 * forces.max() + slight
        size = jnp.maximum(
            table[:terms].max() / _MOST_TURN, (table[terms:] / forces).max() / _MOST_PULL
        )

        sound = jnp.isfinite(change).all() & (size < 1) & positive
        settles = sound & (size < epsilon() ** 0.4)
        fails = ~settles & (~sound | (path.tries + 1 >= _MOST_TRIES))
        return _Path(
            reached=jnp.where(settles, target, path.reached),
            step=step * jnp.where(fails, 0.5, jnp.where(settles & (path.tries < 5), 2.0, 1.0)),
            settled=jnp.where(settles, trial - change, path.settled),
            trial=trial - change,
            tries=jnp.where(settles | fails, 0, path.tries + 1),
            iterations=path.iterations + 1,
        )

    def goes_on(path: _Path) -> Any:
        going = (path.reached < 1) & (path.step >= _SMALLEST_STEP)
        return going & (path.iterations < _MOST_ITERATIONS)

    none, zero = jnp.zeros(len(rod.flexibility)), jnp.zeros(())
    return jax.lax.while_loop(goes_on, iterate, _Path(zero, zero + 1, none, none, 0, 0))


def _state(couples: RotationFlexibility, rod: Rod, unknowns: Unknowns, level: Any) -> Fields:
    return level * rod.linear + jnp.einsum("ikmp,km->imp", rod.basis, couples.table(unknowns))


def _residual(
    couples: RotationFlexibility, rod: Rod, unknowns: Unknowns, state: Fields
) -> Unknowns:
    work = jnp.einsum("ikmp,imp->km", rod.basis, rod.extra(state) * rod.ds)
    return unknowns - rod.flexibility @ couples.rows(work)


def _stiffening(
    couples: RotationFlexibility, rod: Rod, state: Fields
) -> Float[Array, "unknowns unknowns"]:
    """How the couples and the gaps grow with the unknowns."""
    growth = jax.vmap(jax.linearize(rod.extra, state)[1], 1, 1)(rod.basis)
    return couples.matrix(jnp.einsum("ijmp,ikmp->jkm", rod.basis, growth * rod.ds))


def _jacobian(rod: Rod, stiffening: Any) -> Float[Array, "unknowns unknowns"]:
    return jnp.eye(len(stiffening)) - rod.flexibility @ stiffening


def _solve(matrix: Any, right: Any) -> tuple[Any, Bool[Array, ""]]:
    """With the solution, whether the determinant is positive. Neither has a derivative."""

    def solve(matrix: Any, right: Any) -> Any:
        both, pivots, order = jax.lax.linalg.lu(matrix)
        flips = (jnp.diag(both) < 0).sum() + (pivots != jnp.arange(len(pivots))).sum()
        halfway = solve_triangular(both, right[order], lower=True, unit_diagonal=True)
        return solve_triangular(both, halfway), flips % 2 == 0

    return singly(solve)(matrix, right)


def _critical_share(couples: RotationFlexibility, rod: Rod, state: Fields, stiffening: Any) -> Any:
    """1 over the buckling factor of the deformed structure, with a first derivative."""
    rotations, frozen = couples.rotations, jax.lax.stop_gradient(rod)
    levers = stiffening.at[:rotations, :rotations].set(0.0)
    bent, _ = _solve(_jacobian(frozen, levers), frozen.flexibility[:, :rotations])
    (share,), _, (holding,) = weakest(bent[:rotations], stiffening[:rotations, :rotations], 1)
    mode = bent @ holding
    actions = (levers @ mode).at[:rotations].add(holding)

    # Rayleigh's quotient is stationary at the mode, so the mode itself need not be derived.
    shape = _state(couples, rod, mode, 0.0)
    growth = jax.linearize(rod.extra, state)[1]
    whole = (shape * growth(shape) * rod.ds).sum() + actions @ rod.flexibility @ actions
    turning = (shape[0] * growth(shape * np.eye(3, 1)[..., None])[0] * rod.ds).sum()
    energy = share * whole + (1 - share) * turning
    return share + (energy - jax.lax.stop_gradient(energy))
