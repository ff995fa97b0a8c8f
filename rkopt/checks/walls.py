"""The factor on the loads at which a web, a flange or a tube buckles locally."""

from collections.abc import Mapping, Sequence

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.risks import walls as wall_risk
from rkopt.checks.risks.margins import covered_by_code, missing_margin
from rkopt.checks.scope import at_stations
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.mechanics.frames.dofs import NORMAL, ROTATION, SHEAR
from rkopt.mechanics.frames.geometry import in_order
from rkopt.mechanics.stability.plates import (
    ASSUMED_POISSON,
    Plates,
    Strains,
    inverse_plate_factors,
    plate_names,
)
from rkopt.model.caveats import Caveats, no_effect
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.model.risk import Risk, Screening, Unscreened
from rkopt.parameters.names import some
from rkopt.parameters.record import Record

_ByStation = Float[Array | np.ndarray, "rows stations"]
_SENSES = np.array([1.0, -1.0])[:, None, None, None]


class WallBuckling(FrameCriterion):
    """The utilisation is the limit over the factor: [situations, senses, plates, rows, stations].

    N, V and M are each taken at their worst, whether or not they act together.
    """

    limits = ("wall_buckling",)

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        limits = solution.model.limits
        if (limit := limits.wall_buckling) is None or (walls := FrameWalls.of(solution)) is None:
            return {}
        holds = np.array([limits.holds_under(each.combination) for each in solution.situations])
        checked = solution.checked[list(walls.rows)]
        inverse_factors = walls.inverse_factors(jnp.stack(solution.force_peaks))
        utilisation = limit * inverse_factors[holds][..., checked, :]
        place = at_stations(solution.frame, np.array(walls.rows)[checked])
        return {"wall_buckling": Check(utilisation=utilisation, limit=limit, scale=-limit, **place)}

    def risks(self, solution: SolvedFrame) -> list[Risk]:
        frame = solution.frame
        risks: list[Risk] = []
        hidden = frame.geometry.members_where(lambda section: section.hides_walls())
        if unknown := frame.topology.named(hidden):
            risks.append(Unscreened(phrase=f"the walls of {some(unknown)}, whose shape is unknown"))
        if (walls := FrameWalls.of(solution)) is None:
            return risks
        risk = FrameWallRisk(
            walls=walls,
            titles=tuple(each.title for each in solution.situations),
            combinations=tuple(each.combination for each in solution.situations),
            force_peaks=tuple(solution.force_peaks),
            stress_peaks=tuple(solution.stress_peaks),
        )
        return [*risks, risk]

    def caveats(self, described: FrameModel) -> Caveats:
        has_walls = described.geometry.members_where(lambda section: section.has_walls())
        if described.model.limits.wall_buckling is None:
            left = (has_walls & ~covered_by_code(described, wall_risk.NAME)).any()
            return Caveats(["buckling of thin walls: no limit was set"] if left else [])
        if has_walls.any():
            return Caveats(["stiffeners, and buckling of webs under point loads"])
        return Caveats(warnings=[no_effect("limits.wall_buckling", "no section has walls")])


