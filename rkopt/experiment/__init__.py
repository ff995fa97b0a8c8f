"""Experiment files: text with units in, a checked model in SI out, and back."""

from rkopt.experiment.loading import Experiment, load, loads
from rkopt.experiment.settings import Settings
from rkopt.experiment.writing import dumps

__all__ = ["Experiment", "Settings", "dumps", "load", "loads"]
