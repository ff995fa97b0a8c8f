"""The checks of a problem, laid end to end as the constraints of its programme."""

from collections.abc import Iterable, Mapping
from math import prod
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.model.middles import STATIONS_OF_A_CUBIC, with_middles
from rkopt.search import stations
from rkopt.search.problem import FineCheck, Problem


class ConstraintBlock(NamedTuple):
    """The constraints that come from one check."""

    name: str
    shape: tuple[int, ...]
    first: int
    """Its place among all the constraints."""
    has_middles: bool
    """Whether the middles of the segments are constraints too."""

    @property
    def size(self) -> int:
        return prod(self.shape)

    def part_of(
        self, values: Float[Array | np.ndarray, " constraints"]
    ) -> Float[Array | np.ndarray, "*entries"]:
        """Its own entries of a value for each constraint, in its shape."""
        return values[self.first : self.first + self.size].reshape(self.shape)

    def constrained(self, utilisation: Float[Array, "*coarse"]) -> Float[Array, "*entries"]:
        """Its utilisations, from those at the stations of the search's mesh."""
        return with_middles(utilisation) if self.has_middles else utilisation


def constraint_blocks(
    problem: Problem, fine_shapes: Mapping[str, np.ndarray]
) -> list[ConstraintBlock]:
    """In order. `fine_shapes` holds the shape of each check on the fine mesh."""
    arguments = np.ones(problem.layout.size), np.ones(problem.variables.count)
    _, coarse_checks = problem.search.eval_shape(*arguments)
    sizes_vary = any(places.ndim for places in problem.variables.places.values())
    refinement = problem.mesh.refined().split

    blocks = []
    first = 0
    for name, coarse in coarse_checks.items():
        split = stations.split_between(coarse.shape, tuple(fine_shapes[name]))
        along_members = split == refinement and coarse.shape[-1] >= STATIONS_OF_A_CUBIC
        has_middles = sizes_vary and along_members
        entries = jax.eval_shape(with_middles, coarse) if has_middles else coarse
        blocks.append(ConstraintBlock(name, entries.shape, first, has_middles))
        first += entries.size
    return blocks


def shapes_of(check: FineCheck, problem: Problem) -> dict[str, np.ndarray]:
    """Of the checks on the fine mesh. Finding them takes a trace."""
    _, fine = jax.eval_shape(check, np.ones(problem.layout.size), np.ones(problem.variables.count))
    return {name: np.array(each.utilisation.shape, int) for name, each in fine.checks.items()}


def end_to_end(parts: Iterable[Float[Array, "..."]]) -> Float[Array, " constraints"]:
    """One vector from an array for each block, of which there may be none."""
    return jnp.concatenate([jnp.zeros(0), *(part.ravel() for part in parts)])
