"""What an arch or a frame must have, and what it assumes, to be analysed across its plane."""

from collections.abc import Mapping

import numpy as np
from jaxtyping import Bool, Float, Int

from rkopt.loads import FrameLoad
from rkopt.loads.cases import frame_loads
from rkopt.mechanics.frames.dofs import ACROSS, UZ
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.lateral.holds import LateralHolds
from rkopt.mechanics.frames.lateral.mechanism import free_sway
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.mechanics.mesh import Mesh
from rkopt.model.frame_model import FrameModel
from rkopt.model.model import MechanismError, material_key
from rkopt.parameters.names import some
from rkopt.parameters.numerics import skipped_if_traced
from rkopt.parameters.record import InputError
from rkopt.structures.frames.lateral_supports import Holding
from rkopt.structures.frames.stages import Stage, timeline

_BULGE = 0.37
"""Before it is meshed, a curved member stands in as a parabola with this slope at its ends. Any
unremarkable one will do: a mechanism that needs its true shape, as a half circle on forks does,
is found when it is solved."""
_SKETCH = Mesh(4)
"""Enough braces of a continuous bracing to show what it holds."""
_NONE = 1e-6
"""A unit movement that moves a joint by less than this leaves it where it is."""


def validate_across(
    described: FrameModel, holding: Holding, stages: Mapping[str, Stage], key: str
) -> None:
    """Raise `InputError` unless every stage can be analysed across its plane, as `key` asks."""
    model, geometry = described
    loads = frame_loads(model)
    _refuse_unknown_constants(described, key)
    for stage, state in zip(stages, timeline(stages, geometry, loads), strict=True):
        standing = state.restraints.standing
        _refuse_lateral_mechanism(holding, standing, key, f" in stage `{stage}`" if stage else "")
        for name in state.loads:
            if loads[name].acts_across():
                _refuse_swinging_load(holding, standing, loads[name], f"loads.{name}")


def assumed_of_materials(described: FrameModel) -> list[str]:
    """Phrases for the shear moduli that are assumed."""
    geometry, materials = described.geometry, described.model.all_materials()
    twisted = dict.fromkeys(np.array(geometry.made_of)[geometry.bends()].tolist())
    assumed = {name: materials[name].torsional_assumption() for name in twisted}
    return [f"{phrase} in `{material_key(name)}`" for name, phrase in assumed.items() if phrase]


def _refuse_unknown_constants(described: FrameModel, key: str) -> None:
    """Raise `InputError` for a section that cannot be analysed across the plane, as `key` asks."""
    for rows, section in described.geometry.sections:
        if lacking := section.lacks_across():
            member = described.topology.members[rows[0]]
            cause = f"needs the `{lacking[0]}` of the section of member `{member}`"
            raise InputError(key, cause)


@skipped_if_traced()
def _refuse_lateral_mechanism(holding: Holding, standing: MemberMask, key: str, when: str) -> None:
    """Raise `MechanismError`, naming a joint that moves. `when` names the stage, if any."""
    geometry = holding.geometry
    names = np.array(geometry.topology.joints)
    holds = holding.holds(_SKETCH)
    mechanism = f"is a mechanism across its plane{when}, where `{key}` needs it to stand"

    # Tension may steady a joint of bars, so only a truss that stands quite free is sure to fall.
    struts = standing & ~geometry.cables & ~geometry.links
    swinging = holding.swinging(standing) & holding.joints_of(struts)
    if swinging.any() and not holding.bracing and not geometry.bends().any():
        cause = f"bars have no stiffness to hold {some(names[swinging])}"
        raise MechanismError("structure", f"{mechanism}: {cause}; add `bracing`")

    found = free_sway(*_sketch(geometry, holds, standing & geometry.bends()))
    if found is None:
        return
    body, sway = (each[: len(names)] for each in found)
    moves = f"joint `{names[np.abs(sway).argmax()]}` can move sideways"
    if np.abs(sway).max() < _NONE:
        moves = f"it can turn about the line through {some(names[body])}"
    mend = "add `bracing`, or say `lateral_supports: fixed` if the supports can take a moment"
    raise MechanismError("structure", f"{mechanism}: {moves} without straining anything; {mend}")


@skipped_if_traced()
def _refuse_swinging_load(
    holding: Holding, standing: MemberMask, load: FrameLoad, key: str
) -> None:
    """Raise `InputError` if a load across the plane comes to a joint that has no stiffness."""
    topology = holding.geometry.topology
    reached = topology.at(load.loaded_joints())
    if (members := load.loaded_members()) is not None:
        reached |= holding.joints_of(topology.mask(members) & standing)
    if (swinging := reached & holding.swinging(standing)).any():
        joints = some(np.array(topology.joints)[swinging])
        cause = f"only bars reach {joints}, and they carry nothing across the plane"
        raise InputError(key, f"{cause}: hold each by `bracing`, or load other members")


def _sketch(
    geometry: FrameGeometry, holds: LateralHolds, bends: MemberMask
) -> tuple[
    Int[np.ndarray, "2 links"],
    Float[np.ndarray, "translations places"],
    Float[np.ndarray, " places"],
    Bool[np.ndarray, "dofs places"],
]:
    """For `free_sway`: the joints, and then the braces, each linked to its member's start."""
    topology = geometry.topology
    ends, joints = topology.ends[:, bends], np.asarray(geometry.joints)
    held = np.array(holds.fixed_dofs)
    held[UZ] = holds.held
    chords = np.asarray(geometry.chords())
    bulge = _BULGE * geometry.curved
    tangents = (np.arctan2(chords[1], chords[0]) + np.outer([1, -1], bulge))[:, bends].ravel()
    angle = np.zeros(joints.shape[1])
    flattest_last = np.argsort(np.abs(np.cos(tangents)))
    angle[ends.ravel()[flattest_last]] = tangents[flattest_last]
    if holds.inner is None:
        return ends, joints, angle, held

    rows, braces = np.nonzero(np.asarray(holds.inner.present) & bends[:, None])
    first, last = topology.stretch[:, rows]
    within = (np.asarray(holds.inner.along)[rows, braces] - first) / (last - first)
    dx, dy = chords[:, rows]
    offset = bulge[rows] * within * (1 - within) * np.array([-dy, dx])
    starts = topology.ends[0, rows]
    places = joints[:, starts] + within * chords[:, rows] + offset
    links = np.array([starts, joints.shape[1] + np.arange(len(rows))])
    in_z = np.eye(ACROSS.count, 1, dtype=bool).repeat(len(rows), axis=1)
    return (
        np.hstack([ends, links]),
        np.hstack([joints, places]),
        np.pad(angle, (0, len(rows))),
        np.hstack([held, in_z]),
    )
