"""What arches and frames share: one solver, one set of loads and one set of criteria."""

from abc import abstractmethod
from collections import OrderedDict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field
from typing import ClassVar

import jax.numpy as jnp
import numpy as np

from rkopt.checks import frame_criteria
from rkopt.checks.creep import limits_creep
from rkopt.checks.members.uses import validate_lengths
from rkopt.checks.reach import reach_caveats
from rkopt.checks.slender import softening_keys
from rkopt.checks.solved import SolvedFrame
from rkopt.loads.across import loads_across, with_loads_across
from rkopt.loads.cases import frame_loads
from rkopt.loads.frame_load import FrameLoad, InStage
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.envelope import DesignSituation, Factors
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.solver import REFINEMENT_PASSES
from rkopt.mechanics.frames.topology import MemberMask, Topology
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.stability.basis import with_more_terms
from rkopt.model.caveats import Caveats
from rkopt.model.criterion import Criterion
from rkopt.model.frame_model import FrameModel
from rkopt.model.lengths import BucklingLengths
from rkopt.model.model import Model, Structure
from rkopt.model.outline import Outline
from rkopt.model.span_limit import SpanLimit
from rkopt.parameters.choices import Free, find
from rkopt.parameters.names import some
from rkopt.parameters.numerics import skipped_if_traced
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError, Polyline
from rkopt.parameters.units import Number
from rkopt.sections.shapes import Section
from rkopt.structures.frames.across import assumed_of_materials, validate_across
from rkopt.structures.frames.bracing import (
    Braces,
    Bracing,
    ContinuousBracing,
    Extent,
    Lengths,
    roomy,
)
from rkopt.structures.frames.idle import idle_warnings
from rkopt.structures.frames.influence_lines import InfluenceLine
from rkopt.structures.frames.lateral_supports import Holding, LateralSupports
from rkopt.structures.frames.mechanisms import refuse_mechanism
from rkopt.structures.frames.meshing import Drawing, load_breaks
from rkopt.structures.frames.response import FrameResponse
from rkopt.structures.frames.solution import FrameSolution
from rkopt.structures.frames.stages import AT_ONCE, Stage, StageState, reported, timeline
from rkopt.structures.frames.staging import envelopes

MOST_ORDINATES = 30_000_000
"""Of all influence lines together, or of all load cases at all stations: about 3 GB of work."""
MOST_STAGES = 30
"""Each adds its own checks to what must be compiled."""
_WELL_CONDITIONED = 50
"""Up to this many members, none of them rigid, the search does without refinement."""
_NOT_LISTED = "earthquake, fatigue and any other load that is not listed"
_NEVER_CHECKED = "foundations, joints, detailing and durability"


