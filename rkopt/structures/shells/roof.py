"""Membrane roofs over a rectangle."""

from typing import Any, ClassVar

import jax.numpy as jnp
import numpy as np

from rkopt.formulas.shells.membranes import principal_values, surface_forces
from rkopt.loads import PlanLoad, SelfWeight
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.shells.pucher import Grid
from rkopt.model.check import Check
from rkopt.model.load import Load
from rkopt.model.model import Model
from rkopt.parameters.profiles import value_at
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length
from rkopt.structures.shells.shell import (
    Membrane,
    Place,
    Rib,
    Shell,
    ShellResponse,
    State,
    Stresses,
    Thickness,
    loads_of,
    refuse_profile,
    total,
    unit_weight,
)
from rkopt.structures.shells.surfaces import Edge, Edges, Form, Loading, Surface, curvatures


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

    _carries: ClassVar[dict[type[Load], tuple[str, ...]]] = {SelfWeight: (), PlanLoad: ("value",)}

    def _sides(self) -> Edges:
        if isinstance(self.edges, Edges):
            return self.edges
        return Edges(front=self.edges, back=self.edges, left=self.edges, right=self.edges)

    def _ribs(self) -> dict[str, Any]:
        return {"edge_members": self.edge_members, "tie": self.tie}

    def default_segments(self, model: Model) -> int:
        return 10

    def validate(self) -> None:
        if not 0.03 <= self.corner <= 0.25:
            raise InputError("corner", "must be from 0.03 to 0.25 of a side")
        if self.tie is not None:
            refuse_profile("tie.area", self.tie.area)
            if not self.surface._tied:
                raise InputError("tie", "a dome on diaphragms has no thrust for a tie: omit it")

    def validate_in(self, model: Model) -> None:
        super().validate_in(model)
        if reason := self.surface._ill_posed(self._sides(), bool(loads_of(model, SelfWeight))):
            raise InputError("structure.edges", reason)

    def _stations(self, mesh: Mesh) -> np.ndarray:
        """From −1 to 1 along either side, with one on the border of each corner zone."""
        inner = np.linspace(-1, 1, max(mesh.segments, 4) - 1) * (1 - 2 * self.corner)
        coarse = np.concatenate([[-1], inner, [1]])
        steps = np.arange((len(coarse) - 1) * mesh.split + 1) / mesh.split
        return np.interp(steps, np.arange(len(coarse)), coarse)

    def _checked(self, u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points, with any in a corner zone moved to its border."""
        if not self.surface._singular:
            return u, v
        border, along_x = 1 - 2 * self.corner, abs(u) < abs(v)
        return (
            np.where(along_x, u.clip(-border, border), u),
            np.where(along_x, v, v.clip(-border, border)),
        )

    def _state(self, model: Model, mesh: Mesh) -> State:
        grid = Grid(self.length, self.width, 24 if mesh.searching else 36)
        weight = unit_weight(model) * self.thickness
        form = self.surface._solve(Loading(grid, self._sides(), total(model, PlanLoad), weight))
        stations = self._stations(mesh)
        plan = [points[:, None] for points in np.meshgrid(stations, stations)]
        u, v = self._checked(*plan)
        p, q = form.height(u, v, 1, 0), form.height(u, v, 0, 1)
        projected = form.forces(u, v)
        forces = surface_forces(projected, p, q)
        least, greatest = principal_values(*forces)

        # Curvatures on the same square axes in the surface as the forces.
        xx, yy, xy = curvatures(form.height, u, v)
        stretch, area = 1 + p**2, jnp.sqrt(1 + p**2 + q**2)
        skew = p * q / stretch
        across = (yy - 2 * skew * xy + skew**2 * xx) * stretch / area**3
        true = (xx / (stretch * area), across, (xy - skew * xx) / area**2)
        half_waves = (self.length * jnp.sqrt(stretch), self.width * jnp.sqrt(1 + q**2))

        x, y = plan[0] * self.length / 2, plan[1] * self.width / 2
        place = Place(("roof",), x, y, (len(stations) - 1) // mesh.split + 1)
        checks = {}
        if (flatness := self.surface._flatness(curvatures(form.height, *plan))) is not None:
            flatness, where = place.worst(flatness)
            checks["curvature"] = Check(utilisation=flatness, **where)
        z = form.height(*plan, 0, 0)
        columns = {"x": x, "y": y, "z": z, "thickness": self.thickness + 0 * z}
        columns |= {**projected._asdict(), "N_min": least, "N_max": greatest}
        ribs, values = self._edges(form, stations)
        return State(
            ShellResponse(
                members=("roof",), columns=columns, values={"rise": z.max() - z.min(), **values}
            ),
            self._area(form) * self.thickness,
            Stresses(least / self.thickness, greatest / self.thickness, place),
            Membrane(forces, true, half_waves, self.thickness),
            ribs,
            checks,
            form.sound,
        )

    def _area(self, form: Form) -> Any:
        nodes, weights = np.polynomial.legendre.leggauss(16)
        u, v = np.meshgrid(nodes, nodes)
        stretch = jnp.sqrt(1 + form.height(u, v, 1, 0) ** 2 + form.height(u, v, 0, 1) ** 2)
        return weights @ stretch @ weights * self.length * self.width / 4

    def _edges(self, form: Form, stations: np.ndarray) -> tuple[dict[str, Any], dict[str, Any]]:
        """The volumes and stresses of the edge members and the tie, and their greatest forces."""

        def outline(along: np.ndarray) -> tuple[Any, Any, Any]:
            """x, y and true length per plan length, along the front, back, left and right."""
            sides = np.outer([-1, 1], np.ones_like(along))
            u, v = np.vstack([along, along, sides]), np.vstack([sides, along, along])
            slopes = [form.height(u[:2], v[:2], 1, 0), form.height(u[2:], v[2:], 0, 1)]
            secant = jnp.sqrt(1 + jnp.concatenate(slopes) ** 2)
            return u * self.length / 2, v * self.width / 2, secant

        x, y, secant = outline(stations)
        force = form.gathered(stations) * secant
        ribs, values = {}, {"edge_force": force.ravel()[jnp.abs(force).argmax()]}
        if self.edge_members is not None:
            area, middles = self.edge_members.area, (np.arange(128) + 0.5) / 64 - 1
            amounts = value_at(area, self.surface._from_support(middles)) * outline(middles)[2]
            volume = amounts.mean(1) @ jnp.array([self.length] * 2 + [self.width] * 2)
            stress = force / value_at(area, self.surface._from_support(stations))
            place = Place(("front", "back", "left", "right"), x, y)
            ribs["edge_members"] = volume, Stresses(stress, stress, place)
        if form.ties is not None:
            pulls, length = form.ties
            values["thrust"] = pulls.max()
            if self.tie is not None:
                stress = pulls[:, None, None] / self.tie.area
                place = Place(("tie",), 0.0, 0.0)
                ribs["tie"] = self.tie.area * length, Stresses(stress, stress, place)
        return ribs, values

    def _not_checked(self, model: Model) -> list[str]:
        gaps = [
            "bending of the shell near its edges",
            "the weight, bending and buckling of edge members and diaphragms",
        ]
        if self.surface._singular:
            gaps.append(f"the corner zones, {self.corner:.0%} of each side")
        if "held" in vars(self._sides()).values():
            gaps.append("whatever braces the held edges against the force across them")
        return gaps + super()._not_checked(model)

    def _warnings(self, model: Model) -> list[str]:
        gap = "The roof has no `edge_members`, so their material is not counted."
        return super()._warnings(model) + ([gap] if self.edge_members is None else [])
