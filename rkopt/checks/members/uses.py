"""Which members a check of whole members judges."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rkopt.mechanics.frames.topology import MemberMask
from rkopt.model.frame_model import FrameModel
from rkopt.model.lengths import BucklingLengths
from rkopt.sections.members import MemberCheck
from rkopt.sections.shapes import Section


class MemberUse(NamedTuple):
    """One check of one member."""

    key: str
    """Where the file asks for the check, such as `limits.check`."""
    check: MemberCheck
    member: str
    section: Section
    material: str
    """The name of the member's material."""


def member_uses(described: FrameModel) -> list[MemberUse]:
    """Member by member, the general check first."""
    geometry = described.geometry
    sections = {row: section for rows, section in geometry.sections for row in rows}
    return [
        MemberUse(
            f"limits.{prefix}check",
            limit.check,
            geometry.topology.members[row],
            sections[row],
            geometry.made_of[row],
        )
        for prefix, limit, members, _ in reversed(described.coverage())
        if isinstance(limit.check, MemberCheck)
        for row in np.flatnonzero(members["check"] & ~geometry.links)
    ]


def judged_as_members(described: FrameModel) -> MemberMask:
    """Those that have such a check."""
    return np.isin(described.topology.members, [use.member for use in member_uses(described)])


def all_judged_as_members(described: FrameModel) -> bool:
    """Whether such checks answer for the stability of every real member."""
    return bool((judged_as_members(described) | described.geometry.links).all())


def validate_lengths(described: FrameModel, lengths: Mapping[str, BucklingLengths]) -> None:
    """Raise `InputError` for buckling lengths that no check would use."""
    for name in lengths:
        key = f"structure.buckling_lengths.{name}"
        described.require_members(key, [name])
        unjudged = described.topology.mask([name]) & ~judged_as_members(described)
        described.refuse_members(
            key, unjudged, "has no `check` that uses them, such as `eurocode3`"
        )
