"""What all screening shares: the margin that the loads carry, and what the limits cover."""

import jax
import numpy as np
from jaxtyping import Float

from rkopt.mechanics.frames.topology import MemberMask
from rkopt.model.frame_model import FrameModel
from rkopt.model.limits import Limits
from rkopt.model.model import Model

LOAD_FACTOR = 1.5
"""The margin that working loads still lack: the partial factor on variable loads of EN 1990."""
USUAL_FACTOR = 3.0
"""The usual least factor against elastic buckling. Below it, imperfections govern."""
ROUNDING = 1.001
"""An optimum may pass a limit by this much, and so may any figure pass its threshold."""


def has_design_loads(model: Model) -> bool:
    """Whether any load is raised by a factor. If none is, they are taken as working loads."""
    factors = jax.tree.leaves([model.combinations, [load.factor for load in model.loads.values()]])
    return any((np.abs(factor) > 1).any() for factor in factors)


def missing_margin(model: Model) -> float:
    """The factor that turns its loads into design loads."""
    return 1.0 if has_design_loads(model) else LOAD_FACTOR


def bears_on_safety(limits: Limits, combination: str) -> bool:
    """False for a combination that serves only to limit movements, and is not worth screening."""
    of_strength = [each for each in (limits, *limits.parts.values()) if each.strength_limits()]
    return not of_strength or any(each.holds_under(combination) for each in of_strength)


def covered_by_code(described: FrameModel, name: str) -> MemberMask:
    """The members whose `check` covers this way of failing."""
    covered = ~described.topology.mask()
    for each in described.coverage():
        if each.limit.check is not None and name in each.limit.check.covers:
            covered |= each.covered("check")
    return covered


def worst_entry(ratios: Float[np.ndarray, "*entries"]) -> tuple[int, ...]:
    """The index of the largest. NaN, as of an equilibrium that is lost, is passed over."""
    known = np.where(np.isnan(ratios), -np.inf, ratios)
    return tuple(map(int, np.unravel_index(known.argmax(), known.shape)))


def under(title: str) -> str:
    """Names the situation in a message, if there can be several."""
    return f" under `{title}`" if title else ""


def figure(value: float) -> str:
    """To three significant digits, without an exponent."""
    return np.format_float_positional(value, 3, unique=False, fractional=False, trim="-")
