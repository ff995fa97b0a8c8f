"""What arches and frames share: one solver, one set of loads and one set of checks."""

from collections import OrderedDict
from dataclasses import field
from typing import Any, cast

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool

from rkopt.loads import FrameLoad
from rkopt.mechanics.frames.discrete import DiscreteFrame, Effects
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.mechanism import is_stable
from rkopt.mechanics.mesh import Mesh
from rkopt.model.check import Check
from rkopt.model.model import Model, Structure
from rkopt.model.outline import Outline
from rkopt.model.solution import Assessment, Buckling
from rkopt.parameters.choices import find
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import units_of
from rkopt.sections.shapes import Bar
from rkopt.structures import skeleton_rules, stability, stage_rules
from rkopt.structures.deformed import SecondOrder, second_order
from rkopt.structures.frames.meshing import Drawing, load_breaks
from rkopt.structures.frames.response import FrameResponse, InfluenceLine
from rkopt.structures.frames.stages import Stage, envelopes
from rkopt.structures.legacy import Legacy
from rkopt.structures.member_checks import DesignSituation, member_checks, stress_gauge


class FrameStructure(Legacy):
    """A plane structure of members."""

    influence_lines: dict[str, InfluenceLine] = field(default_factory=OrderedDict)
    """Lines to calculate and plot, by name."""
    stages: dict[str, Stage] = field(default_factory=OrderedDict)
    """How it is built and ages, in order and by name. The limits hold after every stage."""

    def _drawing(self) -> Drawing:
        return cast(Drawing, self)

    def _checked(self, model: Model) -> Bool[np.ndarray, " members"]:
        return self._drawing()._plan().topology.mask(())

    def validate_in(self, model: Model) -> None:
        segments = model.analysis.segments or self.default_segments(model)
        plan = self._drawing()._plan()
        skeleton_rules.validate(model, plan, self.influence_lines, segments)
        stage_rules.validate(model, plan, self.stages)

    def materials_used(self, model: Model) -> list[str]:
        steel = [] if model.reinforcement is None else ["reinforcement"]
        return list(dict.fromkeys([*self._drawing()._plan().made_of, *steel]))

    def default_segments(self, model: Model) -> int:
        sections = [section for _, section in self._drawing()._plan().sections]
        if all(isinstance(s, Bar) and skeleton_rules.uniform(s) for s in sections):
            return 1
        # Sizes change fast near a point of no moment, and a coarser mesh makes false minima there.
        return max(12, 4 * most_controls(self))

    def _not_checked(self, model: Model) -> list[str]:
        left = skeleton_rules.not_checked(model, self._drawing()._plan())
        creeps = any(stage.creep is not None for stage in self.stages.values())
        return left if creeps else [*left, "creep"]

    def _warnings(self, model: Model) -> list[str]:
        plan = self._drawing()._plan()
        return skeleton_rules.warnings(model, plan) + stage_rules.warnings(model, plan, self.stages)

    def _assembly(self, model: Model, mesh: Mesh) -> DiscreteFrame:
        drawing = self._drawing()
        topology = drawing._plan().topology
        sections = [
            (topology.mask([line.member] if line.member else ()), [line.at])
            for line in self.influence_lines.values()
            if line.at is not None
        ]
        return drawing._assemble(model, mesh, [*load_breaks(model, topology), *sections])

    def _envelopes(self, model: Model, frame: DiscreteFrame, mesh: Mesh) -> list[Envelope]:
        """One for each state in which the limits must hold; the last is the finished structure."""
        rigid = any(skeleton_rules.rigid(section) for _, section in frame.groups)
        rough = mesh.searching and not rigid and len(frame.made_of) <= 50
        loads = cast(dict[str, FrameLoad], model.loads)
        return envelopes(self.stages, frame, loads, passes=0 if rough else 4)

    def _situations(self, model: Model, mesh: Mesh) -> list[DesignSituation]:
        combinations: dict[str, Any] = {
            name: {k: tuple(v) if np.ndim(v) else (v,) for k, v in factors.items()}
            for name, factors in model.combinations.items()
        }
        return [
            DesignSituation(envelope, name, factors)
            for envelope in self._envelopes(model, self._assembly(model, mesh), mesh)
            for name, factors in (combinations or {"": None}).items()
        ]

    def _bifurcations(self, model: Model, mesh: Mesh) -> list[stability.Bifurcation]:
        return stability.bifurcations(model, self._situations(model, mesh), mesh)

    def _second_order(self, model: Model, mesh: Mesh) -> SecondOrder:
        return second_order(model, self._bifurcations(model, mesh), mesh)

    def _assess(self, model: Model, mesh: Mesh) -> Assessment:
        situations, cables = self._situations(model, mesh), self._drawing()._plan().cables
        frame = situations[-1].envelope.frame
        linkages = {s.envelope.solver: s.envelope.frame.restraints for s in situations}.values()
        stable: dict[str, Check] = {}
        if model.limits.buckling is not None:
            found = self._bifurcations(model, mesh)
            stable["buckling"] = stability.buckling_check(model.limits, found, mesh)
        if model.analysis.order == 2:
            situations, stable["equilibrium"], _ = self._second_order(model, mesh)
        checks = member_checks(model, situations, self._checked(model), cables, mesh)
        checks |= stable
        sound: Any = True
        if not mesh.searching:
            accurate = jnp.stack([situation.envelope.accurate for situation in situations]).all()
            sound = accurate & jnp.stack([is_stable(k, frame.joints) for k in linkages]).all()
        return Assessment(_volumes(model, frame), checks, sound)

    def _buckle(self, model: Model, mesh: Mesh) -> Buckling | None:
        if stability.too_large(self._drawing()._plan().sections):
            return None
        return stability.buckling(model.limits, self._bifurcations(model, mesh))

    def _respond(self, model: Model, mesh: Mesh) -> FrameResponse:
        situations = self._situations(model, mesh)
        finished = situations[-1].envelope
        cases = _reported(finished)
        for envelope in dict.fromkeys(s.envelope for s in situations if self.stages):
            cases[stage_rules.reported(envelope.title)] = _reported(envelope)["total"]
        if model.analysis.order == 2:
            situations, _, total = self._second_order(model, mesh)
            cases = {"total": total}
        frame, restraints = finished.frame, finished.frame.restraints
        members, rows = frame.members, np.arange(len(frame.made_of))
        x, y = members.at_stations(frame.position())

        def extremes(gauge: LinearResponse) -> Any:
            peaks = jnp.stack([s.envelope.peaks(gauge, s.factors) for s in situations])
            standing = np.array([s.envelope.frame.restraints.active_forces[0] for s in situations])
            peaks = jnp.where(standing[:, None, None, :, None], peaks, -jnp.inf).max(0)
            return jnp.stack([-peaks[1], peaks[0]])

        along = {name: getattr(members, name) for name in ("t", "cos", "sin")}
        along |= {"top": frame.properties.top, "depth": frame.properties.depth}
        return FrameResponse(
            members=frame.topology.members,
            joints=frame.topology.joints,
            x=x,
            y=y,
            cases=cases,
            envelope=extremes(LinearResponse(np.eye(3)[..., None, None] * jnp.ones(x.shape), rows)),
            stress=extremes(stress_gauge(frame, rows)),
            influence_lines={
                name: line._ordinates(frame, finished.solver)
                for name, line in self.influence_lines.items()
            },
            _sketch={
                **{name: members.at_stations(values) for name, values in along.items()},
                **restraints._asdict(),
                "joints": frame.joints,
            },
        )

    def _outline(self, model: Model, mesh: Mesh) -> Outline:
        frame = self._assembly(model, mesh)
        (x, y), properties = frame.position(), frame.properties
        columns = {
            "x": x,
            "y": y,
            "area": jnp.where(jnp.isinf(properties.area), jnp.inf, properties.gross_area),
            "inertia": jnp.where(jnp.isinf(properties.inertia), jnp.nan, properties.inertia),
            "depth": jnp.where(properties.depth > 0, properties.depth, jnp.nan),
        }
        for _, section in frame.groups:
            for name in units_of(section):
                if name not in columns and not isinstance(getattr(section, name), str | None):
                    columns[name] = frame.size(name)
        columns = {name: frame.members.at_stations(values) for name, values in columns.items()}
        return Outline(members=frame.topology.members, columns=columns)


