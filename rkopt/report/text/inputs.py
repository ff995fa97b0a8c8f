"""A model in words and engineers' units, read from its records' annotations."""

import dataclasses
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple, Protocol, get_args, get_origin, runtime_checkable

import jax
import numpy as np
from jaxtyping import Array, Shaped

from rkopt.model.model import Model
from rkopt.model.span_limit import SpanLimit
from rkopt.parameters.choices import Free, OneOf, Same, Swept
from rkopt.parameters.plain import SelfWriting, fields_of
from rkopt.parameters.profiles import Spline, Zones
from rkopt.parameters.record import Polyline, Record, StandIn, units_of
from rkopt.parameters.units import Unit, taper_unit
from rkopt.report.units import quantity

_DIGITS = 6
_MOST_VALUES = 16
"""Of one list."""
_MOST_SWEPT_VALUES = 6
"""Of more, only the range is shown."""
_MOST_ENTRIES = 60
"""Of one mapping, such as the joints."""
_UNFOLDED = ("structure", "limits")
"""The records whose fields get a row each."""


@runtime_checkable
class _OfKind(Protocol):
    """One of several records that a key may take. As `Record` lays down, it names itself."""

    @property
    def kind(self) -> str: ...


class _Input(NamedTuple):
    """One field of a record."""

    key: str
    value: Any
    unit: str
    """The SI unit of its numbers."""
    entry_units: tuple[str, ...] = ()
    """If it lists entries such as [N, M] whose numbers differ in their units: those, in order."""
    entry_names: tuple[str, ...] = ()
    """What those numbers are called, if their record's `entry_names` says."""


def input_rows(model: Model) -> list[tuple[str, str]]:
    """Keys of the experiment file, with their values. Long lists are cut short, and say so."""
    rows = []
    for outer in _inputs(model, with_choices=True):
        if outer.key not in _UNFOLDED:
            rows += _rows(outer)
            continue
        if isinstance(outer.value, _OfKind):
            rows.append((f"{outer.key}.kind", outer.value.kind))
        for inner in _inputs(outer.value, with_choices=True):
            rows += _rows(inner._replace(key=f"{outer.key}.{inner.key}"))
    return [(key, words) for key, words in rows if words]


def units_by_key(model: Model) -> dict[str, str]:
    """The SI unit of each free or swept number, by its dotted key."""
    units: dict[str, str] = {}
    for given in _inputs(model):
        units |= _units_within(given)
    return units


def _units_within(given: _Input) -> dict[str, str]:
    value = given.value
    if isinstance(value, Polyline):  # it is written as a plain list
        return _units_within(given._replace(value=value.through))
    units = {given.key: given.unit} if isinstance(value, Free | Swept) else {}
    for part in _parts(given):
        units |= _units_within(part._replace(key=f"{given.key}.{part.key}"))
    return units


def _parts(given: _Input) -> list[_Input]:
    """What a value holds that may be free or swept. Even a free number's bounds may be swept."""
    value = given.value
    if isinstance(value, Swept):
        return []
    if isinstance(value, Record):
        return list(_inputs(value, given.unit))
    if isinstance(value, Mapping):
        return [_Input(str(name), item, given.unit) for name, item in value.items()]
    if isinstance(value, tuple):
        return [_Input(str(index), item, given.unit) for index, item in enumerate(value)]
    return []


def _inputs(record: Record, outer_unit: str = "", with_choices: bool = False) -> Iterator[_Input]:
    """The fields that are not left at their defaults. One with no unit takes the `outer_unit`.

    `with_choices` keeps words such as `supports: fixed` even at their defaults.
    """
    units = units_of(record)
    for field in fields_of(type(record)).values():
        value = getattr(record, field.name)
        is_choice = with_choices and isinstance(value, str)
        if value is None or (_is_default(value, field) and not is_choice):
            continue
        key = field.name.rstrip("_")
        if isinstance(record, StandIn):
            yield _Input(key, value, record.unit_of(field.name, Unit(outer_unit)).symbol)
        elif unit := units.get(field.name):
            yield _Input(key, value, unit.symbol)
        else:
            names = getattr(record, "entry_names", {}).get(key, ())
            yield _Input(key, value, outer_unit, _entry_units(field.type), names)


def _is_default(value: Any, field: dataclasses.Field) -> bool:
    if isinstance(value, Mapping):
        return not value
    if not isinstance(field.default, str | int | float | tuple):
        return False
    if isinstance(value, np.ndarray) and value.ndim:  # a record holds a list as an array
        value = tuple(value.tolist())
    return bool(value == field.default)


