"""The spans that some members form, and their deflection from the chord of each.

A span runs from one held joint to the next. A joint is held if it has a support, or if it is the
nearest to a support along other members, as the head of a column is. Only connections count, so
the spans stay the same while joints move.
"""

from collections.abc import Iterator
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import UZ, triple
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.influence import Datum, LinearResponse
from rkopt.mechanics.frames.topology import JointMask, MemberMask, Rows

_Ends = Int[np.ndarray, "2 members"]


class Span(NamedTuple):
    """Members in a row. Unless it has a `fault`, its first joint is held."""

    members: tuple[int, ...]
    first: int
    last: int
    is_cantilever: bool
    fault: str = ""


class Chords(NamedTuple):
    """Of the span to which each of some members belongs."""

    rows: Rows
    length: Float[Array, "rows 1"]
    deflection: LinearResponse
    """Square to the chord and then, if asked, across the plane. It is a share of the length."""


def held_joints(geometry: FrameGeometry, listed: MemberMask) -> JointMask:
    """Those at which the spans of these members end. Cables hold none."""
    ends = geometry.topology.ends
    supported = np.asarray(geometry.restraints.supported)
    held = supported.copy()
    for members in _connected(ends, listed):
        meeting = np.bincount(ends[:, members].ravel(), minlength=len(held))
        others = ends[:, ~members & ~geometry.cables]
        for support in np.flatnonzero(supported & (meeting == 0)).tolist():
            nearest = _nearest(others, support, meeting > 0, supported)
            # The end post of a truss and its first diagonal are one support.
            outermost = nearest & (meeting == 1)
            held |= outermost if outermost.any() else nearest
    return held


def spans_of(geometry: FrameGeometry, listed: MemberMask, held: JointMask) -> list[Span]:
    """Those that these members form between the `held` joints."""
    ends, names = geometry.topology.ends, geometry.topology.joints
    found = []
    for members in _connected(ends, listed, parted_at=held):
        rows = tuple(np.flatnonzero(members).tolist())
        meeting = np.bincount(ends[:, members].ravel(), minlength=len(held))
        outer = sorted(np.flatnonzero(meeting == 1).tolist(), key=lambda joint: not held[joint])
        if meeting.max() > 2:
            fault = f"they branch at joint `{names[meeting.argmax()]}`"
        elif not outer:
            fault = f"they form a ring through joint `{names[meeting.argmax()]}`"
        elif not held[outer[0]]:
            fault = f"neither `{names[outer[0]]}` nor `{names[outer[1]]}` is held"
        else:
            found.append(Span(rows, outer[0], outer[1], is_cantilever=not held[outer[1]]))
            continue
        found.append(Span(rows, 0, 0, False, fault))
    return found


def chords_of(frame: DiscreteFrame, spans: list[Span], across: bool) -> Chords:
    """A cantilever is measured from its root, so the turning of that root counts."""
    of_row = {row: span for span in spans for row in span.members}
    rows = np.array(sorted(of_row))
    own = [of_row[row] for row in rows]
    first, last = np.array([(span.first, span.last) for span in own]).T
    joints = jnp.asarray(frame.geometry.joints)
    origin = joints[:, first, None]
    chord = joints[:, last, None] - origin
    square = (chord**2).sum(0)
    length = jnp.sqrt(square)

    along = ((frame.stations()[:, rows] - origin) * chord).sum(0) / square
    along *= np.array([not span.is_cantilever for span in own])[:, None]
    places = np.array([_end_places(frame.topology.ends, rows, span) for span in own])
    end_rows, end_stations = places.T
    datum = Datum(end_rows, end_stations, shares=jnp.stack([1 - along, along]))

    everywhere = np.ones(along.shape)
    dx, dy = chord / square * everywhere
    in_plane = triple(-dy, dx, 0.0)[:, None]
    if not across:
        return Chords(rows, length, LinearResponse(in_plane, rows, True, datum=datum))
    weights = jnp.pad(in_plane, ((0, 0), (0, 1), (0, 0), (0, 0)))
    sideways = jnp.zeros(weights.shape).at[UZ, -1].set(everywhere / length)
    return Chords(rows, length, LinearResponse(weights, rows, True, sideways, datum))


def _end_places(ends: _Ends, rows: Rows, span: Span) -> list[tuple[int, int]]:
    """For either end of a span, the place of its member among the rows, and its station."""
    places = []
    for joint in (span.first, span.last):
        side, member = np.argwhere(ends[:, span.members] == joint)[0]
        places.append((int(np.searchsorted(rows, span.members[member])), -int(side)))
    return places


def _connected(
    ends: _Ends, listed: MemberMask, parted_at: JointMask | None = None
) -> Iterator[MemberMask]:
    """The listed members, in the groups that their joints connect."""
    joins: Bool[np.ndarray, "2 members"] = np.ones(ends.shape, bool)
    if parted_at is not None:
        joins = ~parted_at[ends]
    left = listed.copy()
    while left.any():
        group = np.zeros_like(left)
        added = np.arange(len(left)) == left.argmax()
        while added.any():
            group |= added
            added = left & ~group & np.isin(ends, ends[joins & added]).any(0)
        left &= ~group
        yield group


def _nearest(
    ends: Int[np.ndarray, "2 _others"], start: int, wanted: JointMask, supported: JointMask
) -> JointMask:
    """The wanted joints that the fewest members lead to, by ways that pass no other support."""
    front = np.arange(len(wanted)) == start
    seen = front.copy()
    while front.any() and not (front & wanted).any():
        reached = np.zeros_like(front)
        reached[ends[::-1][front[ends]]] = True
        front = reached & ~seen & (wanted | ~supported)
        seen |= reached
    return front & wanted
