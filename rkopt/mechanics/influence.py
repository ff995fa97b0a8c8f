"""Influence lines from running sums: one solution of the joints for all positions of a load."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.mechanics.members import Members, triple
from rkopt.mechanics.mesh import gauss_rule
from rkopt.mechanics.solver import Solver


class Gauge(NamedTuple):
    """A linear measure of the response at some stations, such as the stress in one face."""

    weights: Any
    """[3, measures, members, stations]: on N, V and M, or on ux, uy and rotation."""
    members: Int[np.ndarray, " members"]
    of_movement: bool = False


class Influence:
    """The response to a unit downward load anywhere on a chain of members."""

    def __init__(
        self,
        solver: Solver,
        chain: Int[np.ndarray, " chain"],
        sample: Callable[[Any], Float[Array, "*cases kinds chain places"]],
    ) -> None:
        """`sample` turns values at the chain's points into those of the loads that are wanted.

        The load at place k counts as standing just beyond station k.
        """
        self.members, self.chain = solver.members, chain
        members = self.members
        unit = members.forces(np.eye(3)[..., None, None])
        self.flexibility = members.integral(members.drift(members.strains(unit)))
        """The twist lost up to each point, per unit of wrench."""
        x, flexibility = members.x[chain], self.flexibility[:, :, chain]
        self.wrench = sample(triple(0.0, -1.0, -x))
        self.spared = sample(-flexibility[:, 1] - flexibility[:, 2] * x)
        """The twist that the load would have cost before the point where it stands."""
        whole = flexibility[:, :, None, :, -1:]
        drift = (whole * self.wrench).sum(1) - self.spared
        self.shape = self.wrench.shape[1:]
        on = (chain[:, None] == jnp.arange(len(members.x)))[:, None]

        def cases(values: Any) -> Any:
            return (values[..., None] * on).reshape(3, -1, len(members.x))

        self.ends = solver.solve(cases(self.wrench), cases(drift))

    @classmethod
    def by_segment(cls, solver: Solver, chain: np.ndarray) -> "Influence":
        """Lines that are straight in each segment: their mean, and their rise to its end.

        Both come from Gauss's rule, so the mean of a cubic line is exact, and the jump in a line
        of N or V falls between two segments.
        """
        members = solver.members
        nodes, weights, _ = gauss_rule(members.order)
        moments = np.stack([weights, 3 * weights * (2 * nodes - 1)])[:, None, None]
        return cls(solver, chain, lambda v: (members.by_segment(v)[:, None] * moments).sum(-1))

    @classmethod
    def by_station(cls, solver: Solver, chain: np.ndarray) -> "Influence":
        """Exact ordinates at the stations."""
        return cls(solver, chain, lambda values: solver.members.at_stations(values)[:, None])

    def lines(self, gauge: Gauge) -> Float[Array, "kinds measures members stations chain places"]:
        """What the gauge reads under each of the unit loads."""
        rows = gauge.members
        stations = _stations(self.members, rows)
        places = self.shape[-1]
        passed = jnp.arange(places) < jnp.arange(stations.x.shape[-1])[:, None, None]
        passed = passed & (rows[:, None] == self.chain)[:, None, :, None]

        def read(weights: Any, at_start: Any, of_load: Any) -> Any:
            start = jnp.moveaxis(at_start[:, :, rows].reshape(3, *self.shape, -1), -1, 2)
            values = start[:, :, None, :, None] + passed * of_load[:, :, None, None, None]
            return sum(weights[k][..., None, None] * values[k] for k in range(3))

        if not gauge.of_movement:
            return read(stations.drift(gauge.weights), self.ends.wrench, self.wrench)
        on_twist = stations.wrench(*gauge.weights)
        flexibility = self.members.at_stations(self.flexibility)[:, :, None, rows]
        on_wrench = -(flexibility * on_twist[:, None]).sum(0)
        rigid = read(on_twist, self.ends.twist, self.spared)
        return rigid + read(on_wrench, self.ends.wrench, self.wrench)


def _stations(members: Members, rows: np.ndarray) -> Members:
    """The geometry alone, at the stations of some members."""
    names = ("x", "y", "cos", "sin")
    return members._with(**{n: members.at_stations(getattr(members, n))[rows] for n in names})
