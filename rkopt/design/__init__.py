"""The three verbs: analyse, optimise and sweep."""

from rkopt.design.custom import Minimum, minimise
from rkopt.design.optimum import least_objective, least_volume
from rkopt.design.result import Analysis, Result, Sweep
from rkopt.design.runtime import configure
from rkopt.design.sweeps import merge, sweep
from rkopt.design.verbs import analyse, optimise

__all__ = [
    "Analysis",
    "Minimum",
    "Result",
    "Sweep",
    "analyse",
    "configure",
    "least_objective",
    "least_volume",
    "merge",
    "minimise",
    "optimise",
    "sweep",
]
