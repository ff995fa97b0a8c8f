"""An arch or a frame at the stations of a fine mesh, as NumPy arrays.

Of all the exports, only this module knows how a structure is built and solved.
"""

from collections import OrderedDict
from typing import NamedTuple, cast

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.loads.cases import frame_loads, load_cases, stressed_gaps
from rkopt.mechanics.frames.actions import Actions, respond
from rkopt.mechanics.frames.arrangement import Case
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import END_MOMENTS, PLANE
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.mesh import Mesh
from rkopt.model.model import Model
from rkopt.parameters.profiles import value_at
from rkopt.structures.frames.structure import REFINEMENT_PASSES, FrameStructure

_CURVED_SEGMENTS = 24
"""The fewest segments, each cut in four, whose chords follow a curve closely enough."""


class SampledCase(NamedTuple):
    """What one load case does to the frame, in SI. Unlike in the solver, components come last."""

    wrench: Float[Array | np.ndarray, "members stations dofs"]
    """The resultant of the loads on a member up to each station, about the member's start."""
    strains: Float[Array | np.ndarray, "members segments dofs"]
    """The mean free axial strain, shear strain and curvature."""
    lack_of_fit: Float[Array | np.ndarray, "members dofs"]
    """A gap forced into each member, as a stretch and two end rotations."""
    joint_loads: Float[Array | np.ndarray, "joints dofs"]
    support_displacements: Float[Array | np.ndarray, "joints dofs"]


class SampledMembers(NamedTuple):
    """Geometry at the stations, and means over the segments between them, in SI."""

    offset: Float[Array | np.ndarray, "members stations 2"]
    """From the member's start."""
    lengths: Float[Array | np.ndarray, "members segments"]
    compliance: Float[Array | np.ndarray, "dofs members segments"]
    """1/EA, 1/GA and 1/EI. Each is zero where that strain is left out."""
    modulus: Float[Array | np.ndarray, "members segments"]


class SampledSupports(NamedTuple):
    """How the joints are held, in each support's own axes."""

    fixed_dofs: Bool[np.ndarray, "dofs joints"]
    spring: Float[np.ndarray, "dofs joints"]
    angle: Float[np.ndarray, " joints"]
    """From the global axes to the support's own."""
    loose: Bool[np.ndarray, " joints"]
    """The joints whose rotation no member takes part in."""


class SampledFrame(NamedTuple):
    """All that an exported script is made from."""

    member_names: tuple[str, ...]
    joint_names: tuple[str, ...]
    joints: Float[np.ndarray, "joints 2"]
    ends: Int[np.ndarray, "2 members"]
    hinged: Bool[np.ndarray, "2 members"]
    curved: Bool[np.ndarray, " members"]
    supports: SampledSupports
    members: SampledMembers
    cases: dict[Case, SampledCase]
    """The loads that have one position, in the model's order."""
    moving_loads: list[str]
    """The names of the others."""
    grouped_loads: list[str]
    """The names of the loads that are alternatives to others."""


def sample_frame(model: Model) -> SampledFrame:
    """Sample a design, which has nothing left free and is built in one stage."""
    structure = cast(FrameStructure, model.structure)
    geometry = structure.drawing().geometry()
    topology = geometry.topology
    restraints = geometry.restraints

    segments = model.analysis.segments or structure.default_segments(model)
    if geometry.curved.any():
        segments = max(segments, _CURVED_SEGMENTS)
    mesh = Mesh(segments).refined()
    members, cases = jax.device_get(_sample(structure.stacked(model), mesh))

    angle = np.zeros(len(topology.joints)) if restraints.angle is None else restraints.angle
    supports = SampledSupports(
        fixed_dofs=np.asarray(restraints.fixed_dofs),
        spring=np.asarray(restraints.spring),
        angle=np.asarray(angle),
        loose=np.asarray(restraints.loose()),
    )
    return SampledFrame(
        member_names=topology.members,
        joint_names=topology.joints,
        joints=np.asarray(geometry.joints, float).T,
        ends=topology.ends,
        hinged=~np.asarray(restraints.active_forces)[END_MOMENTS],
        curved=geometry.curved,
        supports=supports,
        members=members,
        cases=cases,
        moving_loads=[name for name in model.loads if name not in {case.load for case in cases}],
        grouped_loads=[name for name, load in model.loads.items() if load.group or load.case],
    )


@jax.jit(static_argnums=1)
def _sample(model: Model, mesh: Mesh) -> tuple[SampledMembers, dict[Case, SampledCase]]:
    structure = cast(FrameStructure, model.structure)
    frame = structure.meshed(model, mesh)
    members = frame.members
    names, actions = _load_cases(model, frame)
    offset = members.at_stations(jnp.stack([members.x, members.y]))
    sampled = SampledMembers(
        offset=jnp.moveaxis(offset, 0, -1),
        lengths=members.by_segment(members.ds).sum(-1),
        compliance=_segment_means(members, members.compliance),
        modulus=_segment_means(members, _modulus(model, frame)),
    )
    # JAX would sort the keys of a plain dictionary.
    cases = OrderedDict((name, _case(frame, actions, k)) for k, name in enumerate(names))
    return sampled, cases


def _load_cases(model: Model, frame: DiscreteFrame) -> tuple[tuple[Case, ...], Actions]:
    """The stacked cases. A jack becomes the lack of fit that gives it its force."""
    loads = frame_loads(model)
    solver = Solver(frame.members, frame.restraints, REFINEMENT_PASSES)
    cases, actions, lasting, _ = load_cases(frame, loads, dict.fromkeys(loads, solver))
    if not any(load.controlled for load in loads.values()):
        return cases, actions
    effects, _ = respond(solver, actions)
    gaps = stressed_gaps(frame, solver, loads, cases, effects.summed(lasting))
    return cases, actions.updated(lack_of_fit=gaps + jnp.asarray(actions.lack_of_fit))


def _case(frame: DiscreteFrame, actions: Actions, case: int) -> SampledCase:
    """One of the stacked cases, with zeros for whatever no load has."""
    members = frame.members
    joints = len(frame.topology.joints)

    def part(stacked: Float[Array, "dofs cases ..."] | None, *shape: int) -> Float[Array, "..."]:
        return jnp.zeros((PLANE.count, *shape)) if stacked is None else stacked[:, case]

    wrench = members.at_stations(part(actions.wrench, *members.x.shape))
    components_first = SampledCase(
        wrench=wrench.at[..., -1].add(part(actions.end_wrench, len(frame.rows))),
        strains=_segment_means(members, part(actions.strains, *members.x.shape)),
        lack_of_fit=part(actions.lack_of_fit, len(frame.geometry.made_of)),
        joint_loads=part(actions.loads, joints),
        support_displacements=part(actions.support_displacements, joints),
    )
    return jax.tree.map(lambda values: jnp.moveaxis(values, 0, -1), components_first)


def _modulus(model: Model, frame: DiscreteFrame) -> Float[Array, "members points"]:
    along = frame.topology.profile(frame.along)
    made_of = np.array(frame.geometry.made_of)[:, None]
    modulus = jnp.zeros(frame.members.x.shape)
    for name, material in model.all_materials().items():
        if name in frame.geometry.made_of and material.modulus is not None:
            modulus += value_at(material.modulus, along) * (made_of == name)
    return modulus


def _segment_means(
    members: Members, values: Float[Array, "*components #members #points"]
) -> Float[Array, "*components members segments"]:
    lengths = members.by_segment(members.ds).sum(-1)
    integrals = members.by_segment(values * members.ds).sum(-1)
    return integrals / jnp.where(lengths > 0, lengths, 1.0)
