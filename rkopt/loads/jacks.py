"""Jacks: gaps that are forced into members, and then filled or anchored."""

from collections.abc import Sequence
from typing import ClassVar

import jax.numpy as jnp
import numpy as np

from rkopt.loads.frame_load import FrameLoad, InStage, MemberLoad, one_or_all
from rkopt.loads.glyphs import Amount, Canvas, Glyphs
from rkopt.mechanics.frames.actions import Actions
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import CHORD_FORCE, NORMAL, PLANE
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.jacks import ControlledJack, jacked_to, unit_gap
from rkopt.mechanics.frames.mechanism import free_movement
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.frames.topology import Topology
from rkopt.model.caveats import Caveats
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Force, Moment, Movement, Number


class Jack(FrameLoad):
    """Jacks that push a joint open, which is then filled: an arch's crown, or a member's end."""

    kind = "jack"
    _sense: ClassVar[float] = 1.0
    member: str | None = None
    """Needed unless there is only one."""
    force: Force | None = None
    """What they add to the force already in the joint."""
    stroke: Movement | None = None
    """How far they travel, in place of `force`."""
    moment: Moment | None = None
    """The sagging moment that they add as well. Without it the joint's faces stay parallel."""

    def actions(self, frame: DiscreteFrame) -> None:
        """Nothing, until it has a structure to push against."""

    def actions_against(self, frame: DiscreteFrame, solver: Solver) -> Actions:
        row = self._row(frame.topology)
        if self.force is not None:
            gap = jacked_to(solver, row, -self._sense * self.force, self.moment)
            return Actions(lack_of_fit=gap)
        stroke = 0.0 if self.stroke is None else self.stroke
        return Actions(lack_of_fit=self._sense * unit_gap(solver, row, NORMAL) * stroke)

    def loaded_members(self) -> tuple[str, ...]:
        return one_or_all(self.member)

    def is_symmetric(self) -> bool:
        return True

    def applies_moment(self) -> bool:
        return self.moment is not None

    def validate(self) -> None:
        if (self.force is None) == (self.stroke is None):
            raise InputError("", "give either a `force` or a `stroke`")
        if self.moment is not None and self.force is None:
            raise InputError("moment", "goes with a `force`, not with a `stroke`")

    def validate_on(self, described: FrameModel, key: str) -> None:
        described.require_one_member(f"{key}.member", self.member)

    def validate_in_stage(self, stage: InStage, key: str) -> None:
        if not stage.first:
            return
        row = self._row(stage.described.topology)
        _require_standing(stage, key, row)
        if self.force is not None and _is_determinate(stage.described.geometry, [row]):
            raise _cannot_set(stage, key, row, "statics alone")

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        if self.force is None or described.model.analysis.order == 1:
            return Caveats()
        return Caveats(["the force in jacks at second order: they keep their first-order stroke"])

    def glyphs(self, canvas: Canvas) -> Glyphs:
        return _with_force(super().glyphs(canvas), self.kind, self.force)

    def _row(self, topology: Topology) -> int:
        """Of an arch, its left half, which ends at the crown."""
        return int(topology.mask(self.loaded_members()).argmax())


class Prestress(Jack):
    """Jacks that pull a tie or a tendon shorter, so that `force` adds tension."""

    kind = "prestress"
    _sense = -1.0


class Stressing(MemberLoad):
    """Jacks that shorten ties or tendons while all the permanent loads so far are acting.

    Each listed member has its own jack. Without a `force` they follow Dischinger's rule and leave
    as little bending as they can: the least ∫ M² ds / EI over the whole structure.
    """

    kind = "stressing"
    controlled = True
    force: Force | None = None
    """The whole tension that each member then holds."""

    def actions(self, frame: DiscreteFrame) -> Actions:
        """No gap yet: the strokes are found once the other loads are solved."""
        return Actions(lack_of_fit=jnp.zeros((PLANE.count, len(frame.rows))))

    def controlled_jacks(self, topology: Topology) -> list[ControlledJack]:
        names = topology.expand(self.members)
        return [ControlledJack(topology.members.index(name), self.force) for name in names]

    def is_symmetric(self) -> bool:
        return True

    def validate(self) -> None:
        if not self.presence.permanent:
            raise InputError("", "is permanent: it cannot be `optional` or in a `group`")

    def validate_on(self, described: FrameModel, key: str) -> None:
        super().validate_on(described, key)
        if not self.members and not described.topology.has_one_member():
            raise InputError(f"{key}.members", "list the members that have a jack")

    def validate_in_stage(self, stage: InStage, key: str) -> None:
        if not stage.first:
            return
        geometry = stage.described.geometry
        if self.force is None and not (geometry.bends() & geometry.restraints.standing).any():
            raise InputError(f"{key}.force", f"is needed, since no member bends{stage.when}")
        jacked = list(stage.jacked)
        for row, _ in self.controlled_jacks(geometry.topology):
            _require_standing(stage, key, row)
            if row in jacked or _is_determinate(geometry, [*jacked, row]):
                raise _cannot_set(stage, key, row, "statics, or another jack,")
            jacked.append(row)

    def glyphs(self, canvas: Canvas) -> Glyphs:
        return _with_force(super().glyphs(canvas), self.kind, self.force)


def _is_determinate(geometry: FrameGeometry, rows: Sequence[int]) -> bool:
    """Whether statics fixes the force in one of these members: cut, they leave a mechanism."""
    active_forces = np.array(geometry.restraints.active_forces)
    active_forces[CHORD_FORCE, rows] = False
    cut = geometry.restraints._replace(active_forces=active_forces)
    return free_movement(cut, np.asarray(geometry.joints)) is not None


def _require_standing(stage: InStage, key: str, row: int) -> None:
    if not stage.described.geometry.restraints.standing[row]:
        member = stage.described.topology.members[row]
        raise InputError(key, f"member `{member}` does not stand{stage.when}: `load` it later")


def _cannot_set(stage: InStage, key: str, row: int, what: str) -> InputError:
    member = stage.described.topology.members[row]
    cause = f"{what} fixes the force in `{member}`{stage.when}, so a jack cannot set it"
    return InputError(key, cause)


def _with_force(glyphs: Glyphs, kind: str, force: Number | None) -> Glyphs:
    return glyphs if force is None else glyphs._replace(label=[f"{kind}, ", Amount(force, "N")])
