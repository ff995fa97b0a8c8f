"""Bars, and struts that are hinged at both ends, buckle between their ends."""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.checks.scope import Scope, ScopePeaks
from rkopt.checks.solved import SolvedFrame
from rkopt.checks.worst import WorstCause, worst_of_envelopes
from rkopt.mechanics.frames.dofs import NORMAL, PLANE
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.topology import MemberMask, Rows
from rkopt.mechanics.stability.euler import (
    SOLID_ROUND,
    bars_with_inertia,
    bowing,
    inverse_euler_loads,
    struts,
)
from rkopt.model.check import Cause, Check
from rkopt.model.solution import Buckling
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number

_FEW_STRUTS = 4
"""The frame's own modes, and the loadings that are tried for them, suffice for so many."""
_NAMED_FROM = 0.999
"""Of the frame's own utilisation. A strut that bows in the frame's mode reads just below it."""
_NEVER = 1e-9
"""An inverse factor below this is rounding, in a member that carries nothing."""
_SIDE_OF_COMPRESSION = np.array([True, False]).reshape(2, 1, 1, 1)


class BetweenEnds(Cause):
    """The member that buckles first, and the loads under which it does."""

    members: tuple[str, ...]
    member: Int[Array | np.ndarray, ""]
    loads: Cause

    def describe(self) -> str:
        name = f"`{self.members[int(self.member)]}` between its ends"
        return "; ".join(filter(None, [name, self.loads.describe()]))


class EulerBuckling(NamedTuple):
    """Of some members, each under the arrangement of the loads that compresses it most."""

    solution: SolvedFrame
    situations: Sequence[DesignSituation]
    response: LinearResponse
    peaks: ScopePeaks
    inverse_factors: Float[Array, "situations rows"]
    """The compression over the Euler load; negative in tension."""

    @property
    def names(self) -> tuple[str, ...]:
        """Of the rows."""
        return tuple(self.solution.frame.topology.members[row] for row in self.response.members)

    @property
    def weakest(self) -> Int[Array, ""]:
        """Its place among the rows."""
        return self.inverse_factors.max(0).argmax()

    def cause(self) -> BetweenEnds:
        """Of the greatest inverse factor."""
        rows = self.response.members
        among = _SIDE_OF_COMPRESSION & (np.arange(len(rows)) == self.weakest)[:, None]
        peaks = jnp.where(among, self.peaks, -jnp.inf)
        loads = worst_of_envelopes(self.situations, [self.response] * len(self.situations), peaks)
        return BetweenEnds(members=self.names, member=self.weakest, loads=loads)

    def mode(self) -> Float[Array, "translations members stations"]:
        """Half a sine wave in the weakest member, with a height of 1."""
        frame = self.solution.frame
        members = frame.members
        buckles = frame.rows == jnp.asarray(self.response.members)[self.weakest]
        bow = jnp.sin(np.pi * members.t) * buckles[:, None]
        return members.at_stations(jnp.stack([-members.sin, members.cos]) * bow)


def judged_alone(geometry: FrameGeometry) -> MemberMask:
    """The members whose Euler loads count in the buckling factor, beside the frame's own modes.

    A truss at its optimum has more struts at their limit than the frame has modes that are
    followed, and each strut has a worst loading of its own.
    """
    many = struts(geometry) & (struts(geometry).sum() > _FEW_STRUTS)
    never_pressed = geometry.cables & bowing(geometry)
    return bars_with_inertia(geometry) | (many & ~never_pressed)


def of_unknown_shape(geometry: FrameGeometry) -> MemberMask:
    """The bars that could buckle, and have no `inertia_ratio`."""
    rigid = geometry.members_where(lambda section: section.is_rigid())
    return ~(geometry.bends() | bars_with_inertia(geometry) | rigid | geometry.cables)


