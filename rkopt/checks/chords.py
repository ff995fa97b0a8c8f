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
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import MOMENT, NORMAL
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
    [(0, 0, 1), (0, 1, 0)]
    + [
        (STEEL_GOVERNS[0], shift, sense)
        for shift in (0, _LONGEST_SHIFT, -_LONGEST_SHIFT)
        for sense in (1, -1)
    ]
)
"""Weights on N × depth, V × depth and M: for M, V, and each chord's R, R + AV and R − AV."""


def chord_shear(
    frame: DiscreteFrame, scope: Scope, section: Reinforced, offset: Float[Array, "rows stations"]
) -> ChordShear:
    """For the members that the scope checks, whose normal force acts `offset` below the axis."""
    checked = scope.rows["check"]
    runs = Runs.of(frame.restraints)
    rows = np.unique(runs.members[checked])
    own = np.searchsorted(rows, checked)
    depth = section.stack.depth
    softness = scope.softness(_USUAL_STRESS * jnp.mean(section.stack.area * depth))

    response = _shifted_moments(rows, own, depth, offset)
    peaks = jnp.stack([situation.peaks(response, softness) for situation in scope.situations])

    moments = peaks[:, :, 0]
    shears = peaks[:, :, 1, own]
    unshifted, ahead, behind = jnp.split(peaks[:, 0, 2:][:, :, own], 3, axis=1)
    return ChordShear(
        acting=(larger(ahead, behind, softness) - unshifted) / (_LONGEST_SHIFT * depth),
        greatest=larger(shears[:, :1], shears[:, 1:], softness) / depth,
        spare_moment=_greatest_in_runs(moments, rows, runs, checked, softness) - moments[:, :, own],
        stretching=widened(moments[:, :, own], softness),
    )


def _shifted_moments(
    rows: Int[np.ndarray, " in_runs"],
    own: Int[np.ndarray, " rows"],
    depth: Number,
    offset: Float[Array, "rows stations"],
) -> LinearResponse:
    """The `_MEASURES` along the members `rows`, of which those at the places `own` are checked."""
    # Of the other members in these runs only the moment is read.
    nothing = jnp.zeros((len(rows), offset.shape[1]))
    depths = nothing.at[own].set(depth)
    weights = _MEASURES.T[..., None, None] * jnp.stack([depths, depths, nothing + 1])[:, None]
    weights = weights.at[NORMAL].add(weights[MOMENT] * nothing.at[own].set(offset))
    return LinearResponse(weights, rows)


def _greatest_in_runs(
    moments: Float[Array, "situations 2 _read stations"],
    read: Int[np.ndarray, " _read"],
    runs: Runs,
    checked: Rows,
    softness: Number | None,
) -> Float[Array, "situations 2 _checked 1"]:
    """The greatest sagging and hogging moment in the run of each checked member."""
    by_member = largest(moments, softness)
    places = np.searchsorted(read, runs.members[checked])
    sense = np.arange(2)[:, None, None] ^ runs.opposed[checked]
    return largest(by_member[:, sense, places], softness)[..., None]
