"""The one base class of everything that users describe: a frozen dataclass and a JAX pytree."""

import copy
import dataclasses
from collections import OrderedDict
from collections.abc import Callable, Iterator
from functools import cache
from types import NoneType
from typing import TYPE_CHECKING, Any, Literal, Self, dataclass_transform, get_args, get_origin

import jax
import numpy as np

from rkopt.parameters.units import Unit


class InputError(ValueError):
    """Bad input. `key` is the dotted key at fault and `cause` says what to mend."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key, self.cause = key, cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}" if self.key else self.cause


@dataclass_transform(frozen_default=True, kw_only_default=True, eq_default=False)
class Record:
    """A field is static if it can hold only words, counts, switches and plain floats.

    Every other field is traced: a number with a `Unit`, an array, or another record.

    The fields are also the keys of the experiment file, less a trailing underscore. Where a key
    takes one of several records, each names itself in a class variable `kind`.
    """

    def __init_subclass__(cls, kw_only: bool = True) -> None:
        dataclasses.dataclass(frozen=True, eq=False, kw_only=kw_only)(cls)
        jax.tree_util.register_pytree_with_keys(cls, _flatten, _unflatten)

    def __post_init__(self) -> None:
        for name, (traced, unit) in _layout(type(self)).items():
            value = _frozen(getattr(self, name), traced)
            listed = isinstance(value, tuple) or getattr(value, "shape", ()) != ()
            if unit and unit.varies and listed:
                value = Polyline(value)
            object.__setattr__(self, name, value)

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed."""
        return dataclasses.replace(self, **changes)  # type: ignore[type-var]

    def updated(self, **changes: Any) -> Self:
        """As `replace`, for the solvers: arrays are kept as they are, whatever the field."""
        changed = copy.copy(self)
        vars(changed).update(changes)
        return changed

    def validate(self) -> None:
        """Raise `InputError`, with a key relative to this record, if its fields disagree.

        Called outside `jit`, with plain numbers in place of free and swept ones.
        """


def _flatten(record: Record) -> tuple[list[tuple[Any, Any]], Any]:
    children, static = [], []
    for name, (traced, _) in _layout(type(record)).items():
        value = getattr(record, name)
        # A word may stand in for a number or a record: `rigid`, or a section's name.
        if traced and not isinstance(value, str):
            children.append((jax.tree_util.GetAttrKey(name), value))
        else:
            static.append((name, value))
    return children, (type(record), tuple(key.name for key, _ in children), tuple(static))


def _unflatten(layout: Any, children: Any) -> Any:
    cls, names, static = layout
    record = object.__new__(cls)
    vars(record).update((*zip(names, children, strict=True), *static))
    return record


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _is_static(annotation: Any) -> bool:
    """Whether it can hold no array. Whatever is not known to be plain is traced."""
    if annotation in (str, int, bool, float, NoneType, ...) or get_origin(annotation) is Literal:
        return True
    if isinstance(annotation, Unit):  # it is for the number that it marks to say
        return True
    if hasattr(annotation, "_fields"):  # a named tuple
        return all(map(_is_static, annotation.__annotations__.values()))
    arguments = get_args(annotation)
    return bool(arguments) and all(map(_is_static, arguments))


def _fields(cls: type) -> dict[str, tuple[bool, Unit | None]]:
    """For each field: whether it is traced, and the unit of its numbers if they share one."""
    layout = {}
    for field in dataclasses.fields(cls):
        units = {part for part in _parts(field.type) if isinstance(part, Unit)}
        layout[field.name] = (not _is_static(field.type), units.pop() if len(units) == 1 else None)
    return layout


_layout: Callable[[type], dict[str, tuple[bool, Unit | None]]] = cache(_fields)


def units_of(record: Record) -> dict[str, Unit | None]:
    """The record's traced fields, each with the unit of its numbers."""
    return {name: unit for name, (traced, unit) in _layout(type(record)).items() if traced}


def _frozen(value: Any, traced: bool) -> Any:
    """Lists as tuples, or as one array if they hold plain numbers; mappings keep their order."""
    if isinstance(value, dict):
        return OrderedDict((key, _frozen(item, traced)) for key, item in value.items())
    if type(value) not in (list, tuple):
        return value
    items = tuple(_frozen(item, traced) for item in value)
    plain = all(isinstance(item, int | float | np.ndarray) for item in items)
    if traced and items and plain and len({np.shape(item) for item in items}) == 1:
        return np.array(items, dtype=float)
    return items


if TYPE_CHECKING:

    class StandIn(Record, float):
        """A record that stands where a number is expected, until it is filled in or sampled."""

else:
    StandIn = Record


class Polyline(StandIn, kw_only=False):
    """A number that runs straight `through` values, which stand `at` fractions of the member.

    They are evenly spaced unless `at` is given; a repeated fraction makes a step. A plain list
    given for a size or a load becomes a polyline.
    """

    through: tuple[Any, ...]
    at: tuple[float, ...] | None = None

    def validate(self) -> None:
        if len(self.through) < 2:
            raise InputError("", "give one number, or a list of two or more")
        at = self.at
        if at is not None and len(at) != len(self.through):
            raise InputError("at", f"has {len(at)} fractions for {len(self.through)} values")
        if at is not None and (at[0] != 0 or at[-1] != 1 or min(np.diff(at)) < 0):
            raise InputError("at", "must rise from 0 to 1")
