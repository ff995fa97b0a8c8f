"""The check that a size changes no faster along its members than its `taper` allows.

A size h is a quadratic spline of a fraction a of the member, so dh/da is straight between the
spline's knots. With s the length along the axis, the slope is

    dh/ds = dh/da · da/ds.

On a straight member da/ds is constant, so the slope is steepest at an end of one of those straight
*stretches*, and those ends are checked. On a curved member it may be steepest inside a stretch, so
the steepest station there is checked too. Each sign has its own entry, which keeps them smooth.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.mesh import gap
from rkopt.model.check import Check
from rkopt.parameters.profiles import Spline, knot_slopes

_SIGNS = np.array([[1.0], [-1.0]])
_SHORTEST = 1e-9
"""Of a stretch, as a fraction of the spline. A knot that is nearer to an end stands on it."""


class MemberRuns(NamedTuple):
    """How sizes are laid along some members."""

    names: tuple[str, ...]
    extent: Float[np.ndarray, "members 2"]
    """The fraction a at the start and at the end of each."""
    parts: Float[np.ndarray, "members 3"]
    """Where a profile is read at the start, the middle and the end of each."""
    curved: Bool[np.ndarray, " members"]
    stations: Float[Array, "4 members stations"]
    """a, da/ds, x and y."""


class TaperedSize(NamedTuple):
    """A spline with a taper, which may have a row of values for each of its members."""

    rows: Int[np.ndarray, " rows"]
    spline: Spline


class _Stretches(NamedTuple):
    owners: Int[np.ndarray, " stretches"]
    """Places among the rows of a size."""
    ends: Float[np.ndarray, "stretches 2"]
    """The fraction a."""
    weights: Float[np.ndarray, "stretches 2 controls"]
    """Of the control values in dh/da at those ends."""


def taper_check(sizes: Sequence[TaperedSize], runs: MemberRuns, unit: str) -> Check:
    """Of sizes whose slopes have this SI unit: [signs, places, 1]."""
    found = [_slopes(size, runs) for size in sizes]
    rows = np.concatenate([rows for rows, _ in found])
    slope, limit, x, y = jnp.concatenate([values for _, values in found], axis=-1)[..., None]
    return Check(
        utilisation=slope / limit,
        limit=limit,
        scale=limit,
        unit=unit,
        x=x,
        y=y,
        members=tuple(runs.names[row] for row in rows),
        built_in=True,  # it makes no design safe, so alone it does not count as a limit
    )


def _slopes(
    size: TaperedSize, runs: MemberRuns
) -> tuple[Int[np.ndarray, " places"], Float[Array, "4 signs places"]]:
    """The member at each place; and there ±dh/ds, its limit, x and y."""
    controls = jnp.asarray(size.spline.spline)
    controls = jnp.broadcast_to(controls, (len(size.rows), controls.shape[-1]))
    owners, ends, weights = _stretches(runs.extent[size.rows], runs.parts[size.rows], controls)
    rows = size.rows[owners]
    stations = runs.stations[:, rows]
    per_fraction = jnp.einsum("sec,sc->se", weights, controls[owners])

    along_each = jax.vmap(jax.vmap(jnp.interp), (None, None, 0))
    at_ends = along_each(ends, stations[0], stations[1:])
    values = at_ends.at[0].multiply(per_fraction).reshape(3, 1, -1)
    values = values * np.stack([_SIGNS, _SIGNS**2, _SIGNS**2])
    places = np.repeat(np.arange(len(rows)), 2)
    if (curved := np.flatnonzero(runs.curved[rows])).size:
        inside = _steepest_inside(ends[curved], per_fraction[curved], stations[:, curved])
        values = jnp.concatenate([values, inside], axis=-1)
        places = np.concatenate([places, curved])

    limits = jnp.broadcast_to(jnp.asarray(size.spline.taper), len(size.rows))[owners[places]]
    limit = jnp.broadcast_to(limits, values[:1].shape)
    return rows[places], jnp.concatenate([values[:1], limit, values[1:]])


def _steepest_inside(
    ends: Float[np.ndarray, "stretches 2"],
    per_fraction: Float[Array, "stretches 2"],
    stations: Float[Array, "4 stretches stations"],
) -> Float[Array, "3 signs stretches"]:
    """±dh/ds, x and y at the steepest station inside each stretch. With none the slope is zero."""
    along, rate, x, y = stations
    start, end = ends.T[..., None]
    share = (along - start) / (end - start)
    slope = (per_fraction[:, :1] * (1 - share) + per_fraction[:, 1:] * share) * rate
    # A kink of the axis has a station on either side, and both count even at the very end.
    inside = (along > start + gap() / 4) & (along < end - gap() / 4)
    signed = jnp.where(inside, _SIGNS[..., None] * slope, 0.0)
    candidates = jnp.stack(jnp.broadcast_arrays(signed, x, y))
    steepest = signed.argmax(-1)[None, ..., None]
    return jnp.take_along_axis(candidates, steepest, axis=-1)[..., 0]


def _stretches(
    extent: Float[np.ndarray, "rows 2"],
    parts: Float[np.ndarray, "rows 3"],
    controls: Float[Array, "rows controls"],
) -> _Stretches:
    """From knot to knot of the spline, cut at the ends of members and where it turns back."""
    knots, slopes = knot_slopes(controls.shape[-1])
    owners, ends, weights = [], [], []
    for owner, ((first, last), part) in enumerate(zip(extent, parts, strict=True)):
        corners = list(zip((first, (first + last) / 2, last), part, strict=True))
        if np.isclose(2 * part[1], part[0] + part[2]):
            del corners[1]
        for (start, read_from), (end, read_to) in pairwise(corners):
            pace = (read_to - read_from) / (end - start)
            shares = (knots - read_from) / (read_to - read_from)
            inner = np.sort(shares[(shares > _SHORTEST) & (shares < 1 - _SHORTEST)])
            for pair in np.array(list(pairwise([0.0, *inner, 1.0]))):
                read = read_from + pair * (read_to - read_from)
                owners.append(owner)
                ends.append(start + pair * (end - start))
                weights.append([pace * np.interp(read, knots, column) for column in slopes.T])
    return _Stretches(np.array(owners), np.array(ends), np.swapaxes(weights, 1, 2))
