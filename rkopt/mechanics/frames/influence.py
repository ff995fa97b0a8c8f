"""Influence lines from running sums: one solution of the joints for all positions of a load.

Let Φ(s) be a member's flexibility density, summed from its start to s. A unit downward load at
s = a has the wrench W = (0, -1, -x(a)). While the start is free, the displacement lost up to a
point s beyond the load is

    Φ(s) W - Φ(a) W

The joints feel the load only through W and through this loss at the member's end. Since Fx is
zero, that makes five numbers. So five unit cases are solved for each member, and the wrench W₀ and
the displacement u₀ at every member's start are their sums for any a. At a station s,

    wrench       = W₀ + [a < s] W
    displacement = u₀ + [a < s] Φ(a) W - Φ(s) wrench

where the bracket is 1 if the load stands on the same member before the station, and otherwise 0.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.actions import deflected
from rkopt.mechanics.frames.dofs import PLANE, ROTATION, UY, triple
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.solver import Ends, Solver
from rkopt.mechanics.mesh import mean_and_rise

_OnChain = Float[Array, "dofs chain points"]
_PerLoad = Float[Array, "dofs kinds chain places"]
_Numbers = Float[Array, "numbers kinds chain places"]
"""The five numbers of each load: Fy and Mz, then the displacement lost at its member's end."""
_Amounts = Float[Array, "2 loadings chain segments"]
"""The force on each segment, and its first moment."""
_OfLoadings = Float[Array, "dofs loadings members points"]
_Ordinates = Float[Array, "kinds measures members stations chain places"]


class Datum(NamedTuple):
    """Readings are taken from a straight line through those at two other stations."""

    rows: Int[np.ndarray, "2 members"]
    """The places of those two among the members that are read."""
    stations: Int[np.ndarray, "2 members"]
    shares: Float[Array, "2 members stations"]

    def subtracted(self, readings: Float[Array, "..."], trailing: int = 0) -> Float[Array, "..."]:
        """The members and the stations are the last axes, but for so many `trailing` ones."""
        axes = (-2 - trailing, -1 - trailing)
        own = jnp.moveaxis(readings, axes, (-2, -1))
        line = (own[..., self.rows, self.stations, None] * self.shares).sum(-3)
        return jnp.moveaxis(own - line, (-2, -1), axes)


class LinearResponse(NamedTuple):
    """A linear measure of the response at some stations, such as the stress in one face."""

    weights: Float[Array | np.ndarray, "dofs measures members stations"]
    """On N, V and M, or on ux, uy and rotation."""
    members: Int[np.ndarray, " members"]
    of_movement: bool = False
    across: Float[Array | np.ndarray, "dofs measures members stations"] | None = None
    """Further weights, on Vz, T and Ml, or on uz, rx and ry."""
    datum: Datum | None = None

    @classmethod
    def of_forces(
        cls, components: Sequence[int], members: Members, rows: Int[np.ndarray, " rows"]
    ) -> "LinearResponse":
        """A measure for each of these section forces, at every station of the members `rows`."""
        units = np.eye(members.dofs.count)[:, list(components)]
        everywhere = np.ones((len(rows), members.segments + 1))
        return cls(units[..., None, None] * everywhere, rows)

    @classmethod
    def of_movements(
        cls, components: Sequence[int], members: Members, rows: Int[np.ndarray, " rows"]
    ) -> "LinearResponse":
        """As `of_forces`, for displacements."""
        return cls.of_forces(components, members, rows)._replace(of_movement=True)


class _Term(NamedTuple):
    """A part of some influence lines: weights · (at_start + [a < s] of_load)."""

    weights: Float[Array, "dofs measures rows stations"]
    at_start: Float[Array, "dofs kinds rows chain places"]
    of_load: _PerLoad


