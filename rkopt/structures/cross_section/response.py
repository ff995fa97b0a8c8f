"""What a lone section reports."""

from typing import Any

import numpy as np
from jaxtyping import Array, Float, Shaped

from rkopt.model.solution import Response
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number
from rkopt.sections.concrete.elastic import Cracked, Kern
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.concrete.ultimate import Failure, Regime
from rkopt.sections.shapes import Properties


class Ultimate(Record):
    """The failure of the section by the laws of one check."""

    key: str
    """Where the file asks for that check, such as `limits.check`."""
    failure: Failure
    """As each demand grows in proportion."""
    curve: Failure
    """The N-M curve."""
    laws: Laws
    safety: Number
    covered: tuple[bool, ...]
    """The demands that the check covers."""


class SectionResponse(Response):
    """In SI. Arrays run over the demands. Stresses and strains are positive in tension."""

    names: tuple[str, ...]
    forces: Float[Array | np.ndarray, "3 demands"]
    """N, V and M."""
    properties: Properties
    kern: Kern
    stress: Float[Array | np.ndarray, "2 demands"]
    """In the top and bottom faces of the uncracked section."""
    cracked: Cracked | None = None
    """By the n-method, if there is a check `cracked_stress`."""
    failure: Failure | None = None
    """As each demand grows in proportion, if there is a check `oengo` or `eurocode2`."""
    curve: Failure | None = None
    """The N-M curve of that check."""
    laws: Laws | None = None
    safety: Number = 1.0
    covered: tuple[bool, ...] = ()
    """The demands that this check covers."""
    serving: tuple[bool, ...] = ()
    """Those that have limits on their stresses; all, if none has."""
    ultimates: tuple[Ultimate, ...] = ()
    """One for each check `oengo` or `eurocode2`. The fields above repeat the first."""

    def forces_table(self) -> dict[str, Shaped[np.ndarray, " rows"]]:
        normal, shear, moment = np.asarray(self.forces)
        return {"load": np.array(self.names), "N": normal, "V": shear, "M": moment}

    def units(self) -> dict[str, str]:
        return {name: unit for name, (_, unit) in self._elastic_figures().items()}

    def summary(self) -> dict[str, Any]:
        section = {name: float(value) for name, (value, _) in self._elastic_figures().items()}
        demands = {name: self._under_demand(k) for k, name in enumerate(self.names)}
        return {"section": section, "demands": demands}

    def _elastic_figures(self) -> dict[str, tuple[Number, str]]:
        """Each with its unit."""
        return {
            "area": (self.properties.area, "m^2"),
            "inertia": (self.properties.inertia, "m^4"),
            "modulus_top": (self.properties.modulus_top, "m^3"),
            "modulus_bottom": (self.properties.modulus_bottom, "m^3"),
            "centroid_below_top": (self.properties.top, "m"),
            "kern_above": (self.kern.above, "m"),
            "kern_below": (self.kern.below, "m"),
        }

    def _under_demand(self, k: int) -> dict[str, dict[str, float | bool | str]]:
        top, bottom = self.stress[:, k]
        states: dict[str, dict[str, float | bool | str]] = {
            "uncracked": {"top": float(top), "bottom": float(bottom)}
        }
        if self.cracked is not None:
            states["cracked"] = _entries(self.cracked, k)
        for each in self.ultimates:
            if each.covered[k]:
                regime = Regime(int(each.failure.regime[k]))
                name = f"failure by {each.key}" if "failure" in states else "failure"
                states[name] = _entries(each.failure, k) | {"regime": regime.name.lower()}
        return states


def _entries(state: Cracked | Failure, k: int) -> dict[str, Any]:
    """Each field under one demand, as a Python number."""
    return {name: values[k].item() for name, values in state._asdict().items()}
