"""Cylinders that span as beams: the continuous tube and the barrel roof.

x runs along the axis from the left end, y across it and z up.
"""

from typing import Any, ClassVar

import jax.numpy as jnp
import numpy as np

from rkopt.formulas.shells.cylinders import barrel_forces, barrel_slenderness, tube_support_moments
from rkopt.formulas.shells.membranes import principal_values
from rkopt.loads import Distributed, Liquid, PlanLoad, SelfWeight, SurfacePressure
from rkopt.mechanics.mesh import Mesh
from rkopt.model.check import Check
from rkopt.model.load import Load
from rkopt.model.model import Model
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length
from rkopt.structures.shells.shell import (
    Membrane,
    Place,
    Shell,
    ShellResponse,
    State,
    Stresses,
    Thickness,
    loads_of,
    outwards,
    refuse_profile,
    total,
    unit_weight,
)


class Cylinder(Shell):
    """A circular shell of even thickness on diaphragms."""

    thickness: Thickness
    diaphragm: Thickness | None = None
    """The thickness of the plate at each support. It counts as material, and is not analysed."""

    def default_segments(self, model: Model) -> int:
        return 12

    def _gather(
        self, place: Place, z: Any, forces: dict[str, Any], radius: Any, half_waves: tuple[Any, Any]
    ) -> State:
        """The state of the shell alone, with no volume yet."""
        membrane = (forces["Nx"], forces["Ntheta"], forces["Nxtheta"])
        along, around, shear = (force / self.thickness for force in membrane)
        if "M" in forces:
            faces = np.array([6, -6]).reshape(2, 1, 1, 1)
            around = around + faces * forces["M"] / self.thickness**2
        least, greatest = principal_values(*membrane)
        columns = {"x": place.x, "y": place.y, "z": z, "thickness": self.thickness, **forces}
        columns |= {"N_min": least, "N_max": greatest}
        columns = dict(zip(columns, jnp.broadcast_arrays(*columns.values()), strict=True))
        return State(
            ShellResponse(members=place.members, columns=columns, values={}),
            0.0,
            Stresses(*principal_values(along, around, shear), place),
            Membrane(membrane, (0.0, 1 / radius, 0.0), half_waves, self.thickness),
            {},
            {},
        )

    def _plates(self, area: Any) -> Any:
        return 0.0 if self.diaphragm is None else area * self.diaphragm

    def _not_checked(self, model: Model) -> list[str]:
        return ["the diaphragms, and bending of the shell near them", *super()._not_checked(model)]


