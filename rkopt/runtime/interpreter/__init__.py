"""Runs a traced JAX function with NumPy, which spares a short job the wait for a compiler."""

from rkopt.runtime.interpreter.tape import Work
from rkopt.runtime.interpreter.translation import Interpreted, Untranslatable, translate

__all__ = ["Interpreted", "Untranslatable", "Work", "translate"]
