"""The set of section forces f = (N, V, M) that the loads can reach, and its corners.

The corner that lies furthest in a direction w is the f with the largest reading w · f. By Danskin's
theorem that reading changes as w · f does while the loads keep their arrangement. So the search for
the arrangement carries no derivatives, and they pass through one sum over the loads.

Any direction is read from the same three influence lines, which are found once.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.parameters.units import Number

Factors = Mapping[str, tuple[Number, ...]]
"""The loads of one combination, each with the factors that it may take."""
Directions = Float[Array, "dofs _directions rows stations"]
"""Weights on N, V and M, or the forces that are found with them."""
Readings = Float[Array, "_directions rows stations"]
_OfCases = Float[Array, "_cases _directions rows stations"]


class Corner(NamedTuple):
    """Where kinks are rounded, the forces are a mean of the corners that compete."""

    reading: Readings
    forces: Directions


Furthest = Callable[[Directions, Factors | None, float | None], Corner]
"""From directions, a combination and a softness. It has first derivatives only, and those of the
forces are for loads that keep their arrangement."""


class Positions(ABC):
    """The forces that one moving load causes, wherever it stands."""

    @abstractmethod
    def furthest(self, weights: Directions, softness: float | None) -> Corner:
        """For weights that carry no derivatives. The forces have those of a load that stays."""


@dataclass(frozen=True, eq=False)
class ForceSet:
    """At the stations of some members."""

    cases: Float[Array, "dofs _cases rows stations"]
    moving: Mapping[str, Positions]
    combine: Callable[..., Float[Array, "2 _directions rows stations"]]
    """`Envelope.combine_peaks`."""

    def furthest(
        self, weights: Directions, factors: Factors | None, softness: float | None
    ) -> Corner:
        """As `Furthest`. A factor may differ from one direction to the next."""
        held = jax.lax.stop_gradient(weights)
        senses = {name: _senses(name, factors) for name in self.moving}
        placed = {
            name: [positions.furthest(held * sense, softness) for sense in senses[name]]
            for name, positions in self.moving.items()
        }

        @jax.jit
        def greatest(of_cases: _OfCases, of_traffic: dict[str, list[Readings]]) -> Readings:
            peaks = {name: jnp.stack([each[0], each[-1]]) for name, each in of_traffic.items()}
            return self.combine(of_cases, peaks, factors, softness)[0]

        @jax.jit  # so that JAX's transformations pass over it in one step
        def arranged(*readings: _OfCases | dict[str, list[Readings]]) -> tuple[Readings, tuple]:
            reading, pull_back = jax.vjp(greatest, *readings)
            return reading, pull_back(jnp.ones_like(reading))

        of_cases = jnp.einsum("dmrs,dcrs->cmrs", held, jax.lax.stop_gradient(self.cases))
        of_traffic = {name: [each.reading for each in found] for name, found in placed.items()}
        reading, amounts = arranged(of_cases, jax.lax.stop_gradient(of_traffic))
        on_cases, on_traffic = jax.lax.stop_gradient(amounts)

        forces = jnp.einsum("cmrs,dcrs->dmrs", on_cases, self.cases)
        for name, corners in placed.items():
            for corner, sense, amount in zip(corners, senses[name], on_traffic[name], strict=True):
                forces += sense * amount * corner.forces
        change = jnp.einsum("dmrs,dmrs->mrs", weights, forces)
        reading += change - jax.lax.stop_gradient(change)
        return Corner(reading, forces)


def _senses(load: str, factors: Factors | None) -> list[Number]:
    """Those in which a moving load is placed. With one factor, only that factor's is needed."""
    choices = (1.0,) if factors is None else factors.get(load, (1.0,))
    return [jnp.where(choices[0] < 0, -1.0, 1.0)] if len(choices) == 1 else [1.0, -1.0]
