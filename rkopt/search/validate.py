"""Refuse a bad model, with the key and the cause, before anything is compiled."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product
from math import prod
from operator import attrgetter
from typing import Any

import numpy as np

from rkopt.model.honour import refuse_unhonoured
from rkopt.model.model import MechanismError, Model
from rkopt.optimisers import Optimiser
from rkopt.parameters.choices import Free, Swept, find, substitute
from rkopt.parameters.profiles import Spline, sampled
from rkopt.parameters.record import InputError, Polyline, Record, units_of
from rkopt.parameters.units import Unit
from rkopt.search.problem import MOST_SEGMENTS, RATES
from rkopt.search.result import TOLERANCE
from rkopt.sections.shapes import Section

MOST_VARIABLES = 1000
MOST_CONTROLS = 50
MOST_POINTS = 10_000_000
_OUTER_SIZES = ("width", "depth", "bottom_width")


def validate(model: Model, optimiser: Optimiser | None = None, *, grid: bool = True) -> None:
    """Raise `InputError` for the first fault. Unless `grid`, swept numbers are only sampled."""
    _check_numbers("", model, None)
    _check_sizes(model, grid)
    if optimiser is not None:
        _within("optimiser", optimiser.validate)
    swept = find(model, Swept)
    # A mechanism among the points of a sweep has its own status, unless they all seem to be one.
    corners = [{}, *({key: pick} for key in swept for pick in (np.min, np.max))]
    if 1 < len(swept) <= 3:
        every = product((np.min, np.max), repeat=len(swept))
        corners += [dict(zip(swept, picks, strict=True)) for picks in every]
    mechanisms = []
    for corner in corners:
        try:
            _check_point(substitute(model, Swept, partial(_corner, corner)))
        except MechanismError as error:
            mechanisms.append(error)
    if len(mechanisms) == len(corners):
        raise mechanisms[0]
    _check_fit(model)


def plain(model: Any, pick: Callable[[Free], Any] | None = None) -> Any:
    """With its middle value for each swept number, and its start, or `pick`, for each free one."""

    def chosen(_: str, free: Free) -> Any:
        start = (free.min + free.max) / 2 if free.start is None else free.start
        value = start if pick is None else pick(free)
        controls: Any = np.broadcast_to(value, free.points or ()).astype(float)
        return Spline(controls) if free.points else value

    return substitute(substitute(model, Swept, lambda _, s: np.median(s.values)), Free, chosen)


def _corner(picks: dict[str, Any], key: str, swept: Swept) -> Any:
    return picks.get(key, np.median)(swept.values)


def _children(key: str, node: Any) -> Iterator[tuple[str, Any, Unit | None]]:
    prefix = f"{key}." if key else ""
    if isinstance(node, Record):
        for name, unit in units_of(node).items():
            yield key if name == "through" else prefix + name.rstrip("_"), getattr(node, name), unit
    elif isinstance(node, Mapping | tuple):
        for place, child in node.items() if isinstance(node, Mapping) else enumerate(node):
            yield f"{prefix}{place}", child, None


def _records(key: str, node: Any) -> Iterator[tuple[str, Record]]:
    """Every record, each after those inside it."""
    for name, child, _ in _children(key, node):
        yield from _records(name, child)
    if isinstance(node, Record):
        yield key, node


def _check_numbers(key: str, node: Any, unit: Unit | None, whole: bool = True) -> None:
    """`whole` is false inside a list, whose entries cannot themselves vary."""
    if node is None or isinstance(node, str):
        return
    if not isinstance(node, Record | Mapping | tuple):
        return _check_range(key, node, unit or Unit(""))
    number = isinstance(node, Free | Swept | Spline | Polyline)
    varies = isinstance(node, Spline | Polyline) or getattr(node, "points", None) is not None
    if number and varies and not (unit and unit.varies and whole):
        raise InputError(key, "is one number: it cannot vary along a member")
    for name, child, own in _children(key, node):
        plain_record = isinstance(node, Record) and not number
        _check_numbers(name, child, own if plain_record else unit, plain_record)
    if isinstance(node, Free):
        _check_free(key, node)
    elif isinstance(node, Swept) and not (np.ndim(node.values) == 1 and len(node.values)):
        raise InputError(key, "a swept number needs a list of one or more plain values")


def _check_range(key: str, numbers: Any, unit: Unit) -> None:
    try:
        values = np.asarray(numbers, dtype=float)
    except (TypeError, ValueError):
        raise InputError(key, f"must be a number, not {numbers!r}") from None
    symbol = f" {unit.symbol}".rstrip()
    faults = {
        "must be a finite number": ~np.isfinite(values),
        "must be more than zero": (values <= 0) & (unit.sign == "positive"),
        "cannot be negative": (values < 0) & (unit.sign == "non_negative"),
        f"cannot be more than {unit.most:g}{symbol}": values > unit.most,
    }
    for cause, wrong in faults.items():
        if wrong.any():
            raise InputError(key, f"{cause}, but is {values[wrong].flat[0]:g}{symbol}")


def _check_free(key: str, free: Free) -> None:
    def values(bound: Any) -> np.ndarray:
        return np.asarray(bound.values if isinstance(bound, Swept) else bound, dtype=float)

    if free.points is not None and not 2 <= free.points <= MOST_CONTROLS:
        raise InputError(
            f"{key}.points", f"must be from 2 to {MOST_CONTROLS}; leave it out for one"
        )
    for name in ("min", "max", "start"):
        bound = getattr(free, name)
        shapes = [(), (free.points,)] if name == "start" else [()]
        if isinstance(bound, Free) or np.shape(bound) not in shapes:
            raise InputError(f"{key}.{name}", "must be one given number")
    low, high = values(free.min).max(), values(free.max).min()
    if low > high:
        raise InputError(key, f"its min, {low:g}, is above its max, {high:g}")
    if (
        free.start is not None
        and not low <= values(free.start).min() <= values(free.start).max() <= high
    ):
        raise InputError(f"{key}.start", f"must lie between min and max, {low:g} and {high:g}")


def _check_sizes(model: Model, grid: bool) -> None:
    counts = {
        "free numbers": (sum(f.points or 1 for f in find(model, Free).values()), MOST_VARIABLES),
        "points to sweep": (
            grid * prod(len(s.values) for s in find(model, Swept).values()),
            MOST_POINTS,
        ),
    }
    for what, (count, most) in counts.items():
        if count > most:
            raise InputError("", f"there are {count:,} {what}, and the most is {most:,}")
    if (segments := model.analysis.segments) is not None and not 1 <= segments <= MOST_SEGMENTS:
        raise InputError("analysis.segments", f"must be from 1 to {MOST_SEGMENTS}")


def _within(key: str, check: Callable[[], None], note: str = "") -> None:
    try:
        check()
    except InputError as error:
        raise type(error)(".".join(filter(None, [key, error.key])), error.cause + note) from None


def _check_point(model: Model) -> None:
    start = plain(model)
    for key, record in _records("", start):
        _within(key, record.validate)
    for key, record in _records("", model):
        if any(isinstance(child, Free) for _, child, _ in _children(key, record)):
            for side in ("min", "max"):
                at_bound = plain(record, attrgetter(side))
                _within(key, at_bound.validate, f" (with its free numbers at their {side})")
    refuse_unhonoured(start)
    start.structure.validate_in(start)
    if (rate := RATES.get(model.objective)) is not None:
        for name in start.structure.materials_used(start):
            if getattr(start.all_materials()[name], rate) is None:
                key = name if name in ("material", "reinforcement") else f"materials.{name}"
                raise InputError(
                    f"{key}.{rate}", f"is missing, but the objective is {model.objective}"
                )


def _check_fit(model: Model) -> None:
    """Walls must fit their section for some choice of the sizes. The check `fit` does the rest."""
    for key, section in _records("", model):
        if not isinstance(section, Section) or type(section).fit_ratios is Section.fit_ratios:
            continue
        roomiest = {}
        for name in units_of(section):
            pick, side = (np.max, "max") if name in _OUTER_SIZES else (np.min, "min")
            size = getattr(section, name)
            size = substitute(size, Swept, partial(_corner, dict.fromkeys(find(size, Swept), pick)))
            roomiest[name] = plain(size, attrgetter(side))
        ratios = sampled(section.updated(**roomiest), np.linspace(0, 1, 201), np).fit_ratios()
        if max(map(np.max, ratios), default=0) > 1 + TOLERANCE:  # as an optimum may be
            cause = "its flanges, webs or cover are too thick to fit inside its depth and width"
            raise InputError(key, cause)
