"""Stages of construction: what stands and what acts after each, and the rules that they obey."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from jaxtyping import Bool

from rkopt.loads.cases import FrameLoads, frame_loads
from rkopt.mechanics.frames.dofs import END_MOMENTS
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.restraints import Restraints
from rkopt.mechanics.frames.topology import JointMask, Topology
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Number, Unit


class StageState(NamedTuple):
    """What stands and what acts at the end of a stage. All of it is static."""

    restraints: Restraints
    """A member that is not there carries nothing, and a joint that none reaches is held."""
    reached: JointMask
    loads: tuple[str, ...]


class Stage(Record):
    """One step in the life of a structure. Whatever no stage brings is there from the first."""

    build: tuple[str, ...] = ()
    """Members that are put in, free of stress. The weights on them come with them."""
    remove: tuple[str, ...] = ()
    """Members that are taken out. They still count as material."""
    hinges: tuple[str, ...] = ()
    """Hinged in this stage alone: joints, or members' ends such as `beam.from`."""
    load: tuple[str, ...] = ()
    """Loads that act from now on."""
    unload: tuple[str, ...] = ()
    """Loads that are taken off."""
    creep: Annotated[Number, Unit("", "non_negative", most=10)] | None = None
    """Time passes: the creep coefficient grows by this much, and any new shrinkage with it."""
    creeping: tuple[str, ...] = ("material",)
    """The materials that creep."""

    def built(self, topology: Topology) -> list[str]:
        return topology.expand(self.build) if self.build else []

    def removed(self, topology: Topology) -> list[str]:
        return topology.expand(self.remove) if self.remove else []

    def idle_hinges(self, geometry: FrameGeometry, state: StageState) -> list[str]:
        """Those at which every member is hinged for good, or is not there in this stage."""
        if not self.hinges:
            return []
        rigid = geometry.restraints.active_forces[END_MOMENTS] & state.restraints.standing
        places = _hinge_places(geometry.topology)
        return [hinge for hinge in self.hinges if not (rigid & places[hinge]).any()]

    def validate_names(self, described: FrameModel, key: str) -> None:
        """Raise `InputError`, under its full `key`, for a name that points to nothing."""
        topology = described.topology

        def require(field: str, known: Collection[str], what: str) -> None:
            for name in getattr(self, field):
                check_name(f"{key}.{field}", name, known, what)

        require("build", topology.names(), "member")
        require("remove", topology.names(), "member")
        if self.hinges:
            require("hinges", _hinge_places(topology), "joint or member's end")
        require("load", described.model.loads, "load")
        require("unload", described.model.loads, "load")
        if self.creep is not None:
            require("creeping", described.geometry.made_of, "material in use")
        elif self.creeping != Stage().creeping:
            raise InputError(f"{key}.creep", "is missing, but `creeping` names materials")

    def validate_changes(
        self, described: FrameModel, key: str, before: StageState | None, after: StageState
    ) -> None:
        """Likewise for a change that cannot be made. The first stage has nothing `before` it."""
        topology, loads = described.topology, frame_loads(described.model)
        stood = [] if before is None else topology.named(before.restraints.standing)
        acted = () if before is None else before.loads
        missing = set(topology.members) - set(stood)
        idle = loads.keys() - set(acted)
        jacked = [name for name, load in loads.items() if load.controlled]
        _refuse(f"{key}.build", self.built(topology), stood, "stands already")
        _refuse(
            f"{key}.remove", self.removed(topology), missing, "does not stand before this stage"
        )
        _refuse(f"{key}.load", self.load, acted, "acts already")
        _refuse(f"{key}.unload", self.unload, idle, "does not act before this stage")
        _refuse(
            f"{key}.unload", self.unload, jacked, "cannot be taken off: stress it again instead"
        )
        if not after.restraints.standing.any():
            raise InputError(key, "no member stands in it")
        if self.creep is not None:
            self._validate_creep(loads, key, before, after)

    def _validate_creep(
        self, loads: FrameLoads, key: str, before: StageState | None, after: StageState
    ) -> None:
        if before is None:
            raise InputError(f"{key}.creep", "needs an earlier stage, in which the loads go on")
        if (after.restraints.active_forces != before.restraints.active_forces).any():
            cause = "members and hinges must stay as they were: change them in a stage of their own"
            raise InputError(f"{key}.creep", cause)
        lasting = [name for name, load in loads.items() if not load.is_transient()]
        sudden = [name for name in lasting if not loads[name].grows_with_creep]
        cause = "cannot change during creep: give it a stage of its own"
        _refuse(f"{key}.load", self.load, sudden, cause)
        _refuse(f"{key}.unload", self.unload, lasting, cause)


AT_ONCE = {"": Stage()}
"""The stages of a structure that has none."""


def reported(stage: str) -> str:
    """The name under which a stage's sum stands among the loads of a response."""
    return f"stage {stage}"


def timeline(
    stages: Mapping[str, Stage], geometry: FrameGeometry, loads: Collection[str]
) -> list[StageState]:
    """The state of the structure after each stage."""
    topology, steps = geometry.topology, stages.values()
    standing = _present(topology.members, [(s.built(topology), s.removed(topology)) for s in steps])
    acting = _present(loads, [(stage.load, stage.unload) for stage in steps])
    return [_state(geometry, *each) for each in zip(steps, standing, acting, strict=True)]


def _state(
    geometry: FrameGeometry, stage: Stage, members: Sequence[str], loads: tuple[str, ...]
) -> StageState:
    topology, finished = geometry.topology, geometry.restraints
    standing = np.isin(topology.members, members)
    active_forces = np.asarray(finished.active_forces) & standing
    places = _hinge_places(topology) if stage.hinges else {}
    for hinge in stage.hinges:
        active_forces[END_MOMENTS] &= ~places[hinge]
    reached = np.isin(np.arange(len(topology.joints)), topology.ends[:, standing])
    restraints = finished._replace(
        active_forces=active_forces,
        supported=finished.supported | ~reached,
        fixed_dofs=finished.fixed_dofs | ~reached,
    )
    return StageState(restraints, reached, loads)


def _hinge_places(topology: Topology) -> dict[str, Bool[np.ndarray, "2 members"]]:
    """The ends of members that each entry of `Stage.hinges` stands for."""
    places = {name: topology.ends == joint for joint, name in enumerate(topology.joints)}
    members = np.array(topology.members)
    for end, word in enumerate(("from", "to")):
        # Of an arch's two halves, one has its start and the other its end.
        outermost = (np.arange(2)[:, None] == end) & (topology.stretch == end)
        places |= {f"{name}.{word}": outermost & (members == name) for name in topology.members}
    return places


def _present(
    names: Collection[str], changes: Sequence[tuple[Sequence[str], Sequence[str]]]
) -> list[tuple[str, ...]]:
    """The names that are there after each pair of those that come and those that go."""
    there = set(names)
    for come, go in reversed(changes):  # back to what is there before the first
        there = (there | set(go)) - set(come)
    found = []
    for come, go in changes:
        there = (there | set(come)) - set(go)
        found.append(tuple(name for name in names if name in there))
    return found


def _refuse(key: str, names: Iterable[str], barred: Collection[str], cause: str) -> None:
    for name in names:
        if name in barred:
            raise InputError(key, f"`{name}` {cause}")
