"""Methods that minimise a smooth function under bounds and constraints."""

from rkopt.optimisers.lagrangian import Adam, Lbfgs
from rkopt.optimisers.optimiser import Optimiser
from rkopt.optimisers.slsqp import Slsqp
from rkopt.optimisers.sqp import Sqp

__all__ = ["Adam", "Lbfgs", "Optimiser", "Slsqp", "Sqp"]