def most_controls(structure: Structure) -> int:
    """The most values that any spline has. A mesh must be finer than the sizes that it checks."""
    return max((len(spline.spline) for spline in find(structure, Spline).values()), default=0)


def _volumes(model: Model, frame: DiscreteFrame) -> dict[str, Any]:
    properties, made_of = frame.properties, np.array(frame.made_of)
    gross, steel = (
        (area * frame.members.ds).sum(-1) for area in (properties.gross_area, properties.steel_area)
    )
    volumes = {name: (gross - steel) @ (made_of == name) for name in dict.fromkeys(frame.made_of)}
    if model.reinforcement is not None:
        volumes["reinforcement"] = volumes.get("reinforcement", 0.0) + steel.sum()
    return volumes


def _reported(envelope: Envelope) -> dict[str, Effects]:
    """Each load with one position and sign, and the sum of those that can act together."""
    at_stations, effects = envelope.frame.members.at_stations, envelope.effects
    effects = effects.updated(
        forces=at_stations(effects.forces), movements=at_stations(effects.movements)
    )
    swinging = {case.load for case in envelope.cases if case.reversible}
    single = {case.load: k for k, case in enumerate(envelope.cases) if case.load not in swinging}
    together = np.array(
        [k for name, k in single.items() if envelope.loads[name].group is None], int
    )
    cases = {name: jax.tree.map(lambda v, k=k: v[:, k], effects) for name, k in single.items()}
    return cases | {"total": jax.tree.map(lambda v: v[:, together].sum(1), effects)}
