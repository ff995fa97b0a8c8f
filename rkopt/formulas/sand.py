"""Settlement of dry sand, from the oedometer tests of Kahl, Mauz and Neumann (1941).

The samples were loaded dry to 212 kPa and then wetted; other pressures were not tested. `U` is a
uniform sand with its grain size in mm. `M` is a mixture: coarse (M2, M1), graded (M3), fine
(M4, M5) or ever more silty (M6 to M8).
"""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias, get_args

import jax.numpy as jnp

from rkopt.formulas.calling import check_word
from rkopt.parameters.units import Number

__all__ = ["Packing", "Soil", "load_settlement", "wetting_settlement"]

Soil: TypeAlias = Literal[
    "U0.5", "U0.2", "U0.1", "U0.06", "M2", "M1", "M3", "M4", "M5", "M6", "M7", "M8"
]
Packing: TypeAlias = Literal["loose", "medium"]

# Per cent of the layer's thickness, in the order of `Soil`.
_UNDER_LOAD = {
    "loose": (1.86, 2.44, 4.70, 9.07, 1.78, 2.69, 6.36, 7.14, 10.20, 16.65, 20.40, 18.77),
    "medium": (None, 1.09, 1.46, 2.00, 1.14, 1.41, 1.56, 1.99, 1.75, 3.90, 9.16, 12.33),
}
_ON_WETTING = {
    "loose": (0.42, 0.92, 1.94, 2.50, 0.54, 0.87, 1.50, 2.37, 4.05, 6.35, 11.70, 12.33),
    "medium": (None, 0.21, 0.90, 0.90, 0.12, 0.12, 0.49, 1.03, 1.70, 3.41, 7.02, 14.47),
}


def wetting_settlement(soil: Soil, packing: Packing, thickness: Number | Sequence[float]) -> Number:
    """How far a loaded layer sinks when it gets wet, in m, positive downwards (Kahl et al.).

    Medium dense U0.5 was not tested, and raises `ValueError`.
    """
    return _fraction(_ON_WETTING, soil, packing) * jnp.asarray(thickness)


def load_settlement(soil: Soil, packing: Packing, thickness: Number | Sequence[float]) -> Number:
    """How far the dry layer sinks while it is loaded, in m, positive downwards (Kahl et al.)."""
    return _fraction(_UNDER_LOAD, soil, packing) * jnp.asarray(thickness)


def _fraction(table: Mapping[str, Sequence[float | None]], soil: Soil, packing: Packing) -> float:
    check_word("soil", soil, Soil)
    check_word("packing", packing, Packing)
    per_cent = table[packing][get_args(Soil).index(soil)]
    if per_cent is None:
        raise ValueError(f"packing: {soil} was not tested {packing}; loose is on the safe side")
    return per_cent / 100
