"""A lone section with the forces that it must carry, and the limits that cover each of them."""

from typing import NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.model.limits import Limit
from rkopt.model.model import Model
from rkopt.parameters.units import Force, Moment
from rkopt.sections.material import Material
from rkopt.sections.shapes import Section

Demand: TypeAlias = tuple[Force, Moment] | tuple[Force, Moment, Force]
"""N and M, and perhaps V. A record keeps plain numbers as one array."""
StoredDemand: TypeAlias = Demand | Float[Array | np.ndarray, " _components"]

MEMBER = "section"
"""What tables and caveats call a lone section."""


class LoadedSection(NamedTuple):
    """What the criteria of a lone section are told about the model."""

    model: Model
    section: Section
    demands: dict[str, StoredDemand]
    named: bool
    """False if the demands are known by their places in a list, from 1."""

    @property
    def steel(self) -> Material:
        return self.model.reinforcement or Material()

    def limit_sets(self) -> dict[str, Limit]:
        """The general limits and then those of each part, by the prefix of their checks."""
        limits = self.model.limits
        parts = {f"parts.{name}.": part for name, part in limits.parts.items()}
        return {"": limits, **parts}

    def covered_by(self, limit: Limit) -> Bool[np.ndarray, " demands"]:
        listed = limit.combinations or self.demands
        return np.array([name in listed for name in self.demands])

    def is_covered_by_code(self, caution: str) -> bool:
        """Whether a `check` covers the way of failing that has this name."""
        checks = [limit.check for limit in self.limit_sets().values()]
        return any(check is not None and caution in check.covers for check in checks)

    def labels(self, limit: Limit = Limit()) -> tuple[str, ...]:  # noqa: B008
        """What a report calls the demands that these limits cover."""
        names = np.array(list(self.demands))[self.covered_by(limit)].tolist()
        return tuple(name if self.named else f"entry {name}" for name in names)

    def has_shear(self) -> bool:
        return any(_has_shear(demand) for demand in self.demands.values())

    def forces(self) -> Float[Array, "3 demands"]:
        """N, V and M, in the order of the forces in a member."""
        rows = []
        for demand in self.demands.values():
            shear = demand[-1] if _has_shear(demand) else 0.0
            rows.append((demand[0], shear, demand[1]))
        return jnp.array(rows, dtype=float).T


def _has_shear(demand: StoredDemand) -> bool:
    return len(demand) == 3