class Tube(Cylinder):
    """A level tube, continuous over diaphragms. Its ends are open and simply supported."""

    kind = "tube"
    radius: Length
    length: Length
    supports: tuple[Length, ...] = ()
    """The distance of each inner support from the left end."""

    _carries: ClassVar[dict[type[Load], tuple[str, ...]]] = {
        SelfWeight: (),
        Distributed: ("value",),
        SurfacePressure: ("value", "side"),
        Liquid: ("unit_weight", "side"),
    }

    def validate(self) -> None:
        if np.diff([0, *self.supports, self.length]).min() <= 0:
            raise InputError("supports", "must run from left to right, between the tube's ends")

    def _thickness_ratio(self) -> float:
        return self.thickness / self.radius

    def _needs(self, model: Model) -> dict[str, str]:
        shear = {"poisson": "shear strain in a continuous tube"} if len(self.supports) else {}
        return super()._needs(model) | shear

    def validate_in(self, model: Model) -> None:
        super().validate_in(model)
        for name, load in model.loads.items():
            if isinstance(load, Distributed):
                refuse_profile(f"loads.{name}.value", load.value)

    def _state(self, model: Model, mesh: Mesh) -> State:
        radius, weight = self.radius, unit_weight(model) * self.thickness
        liquid = radius * sum(outwards(load) * load.unit_weight for load in loads_of(model, Liquid))
        even = sum(outwards(load) * load.value for load in loads_of(model, SurfacePressure))
        inward = weight + liquid
        tangential = weight + total(model, Distributed) / (np.pi * radius)
        ends = jnp.array([0, *self.supports, self.length], dtype=float)
        spans = jnp.diff(ends)
        moments = tube_support_moments(
            radius, spans, model.material.poisson, inward=inward, tangential=tangential
        )

        # The beam's moment and shear over π radius², in each span.
        along = np.linspace(0, 1, mesh.segments * mesh.split + 1)
        span, load = spans[:, None], (inward + tangential) / radius
        gain = jnp.diff(moments)[:, None]
        moment = moments[:-1, None] + gain * along + load * span**2 * along * (1 - along) / 2
        shear = gain / span + load * span * (0.5 - along)
        angle = np.linspace(0, np.pi, 37)[:, None, None]
        forces = {
            "Nx": -moment * np.cos(angle),
            "Ntheta": radius * (even + liquid - inward * np.cos(angle)),
            "Nxtheta": radius * shear * np.sin(angle),
        }
        members = tuple(f"span {number + 1}" for number in range(len(spans)))
        place = Place(members, ends[:-1, None] + span * along, radius * np.sin(angle), 3)
        half_waves = (span, np.pi * radius / np.sqrt(3))
        state = self._gather(place, radius * np.cos(angle), forces, radius, half_waves)
        section = np.pi * radius**2
        values = {"greatest_moment": section * moment.max(), "least_moment": section * moment.min()}
        # Over shorter spans the bending of the wall matters, and free supports could cross.
        validity = Check(utilisation=2 - span / (3 * radius), members=members)
        return state._replace(
            response=state.response.replace(values=values),
            volume=2 * np.pi * radius * self.thickness * self.length
            + self._plates(len(ends) * section),
            checks={"validity": validity},
        )


class Barrel(Cylinder):
    """A circular barrel roof with free long edges, as a beam between two diaphragms."""

    kind = "barrel"
    span: Length
    width: Length
    rise: Length

    _carries: ClassVar[dict[type[Load], tuple[str, ...]]] = {SelfWeight: (), PlanLoad: ("value",)}

    def _arc(self, xp: Any) -> tuple[Any, Any]:
        """The slope at the edge, and the radius."""
        edge = 2 * xp.arctan(2 * self.rise / self.width)
        return edge, self.width / (2 * xp.sin(edge))

    def _warnings(self, model: Model) -> list[str]:
        edge, radius = self._arc(np)
        short = barrel_slenderness(radius, self.thickness, self.span, edge) < 0.99
        gap = (
            "The barrel is too short to act as a beam: its true edge tension is higher than shown."
        )
        return super()._warnings(model) + ([gap] if short else [])

    def _state(self, model: Model, mesh: Mesh) -> State:
        edge, radius = self._arc(jnp)
        slope = edge * np.linspace(-1, 1, 65)[:, None, None]
        x = self.span * np.linspace(0, 1, mesh.segments * mesh.split + 1)[None]
        loads = {"weight": unit_weight(model) * self.thickness, "plan_load": total(model, PlanLoad)}
        forces = barrel_forces(radius, self.span, edge, x - self.span / 2, slope, **loads)
        place = Place(("barrel",), x, radius * jnp.sin(slope), 5)
        z = radius * (jnp.cos(slope) - jnp.cos(edge))
        state = self._gather(place, z, forces._asdict(), radius, (self.span, 2 * edge * radius))
        slenderness = barrel_slenderness(radius, self.thickness, self.span, edge)
        validity = jnp.stack([1 / slenderness, edge / (np.pi / 2)])[:, None]
        values = {"radius": radius, "edge_slope": edge, "slenderness": slenderness}
        segment = radius**2 * (edge - jnp.sin(edge) * jnp.cos(edge))
        return state._replace(
            response=state.response.replace(values=values),
            volume=2 * edge * radius * self.thickness * self.span + self._plates(2 * segment),
            checks={"validity": Check(utilisation=validity)},
        )

    def _not_checked(self, model: Model) -> list[str]:
        return ["buckling of the free edges", *super()._not_checked(model)]