class FrameStructure(Structure):
    """A plane structure of members."""

    carries = (FrameLoad,)
    honours = (
        "materials",
        "reinforcement",
        "combinations",
        "basis",
        "durations",
        "masses",
        "analysis.segments",
        "analysis.order",
        "analysis.imperfection",
        "analysis.terms",
        "analysis.long_term",
        "limits.combinations",
        "limits.parts.combinations",
        "limits.parts.members",
        "limits.parts.joints",
    )
    buckles = True
    buckling_name = "in-plane buckling factor"
    response_type: ClassVar[type[FrameResponse]] = FrameResponse

    influence_lines: dict[str, InfluenceLine] = field(default_factory=OrderedDict)
    """Lines to calculate and plot, by name."""
    stages: dict[str, Stage] = field(default_factory=OrderedDict)
    """How it is built and ages, in order and by name. The limits hold after every stage."""
    lateral_supports: LateralSupports = None
    """Across the plane: one word for all supports, or by joint. `pinned` holds z, `fork` also the
    twist, and `fixed` both rotations. Unless given, a fixed support is fixed and any other a fork.
    """
    bracing: dict[str, Braces | ContinuousBracing] = field(default_factory=OrderedDict)
    """What else holds it across the plane, by name."""
    buckling_lengths: dict[str, BucklingLengths] = field(default_factory=OrderedDict)
    """By member or set: those that a `check` is to take, in place of the structure's own."""

    @abstractmethod
    def drawing(self) -> Drawing:
        """Its joints, members and supports."""

    def criteria(self) -> Sequence[Criterion[FrameModel, SolvedFrame]]:
        return frame_criteria()

    def checked_members(self, model: Model, geometry: FrameGeometry) -> MemberMask:
        """Those to which the limits apply."""
        return ~geometry.links

    def all_bracing(self) -> Mapping[str, Bracing]:
        """Its `bracing`, and any that it adds itself."""
        return self.bracing

    def bearings(self) -> tuple[str, ...]:
        """Joints that are supported across the plane, though not in it."""
        return ()

    def arms(self) -> tuple[str, ...]:
        """Bars whose start moves across the plane as if it were part of the joint at their end."""
        return ()

    def needs_across(self, model: Model) -> str | None:
        """The key of a limit or a load for which it must be analysed across its plane, if any."""
        limits = [name for criterion in frame_criteria() for name in criterion.limits_across]
        keys = [f"limits.{name}" for name in limits if getattr(model.limits, name) is not None]
        keys += model.limits.member_check_keys()
        keys += [f"loads.{name}" for name in loads_across(model)]
        return keys[0] if keys else None

    def assumed_across(self, model: Model, holds_bars: bool = False) -> list[str]:
        """Phrases for what an analysis across the plane assumes, such as `forks at A, B`.

        `holds_bars` says that it takes the joints which only bars reach as held.
        """
        drawing = self.drawing()
        geometry = drawing.geometry()
        holding = self._holding(drawing, geometry)
        phrases = holding.assumptions()
        if holds_bars and (swinging := holding.unguided()).any():
            joints = some(np.array(geometry.topology.joints)[swinging])
            phrases.append(f"a brace at {joints}, which only bars reach")
        return [*phrases, *assumed_of_materials(FrameModel(model, geometry))]

    def needs_room(self) -> bool:
        return any(bracing.least_spacing() is not None for bracing in self.bracing.values())

    def with_room(self, middle: Structure, extremes: Iterable[Sequence[Structure]]) -> Structure:
        def extent(structure: Structure) -> Extent:
            assert isinstance(structure, FrameStructure)
            return Extent(np.asarray(structure.drawing().whole_chords()), structure.bracing)

        assert isinstance(middle, FrameStructure)
        pairs = [[extent(each) for each in pair] for pair in extremes]
        topology = middle.drawing().geometry().topology
        return self.updated(bracing=roomy(self.bracing, topology, extent(middle), pairs))

    def meshed(self, model: Model, mesh: Mesh) -> DiscreteFrame:
        """With the stations that its loads and its influence lines need."""
        drawing = self.drawing()
        geometry = drawing.geometry()
        sections = [line.breaks(geometry.topology) for line in self.influence_lines.values()]
        breaks = [*load_breaks(model, geometry.topology), *sections]
        return drawing.discretise(model, mesh, breaks, self._holding(drawing, geometry).holds(mesh))

    def solve(self, model: Model, mesh: Mesh) -> FrameSolution:
        model = model.combined()
        frame = self.meshed(model, mesh)
        loads = frame_loads(model)
        by_stage = envelopes(self.stages, frame, loads, _passes(frame, mesh))
        if loads_across(model):
            states = timeline(self.stages or AT_ONCE, frame.geometry, loads)
            by_stage = with_loads_across(by_stage, [each.loads for each in states], loads, mesh)
        situations = [
            DesignSituation(envelope, name, factors)
            for envelope in by_stage
            for name, factors in _combinations(model).items()
        ]
        checked = self.checked_members(model, frame.geometry)
        across = self.needs_across(model) is not None
        solved = SolvedFrame(model, mesh, frame, situations, checked, across, self.buckling_lengths)
        return FrameSolution(solved, self.criteria(), self.influence_lines, self.response_type)

    def outline(self, model: Model, mesh: Mesh) -> Outline:
        frame = self.meshed(model, mesh)
        properties = frame.properties
        x, y = frame.position()
        columns = {
            "x": x,
            "y": y,
            "area": jnp.where(jnp.isinf(properties.area), jnp.inf, properties.gross_area),
            "inertia": jnp.where(jnp.isinf(properties.inertia), jnp.nan, properties.inertia),
            "depth": jnp.where(properties.depth > 0, properties.depth, jnp.nan),
        }
        sizes = dict.fromkeys(name for _, section in frame.groups for name in section.sizes())
        columns |= {name: jnp.asarray(frame.size(name)) for name in sizes if name not in columns}
        return Outline(
            members=frame.topology.members,
            columns={name: frame.members.at_stations(values) for name, values in columns.items()},
        )

    def materials_used(self, model: Model) -> list[str]:
        steel = [] if model.reinforcement is None else ["reinforcement"]
        return list(dict.fromkeys([*self.drawing().geometry().made_of, *steel]))

    def default_segments(self, model: Model) -> int:
        geometry = self.drawing().geometry()
        if geometry.members_where(lambda section: not section.bends and is_uniform(section)).all():
            return 1
        # Sizes change fast near a point of no moment, and a coarser mesh makes false minima there.
        return max(12, 4 * most_controls(self))

    def with_more_terms(self, mesh: Mesh) -> Mesh | None:
        return with_more_terms(self.drawing().geometry().bends(), mesh)

    def affords(self, model: Model, mesh: Mesh) -> bool:
        return _ordinates(model, self.drawing().geometry().topology, mesh) <= MOST_ORDINATES

    def described(self, model: Model) -> FrameModel:
        return FrameModel(model.combined(), self.drawing().geometry())

    def validate_in(self, model: Model) -> None:
        if model.basis is not None:
            model.basis.validate_loads(model.loads, model.combinations)
        described = self.described(model)
        _validate_stiffness(described)
        for name, load in frame_loads(model).items():
            if name in ("total", *map(reported, self.stages)):
                kept_for = "the sum of the loads" if name == "total" else "the stage"
                raise InputError(f"loads.{name}", f"that name is kept for {kept_for}")
            load.validate_marks(f"loads.{name}")
            with skipped_if_traced():
                load.validate_on(described, f"loads.{name}")
        for name, line in self.influence_lines.items():
            line.validate_on(described, f"structure.influence_lines.{name}")
        described.validate_combinations_and_parts()
        for criterion in self.criteria():
            with skipped_if_traced():
                criterion.validate(described)
        validate_lengths(described, self.buckling_lengths)
        self._validate_size(model, described.topology)
        refuse_mechanism(described.geometry)
        self._validate_stages(described)
        self._validate_across(described)

    def caveats(self, model: Model) -> Caveats:
        described = self.described(model)
        of_criteria = [criterion.caveats(described) for criterion in self.criteria()]
        of_loads = [load.caveats(described, name) for name, load in frame_loads(model).items()]
        unlisted = _NOT_LISTED if loads_across(model) else f"wind across the plane, {_NOT_LISTED}"
        own = Caveats([unlisted, _NEVER_CHECKED], [] if model.loads else ["There are no loads."])
        idle = Caveats(warnings=idle_warnings(described, self.stages, self.influence_lines))
        creep = self._creep_caveats(described)
        of_basis = model.basis.caveats(model.loads, model.limits) if model.basis else Caveats()
        of_durations = described.model.lasting().caveats()
        own = Caveats.joined([own, of_basis, of_durations, self._caveats_across(model)])
        return Caveats.joined([reach_caveats(described), *of_criteria, *of_loads, own, idle, creep])

    def _holding(self, drawing: Drawing, geometry: FrameGeometry) -> Holding:
        lengths: Lengths = np.zeros(len(geometry.topology.members))
        if bracing := self.all_bracing():
            lengths = (drawing.whole_chords() ** 2).sum(0) ** 0.5
        return Holding(
            geometry, lengths, self.lateral_supports, bracing, self.bearings(), self.arms()
        )

    def _validate_across(self, described: FrameModel) -> None:
        model, geometry = described
        key = self.needs_across(model)
        if key is None and not self.all_bracing() and self.lateral_supports is None:
            return
        holding = self._holding(self.drawing(), geometry)
        holding.validate(described)
        if key is None:
            return
        validate_across(described, holding, self.stages or AT_ONCE, key)

    def _caveats_across(self, model: Model) -> Caveats:
        if self.needs_across(model) is None:
            return Caveats()
        assumed = self.assumed_across(model)
        not_checked = (
            [f"what was assumed across the plane: {'; '.join(assumed)}"] if assumed else []
        )
        if self.all_bracing():
            not_checked.append("the strength of the bracing, and what holds it")
        drawing = self.drawing()
        geometry = drawing.geometry()
        holding = self._holding(drawing, geometry)
        pushed = holding.unguided() & holding.joints_of(~geometry.cables & ~geometry.links)
        if model.limits.lateral_buckling is None or not pushed.any():
            return Caveats(not_checked)
        joints = some(np.array(geometry.topology.joints)[pushed])
        warning = f"Only bars reach {joints}, so nothing but tension holds them across the plane."
        return Caveats(not_checked, [f"{warning} If they are braced, list them under `bracing`."])

    def _creep_caveats(self, described: FrameModel) -> Caveats:
        if all(stage.creep is None for stage in self.stages.values()):
            if described.model.analysis.long_term is not None:
                return Caveats(["the effect of creep on forces"])
            return Caveats([] if limits_creep(described) else ["creep"])
        if not described.geometry.members_where(lambda section: section.is_reinforced()).any():
            return Caveats()
        warning = "Bars inside a section are taken to creep with it, so they gain no stress."
        return Caveats(warnings=[warning])

    def _validate_size(self, model: Model, topology: Topology) -> None:
        mesh = Mesh(model.analysis.segments or self.default_segments(model))
        ordinates = _ordinates(model, topology, mesh)
        if ordinates > MOST_ORDINATES:
            size = f"need {ordinates:,} ordinates, and the most is {MOST_ORDINATES:,}"
            mend = "shorten the traffic's chain or lower analysis.segments"
            raise InputError("loads", f"{size}: {mend}")

    def _validate_stages(self, described: FrameModel) -> None:
        if len(self.stages) > MOST_STAGES:
            raise InputError(
                "structure.stages", f"there may be {MOST_STAGES}, not {len(self.stages)}"
            )
        if self.stages and described.model.analysis.order == 2:
            cause = "second order cannot follow a structure through stages"
            raise InputError("analysis.order", cause)
        if self.stages and (keys := softening_keys(described)):
            raise InputError(keys[0], "cannot be combined with `stages`: remove either")
        if any(stage.remove for stage in self.stages.values()):
            _require_ends_of_spans(described)
        for name, stage in self.stages.items():
            stage.validate_names(described, f"structure.stages.{name}")

        stages = self.stages or AT_ONCE
        states = timeline(stages, described.geometry, described.model.loads)
        before = None
        for (name, stage), state in zip(stages.items(), states, strict=True):
            geometry = described.geometry._replace(restraints=state.restraints)
            when = ""
            if self.stages:
                when = f" in stage `{name}`"
                stage.validate_changes(described, f"structure.stages.{name}", before, state)
                refuse_mechanism(geometry, f"structure.stages.{name}")
            _validate_acting(described._replace(geometry=geometry), when, before, state)
            before = state


