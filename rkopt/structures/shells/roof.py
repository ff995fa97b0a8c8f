"""Membrane roofs over a rectangle."""

from typing import ClassVar, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.shells.membranes import PlanForces, principal_values, surface_forces
from rkopt.loads import PlanLoad, SelfWeight
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.shells.pucher import ChebyshevGrid, PlanCoordinates
from rkopt.model.check import Check
from rkopt.model.model import Model
from rkopt.parameters.profiles import value_at
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length, Number
from rkopt.structures.shells import loading
from rkopt.structures.shells.inputs import refuse_profile
from rkopt.structures.shells.response import ShellResponse
from rkopt.structures.shells.ribs import Rib
from rkopt.structures.shells.shell import LoadKeys, Shell, Thickness
from rkopt.structures.shells.state import (
    MembraneState,
    RibState,
    ShellState,
    ShellStations,
    ShellStresses,
)
from rkopt.structures.shells.surface import (
    SIDES,
    Edge,
    Edges,
    MiddleSurface,
    RoofLoading,
    SolvedSurface,
    Surface,
    TieForces,
)

_AlongSide: TypeAlias = Float[np.ndarray, " places"]
"""From −1 to 1."""

_SEARCH_DEGREE = 24
_THOROUGH_DEGREE = 36
"""Of the Chebyshev grid. The infinite shear at the corners makes it converge slowly."""
_LEAST_CORNER = 0.03
"""Nearer to a corner than this part of a side, the grid cannot follow the shear."""
_GREATEST_CORNER = 0.25
"""Beyond this, the unchecked zones would take more than half of each edge."""
_AREA_GAUSS_POINTS = 16
_EDGE_SAMPLES = 128
"""Along each side, for the volume of an edge member whose profile may have corners."""


