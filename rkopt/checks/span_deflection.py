"""Deflection from the chord of each span, against a limit such as `span/250`."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.scope import Scope, at_stations
from rkopt.checks.solved import SolvedFrame
from rkopt.mechanics.frames.clear_spans import Chords, Span, chords_of, held_joints, spans_of
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.model.limits import Coverage
from rkopt.model.span_limit import SpanLimit
from rkopt.parameters.record import InputError

_SPANS_NAMED = 6


def span_check(solved: SolvedFrame, scope: Scope, limit: SpanLimit) -> Check:
    """Utilisations are [situations, signs, directions, rows, stations]."""
    chords = _chords(solved, scope, limit)
    peaks = scope.peaks(chords.deflection, 1 / limit.span_over)
    checked = np.isin(chords.rows, scope.rows["displacement"])
    allowed = chords.length[checked] / limit.span_over
    place = at_stations(solved.frame, chords.rows[checked])
    place["arrangement"] = scope.worst_loads(chords.deflection, peaks, checked[:, None])
    return Check(
        utilisation=peaks[..., checked, :] * limit.span_over,
        limit=allowed,
        scale=allowed,
        unit="m",
        **place,
    )


def allowed_deflection(
    solved: SolvedFrame, scope: Scope, limit: SpanLimit
) -> Float[Array, "members 1"]:
    """In m. It is infinite on the members that the limit does not cover."""
    chords = _chords(solved, scope, limit)
    unlimited = jnp.full((len(solved.frame.rows), 1), jnp.inf)
    return unlimited.at[chords.rows].set(chords.length / limit.span_over)


def validate_spans(described: FrameModel, coverage: Coverage, limit: SpanLimit) -> None:
    """Raise `InputError` unless the members of this limit form spans."""
    key = f"limits.{coverage.prefix}displacement"
    described.require_joints(f"{key}.ends", limit.ends)
    topology = described.topology
    listed = _listed(described.geometry, coverage.limit.listed_members())
    for joint in limit.ends:
        if topology.joints.index(joint) not in topology.ends[:, listed]:
            raise InputError(f"{key}.ends", f"none of its members reaches joint `{joint}`")
    for span in _spans(described.geometry, listed, limit):
        if span.fault:
            remedy = "list one chord or one line of beams in a part, or give `{span_over, ends}`"
            raise InputError(key, f"its members form no spans, as {span.fault}: {remedy}")


def spans_in_words(described: FrameModel, coverage: Coverage, limit: SpanLimit) -> str:
    """What is not checked. It names the spans, so that a user can see how they were taken."""
    joints = described.topology.joints
    listed = _listed(described.geometry, coverage.limit.listed_members())
    spans = [
        f"{'the cantilever ' * span.is_cantilever}{joints[span.first]} to {joints[span.last]}"
        for span in _spans(described.geometry, listed, limit)
    ]
    if len(spans) > _SPANS_NAMED:
        spans[_SPANS_NAMED:] = [f"{len(spans) - _SPANS_NAMED} more"]
    key = f"limits.{coverage.prefix}displacement"
    return f"by `{key}`, the movement of the ends of its spans ({', '.join(spans)})"


def _chords(solved: SolvedFrame, scope: Scope, limit: SpanLimit) -> Chords:
    """Of all that the limit lists, so that neither symmetry nor another part shortens a span."""
    geometry = solved.frame.geometry
    spans = _spans(geometry, _listed(geometry, scope.limit.listed_members()), limit)
    across = any(situation.envelope.across is not None for situation in scope.situations)
    return chords_of(solved.frame, spans, across)


def _listed(geometry: FrameGeometry, names: tuple[str, ...]) -> MemberMask:
    return geometry.topology.mask(names) & ~geometry.links


def _spans(geometry: FrameGeometry, listed: MemberMask, limit: SpanLimit) -> list[Span]:
    held = geometry.topology.at(limit.ends) if limit.ends else held_joints(geometry, listed)
    return spans_of(geometry, listed, held)