def most_controls(structure: Structure) -> int:
    """The most values that any spline has. A mesh must be finer than the sizes that it checks."""
    return max((len(spline.spline) for spline in find(structure, Spline).values()), default=0)


def is_uniform(section: Section) -> bool:
    """Whether it is the same all along its member."""
    varying = find(section, Polyline) | find(section, Spline)
    return not varying and not any(free.points for free in find(section, Free).values())


def _ordinates(model: Model, topology: Topology, mesh: Mesh) -> int:
    """Of all influence lines and load cases, on the refinement of this mesh."""
    segments = mesh.segments * mesh.refined().split
    loads = frame_loads(model).values()
    solutions = sum(1 + load.unit_loads(topology, segments) for load in loads)
    return solutions * len(topology.members) * segments


def _passes(frame: DiscreteFrame, mesh: Mesh) -> int:
    rigid = frame.geometry.members_where(lambda section: section.is_rigid()).any()
    needed = mesh.verifies or rigid or len(frame.rows) > _WELL_CONDITIONED
    return REFINEMENT_PASSES if needed else 0


def _combinations(model: Model) -> dict[str, Factors | None]:
    """By name. A model with none has one, with no name, in which all its loads act."""
    if not model.combinations:
        return {"": None}
    return {
        name: {load: _choices(each) for load, each in factors.items()}
        for name, factors in model.combinations.items()
    }