class Influence:
    """The response to a unit downward load anywhere on a chain of members.

    The loads stand at `places` along each member, and there may be several `kinds` of load at each.
    """

    def __init__(
        self,
        solver: Solver,
        chain: Int[np.ndarray, " chain"],
        sample: Callable[[_OnChain], _PerLoad],
    ) -> None:
        """`sample` turns values at the chain's points into those of the loads that are wanted.

        The load at place k counts as standing just beyond station k.
        """
        self.members = solver.members
        self.chain = chain
        self.flexibility = self.members.summed(solver.flexibility_density)
        """Φ: the displacement lost up to each point, per unit of wrench."""

        x = self.members.x[chain]
        flexibility = self.flexibility[:, :, chain]
        self.wrench = sample(triple(0.0, -1.0, -x))
        self.spared = sample(-flexibility[:, UY] - flexibility[:, ROTATION] * x)
        """Φ(a) W: what the load would have cost before the point where it stands."""
        whole = flexibility[:, :, None, :, -1:]
        lost = whole[:, UY] * self.wrench[UY] + whole[:, ROTATION] * self.wrench[ROTATION]
        numbers = jnp.concatenate([self.wrench[UY:], lost - self.spared])

        ends = _solve_unit_cases(solver, chain, numbers)
        self.start = _superpose(ends.wrench, numbers)
        """W₀, as [dofs, kinds, members, chain, places]."""
        self.displacement = _superpose(ends.displacement, numbers)
        """u₀, likewise."""
        self.reactions = _superpose(ends.reactions, numbers)
        self.accurate = ends.accurate

    @classmethod
    def by_segment(cls, solver: Solver, chain: Int[np.ndarray, " chain"]) -> "Influence":
        """Lines that are straight in each segment: their mean, and their rise to its end.

        Both come from Gauss's rule, so the mean of a cubic line is exact, and the jump in a line
        of N or V falls between two segments.
        """
        members = solver.members
        weights = mean_and_rise(members.order)

        def sample(values: _OnChain) -> _PerLoad:
            return jnp.einsum("icsg,kg->ikcs", members.by_segment(values), weights)

        return cls(solver, chain, sample)

    @classmethod
    def by_station(cls, solver: Solver, chain: Int[np.ndarray, " chain"]) -> "Influence":
        """Exact ordinates at the stations."""
        return cls(solver, chain, lambda values: solver.members.at_stations(values)[:, None])

    def lines(self, response: LinearResponse) -> _Ordinates:
        """The response under each of the unit loads."""
        passed = self._passed(response.members)

        def read(term: _Term) -> _Ordinates:
            start = term.at_start[:, :, None, :, None]
            values = start + passed * term.of_load[:, :, None, None, None]
            weights = term.weights[..., None, None]
            return reduce(jnp.add, (weights[k] * values[k] for k in range(PLANE.count)))

        return reduce(jnp.add, map(read, self._terms(response)))

    def sums(
        self,
        response: LinearResponse,
        amounts: Float[Array | np.ndarray, "chain places"],
        shares: _Ordinates,
    ) -> Float[Array, "2 measures rows stations"]:
        """Of the lines times the amounts: weighted with these shares, and of the first kind alone.

        The sums over the places come first. So while the shares are held, no derivative is taken
        ordinate by ordinate, which would be a quarter of the work of a search.
        """
        passed = self._passed(response.members)
        shares_passed = shares * passed

        def read(term: _Term) -> Float[Array, "2 measures rows stations"]:
            at_start, of_load = term.at_start * amounts, term.of_load * amounts
            weighted = jnp.einsum("umrscp,kurcp->kmrs", shares, at_start)
            weighted += jnp.einsum("umrscp,kucp->kmrs", shares_passed, of_load)
            plain = jnp.einsum("rscp,kcp->krs", passed.astype(of_load.dtype), of_load[:, 0])
            plain += at_start[:, 0].sum((-2, -1))[..., None]
            return jnp.stack([(term.weights * each).sum(0) for each in (weighted, plain[:, None])])

        return reduce(jnp.add, map(read, self._terms(response)))

    def weights(self, amounts: _Amounts) -> Float[Array, "loadings members gauss"]:
        """Those at the Gauss points that have each segment's force and first moment."""
        on_members = np.eye(len(self.members.x))[self.chain]
        shares = mean_and_rise(self.members.order)
        weight = jnp.einsum("ukcs,cm,ug->kmsg", amounts, on_members, shares)
        return weight.reshape(*weight.shape[:2], -1)

    def forces(self, amounts: _Amounts) -> _OfLoadings:
        """Under these amounts of load, if the lines are `by_segment`."""
        members = self.members
        weight = self.weights(amounts)
        wrench = members.summed(triple(0.0, -weight, -weight * members.at_gauss(members.x)))
        start_wrench = jnp.einsum("iumcs,ukcs->ikm", self.start, amounts)
        return members.forces(wrench + start_wrench[..., None])

    def movements(self, amounts: _Amounts, forces: _OfLoadings) -> _OfLoadings:
        """Likewise, given their `forces`."""
        at_start = jnp.einsum("iumcs,ukcs->ikm", self.displacement, amounts)
        return deflected(self.members, at_start, self.members.strains(forces))

    def _terms(self, response: LinearResponse) -> list[_Term]:
        """By virtual work, weights on forces act as strains, and those on movements as loads."""
        rows = response.members
        stations = _geometry_at_stations(self.members, rows)
        start = self.start[:, :, rows]
        if not response.of_movement:
            return [_Term(stations.relative_displacement(response.weights), start, self.wrench)]
        on_displacement = stations.wrench(*response.weights)
        flexibility = self.members.at_stations(self.flexibility)[:, :, None, rows]
        on_wrench = -(flexibility * on_displacement[:, None]).sum(0)
        rigid = _Term(on_displacement, self.displacement[:, :, rows], self.spared)
        return [rigid, _Term(on_wrench, start, self.wrench)]

    def _passed(self, rows: Int[np.ndarray, " rows"]) -> Bool[Array, "rows stations chain places"]:
        """[a < s]: whether the load stands on the same member as the station, and before it."""
        station = jnp.arange(self.members.segments + 1)[:, None, None]
        place = jnp.arange(self.wrench.shape[-1])
        same_member = rows[:, None] == self.chain
        return (place < station) & same_member[:, None, :, None]


