"""Influence lines from running sums: one solution of the joints for all positions of a load."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.mechanics.frames.dofs import PLANE
from rkopt.mechanics.frames.element import Members, triple
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.mesh import gauss_rule


class LinearResponse(NamedTuple):
    """A linear measure of the response at some stations, such as the stress in one face."""

    weights: Any
    """[3, measures, members, stations]: on N, V and M, or on ux, uy and rotation."""
    members: Int[np.ndarray, " members"]
    of_movement: bool = False

    @classmethod
    def of_forces(
        cls, components: Sequence[int], members: Members, rows: Int[np.ndarray, " rows"]
    ) -> "LinearResponse":
        """A measure for each of these section forces, at every station of the members `rows`."""
        units = np.eye(PLANE.count)[:, list(components)]
        everywhere = np.ones((len(rows), members.segments + 1))
        return cls(units[..., None, None] * everywhere, rows)

    @classmethod
    def of_movements(
        cls, components: Sequence[int], members: Members, rows: Int[np.ndarray, " rows"]
    ) -> "LinearResponse":
        """As `of_forces`, for displacements."""
        return cls.of_forces(components, members, rows)._replace(of_movement=True)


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
        self.flexibility = members.summed(solver.flexibility_density)
        """The twist lost up to each point, per unit of wrench."""
        x, flexibility = members.x[chain], self.flexibility[:, :, chain]
        self.wrench = sample(triple(0.0, -1.0, -x))
        self.spared = sample(-flexibility[:, 1] - flexibility[:, 2] * x)
        """The twist that the load would have cost before the point where it stands."""
        self.shape = self.wrench.shape[1:]
        whole = flexibility[:, :, None, :, -1:]
        relative_displacement = (
            whole[:, 1] * self.wrench[1] + whole[:, 2] * self.wrench[2] - self.spared
        )

        # A load reaches the joints through five numbers, so five cases a member serve all places.
        # They need not be possible on their own, so accuracy is judged on a real load beside them.
        parts = jnp.concatenate([self.wrench[1:], relative_displacement])
        on = chain[:, None] == jnp.arange(len(members.x))
        units = (np.eye(6)[:, 1:, None, None] * on).reshape(6, -1, len(members.x))
        real = jax.lax.stop_gradient(jnp.pad(parts[:, 0].sum(-1) @ on, ((1, 0), (0, 0))))
        cases = jnp.concatenate([units, real[:, None]], axis=1)
        ends = solver.solve(
            cases[:3], cases[3:], checked=np.arange(cases.shape[1]) == units.shape[1]
        )

        def at_places(values: Any) -> Float[Array, "3 kinds ends chain places"]:
            by_unit = values[:, :-1].reshape(3, 5, len(chain), -1)
            return jnp.einsum("iucm,ukcp->ikmcp", by_unit, parts)

        self.start, self.displacement = at_places(ends.wrench), at_places(ends.displacement)
        self.reactions, self.accurate = at_places(ends.reactions), ends.accurate

    @classmethod
    def by_segment(cls, solver: Solver, chain: np.ndarray) -> "Influence":
        """Lines that are straight in each segment: their mean, and their rise to its end.

        Both come from Gauss's rule, so the mean of a cubic line is exact, and the jump in a line
        of N or V falls between two segments.
        """
        members = solver.members
        nodes, weights, _ = gauss_rule(members.order)
        moments = np.stack([weights, 3 * weights * (2 * nodes - 1)])

        def sample(values: Any) -> Any:
            return jnp.einsum("icsg,kg->ikcs", members.by_segment(values), moments)

        return cls(solver, chain, sample)

    @classmethod
    def by_station(cls, solver: Solver, chain: np.ndarray) -> "Influence":
        """Exact ordinates at the stations."""
        return cls(solver, chain, lambda values: solver.members.at_stations(values)[:, None])

    def lines(
        self, gauge: LinearResponse
    ) -> Float[Array, "kinds measures members stations chain places"]:
        """What the gauge reads under each of the unit loads."""
        rows = gauge.members
        stations = _stations(self.members, rows)
        places = self.wrench.shape[-1]
        passed = jnp.arange(places) < jnp.arange(stations.x.shape[-1])[:, None, None]
        passed = passed & (rows[:, None] == self.chain)[:, None, :, None]

        def read(weights: Any, at_start: Any, of_load: Any) -> Any:
            start = at_start[:, :, rows]
            values = start[:, :, None, :, None] + passed * of_load[:, :, None, None, None]
            return sum(weights[k][..., None, None] * values[k] for k in range(3))

        if not gauge.of_movement:
            return read(stations.relative_displacement(gauge.weights), self.start, self.wrench)
        on_twist = stations.wrench(*gauge.weights)
        flexibility = self.members.at_stations(self.flexibility)[:, :, None, rows]
        on_wrench = -(flexibility * on_twist[:, None]).sum(0)
        rigid = read(on_twist, self.displacement, self.spared)
        return rigid + read(on_wrench, self.start, self.wrench)


def _stations(members: Members, rows: np.ndarray) -> Members:
    """The geometry alone, at the stations of some members."""
    names = ("x", "y", "cos", "sin")
    return members.updated(**{n: members.at_stations(getattr(members, n))[rows] for n in names})