class FrameWalls(Record):
    """The walls of the members that have any, at their stations."""

    rows: tuple[int, ...]
    names: tuple[tuple[str, ...], ...]
    """Of the plates of each row."""
    plates: Plates
    centroid: _ByStation
    poisson: Float[Array | np.ndarray, "rows 1"]
    compliance: Float[Array | np.ndarray, "dofs rows stations"]
    """From N, V and M to the `Strains`."""
    sideways: Float[Array | np.ndarray, "#situations #rows #stations"]
    """The greatest strain from bending across the plane."""

    @classmethod
    def of(cls, solved: SolvedFrame) -> "FrameWalls | None":
        frame, members = solved.frame, solved.frame.members
        groups = [(rows, walls) for rows, each in frame.groups if (walls := each.walls())]
        if not groups:
            return None
        count = max(len(plate_names(walls)) for _, walls in groups)
        names = {row: plate_names(walls, count) for rows, walls in groups for row in rows.tolist()}
        by_group = [
            Plates.of(walls, (len(rows), members.x.shape[1]), count) for rows, walls in groups
        ]
        rows = np.array(sorted(names))
        properties = frame.properties
        axial, _, bending = members.compliance
        compliance = jnp.stack([axial, axial * properties.area / properties.shear_area, bending])
        return cls(
            rows=tuple(sorted(names)),
            names=tuple(names[row] for row in sorted(names)),
            plates=jax.tree.map(members.at_stations, _joined([r for r, _ in groups], by_group)),
            centroid=members.at_stations(properties.top)[rows],
            poisson=_poisson(solved, rows),
            compliance=members.at_stations(compliance)[:, rows],
            sideways=_sideways_strains(solved, rows),
        )

    def inverse_factors(
        self, force_peaks: Float[Array | np.ndarray, "situations 2 dofs members stations"]
    ) -> Float[Array | np.ndarray, "situations 2 plates rows stations"]:
        """Under the greatest moment, and under the least."""
        peaks = (force_peaks[..., np.array(self.rows), :] * self.compliance)[:, :, :, None]
        strains = Strains(
            shortening=peaks[:, 1:, NORMAL],
            shear=peaks[:, :, SHEAR].max(1, keepdims=True),
            curvature=peaks[:, :, ROTATION] * _SENSES,
            sideways=self.sideways[:, None, None],
        )
        return inverse_plate_factors(self.plates, self.centroid, self.poisson, strains)


class FrameWallRisk(Risk[FrameModel]):
    """Its arithmetic is left to NumPy."""

    walls: FrameWalls
    titles: tuple[str, ...]
    combinations: tuple[str, ...]
    force_peaks: tuple[Float[Array | np.ndarray, "2 dofs members stations"], ...]
    stress_peaks: tuple[Float[Array | np.ndarray, "2 faces members stations"], ...]

    def screen(self, described: FrameModel, checks: Mapping[str, Check]) -> Screening:
        model, rows = described.model, list(self.walls.rows)
        ratios = self.walls.inverse_factors(np.stack(self.force_peaks)).max((1, -1))
        materials = model.all_materials()
        found = wall_risk.LoadedWalls(
            members=[described.topology.members[row] for row in rows],
            names=self.walls.names,
            titles=self.titles,
            combinations=self.combinations,
            ratios=np.where(covered_by_code(described, wall_risk.NAME)[rows], 0.0, ratios),
        )
        strengths = [materials[described.geometry.made_of[row]].strength for row in rows]
        stress = np.max(self.stress_peaks, axis=(1, 2, 4))[:, rows]
        margins = wall_risk.margins_to_yield(missing_margin(model), stress, strengths)
        return wall_risk.screen_walls(found, model.limits, margins)


def _joined(groups: Sequence[np.ndarray], plates: Sequence[Plates]) -> Plates:
    """In the order of the members."""
    if len(plates) == 1:
        return plates[0]
    members_first = jax.tree.map(lambda values: values.swapaxes(0, 1), plates)
    return jax.tree.map(lambda values: values.swapaxes(0, 1), in_order(groups, members_first))


def _sideways_strains(
    solved: SolvedFrame, rows: np.ndarray
) -> Float[Array | np.ndarray, "#situations #rows #stations"]:
    edges, frame = solved.edge_stresses, solved.frame
    if edges.across is None:
        return np.zeros((1, 1, 1))
    lateral = edges._replace(weights=np.zeros(edges.weights.shape))
    stress = jnp.stack([each.peaks(lateral).max((0, 1)) for each in solved.situations])
    per_stress = frame.members.at_stations(frame.members.compliance[NORMAL] * frame.properties.area)
    return stress[:, rows] * per_stress[rows]


def _poisson(solved: SolvedFrame, rows: np.ndarray) -> Float[Array | np.ndarray, "rows 1"]:
    made_of = np.array(solved.frame.geometry.made_of)[rows, None]
    poisson: Float[Array | np.ndarray, "rows 1"] = np.full(made_of.shape, ASSUMED_POISSON)
    for name, material in solved.model.all_materials().items():
        if material.poisson is not None and name in made_of:
            poisson = jnp.where(made_of == name, material.poisson, poisson)
    return poisson
