"""Gathers what a check of members is handed, once for all the sets of limits that name one."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.members.axes import fork_spans, member_axes
from rkopt.checks.members.critical import Demands, Flexibilities, StageMembers, given_lengths
from rkopt.checks.members.sets import STRAIN_SOFTNESS, ForceSets
from rkopt.checks.members.stability import Stability, stability_of
from rkopt.checks.scope import scopes
from rkopt.checks.solved import SolvedFrame
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import MOMENT, NORMAL, UY
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.geometry import FrameGeometry, in_order
from rkopt.mechanics.frames.topology import MemberMask, Rows
from rkopt.mechanics.smoothing import largest
from rkopt.mechanics.stability.members.sideways import Bays
from rkopt.mechanics.stability.members.straights import Straights
from rkopt.model.limits import Limit
from rkopt.parameters.units import Number
from rkopt.sections.corners import Corners
from rkopt.sections.material import Material
from rkopt.sections.members import (
    DIAGRAM,
    CriticalLoads,
    Found,
    LoadedMembers,
    MemberCheck,
    MemberSections,
    MomentDiagram,
    SectionForces,
)
from rkopt.sections.shapes import Section

_LEAST_STRAIN = 1e-20
"""Per unit of force, for a section that does not bend or stretch."""


class _BySet(NamedTuple):
    """The fields of `LoadedMembers` whose arrays end in [sets, members, stations]."""

    first_order: SectionForces
    second_order: SectionForces
    per_tilt: SectionForces
    doubt: SectionForces
    compression: Float[Array, "sets members 1"]
    critical: CriticalLoads
    diagram: MomentDiagram


class Handover(NamedTuple):
    """Of all the members, under every situation in which any of them is checked."""

    solved: SolvedFrame
    sets: Sequence[ForceSets]
    stages: Sequence[Stability]
    by_set: _BySet

    @classmethod
    def of(cls, solved: SolvedFrame) -> "Handover":
        limits = [
            each.limit for each in scopes(solved) if isinstance(each.limit.check, MemberCheck)
        ]
        by_envelope: dict[Envelope, list[ForceSets]] = {}
        for situation in solved.first_order:
            if any(limit.holds_under(situation.combination) for limit in limits):
                found = ForceSets.of(situation, solved.mesh)
                by_envelope.setdefault(situation.envelope, []).append(found)
        stages, by_set = zip(
            *(_in_stage(solved, sets) for sets in by_envelope.values()), strict=True
        )
        joined = jax.tree.map(lambda *arrays: jnp.concatenate(arrays, axis=-3), *by_set)
        return cls(solved, [each for sets in by_envelope.values() for each in sets], stages, joined)

    def sets_under(self, limit: Limit) -> list[ForceSets]:
        return [each for each in self.sets if limit.holds_under(each.situation.combination)]

    def members(self, limit: Limit, rows: Rows) -> LoadedMembers:
        """Some of them, under the combinations for which these limits hold."""
        frame = self.solved.frame
        names = [each.situation.combination for each in self.sets for _ in range(each.size)]
        holds = np.array([limit.holds_under(name) for name in names])
        picked = self.by_set
        if not holds.all():
            picked = jax.tree.map(lambda values: values[..., holds, :, :], picked)
        if len(rows) < len(frame.rows):
            picked = jax.tree.map(lambda values: values[..., rows, :], picked)
        levels = frame.stations()[UY]
        combinations = tuple(np.array(names)[holds].tolist())
        given = self.solved.buckling_lengths
        return LoadedMembers(
            sections=MemberSections(
                at_stations=partial(_at_stations, frame, rows),
                of_material=partial(_of_material, self.solved, rows),
                corners=Corners(self.solved.mesh.rounds_kinks),
                tapered=tapered(frame.geometry)[rows, None],
            ),
            curved=frame.geometry.curved[rows, None],
            combinations=combinations,
            height=levels.max() - levels.min(),
            durations=tuple(map(self.solved.model.duration_of, combinations)),
            axes=partial(member_axes, frame, rows),
            fork_spans=partial(fork_spans, frame, self.sets_under(limit), given, rows),
            **picked._asdict(),
        )


def tapered(geometry: FrameGeometry) -> MemberMask:
    """The members that bend, and whose section varies."""
    varies = geometry.members_where(lambda each: each.bends and bool(each.varying_sizes()))
    return varies if geometry.stiffened is None else varies | geometry.stiffened


def _in_stage(solved: SolvedFrame, sets: Sequence[ForceSets]) -> tuple[Stability, _BySet]:
    envelope = sets[0].situation.envelope
    frame, across = envelope.frame, solved.lateral(envelope)
    members = StageMembers(
        across=across,
        straights=Straights.of(frame),
        general=tapered(frame.geometry) | frame.geometry.curved,
        given=given_lengths(solved.buckling_lengths, frame.topology),
        corners=Corners(solved.mesh.rounds_kinks),
        flexibilities=Flexibilities.of(across),
        bays=Bays.of(frame),
        has_tilts=bool(envelope.tilts),
    )
    counted = ~np.hstack(
        [members.given[kind].members for kind in ("across", "lateral_torsional")]
    ).T
    found = stability_of(solved, sets, members.straights, members.general, counted)

    first = jnp.concatenate([each.forces for each in sets], axis=1)
    second = first + found.in_plane.from_loads.swapaxes(0, 1)
    most = _demands(members, sets)
    return found, _BySet(
        first_order=SectionForces(*first),
        second_order=SectionForces(*second),
        per_tilt=SectionForces(*found.in_plane.per_tilt.swapaxes(0, 1)),
        doubt=SectionForces(*found.in_plane.doubt.swapaxes(0, 1)),
        compression=most.compression,
        critical=jax.tree.map(
            lambda each: jnp.broadcast_to(each, most.moment.shape),
            members.critical_loads(found, first, most),
        ),
        diagram=_diagram(members, sets, second[MOMENT]),
    )


def _softness(members: StageMembers, strain: Array) -> Array | None:
    """In the unit of a force that causes this strain."""
    return STRAIN_SOFTNESS / (strain + _LEAST_STRAIN) if members.corners.rounded else None


def _demands(members: StageMembers, sets: Sequence[ForceSets]) -> Demands:
    own = members.flexibilities
    softness = _softness(members, jnp.stack([own.axial[:, 0], own.edge_strain[:, 0]]))
    found = []
    for each in sets:
        sizes = jnp.stack([-each.forces[NORMAL], jnp.abs(each.forces[MOMENT])], axis=1)
        found.append(each.worst_for_each(largest(sizes, softness), softness))
    return Demands(*jnp.maximum(jnp.concatenate(found), 0.0).swapaxes(0, 1)[..., None])


def _diagram(
    members: StageMembers, sets: Sequence[ForceSets], moments: Float[Array, "sets members stations"]
) -> MomentDiagram:
    straights, bays = members.straights, members.bays
    sizes = jnp.abs(straights.along(moments)).reshape(*moments.shape[:2], -1)
    greatest = largest(sizes, _softness(members, members.flexibilities.edge_strain[:, 0]))
    known = np.concatenate([[each.are_loadings] * each.size for each in sets])
    known = known[:, None] & ~members.general
    is_one_bay = bays.held & bays.unbraced & (straights.in_line.sum(-1) == 1)
    return MomentDiagram(
        moments=straights.read(moments, DIAGRAM)[..., None],
        greatest=greatest[..., None],
        in_plane=known[..., None],
        across=(known & is_one_bay)[..., None],
    )


def _at_stations(frame: DiscreteFrame, rows: Rows, of_section: Callable[[Section], Found]) -> Found:
    groups = [(own, section) for own, section in frame.groups if np.isin(own, rows).any()]
    found = []
    for own, section in groups:
        sampled = jax.tree.map(partial(_sampled, frame, len(own)), section)
        leaves, tree = jax.tree.flatten(of_section(sampled))
        shape = (len(own), frame.members.segments + 1)
        found.append(jnp.stack([jnp.broadcast_to(leaf, shape) for leaf in leaves], axis=1))
    members = [own for own, _ in groups]
    picked = np.searchsorted(np.sort(np.concatenate(members)), rows)
    return jax.tree.unflatten(tree, in_order(members, found)[picked].swapaxes(0, 1))


def _sampled(frame: DiscreteFrame, count: int, size: Number) -> Float[Array, "group stations"]:
    return frame.members.at_stations(jnp.broadcast_to(size, (count, frame.members.x.shape[1])))


def _of_material(solved: SolvedFrame, rows: Rows, read: Callable[[Material], Found]) -> Found:
    made_of = np.array(solved.frame.geometry.made_of)[rows, None]
    first, *others = dict.fromkeys(made_of.flat)
    materials = solved.model.all_materials()
    found = jax.tree.map(lambda value: value * np.ones(made_of.shape), read(materials[first]))
    for name in others:
        found = jax.tree.map(partial(jnp.where, made_of == name), read(materials[name]), found)
    return found
