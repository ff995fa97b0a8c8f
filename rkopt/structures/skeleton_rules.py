"""What an arch or a frame must satisfy before it is solved, and what its checks leave out."""

from collections.abc import Iterator, Mapping
from typing import Any

import jax
import numpy as np

from rkopt.loads import Lane, Traffic, Train
from rkopt.loads import standing as kinds
from rkopt.mechanics.frames.discrete import Topology
from rkopt.mechanics.frames.mechanism import free_movement
from rkopt.model.model import MechanismError, Model
from rkopt.parameters.choices import Free, find
from rkopt.parameters.names import check_name
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError, Polyline
from rkopt.sections.shapes import Bar, Generic, Section
from rkopt.structures import section_rules, stability_rules
from rkopt.structures.frames.meshing import FrameGeometry
from rkopt.structures.frames.response import InfluenceLine

MOST_ORDINATES = 30_000_000
"""Of all influence lines together, or of all load cases at all stations: about 3 GB of work."""


def rigid(section: Section) -> bool:
    return isinstance(getattr(section, "area", None), str)


def uniform(section: Section) -> bool:
    varying = find(section, Polyline) | find(section, Spline)
    return not varying and not any(free.points for free in find(section, Free).values())


def validate(
    model: Model, plan: FrameGeometry, lines: Mapping[str, InfluenceLine], segments: int
) -> None:
    """Raise `InputError` for the first fault."""
    topology = plan.topology
    _need(model, plan, topology.mask(()), "modulus", "every member's stiffness")
    reinforced = any(section.is_reinforced() for _, section in plan.sections)
    if reinforced and not getattr(model.reinforcement, "modulus", None):
        raise InputError("reinforcement.modulus", "is missing, but a section has steel in it")
    for name, load in model.loads.items():
        _validate_load(model, plan, f"loads.{name}", load)
    if "total" in model.loads:
        raise InputError("loads.total", "that name is kept for the sum of the loads")
    for name, line in lines.items():
        key = f"structure.influence_lines.{name}"
        _check_names(f"{key}.members", line.members, topology.names(), "member")
        if line.joint is None:
            _one_member(f"{key}.member", line.member, topology)
        else:
            _supported(f"{key}.joint", line.joint, plan)
    _validate_limits(model, topology)
    section_rules.validate(model, section_rules.uses(model, plan))
    _validate_size(model, topology, 4 * segments)
    stability_rules.validate(model, plan)
    refuse_mechanism(plan)


def refuse_mechanism(plan: FrameGeometry, key: str = "structure", when: str = "") -> None:
    """Raise `MechanismError`, naming a joint that can move without straining anything."""
    movement = free_movement(plan.restraints, np.asarray(plan.joints))
    if movement is None:
        return
    joint = int(np.hypot(*movement[:2]).argmax())
    x, y = movement[:2, joint] / np.hypot(*movement[:2, joint])
    slope = f"at {np.degrees(np.arctan2(y, x)) % 180:.0f}° to the x axis"
    how = "horizontally" if abs(y) < 1e-6 else "vertically" if abs(x) < 1e-6 else slope
    if not plan.restraints.supported.any():
        key, mend = "structure.supports", "give it supports"
    elif np.ptp(movement[2]) < 1e-6 and not plan.restraints.loose().all():
        mend = "it moves as a whole, so add a support or fix one"
    else:
        mend = "add a support or a brace, remove a hinge, or move hinges out of line"
    moves = f"joint `{plan.topology.joints[joint]}` can move {how} without straining anything"
    raise MechanismError(key, f"is a mechanism{when}: {moves}; {mend}")


