"""Whether a step of SQP is kept, and how long the next may be.

Points are compared by the merit function

    φ(x) = f(x) + μ max(c(x), 0),   with μ = min(1.5 Σλ + 0.1, penalty).

Once μ exceeds Σλ, a minimum of the programme is also one of φ. The QP's model of φ after a step d
is f + g·d + d·B·d/2 + μ max(c + J·d, 0). A step is kept if it achieves some of the fall that this
model promises.

The fall is measured from the worst of the last few points, since a good step along a curved limit
first leaves it, and may raise φ (Maratos's effect).
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int, PyTree

from rkopt.optimisers.optimiser import OptimiserState
from rkopt.optimisers.programme import Hessian, Linearisation, PerVariable, rounding_error

_FIRST_RADIUS = 0.3
"""A size may change by about a third in the first step."""
_LARGEST_RADIUS = 1.0
"""A change of 1 is large in the scaled programme: no tangent holds further."""
_SMALLEST_RADIUS = 1e-7
"""The QP needs some room between its bounds."""
_REOPENED_RADIUS = 0.05
"""A higher penalty changes the merit function, so the search needs room to move again."""
_GROWTH = 2
"""The least radius after a good step, as a multiple of that step."""
_SHRINKAGE = 0.4
"""The radius after a rejected step, as a share of that step."""
_ENOUGH = 0.01
"""The share of the promised fall for which a step is kept: any real progress will do."""
_GOOD = 0.5
"""The share of the promised fall that shows the model to hold further out."""

_FIRST_PENALTY = 30.0
"""Well above the usual sum of the multipliers, so that the QP meets the limits if it can."""
_PENALTY_GROWTH = 32
"""Two rises reach the last penalty."""
_LAST_PENALTY = 3e4
"""The objective then counts for next to nothing, so a violation that is left cannot be helped."""
_WEIGHT_MARGIN = 1.5
"""μ stays this far above Σλ, which is only an estimate."""
_LEAST_WEIGHT = 0.1
"""So that a violation counts even while all multipliers are zero."""

_MEMORY = 4
"""How many of the last points a step is compared with."""
_LEAST_GAIN = 1e-6
"""A smaller fall of the merit function, for each unit of its weights, is no real gain."""
_NOISE = 10
"""Nor is a fall of fewer ε than this, which matters in single precision."""
_PATIENCE = 16
"""Steps without gain after which a search has gone as far as it can, as at a kink."""


class TrustRegion(NamedTuple):
    """The box within which the QP is trusted, and the merits by which its steps are judged.

    Merits are kept as their two terms, the objective and the violation, because μ changes.
    """

    radius: Float[Array, ""]
    """The most by which any variable may change in a step."""
    penalty: Float[Array, ""]
    """What the QP pays for each unit of violation."""
    recent: Float[Array, "memory 2"]
    """At the last few points that were kept."""
    best: Float[Array, " 2"]
    """At the last real gain."""
    idle: Int[Array, ""]
    """The steps since then."""

    @classmethod
    def first(cls) -> "TrustRegion":
        """Its merits are filled in when the start is judged."""
        return cls(
            radius=jnp.array(_FIRST_RADIUS),
            penalty=jnp.array(_FIRST_PENALTY),
            recent=jnp.zeros((_MEMORY, 2)),
            best=jnp.zeros(2),
            idle=jnp.array(0, np.int32),
        )

    @staticmethod
    def blank(*jobs: int) -> PyTree:
        """NumPy's zeros in the shape of a stack of regions."""
        floats = (np.zeros((*jobs, *shape)) for shape in [(), (), (_MEMORY, 2), (2,)])
        return TrustRegion(*floats, idle=np.zeros(jobs, np.int32))  # type: ignore[misc,arg-type]

    def stuck(self) -> Bool[Array, ""]:
        return self.idle >= _PATIENCE

    def penalty_can_rise(self) -> Bool[Array, ""]:
        return self.penalty < _LAST_PENALTY

    def with_higher_penalty(self, due: Bool[Array, ""]) -> "TrustRegion":
        """Unchanged unless that is `due`."""
        return self._replace(
            radius=jnp.where(due, jnp.maximum(self.radius, _REOPENED_RADIUS), self.radius),
            penalty=self.penalty * jnp.where(due, _PENALTY_GROWTH, 1),
            idle=jnp.where(due, 0, self.idle),
        )

    def judge(
        self,
        state: OptimiserState,
        here: Linearisation,
        there: Linearisation,
        step: PerVariable,
        at_start: Bool[Array, ""],
    ) -> tuple["TrustRegion", Bool[Array, ""]]:
        """The region after a step from `here` to `there`, and whether that step is kept."""
        weights = self._merit_weights(state)
        before = _merit_terms(here)
        after = _merit_terms(there)
        recent = jnp.where(at_start, before, self.recent)
        best = jnp.where(at_start, before, self.best)

        modelled = _modelled_merit_terms(here, state.curvature, step)
        promised = jnp.maximum((before - modelled) @ weights, 0.0)
        achieved = ((recent - after) @ weights).max()
        kept = there.finite() & (achieved >= _ENOUGH * promised)
        good = achieved >= _GOOD * promised

        least_gain = max(_LEAST_GAIN, _NOISE * rounding_error(step)) * weights.sum()
        gained = kept & ((best - after) @ weights > least_gain)
        region = self._replace(
            radius=self._next_radius(step, kept | at_start, good),
            recent=jnp.where(kept, jnp.vstack([recent[1:], after]), recent),
            best=jnp.where(gained, after, best),
            idle=jnp.where(gained, 0, self.idle + 1),
        )
        return region, kept

    def _merit_weights(self, state: OptimiserState) -> Float[Array, " 2"]:
        """1 and μ."""
        wanted = _WEIGHT_MARGIN * state.multipliers.sum() + _LEAST_WEIGHT
        return jnp.array([1.0, jnp.minimum(wanted, self.penalty)])

    def _next_radius(
        self, step: PerVariable, kept: Bool[Array, ""], good: Bool[Array, ""]
    ) -> Float[Array, ""]:
        length = jnp.abs(step).max()
        grown = jnp.where(good, jnp.maximum(self.radius, _GROWTH * length), self.radius)
        shrunk = jnp.maximum(_SHRINKAGE * length, _SMALLEST_RADIUS)
        return jnp.where(kept, jnp.minimum(grown, _LARGEST_RADIUS), shrunk)


def _merit_terms(at: Linearisation) -> Float[Array, " 2"]:
    return jnp.array([at.objective, at.violation()])


def _modelled_merit_terms(
    here: Linearisation, curvature: Hessian, step: PerVariable
) -> Float[Array, " 2"]:
    objective = here.objective + step @ (here.gradient + curvature @ step / 2)
    violation = here.constraints_after(step).max(initial=0.0)
    return jnp.array([objective, violation])
