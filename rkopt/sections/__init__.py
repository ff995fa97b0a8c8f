"""Cross-sections and materials: their properties, stresses and capacities, in SI.

Every function is pure JAX. Forces broadcast as arrays; for many sections use `jax.vmap`.
"""

from rkopt.formulas.sizing import confined_stress
from rkopt.sections.checks import EdgeStress
from rkopt.sections.codes.cracked_stress import CrackedStress
from rkopt.sections.codes.eurocode2 import Eurocode2
from rkopt.sections.codes.eurocode2.cracks import CrackWidth
from rkopt.sections.codes.eurocode3 import Eurocode3
from rkopt.sections.codes.eurocode5 import Eurocode5
from rkopt.sections.codes.oengo import Oengo, oengo_laws, reviewed_moment
from rkopt.sections.concrete.elastic import cracked_stresses, kern
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.concrete.ultimate import (
    Regime,
    capacity,
    interaction_curve,
    moment_capacity,
    utilisation,
)
from rkopt.sections.material import Hardening, Material, Timber
from rkopt.sections.shapes import Box, BuiltUp, ISection, Rectangle, TSection

__all__ = [
    "Box",
    "BuiltUp",
    "CrackWidth",
    "CrackedStress",
    "EdgeStress",
    "Eurocode2",
    "Eurocode3",
    "Eurocode5",
    "Hardening",
    "ISection",
    "Laws",
    "Material",
    "Oengo",
    "Rectangle",
    "Regime",
    "TSection",
    "Timber",
    "capacity",
    "confined_stress",
    "cracked_stresses",
    "interaction_curve",
    "kern",
    "moment_capacity",
    "oengo_laws",
    "reviewed_moment",
    "utilisation",
]