def _entry_units(annotation: Any) -> tuple[str, ...]:
    """Those of the longest tuple of numbers in an annotation, as in `tuple[Force, Moment]`."""
    arguments = get_args(annotation)
    if get_origin(annotation) is tuple:
        marks = [get_args(each)[-1] for each in arguments if get_origin(each) is Annotated]
        symbols = tuple(mark.symbol for mark in marks if isinstance(mark, Unit))
        if len(symbols) == len(arguments) and len(set(symbols)) > 1:
            return symbols
    return max(map(_entry_units, arguments), key=len, default=())


def _rows(given: _Input) -> list[tuple[str, str]]:
    """One row, or one for each entry of a mapping or of a list with mixed units."""
    if isinstance(given.value, Mapping):
        entries = list(given.value.items())
    elif given.entry_units and all(map(_is_list, given.value)):
        entries = list(enumerate(given.value, 1))
    else:
        return [(given.key, _words(given.value, given.unit))]

    rows = []
    for name, entry in entries[:_MOST_ENTRIES]:
        if given.entry_units:
            numbers = list(map(_nested_words, entry, given.entry_units))
            named = list(map("{} {}".format, given.entry_names, numbers))
            words = "; ".join(named or numbers)
        else:
            words = _words(entry, given.unit)
        rows.append((f"{given.key}.{name}", words or "–"))
    if (more := len(entries) - _MOST_ENTRIES) > 0:
        rows.append((given.key, f"and {more:,} more, which design.yaml lists"))
    return rows


def _is_list(value: Any) -> bool:
    return isinstance(value, tuple) or np.ndim(value) > 0


def _words(value: Any, unit: str) -> str:
    """Whatever a field may hold."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Record):
        return _record_words(value, unit)
    if isinstance(value, Mapping):
        return "; ".join(f"{name} {_nested_words(item, unit)}" for name, item in value.items())
    if _is_list(value):
        return _list_words(value, unit)
    if isinstance(value, int | float | np.number | np.ndarray | jax.Array):
        return quantity(value, unit, _DIGITS)
    return str(value)


def _nested_words(value: Any, unit: str) -> str:
    """In brackets, if its parts could be taken for those of what holds it."""
    words = _words(value, unit)
    compound = isinstance(value, Record | Mapping) or _is_list(value)
    return f"({words})" if compound and re.search("[,;]| to ", words) else words


def _record_words(record: Record, unit: str) -> str:
    if isinstance(record, OneOf):
        return f"one of {_words(record.one_of, unit)}"
    if isinstance(record, Free):
        bounds = f"from {_nested_words(record.min, unit)} to {_nested_words(record.max, unit)}"
        points = "" if record.points is None else f", at {record.points} points"
        step = "" if record.step is None else f" in steps of {_nested_words(record.step, unit)}"
        return f"free {bounds}{step}{points}{_taper_words(record, unit)}"
    if isinstance(record, Same):
        times = "" if record.times is None else f"{_nested_words(record.times, '')} times "
        return f"{times or 'the same as '}{record.same}"
    if isinstance(record, Zones):
        ends = "of equal length" if record.at is None else f"that end at {_words(record.at, '')}"
        return f"{_words(record.through, unit)} in zones {ends}"
    if isinstance(record, SpanLimit):
        ends = f" between {_words(record.ends, '')}" if record.ends else ""
        return f"span/{_nested_words(record.span_over, '')}{ends}"
    if isinstance(record, SelfWriting):
        return "as design.yaml lists it"
    if isinstance(record, Swept):
        values = np.asarray(record.values)
        if len(values) <= _MOST_SWEPT_VALUES:
            return f"swept over {_words(values, unit)}"
        ends = quantity([values.min(), values.max()], unit, _DIGITS, " to ")
        return f"swept over {ends} in {len(values):,} values"
    if isinstance(record, Polyline):
        at = "" if record.at is None else f" at {_words(record.at, '')}"
        return f"straight through {_words(record.through, unit)}{at}"
    if isinstance(record, Spline):
        return f"spline of {_words(record.spline, unit)}{_taper_words(record, unit)}"
    parts = [f"{given.key} {_nested_words(given.value, given.unit)}" for given in _inputs(record)]
    if isinstance(record, _OfKind):
        parts.insert(0, record.kind)
    return "; ".join(parts)


def _taper_words(size: Free | Spline, unit: str) -> str:
    if size.taper is None:
        return ""
    return f", taper {_nested_words(size.taper, taper_unit(Unit(unit)).symbol)}"


def _list_words(items: tuple | Shaped[Array | np.ndarray, "items ..."], unit: str) -> str:
    shown = items[:_MOST_VALUES]
    if len(shown) and all(isinstance(item, int | float) for item in shown):
        words = quantity(shown, unit, _DIGITS)
    else:
        words = ", ".join(_nested_words(item, unit) for item in shown)
    if (more := len(items) - _MOST_VALUES) > 0:
        words += f" and {more:,} more"
    return words