def euler_buckling(
    solution: SolvedFrame,
    rows: Rows,
    situations: Sequence[DesignSituation],
    default_ratio: Number = SOLID_ROUND,
    limit: Number = 1.0,
) -> EulerBuckling:
    """Of these bars or struts, none of them rigid, in these situations of first order.

    A bar with no `inertia_ratio` takes `default_ratio`. `limit` is the buckling factor at about
    which the kinks of the envelopes are to be rounded.
    """
    frame = solution.frame
    inverse_loads = inverse_euler_loads(frame, rows, default_ratio, _uniform(solution, rows))
    compression = -np.eye(PLANE.count)[:, NORMAL, None, None, None]
    everywhere = compression * np.ones(frame.members.segments + 1)
    response = LinearResponse(everywhere * inverse_loads[:, None], rows)
    scope = Scope("", solution.model.limits, situations, solution.mesh, {})
    peaks = scope.peaks(response, 1 / limit)

    along = peaks[:, 0, 0]
    # Compiled, the derivative of `max` can be infinite among values that differ only by rounding.
    most_pressed = along.argmax(-1, keepdims=True)
    inverse_factors = jnp.take_along_axis(along, most_pressed, -1, mode="clip")[..., 0]
    # The frame's own modes are exact for a strut that bows in them, so this must not exceed them.
    bows: Bool[np.ndarray, " rows"] = bowing(frame.geometry, solution.is_second_order)[rows]
    if bows.any():
        t = frame.members.at_stations(frame.members.t)[rows]
        inverse_factors = jnp.where(bows, _rayleigh_mean(along, t), inverse_factors)
    return EulerBuckling(solution, situations, response, peaks, inverse_factors)


def with_euler_loads(check: Check, solution: SolvedFrame, limit: Number) -> Check:
    """The check of the frame's modes, followed by an entry for each situation and member."""
    if (found := _counted(solution, limit)) is None:
        return check
    of_modes = jnp.ravel(check.utilisation)
    of_members = limit * found.inverse_factors.ravel()
    utilisation = jnp.concatenate([of_modes, of_members])[:, None]
    members = ("",) * len(of_modes) + found.names * len(found.situations)
    check = check.updated(utilisation=utilisation, members=members)
    if check.arrangement is None:
        return check
    governing = (of_members.max() > _NAMED_FROM * of_modes.max()).astype(int)
    causes = (check.arrangement, found.cause())
    return check.updated(arrangement=WorstCause(causes=causes, governing=governing))


def or_between_ends(of_frame: Buckling, solution: SolvedFrame) -> Buckling:
    """The frame's own factor and mode, or those of a member that buckles sooner."""
    if (found := _counted(solution, 1.0)) is None:
        return of_frame
    greatest = found.inverse_factors.max()
    sooner = (greatest > _NEVER) & (greatest * of_frame.factor > 1)
    factor = jnp.where(sooner, 1 / jnp.where(sooner, greatest, 1.0), of_frame.factor)
    return Buckling(factor, jnp.where(sooner, found.mode(), jnp.asarray(of_frame.mode)))


def _counted(solution: SolvedFrame, limit: Number) -> EulerBuckling | None:
    """Under the combinations for which a buckling limit is set; under all, if there is none."""
    rows = np.flatnonzero(judged_alone(solution.frame.geometry))
    if not rows.size:
        return None
    limits = solution.model.limits
    situations = [
        each
        for each in solution.first_order
        if limits.buckling is None or limits.holds_under(each.combination)
    ]
    return euler_buckling(solution, rows, situations, limit=limit)


def _uniform(solution: SolvedFrame, rows: Rows) -> bool:
    """Whether these members have one section and one modulus all along."""
    geometry, materials = solution.frame.geometry, solution.model.all_materials()
    # A law of inertia, which only a section that bends can have, does not show in the sizes.
    may_vary = geometry.members_where(lambda each: each.bends or bool(each.varying_sizes()))
    moduli = (materials[geometry.made_of[row]].modulus for row in rows)
    return not may_vary[rows].any() and not any(isinstance(each, Record) for each in moduli)


def _rayleigh_mean(
    values: Float[Array, "situations rows stations"], t: Float[Array | np.ndarray, "rows stations"]
) -> Float[Array, "situations rows"]:
    """Weighted by 2 cos² πt, the square of the slope of half a sine wave."""
    weights = jnp.diff(t + jnp.sin(2 * np.pi * t) / (2 * np.pi))
    return ((values[..., 1:] + values[..., :-1]) * weights).sum(-1) / 2
