"""The three verbs: analyse, optimise and sweep."""

from rkopt.design.result import Analysis, Result, Sweep
from rkopt.design.verbs import analyse, optimise

__all__ = ["Analysis", "Result", "Sweep", "analyse", "optimise"]
