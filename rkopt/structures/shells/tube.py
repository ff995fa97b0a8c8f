"""Tubes that are continuous over diaphragms, as membranes."""

from typing import ClassVar, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.shells.cylinders import tube_support_moments
from rkopt.loads import Distributed, Liquid, SelfWeight, SurfacePressure
from rkopt.mechanics.mesh import Mesh
from rkopt.model.check import Check
from rkopt.model.model import Model
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length, Number
from rkopt.structures.shells import loading
from rkopt.structures.shells.cylinder import Cylinder, CylinderShape
from rkopt.structures.shells.inputs import refuse_profile, require_property
from rkopt.structures.shells.shell import LoadKeys
from rkopt.structures.shells.state import ShellState, ShellStations, ring_half_wave

_ANGLES = np.linspace(0, np.pi, 37)[:, None, None]
"""The lines of stations, 5° apart from the crown down one side."""
_BANDS = 3
"""The top, the side and the bottom, where the forces peak."""
_SHORTEST_SPAN = 3
"""In radii. Over shorter spans the bending of the wall matters, and free supports could cross."""


class _TubeLoads(NamedTuple):
    """Per surface area, at an angle θ from the crown."""

    even: Number
    """Outwards, all round."""
    inward: Number
    """Times cos θ."""
    tangential: Number
    """Times sin θ, away from the crown."""


class Tube(Cylinder):
    """A level tube, continuous over diaphragms. Its ends are open and simply supported."""

    kind = "tube"
    radius: Length
    length: Length
    supports: tuple[Length, ...] = ()
    """The distance of each inner support from the left end."""

    load_keys: ClassVar[LoadKeys] = {
        SelfWeight: (),
        Distributed: ("value",),
        SurfacePressure: ("value", "side"),
        Liquid: ("unit_weight", "side"),
    }
    carries = tuple(load_keys)

    def validate(self) -> None:
        if np.diff(np.array([0, *self.supports, self.length])).min() <= 0:
            raise InputError("supports", "must run from left to right, between the tube's ends")

    def thickness_ratio(self) -> Number:
        return self.thickness / self.radius

    def validate_in(self, model: Model) -> None:
        super().validate_in(model)
        if len(self.supports):
            require_property(model, "poisson", "shear strain in a continuous tube")
        for name, load in model.loads.items():
            if isinstance(load, Distributed):
                refuse_profile(f"loads.{name}.value", load.value)

    def state(self, model: Model, mesh: Mesh) -> ShellState:
        loads = self._loads(model)
        ends = jnp.array([0, *self.supports, self.length], dtype=float)
        spans = jnp.diff(ends)
        along = np.linspace(0, 1, mesh.segments * mesh.split + 1)
        moment, shear = self._beam_forces(model, loads, spans, along)
        forces: dict[str, Number] = {
            "Nx": -moment * np.cos(_ANGLES),
            "Ntheta": self.radius * (loads.even - loads.inward * np.cos(_ANGLES)),
            "Nxtheta": self.radius * shear * np.sin(_ANGLES),
        }
        state = self.assemble(self._shape(ends, along), forces)

        shortness = 2 - spans[:, None] / (_SHORTEST_SPAN * self.radius)
        validity = Check(utilisation=shortness, members=state.response.members)
        bore = np.pi * self.radius**2
        return state._replace(validity={"validity": validity}).with_values(
            greatest_moment=bore * moment.max(),
            least_moment=bore * moment.min(),
        )

    def _loads(self, model: Model) -> _TubeLoads:
        """A liquid fills the tube, so its pressure is γ R (1 − cos θ)."""
        weight = loading.unit_weight(model) * self.thickness
        liquid = self.radius * loading.liquid_unit_weight(model)
        return _TubeLoads(
            even=loading.even_pressure(model) + liquid,
            inward=weight + liquid,
            tangential=weight + loading.line_load(model) / (np.pi * self.radius),
        )

    def _beam_forces(
        self,
        model: Model,
        loads: _TubeLoads,
        spans: Float[Array, " members"],
        along: Float[np.ndarray, " stations"],
    ) -> tuple[Float[Array, "members stations"], Float[Array, "members stations"]]:
        """The moment and the shear of the tube as a beam, over π radius²."""
        # A single span is statically determinate, and needs no Poisson's ratio.
        poisson = 0.0 if model.material.poisson is None else model.material.poisson
        at_supports = tube_support_moments(
            self.radius, spans, poisson, inward=loads.inward, tangential=loads.tangential
        )
        span = spans[:, None]
        load = (loads.inward + loads.tangential) / self.radius
        gain = jnp.diff(at_supports)[:, None]
        free_moment = load * span**2 * along * (1 - along) / 2
        moment = at_supports[:-1, None] + gain * along + free_moment
        shear = gain / span + load * span * (0.5 - along)
        return moment, shear

    def _shape(
        self, ends: Float[Array, " supports"], along: Float[np.ndarray, " stations"]
    ) -> CylinderShape:
        spans = jnp.diff(ends)[:, None]
        stations = ShellStations(
            members=tuple(f"span {number + 1}" for number in range(len(spans))),
            x=ends[:-1, None] + spans * along,
            y=self.radius * np.sin(_ANGLES),
            bands=_BANDS,
        )
        wall = 2 * np.pi * self.radius * self.thickness * self.length
        bore = np.pi * self.radius**2
        return CylinderShape(
            stations=stations,
            z=self.radius * np.cos(_ANGLES),
            radius=self.radius,
            half_waves=(spans, ring_half_wave(self.radius)),
            volume=wall + self.diaphragm_volume(len(ends) * bore),
        )
