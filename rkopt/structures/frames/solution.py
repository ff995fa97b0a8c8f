"""The one solution of an arch or a frame, from which its checks and its response are read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.checks.buckling import lowest_buckling, lowest_buckling_error
from rkopt.checks.deflection import governing_deflection
from rkopt.checks.lateral_buckling import lowest_lateral_buckling
from rkopt.checks.mesh_errors import mesh_errors
from rkopt.checks.solved import SolvedFrame
from rkopt.mechanics.frames.actions import Effects
from rkopt.mechanics.frames.dofs import PLANE
from rkopt.mechanics.frames.envelope import DesignSituation, Envelope
from rkopt.mechanics.frames.loadings import in_total
from rkopt.mechanics.frames.mechanism import is_stable
from rkopt.mechanics.frames.topology import JointMask
from rkopt.model.criterion import Criterion, all_risks, evaluate_all
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.frame_model import FrameModel
from rkopt.model.lasting import ALL_LOADS
from rkopt.model.risk import Risk
from rkopt.model.solution import Assessment, Buckling, Solution
from rkopt.model.vibration import Vibration
from rkopt.parameters.units import Number
from rkopt.structures.frames.influence_lines import InfluenceLine
from rkopt.structures.frames.response import Elevation, Extremes, FrameResponse
from rkopt.structures.frames.response_across import ResponseAcross
from rkopt.structures.frames.stages import reported

Bounds = Float[Array, "2 measures members stations"]
"""The least and the greatest readings."""


@dataclass(frozen=True, eq=False)
class FrameSolution(Solution):
    solved: SolvedFrame
    criteria: Sequence[Criterion[FrameModel, SolvedFrame]]
    influence_lines: Mapping[str, InfluenceLine]
    response_type: type[FrameResponse]

    def assessment(self) -> Assessment:
        checks = evaluate_all(self.criteria, self.solved)
        if not self.solved.mesh.verifies:
            return Assessment(self._volumes(), checks)
        errors = mesh_errors(self.solved, checks)
        for criterion in self.criteria:
            errors += criterion.errors(self.solved)
        return Assessment(self._volumes(), checks, self._sound(), tuple(errors))

    def risks(self) -> tuple[Risk, ...]:
        return all_risks(self.criteria, self.solved)

    def buckling(self) -> Buckling | None:
        return lowest_buckling(self.solved)

    def lateral_buckling(self) -> Buckling | None:
        return lowest_lateral_buckling(self.solved)

    def buckling_error(self) -> ErrorEstimate | None:
        return lowest_buckling_error(self.solved)

    def response(self) -> FrameResponse:
        finished = self.solved.first_order[-1].envelope
        frame = finished.frame
        situations = self.solved.situations
        envelopes = [_least_and_greatest(peaks) for peaks in self.solved.force_peaks]
        stresses = [_least_and_greatest(peaks) for peaks in self.solved.stress_peaks]
        by_stage = self._by_stage(envelopes)
        x, y = frame.stations()
        lines = self.influence_lines.items()
        return self.response_type(
            members=frame.topology.members,
            joints=frame.topology.joints,
            x=x,
            y=y,
            cases=self._cases(),
            envelope=_over_all(situations, envelopes),
            stress=_over_all(situations, stresses),
            influence_lines={name: line.ordinates(frame, finished.solver) for name, line in lines},
            elevation=_elevation(finished, self.solved.frame.restraints.supported),
            combinations=by_stage[finished.stage],
            stages=by_stage if finished.stage else {},
            natural_modes=self._natural_modes(),
            across=ResponseAcross.of(situations, ALL_LOADS),
        )

    def illustrated_response(self) -> FrameResponse:
        return self.response().updated(deflection=governing_deflection(self.solved))

    def _natural_modes(self) -> dict[str, Vibration]:
        found: dict[str, Vibration] = {}
        for criterion in self.criteria:
            found.update(criterion.vibrations(self.solved))
        return found

    def _by_stage(self, envelopes: Sequence[Bounds]) -> dict[str, dict[str, Extremes]]:
        """By stage and then by combination, given the envelope of forces of each situation."""
        supported = self.solved.frame.restraints.supported
        supports = np.flatnonzero(supported)
        found: dict[str, dict[str, Extremes]] = {}
        for (envelope, name, factors), forces in zip(
            self.solved.situations, envelopes, strict=True
        ):
            at_supports = _least_and_greatest(envelope.reaction_peaks(supports, factors))
            reactions = (
                jnp.zeros((2, PLANE.count, len(supported))).at[..., supports].set(at_supports)
            )
            standing = envelope.frame.restraints.standing[:, None]
            extremes = Extremes(envelope=jnp.where(standing, forces, jnp.nan), reactions=reactions)
            found.setdefault(envelope.stage, {})[name or ALL_LOADS] = extremes
        return found

    def _volumes(self) -> dict[str, Number]:
        frame = self.solved.frame
        made_of = frame.geometry.made_of
        gross = (frame.properties.gross_area * frame.members.ds).sum(-1)
        steel = (frame.properties.steel_area * frame.members.ds).sum(-1)
        volumes: dict[str, Number] = {
            name: (gross - steel) @ (np.array(made_of) == name) for name in dict.fromkeys(made_of)
        }
        if self.solved.model.reinforcement is not None:
            volumes["reinforcement"] = volumes.get("reinforcement", 0.0) + steel.sum()
        return volumes

    def _sound(self) -> Bool[Array, ""]:
        """Whether every solution is accurate, and no stage is a mechanism."""
        joints = self.solved.frame.geometry.joints
        envelopes = [situation.envelope for situation in self.solved.situations]
        solvers = dict.fromkeys(envelope.solver for envelope in envelopes)
        accurate = [envelope.accurate for envelope in envelopes]
        stable = [is_stable(solver.restraints, joints) for solver in solvers]
        if self.solved.needs_across:
            stable += [each.stable for each in dict.fromkeys(map(self.solved.lateral, envelopes))]
        return jnp.stack([*accurate, *stable]).all()

    def _cases(self) -> dict[str, Effects]:
        """Each load that has one position and sign, their sum, and the sum after each stage."""
        if self.solved.is_second_order:
            return {"total": self.solved.second_order.total}
        envelopes = list(dict.fromkeys(each.envelope for each in self.solved.first_order))
        finished = envelopes[-1]
        effects = finished.effects.at_stations(finished.frame.members)
        reversible = {case.load for case in finished.cases if case.reversible}
        cases = {
            case.load: effects.of_cases(place)
            for place, case in enumerate(finished.cases)
            if case.load not in reversible
        }
        after_stages = {reported(each.stage): _total(each) for each in envelopes if each.stage}
        return cases | {"total": _total(finished)} | after_stages


def _total(envelope: Envelope) -> Effects:
    return envelope.effects.at_stations(envelope.frame.members).summed(in_total(envelope))


def _least_and_greatest(
    peaks: Float[Array, "2 measures *places"],
) -> Float[Array, "2 measures *places"]:
    greatest, negated = peaks
    return jnp.stack([-negated, greatest])


def _over_all(situations: Sequence[DesignSituation], bounds: Sequence[Bounds]) -> Bounds:
    """Over the situations in which each member stands; NaN if any has lost its equilibrium."""
    least, greatest = jnp.stack(bounds, axis=1)
    standing = np.array([each.envelope.frame.restraints.standing for each in situations])
    standing = standing[:, None, :, None]
    widest = [
        jnp.where(standing, least, jnp.inf).min(0),
        jnp.where(standing, greatest, -jnp.inf).max(0),
    ]
    return jnp.where(jnp.isnan(least).any(0), jnp.nan, jnp.stack(widest))


def _elevation(finished: Envelope, supports: JointMask) -> Elevation:
    frame = finished.frame
    members = frame.members
    return Elevation(
        t=members.at_stations(members.t),
        cos=members.at_stations(members.cos),
        sin=members.at_stations(members.sin),
        top=members.at_stations(frame.properties.top),
        depth=members.at_stations(frame.properties.depth),
        joints=frame.geometry.joints,
        restraints=frame.restraints,
        supports=supports,
    )