def _validate_load(model: Model, plan: FrameGeometry, key: str, load: Any) -> None:
    topology = plan.topology
    if not isinstance(load, kinds.FrameLoad):
        raise InputError(f"{key}.kind", f"an arch or a frame cannot take a `{load.kind}` load")
    for field, joints in load._joints().items():
        _check_names(f"{key}.{field}", joints, topology.joints, "joint")
        if isinstance(load, kinds.Point) and load.moment != 0:
            held = np.asarray(plan.restraints.fixed_dofs)[2] | (
                np.asarray(plan.restraints.spring)[2] > 0
            )
            for joint in np.array(topology.joints)[
                topology.at(joints) & plan.restraints.loose() & ~held
            ]:
                cause = f"every member is hinged at joint `{joint}`, so nothing resists a moment"
                raise InputError(f"{key}.moment", cause)
    if isinstance(load, kinds.GroundMovement):
        _supported(f"{key}.joint", load.joint, plan)
    if (members := load._members()) is None:
        return
    if not isinstance(load, kinds.MemberLoad):
        _one_member(f"{key}.member", members[0] if members else None, topology)
    _check_names(f"{key}.members", members, topology.names(), "member")
    loaded = topology.mask(members)
    start, end = plan.joints.T[topology.ends]
    cos, sin = (end - start).T / np.hypot(*(end - start).T)

    def refuse(wrong: np.ndarray, cause: str, field: str = "members") -> None:
        for member in np.array(topology.members)[loaded & wrong]:
            raise InputError(f"{key}.{field}", f"member `{member}` {cause}")

    if isinstance(load, kinds.SelfWeight):
        _need(model, plan, loaded, "unit_weight", key)
        refuse(_members(plan, rigid), "has a rigid area, and so no weight: list the others")
    elif isinstance(load, kinds.Distributed):
        edge_on = (np.asarray(load._share(cos, sin)) < 1e-9) & ~plan.curved
        if edge_on[loaded].all():
            refuse(edge_on, "lies along the load and has no projection: use `per: length`", "per")
    elif isinstance(load, kinds.Fill) and load.width is None:
        refuse(_members(plan, lambda s: not hasattr(s, "width")), "has no width: give one", "width")
    elif isinstance(load, kinds.Temperature):
        _need(model, plan, loaded, "expansion", key)
        if load.gradient is not None:
            refuse(_members(plan, _no_depth), "needs a `depth` for a gradient", "gradient")
    elif isinstance(load, Traffic):
        if not members and len(set(topology.members)) > 1:
            raise InputError(f"{key}.members", "list the members that it travels along, in order")
        refuse((np.abs(cos) < 1e-9) & ~plan.curved, "is vertical: traffic cannot travel on it")
        if isinstance(load, Train):
            try:
                load._backward(topology)
            except InputError as error:
                raise InputError(f"{key}.{error.key}", error.cause) from None


def _validate_limits(model: Model, topology: Topology) -> None:
    for name, factors in model.combinations.items():
        for load in factors:
            check_name(f"combinations.{name}.{load}", load, model.loads, "load")
    used = {load for factors in model.combinations.values() for load in factors}
    for load in model.loads if model.combinations else ():
        if load not in used:
            raise InputError(f"loads.{load}", "is in none of the `combinations`, so it never acts")
    _check_names(
        "limits.combinations", model.limits.combinations, model.combinations, "combination"
    )
    for name, part in model.limits.parts.items():
        key = f"limits.parts.{name}"
        _check_names(f"{key}.members", part.members, topology.names(), "member")
        _check_names(f"{key}.joints", part.joints, topology.joints, "joint")
        _check_names(f"{key}.combinations", part.combinations, model.combinations, "combination")


def _validate_size(model: Model, topology: Topology, segments: int) -> None:
    columns = len(model.loads)
    for load in model.loads.values():
        if isinstance(load, Traffic):
            positions = 2 * len(load.axles) if isinstance(load, Train) else 1
            columns += len(load._chain(topology)) * segments * positions
    ordinates = columns * len(topology.members) * segments
    if ordinates > MOST_ORDINATES:
        size = f"need {ordinates:,} ordinates, and the most is {MOST_ORDINATES:,}"
        raise InputError("loads", f"{size}: shorten the traffic's chain or lower analysis.segments")