def _choices(factor: Number | tuple[Number, Number]) -> tuple[Number, ...]:
    """One factor, or a favourable and an unfavourable one."""
    if isinstance(factor, tuple):
        return factor
    return tuple(jnp.asarray(factor)) if np.ndim(factor) else (factor,)


def _validate_stiffness(described: FrameModel) -> None:
    described.require_property(described.topology.mask(), "modulus", "every member's stiffness")
    steel = described.model.reinforcement
    reinforced = described.geometry.members_where(lambda section: section.is_reinforced())
    if reinforced.any() and (steel is None or steel.modulus is None):
        raise InputError("reinforcement.modulus", "is missing, but a section has steel in it")


def _require_ends_of_spans(described: FrameModel) -> None:
    """A prop that is taken out again must not end a span."""
    for prefix, limit, _, _ in described.coverage():
        if isinstance(limit.displacement, SpanLimit) and not limit.displacement.ends:
            cause = "a stage removes members, so name the ends of the spans: `{span_over, ends}`"
            raise InputError(f"limits.{prefix}displacement", cause)


def _validate_acting(
    described: FrameModel, when: str, before: StageState | None, state: StageState
) -> None:
    """The loads of one stage, on the structure as it then stands."""
    jacked: list[int] = []
    for name in state.loads:
        load = frame_loads(described.model)[name]
        first = before is None or name not in before.loads
        with skipped_if_traced():
            load.validate_in_stage(InStage(described, when, first, jacked), f"loads.{name}")
        if first:
            jacked += [jack.member for jack in load.controlled_jacks(described.topology)]