class Roof(Shell):
    """A shell over a rectangle that carries its load without bending.

    x runs along its `length` and y along its `width`, both from the middle, and z is up.
    """

    kind = "roof"
    length: Length
    width: Length
    surface: Surface
    thickness: Thickness
    edges: Edge | Edges = "diaphragm"
    edge_members: Rib | None = None
    """Along all four sides, collecting the shear. A list of areas runs away from the supports."""
    tie: Rib | None = None
    """Between the low corners of a hypar; under a found form, all the ties that run one way."""
    corner: float = 0.05
    """The part of each side, at each corner, within which an infinite shear is not checked."""

    load_keys: ClassVar[LoadKeys] = {SelfWeight: (), PlanLoad: ("value",)}
    carries = tuple(load_keys)

    def ribs(self) -> dict[str, Rib]:
        ribs = {"edge_members": self.edge_members, "tie": self.tie}
        return {name: rib for name, rib in ribs.items() if rib is not None}

    def default_segments(self, model: Model) -> int:
        return 10

    def validate(self) -> None:
        if not _LEAST_CORNER <= self.corner <= _GREATEST_CORNER:
            cause = f"must be from {_LEAST_CORNER} to {_GREATEST_CORNER} of a side"
            raise InputError("corner", cause)
        if self.tie is not None:
            refuse_profile("tie.area", self.tie.area)
            if not self.surface.thrusts:
                raise InputError("tie", "a dome on diaphragms has no thrust for a tie: omit it")

    def validate_in(self, model: Model) -> None:
        super().validate_in(model)
        reason = self.surface.why_ill_posed(self._edges(), loading.has_self_weight(model))
        if reason:
            raise InputError("structure.edges", reason)

    def not_checked(self) -> list[str]:
        phrases = [
            "bending of the shell near its edges",
            "the weight, bending and buckling of edge members and diaphragms",
        ]
        if self.surface.singular_corners:
            phrases.append(f"the corner zones, {self.corner:.0%} of each side")
        if "held" in self._edges().kinds():
            phrases.append("whatever braces the held edges against the force across them")
        return phrases

    def warnings(self) -> list[str]:
        if self.edge_members is not None:
            return []
        return ["The roof has no `edge_members`, so their material is not counted."]

    def state(self, model: Model, mesh: Mesh) -> ShellState:
        solved = self.surface.solve(self._loading(model, mesh))
        along = self._stations(mesh)
        # The whole roof is one member, with a line of stations at each y.
        u, v = (points[:, None] for points in np.meshgrid(along, along))
        bands = (len(along) - 1) // mesh.split + 1
        stations = ShellStations(("roof",), u * self.length / 2, v * self.width / 2, bands)

        checked = self._outside_corner_zones(u, v)
        projected = solved.forces(*checked)
        membrane = self._membrane(solved.shape, projected, *checked)
        least, greatest = principal_values(*membrane.forces)
        z = solved.shape.height(u, v)
        columns = {
            "x": stations.x,
            "y": stations.y,
            "z": z,
            "thickness": self.thickness + 0 * z,
            **projected._asdict(),
            "N_min": least,
            "N_max": greatest,
        }
        ribs, values = self._solve_ribs(solved, along)
        values = {"rise": z.max() - z.min(), **values}
        return ShellState(
            response=ShellResponse(members=stations.members, columns=columns, values=values),
            volume=self._area(solved.shape) * self.thickness,
            stresses=ShellStresses(
                jnp.divide(least, self.thickness), jnp.divide(greatest, self.thickness), stations
            ),
            membrane=membrane,
            ribs=ribs,
            validity=_curvature_check(self.surface.flatness(solved.shape, u, v), stations),
            sound=solved.sound,
        )

    def _edges(self) -> Edges:
        if isinstance(self.edges, Edges):
            return self.edges
        return Edges(front=self.edges, back=self.edges, left=self.edges, right=self.edges)

    def _loading(self, model: Model, mesh: Mesh) -> RoofLoading:
        degree = _THOROUGH_DEGREE if mesh.thorough else _SEARCH_DEGREE
        return RoofLoading(
            grid=ChebyshevGrid(self.length, self.width, degree),
            edges=self._edges(),
            plan_load=loading.plan_load(model),
            weight=loading.unit_weight(model) * self.thickness,
        )

    def _stations(self, mesh: Mesh) -> _AlongSide:
        """Along either side, with one on the border of each corner zone."""
        inner = np.linspace(-1, 1, max(mesh.segments, 4) - 1) * (1 - 2 * self.corner)
        coarse = np.concatenate([[-1], inner, [1]])
        steps = np.arange((len(coarse) - 1) * mesh.split + 1) / mesh.split
        return np.interp(steps, np.arange(len(coarse)), coarse)

    def _outside_corner_zones(
        self, u: PlanCoordinates, v: PlanCoordinates
    ) -> tuple[PlanCoordinates, PlanCoordinates]:
        """The points, with any in a corner zone moved to its border along the nearer edge."""
        if not self.surface.singular_corners:
            return u, v
        border = 1 - 2 * self.corner
        along_x = abs(u) < abs(v)
        return (
            np.where(along_x, u.clip(-border, border), u),
            np.where(along_x, v, v.clip(-border, border)),
        )

    def _membrane(
        self, shape: MiddleSurface, projected: PlanForces, u: PlanCoordinates, v: PlanCoordinates
    ) -> MembraneState:
        """True forces and curvatures on square axes in the surface, the first above x."""
        slope_x, slope_y = shape.slopes(u, v)
        xx, yy, xy = shape.curvatures(u, v)
        stretch = 1 + slope_x**2
        area_ratio = jnp.sqrt(stretch + slope_y**2)
        skew = slope_x * slope_y / stretch
        along = xx / (stretch * area_ratio)
        across = (yy - 2 * skew * xy + skew**2 * xx) * stretch / area_ratio**3
        twist = (xy - skew * xx) / area_ratio**2
        return MembraneState(
            forces=surface_forces(projected, slope_x, slope_y),
            curvatures=(along, across, twist),
            half_waves=(self.length * jnp.sqrt(stretch), self.width * jnp.sqrt(1 + slope_y**2)),
            thickness=self.thickness,
        )

    def _area(self, shape: MiddleSurface) -> Number:
        nodes, weights = np.polynomial.legendre.leggauss(_AREA_GAUSS_POINTS)
        ratios = shape.area_ratio(*np.meshgrid(nodes, nodes))
        return weights @ ratios @ weights * self.length * self.width / 4

    def _solve_ribs(
        self, solved: SolvedSurface, along: _AlongSide
    ) -> tuple[dict[str, RibState], dict[str, Number]]:
        """The ribs that it has; and the greatest forces in all, for whoever designs the others."""
        force = solved.edge_forces(along) * _edge_secants(solved.shape, along)
        values: dict[str, Number] = {"edge_force": force.ravel()[jnp.abs(force).argmax()]}
        ribs = {}
        if self.edge_members is not None:
            ribs["edge_members"] = self._edge_state(self.edge_members, solved.shape, along, force)
        if solved.ties is not None:
            values["thrust"] = solved.ties.forces.max()
            if self.tie is not None:
                ribs["tie"] = _tie_state(self.tie, solved.ties)
        return ribs, values

    def _edge_state(
        self, rib: Rib, shape: MiddleSurface, along: _AlongSide, force: Float[Array, "4 places"]
    ) -> RibState:
        middles = 2 * (np.arange(_EDGE_SAMPLES) + 0.5) / _EDGE_SAMPLES - 1
        areas = value_at(rib.area, self.surface.from_support(middles))
        per_plan_length = (areas * _edge_secants(shape, middles)).mean(1)
        volume = per_plan_length @ jnp.array([self.length, self.length, self.width, self.width])

        stress = force / value_at(rib.area, self.surface.from_support(along))
        u, v = _edge_coordinates(along)
        stations = ShellStations(SIDES, u * self.length / 2, v * self.width / 2)
        return RibState(rib.material, volume, ShellStresses(stress, stress, stations))


def _edge_coordinates(
    along: _AlongSide,
) -> tuple[Float[np.ndarray, "4 places"], Float[np.ndarray, "4 places"]]:
    """u and v on each of the `SIDES`."""
    opposite = np.outer([-1, 1], np.ones_like(along))
    return np.vstack([along, along, opposite]), np.vstack([opposite, along, along])


def _edge_secants(shape: MiddleSurface, along: _AlongSide) -> Float[Array, "4 places"]:
    """True length per plan length, on each of the `SIDES`."""
    u, v = _edge_coordinates(along)
    along_x = shape.derivative(u[:2], v[:2], 1, 0)
    along_y = shape.derivative(u[2:], v[2:], 0, 1)
    return jnp.sqrt(1 + jnp.concatenate([along_x, along_y]) ** 2)


def _tie_state(tie: Rib, forces: TieForces) -> RibState:
    stress = forces.forces[:, None, None] / tie.area
    stresses = ShellStresses(stress, stress, ShellStations(("tie",), 0.0, 0.0))
    return RibState(tie.material, tie.area * forces.total_length, stresses)


def _curvature_check(
    flatness: Float[Array, "lines 1 stations"] | None, stations: ShellStations
) -> dict[str, Check]:
    if flatness is None:
        return {}
    utilisation, where = stations.worst(flatness)
    return {"curvature": Check(utilisation=utilisation, **where)}
