"""A model in words and engineers' units, read from its records' annotations."""

import dataclasses
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from rkopt.model.model import Model
from rkopt.parameters.choices import Free, Swept
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import Polyline, Record, units_of
from rkopt.report.units import quantity

_DIGITS = 6
_MOST_VALUES = 16
_MOST_ENTRIES = 60


def input_rows(model: Model) -> list[tuple[str, str]]:
    """Keys of the experiment file, with their values. Long lists are cut short, and say so."""
    rows = []
    for key, value, unit in _fields(model, words=True):
        parts = [(key, value, unit)]
        if key in ("structure", "limits"):
            rows += [(f"{key}.kind", value.kind)] if hasattr(value, "kind") else []
            parts = [(f"{key}.{name}", v, u) for name, v, u in _fields(value, words=True)]
        for name, item, symbol in parts:
            if name == "structure.forces":  # the one list whose entries differ in their units
                item = {k: _demand(forces) for k, forces in value._demands().items()}
            if not isinstance(item, Mapping):
                rows.append((name, _words(item, symbol)))
                continue
            entries = list(item.items())
            rows += [(f"{name}.{k}", _words(v, symbol) or "–") for k, v in entries[:_MOST_ENTRIES]]
            if (more := len(entries) - _MOST_ENTRIES) > 0:
                rows.append((name, f"and {more:,} more, which design.yaml lists"))
    return [(key, words) for key, words in rows if words]


def units_by_key(item: Any, key: str = "", unit: str = "") -> dict[str, str]:
    """The SI unit of each free or swept number, by its dotted key."""
    if isinstance(item, Free | Swept):
        found = {key: unit}
        inner = [(n, getattr(item, n, None), unit) for n in ("min", "max", "start")]
    elif isinstance(item, Polyline):
        return units_by_key(item.through, key, unit)
    elif isinstance(item, Record):
        found, inner = {}, list(_fields(item, unit))
    elif isinstance(item, Mapping | tuple):
        entries = item.items() if isinstance(item, Mapping) else enumerate(item)
        found, inner = {}, [(str(name), value, unit) for name, value in entries]
    else:
        return {}
    for name, value, symbol in inner:
        found |= units_by_key(value, f"{key}.{name}" if key else name, symbol)
    return found


def _fields(record: Any, outer: str = "", words: bool = False) -> Iterator[tuple[str, Any, str]]:
    """Key, value and unit of each field that is not left at its default.

    With `words`, choices such as `supports: fixed` count even at their defaults.
    """
    units = units_of(record)
    for field in dataclasses.fields(record):
        value, unit = getattr(record, field.name), units.get(field.name)
        plain = tuple(value.tolist()) if isinstance(value, np.ndarray) and value.ndim else value
        default = isinstance(field.default, str | int | float | tuple) and plain == field.default
        if value is not None and (not default or (words and isinstance(value, str))):
            yield field.name.rstrip("_"), value, unit.symbol if unit else outer


def _demand(forces: Any) -> str:
    named = zip("NMV", forces, ("N", "N*m", "N"), strict=False)
    return "; ".join(f"{name} {_words(force, unit, True)}" for name, force, unit in named)


def _words(value: Any, unit: str, nested: bool = False) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Free):
        points = "" if value.points is None else f", at {value.points} points"
        text = (
            f"free from {_words(value.min, unit, True)} to {_words(value.max, unit, True)}{points}"
        )
    elif isinstance(value, Swept):
        values = np.asarray(value.values)
        ends = quantity([values.min(), values.max()], unit, _DIGITS, " to ")
        text = f"swept over {_words(values, unit) if len(values) <= 6 else ends}"
        text += f" in {len(values):,} values" * (len(values) > 6)
    elif isinstance(value, Polyline):
        at = "" if value.at is None else f" at {_words(value.at, '')}"
        text = f"straight through {_words(value.through, unit)}{at}"
    elif isinstance(value, Spline):
        text = f"spline of {_words(value.spline, unit)}"
    elif isinstance(value, Record):
        parts = [f"{name} {_words(item, symbol, True)}" for name, item, symbol in _fields(value)]
        text = "; ".join([value.kind, *parts] if hasattr(value, "kind") else parts)
    elif isinstance(value, Mapping):
        text = "; ".join(f"{name} {_words(item, unit, True)}" for name, item in value.items())
    elif isinstance(value, tuple) or np.ndim(value):
        shown, more = value[:_MOST_VALUES], len(value) - _MOST_VALUES
        if all(isinstance(item, int | float) for item in shown) and len(shown):
            text = quantity(shown, unit, _DIGITS)
        else:
            text = ", ".join(_words(item, unit, True) for item in shown)
        text += f" and {more:,} more" * (more > 0)
    else:
        return quantity(value, unit, _DIGITS)
    return f"({text})" if nested and re.search("[,;]| to ", text) else text
