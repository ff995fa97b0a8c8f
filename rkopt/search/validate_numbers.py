"""Refuse a number that is out of its range, bounds that make no sense, and a task too large."""

from collections.abc import Mapping
from math import prod

import jax
import numpy as np
from jaxtyping import Float

from rkopt.model.model import Model
from rkopt.parameters.choices import Free, OneOf, Same, Swept, find
from rkopt.parameters.errors import faults_under
from rkopt.parameters.keyed import KeyedNode
from rkopt.parameters.numerics import skipped_if_traced
from rkopt.parameters.profiles import Spline, has_taper
from rkopt.parameters.record import InputError, Polyline, Record, StandIn, check_fields, units_of
from rkopt.parameters.ties import Ties
from rkopt.parameters.units import Number, Unit, taper_unit
from rkopt.search.problem import MOST_SEGMENTS

MOST_VARIABLES = 1000
"""The default optimiser's Jacobian and Hessian are dense."""
MOST_CONTROLS = 50
MOST_STEPS = 100_000
MOST_POINTS = 10_000_000


def validate_numbers(model: Model, grid: bool, limiting: bool = False) -> None:
    """Raise `InputError` for the first fault. Unless `grid`, swept numbers are only sampled.

    `limiting` lets zero and infinity pass, since a derivative may be wanted in such a limit.
    """
    _check_node(KeyedNode("", model), may_vary=True, limiting=limiting)
    ties = Ties(model)
    for key, same in ties.followers.items():
        with skipped_if_traced():
            _check_follower(key, same, ties, limiting)
    frees = find(model, Free)
    for key, free in frees.items():
        with skipped_if_traced():
            _check_bounds(key, free, ties)
    variables = sum(free.points or 1 for free in frees.values())
    _check_count("free numbers", variables, MOST_VARIABLES)
    if grid:
        points = prod(len(swept.values) for swept in find(model, Swept).values())
        _check_count("points to sweep", points, MOST_POINTS)
    segments = model.analysis.segments
    if segments is not None and not 1 <= segments <= MOST_SEGMENTS:
        raise InputError("analysis.segments", f"must be from 1 to {MOST_SEGMENTS}")


def _check_count(what: str, count: int, most: int) -> None:
    if count > most:
        raise InputError("", f"there are {count:,} {what}, and the most is {most:,}")


def _check_node(node: KeyedNode, may_vary: bool, limiting: bool) -> None:
    """`may_vary` is false inside a list or a number, whose entries cannot themselves vary."""
    key, value, unit = node
    if value is None or isinstance(value, str | jax.core.Tracer):
        return
    if not isinstance(value, Record | Mapping | tuple):
        _check_range(node, limiting)
        return

    if isinstance(value, OneOf):
        if not value.lists_numbers():
            raise InputError(f"{key}.one_of", "must list plain numbers in SI, and no text")
        _check_range(KeyedNode(f"{key}.one_of", value.one_of, unit), limiting)
        return
    if isinstance(value, Record) and not isinstance(value, Free):  # its start may be a list
        with faults_under(key):
            check_fields(value)
    if isinstance(value, StandIn) and _varies(node) and not (may_vary and unit and unit.varies):
        raise InputError(key, "is one number: it cannot vary along a member")
    if isinstance(value, StandIn):
        for name, child in zip(units_of(value), node.children(), strict=True):
            own_unit = value.unit_of(name, unit or Unit(""))
            _check_node(child._replace(unit=own_unit), may_vary=False, limiting=limiting)
    elif isinstance(value, Record):
        for name, child in zip(units_of(value), node.children(), strict=True):
            _check_node(child, may_vary=True, limiting=limiting)
            if has_taper(child.value) and not value.may_taper(name):
                cause = "is for the sizes of a section, and the thickness of a dome or a tank"
                raise InputError(f"{child.key}.taper", cause)
    else:
        for child in node.children():
            _check_node(child._replace(unit=unit), may_vary=False, limiting=limiting)

    if isinstance(value, Free):
        _check_free(key, value)
    elif isinstance(value, Swept):
        _check_swept(key, value)