def _solve_unit_cases(solver: Solver, chain: Int[np.ndarray, " chain"], numbers: _Numbers) -> Ends:
    """A case for each of the five numbers on each member of the chain, and a real load last.

    The unit cases need not be possible on their own, so accuracy is judged on the real load.
    """
    members = len(solver.members.x)
    inputs = 2 * PLANE.count  # a wrench and a displacement, of which Fx stays zero
    on_member = chain[:, None] == jnp.arange(members)
    units = on_member * np.eye(inputs)[:, UY:, None, None]
    units = units.reshape(inputs, -1, members)
    all_places = numbers[:, 0].sum(-1) @ on_member
    real = jax.lax.stop_gradient(jnp.pad(all_places, ((UY, 0), (0, 0))))
    cases = jnp.concatenate([units, real[:, None]], axis=1)
    is_real = np.arange(cases.shape[1]) == units.shape[1]
    return solver.solve(cases[: PLANE.count], cases[PLANE.count :], checked=is_real)


def _superpose(
    solved: Float[Array, "dofs cases ends"], numbers: _Numbers
) -> Float[Array, "dofs kinds ends chain places"]:
    """The results of the unit cases, weighted with the numbers of each load."""
    count, _, chain, _ = numbers.shape
    by_unit = solved[:, :-1].reshape(PLANE.count, count, chain, -1)
    return jnp.einsum("iucm,ukcp->ikmcp", by_unit, numbers)


def _geometry_at_stations(members: Members, rows: Int[np.ndarray, " rows"]) -> Members:
    """Good for the statics of these members' stations, and for nothing else."""
    geometry = {
        name: members.at_stations(getattr(members, name))[rows] for name in ("x", "y", "cos", "sin")
    }
    return members.updated(**geometry)