def not_checked(model: Model, plan: FrameGeometry) -> list[str]:
    """What an engineer must still check."""
    left, uses = ["lateral buckling, and buckling of thin walls"], section_rules.uses(model, plan)
    left += section_rules.not_checked(uses, plan.topology.members)
    if uses:
        left.append("the effect of cracking: forces and movements come from uncracked stiffness")
    left += stability_rules.not_checked(model, plan)
    if _members(plan, lambda section: isinstance(section, Bar)).any():
        left.append("buckling and bending of each bar between its ends")
    left += [f"{what}: no limit was set" for what in _unlimited(model, plan)]
    if _members(plan, _no_depth).any():
        left.append("bending stress in generic sections that have no depth")
    if _members(plan, rigid).any():
        left.append("axial stress in rigid members, whose material is not counted either")
    return [
        *left,
        "wind across the plane, earthquake, fatigue and any other load that is not listed",
        "foundations, joints, detailing and durability",
    ]


def warnings(model: Model, plan: FrameGeometry) -> list[str]:
    """Gaps that change the verdict, and that the user may not have meant."""
    found = section_rules.warnings(model, section_rules.uses(model, plan))
    limits = (model.limits, *model.limits.parts.values())
    stressed = any({"compression", "tension"} & set(limit.given()) for limit in limits)
    blind = np.array(plan.topology.members)[_members(plan, _no_depth)]
    if blind.size and stressed:
        names = section_rules.some(list(blind))
        found.append(f"Bending stress is not checked in {names}: the section has no depth.")
    if not model.loads:
        found.append("There are no loads.")
    for name, load in model.loads.items():
        if sign := _upward(load):
            found.append(f"The load `{name}` acts upward: a weight has {sign}.")
    return found


def _upward(load: Any) -> str:
    """The right sign for a weight, if this load looks like one that was given the other."""
    if isinstance(load, kinds.Point):
        return "a negative y in `force`" * bool(load.force[0] == 0 and load.force[1] > 0)
    if isinstance(load, Lane | kinds.Distributed) and getattr(load, "direction", "down") == "down":
        return "a positive `value`" * bool(np.max(np.hstack(jax.tree.leaves(load.value))) < 0)
    return ""


def _unlimited(model: Model, plan: FrameGeometry) -> Iterator[str]:
    """Each kind of limit that is missing, with its members if only some lack it."""
    members = np.array(plan.topology.members)
    stretches = ~_members(plan, lambda section: rigid(section) and isinstance(section, Bar))
    judged = np.isin(members, [use.member for use in section_rules.uses(model, plan)])
    reach = model.limits.reach(plan.topology.mask, list(model.combinations))
    otherwise = {"compression": judged | plan.cables, "tension": judged, "displacement": False}
    for name, covered in otherwise.items():
        limited = np.any([masks[name] for *_, masks in reach if name in masks], axis=0)
        if (left := stretches & ~limited & ~np.asarray(covered)).any():
            partly = limited.any() or np.any(covered)
            yield name + f" in {section_rules.some(list(members[left]))}" * bool(partly)


def _no_depth(section: Section) -> bool:
    return isinstance(section, Generic) and section.depth is None


def _members(plan: FrameGeometry, test: Any) -> np.ndarray:
    """The members whose section passes the test."""
    mask = np.zeros(len(plan.made_of), bool)
    for members, section in plan.sections:
        mask[members] = test(section)
    return mask


def _need(model: Model, plan: FrameGeometry, members: np.ndarray, name: str, user: str) -> None:
    for material in dict.fromkeys(np.array(plan.made_of)[members]):
        if getattr(model.all_materials()[material], name) is None:
            key = material if material in ("material", "reinforcement") else f"materials.{material}"
            raise InputError(f"{key}.{name}", f"is missing, but {user} needs it")


def _check_names(key: str, names: tuple[str, ...], known: Any, what: str) -> None:
    known = dict.fromkeys(known)
    for name in names:
        check_name(key, name, known, what)
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(key, f"lists `{twice}` twice")


def _one_member(key: str, member: str | None, topology: Topology) -> None:
    if member is not None:
        check_name(key, member, topology.members, "member")
    elif len(set(topology.members)) > 1:
        raise InputError(key, "is missing: name the member")


def _supported(key: str, joint: str, plan: FrameGeometry) -> None:
    check_name(key, joint, plan.topology.joints, "joint")
    if not plan.restraints.supported[plan.topology.joints.index(joint)]:
        raise InputError(key, f"joint `{joint}` has no support")
