"""One design of a shell, solved."""

from collections.abc import Sequence
from functools import cached_property

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.shells.stability import buckling_ratio
from rkopt.model.criterion import Criterion, all_risks, evaluate_all
from rkopt.model.estimate import between_stations
from rkopt.model.model import Model
from rkopt.model.risk import Risk
from rkopt.model.solution import Assessment, Buckling, Solution
from rkopt.parameters.units import Number
from rkopt.structures.shells.response import ShellResponse
from rkopt.structures.shells.state import ShellState


class ShellSolution(Solution):
    """A shell's state, and the criteria that judge it."""

    def __init__(
        self,
        model: Model,
        mesh: Mesh,
        state: ShellState,
        criteria: Sequence[Criterion],
        knock_down: Number,
    ) -> None:
        self.model = model
        self._mesh = mesh
        self.state = state
        self._criteria = criteria
        self._knock_down = knock_down

    @cached_property
    def inverse_buckling_factors(self) -> Float[Array, "2 *lines members stations"]:
        """The load over the real shell's buckling load, for waves along and across each member."""
        modulus = self.model.material.stated("modulus")
        poisson = self.model.material.stated("poisson")
        return buckling_ratio(*self.state.membrane, modulus, poisson) / self._knock_down

    def assessment(self) -> Assessment:
        checks = evaluate_all(self._criteria, self)
        checks.update(self.state.validity)
        errors = (between_stations(checks.values(), self._mesh),) if self._mesh.verifies else ()
        return Assessment(self._volumes(), checks, self.state.sound, errors)

    def response(self) -> ShellResponse:
        return self.state.response

    def risks(self) -> tuple[Risk, ...]:
        return all_risks(self._criteria, self)

    def buckling(self) -> Buckling | None:
        material = self.model.material
        if material.modulus is None or material.poisson is None:
            return None
        ratios = self.inverse_buckling_factors
        worst = jnp.where(jnp.isfinite(ratios).all(), ratios.max(), np.nan)
        return Buckling(jnp.where(worst <= 0, np.inf, 1 / worst))

    def _volumes(self) -> dict[str, Number]:
        volumes: dict[str, Number] = {"material": jnp.asarray(self.state.volume)}
        for rib in self.state.ribs.values():
            material = rib.material or "material"
            volumes[material] = volumes.get(material, 0.0) + rib.volume
        return volumes