def _varies(node: KeyedNode) -> bool:
    if isinstance(node.value, Free):
        return node.value.points is not None
    return isinstance(node.value, Spline | Polyline)


def _check_range(node: KeyedNode, limiting: bool) -> None:
    try:
        values = np.asarray(node.value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(node.key, f"must be a number, not {node.value!r}") from None
    if limiting:
        values = values[(values != 0) & (values != np.inf)]
    unit = node.unit or Unit("")
    symbol = f" {unit.symbol}".rstrip()
    faults = {"must be a finite number": ~np.isfinite(values)}
    if unit.sign == "positive":
        faults["must be more than zero"] = values <= 0
    if unit.sign == "non_negative":
        faults["cannot be negative"] = values < 0
    faults[f"cannot be more than {unit.most:g}{symbol}"] = values > unit.most
    for cause, wrong in faults.items():
        if wrong.any():
            raise InputError(node.key, f"{cause}, but is {values[wrong].flat[0]:g}{symbol}")


def _check_swept(key: str, swept: Swept) -> None:
    values = np.asarray(swept.values)
    if values.ndim != 1 or not values.size:
        raise InputError(key, "a swept number needs a list of one or more plain values")


def _check_free(key: str, free: Free) -> None:
    if free.points is not None and not 2 <= free.points <= MOST_CONTROLS:
        cause = f"must be from 2 to {MOST_CONTROLS}; leave it out for one"
        raise InputError(f"{key}.points", cause)
    if free.taper is not None and free.points is None:
        raise InputError(f"{key}.taper", "needs `points`: without them the size does not vary")
    for name in ("min", "max", "start", "taper", "step"):
        given = getattr(free, name)
        shapes = [(), (free.points,)] if name == "start" else [()]
        if np.shape(given) not in shapes:
            raise InputError(f"{key}.{name}", "must be one given number")


def _check_follower(key: str, same: Same, ties: Ties, limiting: bool) -> None:
    """Its own range must hold wherever its leader may go."""
    unit = ties.slots[key].unit
    with faults_under("", f" when it follows `{same.same}`"):
        _check_range(KeyedNode(key, np.array(ties.extremes(ties.tie(key).values)), unit), limiting)
        if (taper := ties.inherited_taper(key)) is not None:
            tapers = np.array(ties.extremes([taper]))
            _check_range(KeyedNode(f"{key}.taper", tapers, taper_unit(unit)), limiting)


def _check_bounds(key: str, free: Free, ties: Ties) -> None:
    """They and the start must be in order at every point of a sweep."""
    if any(isinstance(getattr(free, name), Same) for name in ("min", "max", "start", "step")):
        for at_corner in ties.at_corners(free, key):
            _check_bounds(key, at_corner, ties)
        return
    # Where a bound is swept, these are the narrowest that they get.
    low = _all_values(free.min).max()
    high = _all_values(free.max).min()
    if low > high:
        raise InputError(key, f"its min, {low:g}, is above its max, {high:g}")
    if free.step is not None:
        _check_step(key, free, narrowest=high - low)
    if free.start is not None:
        starts = _all_values(free.start)
        if starts.min() < low or starts.max() > high:
            cause = f"must lie between min and max, {low:g} and {high:g}"
            raise InputError(f"{key}.start", cause)


def _check_step(key: str, free: Free, narrowest: float) -> None:
    assert free.step is not None
    steps = _all_values(free.step)
    widest = _all_values(free.max).max() - _all_values(free.min).min()
    if widest > MOST_STEPS * steps.min():
        cause = f"makes more than {MOST_STEPS:,} values: take a larger one, or leave it out"
        raise InputError(f"{key}.step", cause)
    # Most often it lacks its unit.
    if 0 < narrowest < steps.max() and not np.isclose(narrowest, steps.max(), atol=0):
        cause = f"is {steps.max():g} in SI, which is more than from min to max, {narrowest:g}"
        raise InputError(f"{key}.step", cause)


def _all_values(given: Number | int | Swept) -> Float[np.ndarray, "*values"]:
    return np.asarray(given.values if isinstance(given, Swept) else given, dtype=float)
