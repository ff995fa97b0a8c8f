"""The shear that pulls on the bars of a member, from the envelopes of its forces.

Shear adds to a chord's force as if the moment were M + a |V|, with a shift a that depends on the
stirrups. A cap on that sum would make a utilisation concave in the forces, and `WorstForces` can
climb only convex ones. So the shear is found first. With R the moment about the other chord, and
each maximum taken over the arrangements of the loads,

    acting shear = (max (R + A |V|) − max R) / A

for the longest shift A. As max (R + a |V|) is convex in a, max R + a × acting shear is never less,
and it is equal wherever one arrangement governs both.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.checks.scope import Scope
from rkopt.checks.situations import Situations
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import MOMENT, triple
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.runs import Runs
from rkopt.mechanics.frames.topology import Rows
from rkopt.mechanics.smoothing import larger, largest, widened
from rkopt.parameters.units import Number
from rkopt.sections.checks import STEEL_GOVERNS, ChordShear, Reinforced

_LONGEST_SHIFT = 1.2
"""In depths: half the lever arm, times a cot θ of 2.5."""
_USUAL_STRESS = 3e6
"""In Pa, of M / (A h) in a reinforced member. It gives the rounding of moments its scale."""
_MEASURES = np.array(
    [(0, 0, 1), (0, 0, -1), (0, 1, 0), (0, -1, 0)]
    + [
        (STEEL_GOVERNS[0], shift, sense)
        for shift in (0, _LONGEST_SHIFT, -_LONGEST_SHIFT)
        for sense in (1, -1)
    ]
)
"""Weights on N × depth, V × depth and M: for ±M, ±V, and each chord's R, R + AV and R − AV."""


def chord_shear(
    frame: DiscreteFrame,
    scope: Scope,
    situations: Situations,
    section: Reinforced,
    offset: Float[Array, "rows stations"],
) -> ChordShear:
    """For the members that the scope checks, whose normal force acts `offset` below the axis."""
    checked = scope.rows["check"]
    runs = Runs.of(frame.restraints)
    depth = jnp.asarray(section.stack.depth)
    # Moments are read as shares of a usual one, so that their softness is a plain number.
    usual = _USUAL_STRESS * jnp.mean(section.stack.area * depth)
    softness = scope.plain_softness
    peaks = situations.furthest(_shifted_moments(depth, offset) / usual, softness).reading
    moments, shears, unshifted, ahead, behind = jnp.split(peaks, len(_MEASURES) // 2, axis=1)

    # Of the other members in these runs only the moment is read.
    others = np.setdiff1d(runs.members[checked], checked)
    in_runs = moments
    if others.size:
        bending = LinearResponse.of_forces([MOMENT], frame.members, others)
        bending = bending._replace(weights=bending.weights / usual)
        beside = jnp.stack([each.peaks(bending, softness)[:, 0] for each in scope.situations])
        in_runs = jnp.concatenate([moments, beside], axis=2)
    greatest = _greatest_in_runs(in_runs, np.append(checked, others), runs, checked, softness)

    def by_sense(values: Float[Array, "situations 2 rows stations"]) -> tuple[Array, Array]:
        return values[:, :1], values[:, 1:]

    per_depth = usual / depth
    shifted = larger(ahead, behind, softness) - unshifted
    return ChordShear(
        acting=by_sense(shifted * (per_depth / _LONGEST_SHIFT)),
        greatest=larger(*by_sense(shears), softness) * per_depth,
        spare_moment=by_sense((greatest - moments) * usual),
        stretching=by_sense(widened(moments, softness) * usual),
    )


def _shifted_moments(
    depth: Float[Array, "rows stations"], offset: Float[Array, "rows stations"]
) -> Float[Array, "dofs 1 _measures rows stations"]:
    """The `_MEASURES` as weights on the solver's forces, in any situation."""
    on_normal, on_shear, on_moment = _MEASURES.T[..., None, None]
    weights = triple(on_normal * depth + on_moment * offset, on_shear * depth, on_moment)
    return weights[:, None]


def _greatest_in_runs(
    moments: Float[Array, "situations 2 _read stations"],
    read: Int[np.ndarray, " _read"],
    runs: Runs,
    checked: Rows,
    softness: Number | None,
) -> Float[Array, "situations 2 _checked 1"]:
    """The greatest sagging and hogging moment in the run of each checked member."""
    by_member = largest(moments, softness)
    places = (runs.members[checked][..., None] == read).argmax(-1)
    sense = np.arange(2)[:, None, None] ^ runs.opposed[checked]
    return largest(by_member[:, sense, places], softness)[..., None]
