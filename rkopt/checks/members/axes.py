"""The shape of members along their length, and the spans that stand on forks."""

from collections.abc import Mapping, Sequence

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.members.critical import given_lengths
from rkopt.checks.members.sets import ForceSets
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import RX, RY, SHEAR, UZ
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.runs import Runs
from rkopt.mechanics.frames.tilt import TURN
from rkopt.mechanics.frames.topology import Rows
from rkopt.mechanics.mesh import gauss_rule
from rkopt.model.lengths import BucklingLengths
from rkopt.sections.members import ForkSpans, MemberAxes

_SLIVER = 1e-7
"""In m. Nothing changes over a shorter length, such as that between the stations of a break."""
_NO_LOAD = 1e-6
"""In N."""


def member_axes(frame: DiscreteFrame, rows: Rows) -> MemberAxes:
    """Rates are read inside the segments, so that a kink at a station adds nothing."""
    members = frame.members
    steps = members.by_segment(members.ds).sum(-1)
    at_points = jnp.stack([members.cos, members.sin, frame.properties.depth])
    cos, sin, depth = members.by_segment(at_points)
    clockwise = jnp.arcsin(sin[..., 0] * cos[..., -1] - cos[..., 0] * sin[..., -1])
    changes = jnp.stack([clockwise, depth[..., -1] - depth[..., 0]])
    curvature, depth_slope = _rates(members, changes, steps)[:, rows]

    volumes = (frame.properties.gross_area * members.ds).sum(-1)
    in_run = np.eye(len(frame.rows))[Runs.of(frame.restraints).members[rows]].max(1)
    return MemberAxes(
        distance=jnp.pad(steps[rows].cumsum(-1), ((0, 0), (1, 0))),
        curvature=curvature,
        depth_slope=depth_slope,
        volume=in_run @ volumes[:, None],
        curved_volume=(in_run * frame.geometry.curved) @ volumes[:, None],
    )


def _rates(
    members: Members,
    changes: Float[Array, "kinds members segments"],
    steps: Float[Array, "members segments"],
) -> Float[Array, "kinds members stations"]:
    """Per length, from the changes between the outer Gauss points of the segments beside."""
    nodes = gauss_rule(members.order)[0]
    lengths = steps[None] * (nodes[-1] - nodes[0])
    padded = jnp.pad(jnp.concatenate([changes, lengths]), ((0, 0), (0, 0), (1, 1)))
    both_sides = padded[..., :-1] + padded[..., 1:]
    return both_sides[:-1] / (both_sides[-1] + _SLIVER)


def fork_spans(
    frame: DiscreteFrame,
    sets: Sequence[ForceSets],
    lengths: Mapping[str, BucklingLengths],
    rows: Rows,
) -> ForkSpans:
    """`lengths` are those that the user gives."""
    given = given_lengths(lengths, frame.topology)["lateral_torsional"].members[:, 0]
    ends = frame.topology.ends
    held = frame.holds.fixed_dofs[:, ends]
    alone = np.bincount(ends.ravel())[ends] == 1
    on_forks = (held[UZ] & held[RX] & ~held[RY] & alone).all(0)
    on_forks &= ~(given | frame.holds.kept_straight)
    heights = None
    if any(each.situation.envelope.tilts for each in sets):
        heights = jnp.concatenate([_load_height(each) for each in sets])[:, rows, None]
    return ForkSpans(on_forks[rows, None], frame.members.ds.sum(-1)[rows, None], heights)


def _load_height(sets: ForceSets) -> Float[Array, "sets members"]:
    """The mean over each member's loads, whose sum is the change in its shear."""
    shear = sets.forces[SHEAR]
    tilt = None if sets.loadings is None else sets.loadings.tilt(sets.situation.envelope)
    if tilt is None:
        return jnp.zeros(shear.shape[:-1])
    return -tilt.at_points[TURN].sum(-1) / (jnp.abs(shear[..., 0] - shear[..., -1]) + _NO_LOAD)
