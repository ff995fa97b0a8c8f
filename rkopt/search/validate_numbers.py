"""Refuse a number that is out of its range, bounds that make no sense, and a task too large."""

from collections.abc import Mapping
from math import prod

import jax
import numpy as np
from jaxtyping import Float

from rkopt.model.model import Model
from rkopt.parameters.choices import Free, Swept, find
from rkopt.parameters.errors import faults_under
from rkopt.parameters.numerics import skipped_if_traced
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError, Polyline, Record, StandIn, check_fields
from rkopt.parameters.units import Number, Unit
from rkopt.search.problem import MOST_SEGMENTS
from rkopt.search.walk import KeyedNode

MOST_VARIABLES = 1000
"""The default optimiser's Jacobian and Hessian are dense."""
MOST_CONTROLS = 50
MOST_POINTS = 10_000_000


def validate_numbers(model: Model, grid: bool, limiting: bool = False) -> None:
    """Raise `InputError` for the first fault. Unless `grid`, swept numbers are only sampled.

    `limiting` lets zero and infinity pass, since a derivative may be wanted in such a limit.
    """
    _check_node(KeyedNode("", model), may_vary=True, limiting=limiting)
    variables = sum(free.points or 1 for free in find(model, Free).values())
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

    if isinstance(value, Record) and not isinstance(value, Free):  # its start may be a list
        with faults_under(key):
            check_fields(value)
    stands_for_number = isinstance(value, StandIn)
    if stands_for_number and _varies(node) and not (may_vary and unit and unit.varies):
        raise InputError(key, "is one number: it cannot vary along a member")
    has_own_units = isinstance(value, Record) and not stands_for_number
    for child in node.children():
        if has_own_units:
            _check_node(child, may_vary=True, limiting=limiting)
        else:
            _check_node(child._replace(unit=unit), may_vary=False, limiting=limiting)

    if isinstance(value, Free):
        with skipped_if_traced():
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
    for name in ("min", "max", "start"):
        given = getattr(free, name)
        shapes = [(), (free.points,)] if name == "start" else [()]
        if np.shape(given) not in shapes:
            raise InputError(f"{key}.{name}", "must be one given number")

    # Where a bound is swept, these are the narrowest that they get.
    low = _all_values(free.min).max()
    high = _all_values(free.max).min()
    if low > high:
        raise InputError(key, f"its min, {low:g}, is above its max, {high:g}")
    if free.start is not None:
        starts = _all_values(free.start)
        if starts.min() < low or starts.max() > high:
            cause = f"must lie between min and max, {low:g} and {high:g}"
            raise InputError(f"{key}.start", cause)


def _all_values(given: Number | int | Swept) -> Float[np.ndarray, "*values"]:
    return np.asarray(given.values if isinstance(given, Swept) else given, dtype=float)
