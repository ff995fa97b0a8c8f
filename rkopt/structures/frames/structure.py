"""What arches and frames share: one solver, one set of loads and one set of criteria."""

from abc import abstractmethod
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import field
from typing import ClassVar

import jax.numpy as jnp
import numpy as np

from rkopt.checks import frame_criteria
from rkopt.checks.reach import reach_caveats
from rkopt.checks.solved import SolvedFrame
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
from rkopt.model.model import Model, Structure
from rkopt.model.outline import Outline
from rkopt.parameters.choices import Free, find
from rkopt.parameters.numerics import skipped_if_traced
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError, Polyline
from rkopt.parameters.units import Number
from rkopt.sections.shapes import Section
from rkopt.structures.frames.idle import idle_warnings
from rkopt.structures.frames.influence_lines import InfluenceLine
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
_NEVER_CHECKED = (
    "wind across the plane, earthquake, fatigue and any other load that is not listed",
    "foundations, joints, detailing and durability",
)


class FrameStructure(Structure):
    """A plane structure of members."""

    carries = (FrameLoad,)
    honours = (
        "materials",
        "reinforcement",
        "combinations",
        "masses",
        "analysis.segments",
        "analysis.order",
        "analysis.imperfection",
        "analysis.terms",
        "limits.combinations",
        "limits.parts.combinations",
        "limits.parts.members",
        "limits.parts.joints",
    )
    buckles = True
    response_type: ClassVar[type[FrameResponse]] = FrameResponse

    influence_lines: dict[str, InfluenceLine] = field(default_factory=OrderedDict)
    """Lines to calculate and plot, by name."""
    stages: dict[str, Stage] = field(default_factory=OrderedDict)
    """How it is built and ages, in order and by name. The limits hold after every stage."""

    @abstractmethod
    def drawing(self) -> Drawing:
        """Its joints, members and supports."""

    def criteria(self) -> Sequence[Criterion[FrameModel, SolvedFrame]]:
        return frame_criteria()

    def checked_members(self, model: Model, geometry: FrameGeometry) -> MemberMask:
        """Those to which the limits apply."""
        return ~geometry.links

    def meshed(self, model: Model, mesh: Mesh) -> DiscreteFrame:
        """With the stations that its loads and its influence lines need."""
        drawing = self.drawing()
        topology = drawing.geometry().topology
        sections = [line.breaks(topology) for line in self.influence_lines.values()]
        return drawing.discretise(model, mesh, [*load_breaks(model, topology), *sections])

    def solve(self, model: Model, mesh: Mesh) -> FrameSolution:
        frame = self.meshed(model, mesh)
        situations = [
            DesignSituation(envelope, name, factors)
            for envelope in envelopes(self.stages, frame, frame_loads(model), _passes(frame, mesh))
            for name, factors in _combinations(model).items()
        ]
        checked = self.checked_members(model, frame.geometry)
        solved = SolvedFrame(model, mesh, frame, situations, checked)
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

    def validate_in(self, model: Model) -> None:
        described = FrameModel(model, self.drawing().geometry())
        _validate_stiffness(described)
        for name, load in frame_loads(model).items():
            if name in ("total", *map(reported, self.stages)):
                kept_for = "the sum of the loads" if name == "total" else "the stage"
                raise InputError(f"loads.{name}", f"that name is kept for {kept_for}")
            with skipped_if_traced():
                load.validate_on(described, f"loads.{name}")
        for name, line in self.influence_lines.items():
            line.validate_on(described, f"structure.influence_lines.{name}")
        described.validate_combinations_and_parts()
        for criterion in self.criteria():
            with skipped_if_traced():
                criterion.validate(described)
        self._validate_size(model, described.topology)
        refuse_mechanism(described.geometry)
        self._validate_stages(described)

    def caveats(self, model: Model) -> Caveats:
        described = FrameModel(model, self.drawing().geometry())
        of_criteria = [criterion.caveats(described) for criterion in self.criteria()]
        of_loads = [load.caveats(described, name) for name, load in frame_loads(model).items()]
        own = Caveats(_NEVER_CHECKED, [] if model.loads else ["There are no loads."])
        idle = Caveats(warnings=idle_warnings(described, self.stages, self.influence_lines))
        creep = self._creep_caveats(described)
        return Caveats.joined([reach_caveats(described), *of_criteria, *of_loads, own, idle, creep])

    def _creep_caveats(self, described: FrameModel) -> Caveats:
        if all(stage.creep is None for stage in self.stages.values()):
            return Caveats(["creep"])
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
