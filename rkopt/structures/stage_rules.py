"""What stages and jacks must satisfy before they are solved."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rkopt.loads import Jack, Point, Shrinkage, Stressing, Traffic
from rkopt.mechanics.frames.mechanism import free_movement
from rkopt.model.model import Model
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError
from rkopt.structures.frames.meshing import FrameGeometry
from rkopt.structures.frames.stages import Stage, State, hinge_places, lasts, timeline
from rkopt.structures.skeleton_rules import refuse_mechanism
from rkopt.structures.stability import bending

MOST_STAGES = 30
"""Each adds its own checks to what must be compiled."""


def validate(model: Model, plan: FrameGeometry, stages: Mapping[str, Stage]) -> None:
    """Raise `InputError` for the first fault. The loads themselves have been checked already."""
    loads: Any = model.loads
    if len(stages) > MOST_STAGES:
        raise InputError("structure.stages", f"there may be {MOST_STAGES}, not {len(stages)}")
    if stages and model.analysis.order == 2:
        raise InputError("analysis.order", "second order cannot follow a structure through stages")
    for name, stage in stages.items():
        _check_names(model, plan, f"structure.stages.{name}", stage)
        if reported(name) in loads:
            raise InputError(f"loads.{reported(name)}", "that name is kept for the stage")
    steps = stages or {"": Stage()}
    states = timeline(steps, plan.topology, plan.restraints, loads)
    for (name, stage), before, state in zip(steps.items(), [None, *states], states, strict=False):
        key, when = f"structure.stages.{name}", f" in stage `{name}`" * bool(stages)
        if stages:
            _check_changes(loads, plan, key, stage, before, state)
            refuse_mechanism(plan._replace(restraints=state.restraints), key)
        for load in state.loads:
            _check_load(plan, f"loads.{load}", loads[load], state, when)
        new = [load for load in state.loads if before is None or load not in before.loads]
        _check_jacks(plan, {load: loads[load] for load in new}, state, when)


def reported(stage: str) -> str:
    """The name under which a stage's sum stands among the loads of a response."""
    return f"stage {stage}"


def warnings(model: Model, plan: FrameGeometry, stages: Mapping[str, Stage]) -> list[str]:
    """Gaps that change the verdict, and that the user may not have meant."""
    found, topology = [], plan.topology
    for name, load in model.loads.items():
        if isinstance(load, Shrinkage) and not load.members and plan.cables.any():
            cable = topology.members[plan.cables.argmax()]
            found.append(f"{name} also shortens cables such as {cable}: list the concrete members.")
    if model.reinforcement is not None and any(s.creep is not None for s in stages.values()):
        found.append("Bars inside a section are taken to creep with it, so they gain no stress.")
    return found


def _check_names(model: Model, plan: FrameGeometry, key: str, stage: Stage) -> None:
    topology = plan.topology
    known = {
        "build": (topology.names(), "member"),
        "remove": (topology.names(), "member"),
        "hinges": (hinge_places(topology) if stage.hinges else (), "joint or member's end"),
        "load": (model.loads, "load"),
        "unload": (model.loads, "load"),
        "creeping": (() if stage.creep is None else dict.fromkeys(plan.made_of), "material in use"),
    }
    for field, (names, what) in known.items():
        for name in getattr(stage, field) if field != "creeping" or names else ():
            check_name(f"{key}.{field}", name, names, what)
    if stage.creep is None and stage.creeping != Stage().creeping:
        raise InputError(f"{key}.creep", "is missing, but `creeping` names materials")


def _check_changes(
    loads: Any, plan: FrameGeometry, key: str, stage: Stage, before: State | None, state: State
) -> None:
    topology = plan.topology

    def refuse_twice(field: str, names: Any, allowed: Any, cause: str) -> None:
        for name in names:
            if name not in allowed:
                raise InputError(f"{key}.{field}", f"`{name}` {cause}")

    members, everything = np.array(topology.members), np.ones(len(topology.members), bool)
    built, removed = (topology.expand(v) if v else [] for v in (stage.build, stage.remove))
    stood = ~everything if before is None else before.standing
    acted = () if before is None else before.loads
    refuse_twice("build", built, members[~stood], "stands already")
    refuse_twice("remove", removed, members[stood], "does not stand before this stage")
    refuse_twice("load", stage.load, loads.keys() - set(acted), "acts already")
    refuse_twice("unload", stage.unload, acted, "does not act before this stage")
    others = [name for name, load in loads.items() if not isinstance(load, Stressing)]
    refuse_twice("unload", stage.unload, others, "cannot be taken off: stress it again instead")
    if not state.standing.any():
        raise InputError(key, "no member stands in it")
    if stage.creep is None:
        return
    if before is None:
        raise InputError(f"{key}.creep", "needs an earlier stage, in which the loads go on")
    if (state.restraints.active_forces != before.restraints.active_forces).any():
        cause = "members and hinges must stay as they were: change them in a stage of their own"
        raise InputError(f"{key}.creep", cause)
    slow = [
        name
        for name, load in loads.items()
        if not lasts(load) or isinstance(load, Traffic) or _only_swings(load)
    ]
    cause = "cannot change during creep: give it a stage of its own"
    shrinking = [name for name, load in loads.items() if isinstance(load, Shrinkage)]
    refuse_twice("load", stage.load, slow + shrinking, cause)
    refuse_twice("unload", stage.unload, slow, cause)


def _only_swings(load: Any) -> bool:
    return load.kind == "temperature" and load.change is None and load.gradient is None


def _check_load(plan: FrameGeometry, key: str, load: Any, state: State, when: str) -> None:
    topology = plan.topology
    if isinstance(load, Traffic):
        for member in np.array(topology.members)[topology.mask(load.members) & ~state.standing]:
            cause = f"member `{member}` does not stand{when}: `load` the traffic in a later stage"
            raise InputError(key, cause)
    if isinstance(load, Point) and load.at is None and load.moment != 0:
        restraints, (joints,) = state.restraints, load._joints().values()
        held = np.asarray(restraints.fixed_dofs)[2] | (np.asarray(restraints.spring)[2] > 0)
        for joint in np.array(topology.joints)[topology.at(joints) & restraints.loose() & ~held]:
            raise InputError(f"{key}.moment", f"nothing resists a moment at joint `{joint}`{when}")


def _check_jacks(plan: FrameGeometry, loads: Any, state: State, when: str) -> None:
    """A jack can only set a force that statics leaves open."""
    topology, together = plan.topology, np.array(state.restraints.active_forces)
    for name, load in loads.items():
        if not isinstance(load, Jack | Stressing):
            continue
        key, stressing = f"loads.{name}", isinstance(load, Stressing)
        if stressing and not load._members() and len(set(topology.members)) > 1:
            raise InputError(f"{key}.members", "list the members that have a jack")
        if stressing and load.force is None and not (bending(plan.sections) & state.standing).any():
            raise InputError(f"{key}.force", f"is needed, since no member bends{when}")
        for member in topology.expand(load._members() or ()):
            row = topology.members.index(member)
            if not state.standing[row]:
                raise InputError(key, f"member `{member}` does not stand{when}: `load` it later")
            if not stressing and load.force is None:
                continue
            active_forces = together if stressing else np.array(state.restraints.active_forces)
            twice, active_forces[0, row] = not active_forces[0, row], False
            restraints = state.restraints._replace(active_forces=active_forces)
            if twice or free_movement(restraints, np.asarray(plan.joints)) is not None:
                fixed = "statics, or another jack," if stressing else "statics alone"
                cause = f"{fixed} fixes the force in `{member}`{when}, so a jack cannot set it"
                raise InputError(key, cause)
