"""Parabolic arches whose inertia follows Chalos' law, after Boussiron (1936) and Schlüter (1919).

The forces are exact for an axis that cannot shorten. Axial strain enters as in Schlüter's theory
of flat arches: it only lowers the thrust, which is within 0.2 % at a rise of a tenth of the span.
"""

from rkopt.formulas.arches.elastic_weights import (
    ElasticCentre,
    JackTest,
    ParabolicArch,
    elastic_centre,
    jack_test,
    reduced_inertia,
    thrust_share,
)
from rkopt.formulas.arches.forces import (
    ArchForces,
    crown_lift,
    free_strain,
    half_load,
    lane_load,
    point_load,
    uniform_load,
)

__all__ = [
    "ArchForces",
    "ElasticCentre",
    "JackTest",
    "ParabolicArch",
    "crown_lift",
    "elastic_centre",
    "free_strain",
    "half_load",
    "jack_test",
    "lane_load",
    "point_load",
    "reduced_inertia",
    "thrust_share",
    "uniform_load",
]
