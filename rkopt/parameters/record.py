"""The one base class of everything that users describe: a frozen dataclass and a JAX pytree."""

import copy
import dataclasses
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from types import MappingProxyType, NoneType
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Literal,
    NamedTuple,
    TypeAlias,
    TypeVar,
    dataclass_transform,
    get_args,
    get_origin,
)

import jax
import numpy as np
from jax.tree_util import GetAttrKey
from jaxtyping import Array, PyTree, Real

from rkopt.parameters.conformity import FieldRule, StandsForNumber, field_rules
from rkopt.parameters.errors import InputError
from rkopt.parameters.units import Number, Unit

_SelfT = TypeVar("_SelfT", bound="Record")  # beartype cannot check `Self` on a lone method


@dataclass_transform(frozen_default=True, kw_only_default=True, eq_default=False)
class Record:
    """A field is static if it can hold only words, counts, switches and plain floats.

    Every other field is traced: a number with a `Unit`, an array, or another record.

    The fields are also the keys of the experiment file, less a trailing underscore. Where a key
    takes one of several records, each names itself in a class variable `kind`. A record
    that a file could hold checks its words, lengths and types when it is made, as the reader does.
    """

    units_beside: ClassVar[Mapping[str, tuple[str, Unit]]] = {}
    """For a field that measures something else where a second is given: that one, and the unit."""

    def __init_subclass__(cls, kw_only: bool = True) -> None:
        dataclasses.dataclass(frozen=True, eq=False, kw_only=kw_only)(cls)
        jax.tree_util.register_pytree_with_keys(cls, _flatten, _unflatten)

    def __post_init__(self) -> None:
        for name, (traced, unit, rule) in _traits(type(self)).items():
            value = getattr(self, name)
            if rule is not None:
                value = rule.conform(value)
            value = _frozen(value, traced)
            if unit and unit.varies and _is_listed(value):
                value = Polyline(value)
            object.__setattr__(self, name, value)

    def replace(self: _SelfT, **changes: Any) -> _SelfT:
        """A copy with some fields changed."""
        return dataclasses.replace(self, **changes)  # type: ignore[type-var]

    def updated(self: _SelfT, **changes: Any) -> _SelfT:
        """As `replace`, for the solvers: arrays are kept as they are, whatever the field."""
        changed = copy.copy(self)
        vars(changed).update(changes)
        return changed

    def validate(self) -> None:
        """Raise `InputError`, with a key relative to this record, if its fields disagree.

        Called outside `jit`, with plain numbers in place of free and swept ones.
        """

    def may_taper(self, name: str) -> bool:
        """Whether a `taper` on this field is checked. Anywhere else one is refused."""
        return False


RecordT = TypeVar("RecordT", bound=Record)
_FoundT = TypeVar("_FoundT")

_Statics: TypeAlias = tuple[type, tuple[str, ...], tuple[tuple[str, PyTree], ...]]
"""All of a record that is not traced: its class, the names of its children, its other fields."""


class _FieldTraits(NamedTuple):
    traced: bool
    unit: Unit | None
    """Of its numbers, if they share one."""
    rule: FieldRule | None


def cached_by_class(function: Callable[[type], _FoundT]) -> Callable[[type], _FoundT]:
    """`functools.cache`, for what is found from a class: mypy holds `type[Record]` unhashable."""
    return cache(function)


def dataclass_fields(cls: type) -> tuple[dataclasses.Field, ...]:
    """Every subclass of `Record` is a dataclass, though `Record` itself is not."""
    return dataclasses.fields(cls)


def units_of(record: Record) -> Mapping[str, Unit | None]:
    """The record's traced fields, each with the unit of its numbers."""
    changed = changed_units(record)
    return {**_units(type(record)), **changed} if changed else _units(type(record))


def changed_units(record: Record) -> dict[str, Unit]:
    """Those of its `units_beside` that apply."""
    beside = record.units_beside.items()
    return {name: unit for name, (other, unit) in beside if getattr(record, other) is not None}


def check_fields(record: Record) -> None:
    """Raise `InputError` for an array in place of one number, or a dict that was spoilt later."""
    for name, field in _traits(type(record)).items():
        if field.rule is not None:
            field.rule.check(getattr(record, name))


def _flatten(record: Record) -> tuple[list[tuple[GetAttrKey, PyTree]], _Statics]:
    children = []
    static = []
    for name, field in _traits(type(record)).items():
        value = getattr(record, name)
        # A word may stand in for a number or a record: `rigid`, or a section's name.
        if field.traced and not isinstance(value, str):
            children.append((GetAttrKey(name), value))
        else:
            static.append((name, value))
    names = tuple(key.name for key, _ in children)
    return children, (type(record), names, tuple(static))


def _unflatten(statics: _Statics, children: Iterable[PyTree]) -> Record:
    """Without `__init__`, as JAX fills trees with tracers, indices and placeholders."""
    cls, names, static = statics
    record: Record = object.__new__(cls)
    vars(record).update(zip(names, children, strict=True))
    vars(record).update(static)
    return record


@cached_by_class
def _traits(cls: type) -> dict[str, _FieldTraits]:
    """What the annotation of each field says."""
    traits = {}
    rules = field_rules(cls)
    for field in dataclass_fields(cls):
        if field.metadata.get("derived"):  # the record works it out from the others
            continue
        units = set(_units_within(field.type))
        shared_unit = units.pop() if len(units) == 1 else None
        traced = not _is_static(field.type)
        traits[field.name] = _FieldTraits(traced, shared_unit, rules.get(field.name))
    return traits


@cached_by_class
def _units(cls: type) -> Mapping[str, Unit | None]:
    traits = _traits(cls)
    return MappingProxyType({name: field.unit for name, field in traits.items() if field.traced})


def _units_within(annotation: Any) -> Iterator[Unit]:
    if isinstance(annotation, Unit):
        yield annotation
    for argument in get_args(annotation):
        yield from _units_within(argument)


def _is_static(annotation: Any) -> bool:
    """Whether it can hold no array. Whatever is not known to be plain is traced."""
    if annotation in (str, int, bool, float, NoneType, ...):
        return True
    if get_origin(annotation) is Literal:
        return True
    if isinstance(annotation, Unit):  # it is for the number that it marks to say
        return True
    if hasattr(annotation, "_fields"):  # a named tuple
        return all(map(_is_static, annotation.__annotations__.values()))
    arguments = get_args(annotation)
    return bool(arguments) and all(map(_is_static, arguments))


def _frozen(value: PyTree, traced: bool) -> PyTree:
    """Lists as tuples, or as one array if they hold plain numbers; mappings keep their order."""
    if isinstance(value, dict):
        return OrderedDict((key, _frozen(item, traced)) for key, item in value.items())
    if type(value) not in (list, tuple):
        return value
    items = tuple(_frozen(item, traced) for item in value)
    if traced and _stack_evenly(items):
        return np.array(items, dtype=float)
    return items


def _stack_evenly(items: tuple[PyTree, ...]) -> bool:
    """Whether they are plain numbers, or arrays of one shape."""
    if not all(isinstance(item, int | float | np.ndarray) for item in items):
        return False
    return len({np.shape(item) for item in items}) == 1


def _is_listed(value: PyTree) -> bool:
    return isinstance(value, tuple) or getattr(value, "shape", ()) != ()


if TYPE_CHECKING:
    _AsNumber = float
else:
    _AsNumber = StandsForNumber


class StandIn(Record, _AsNumber):
    """A record that stands where a number is expected, until it is filled in or sampled."""

    def unit_of(self, name: str, unit: Unit) -> Unit:
        """That of one of its fields, where it stands for a number with this unit."""
        return unit


class Polyline(StandIn, kw_only=False):
    """A number that runs straight `through` values, which stand `at` fractions of the member.

    They are evenly spaced unless `at` is given; a repeated fraction makes a step. A plain list
    given for a size or a load becomes a polyline.
    """

    through: Sequence[Number | StandIn] | Real[Array | np.ndarray, "*members values"]
    at: tuple[float, ...] | None = None

    def validate(self) -> None:
        count = len(self.through)
        if count < 2:
            raise InputError("", "give one number, or a list of two or more")
        if self.at is None:
            return
        if len(self.at) != count:
            raise InputError("at", f"has {len(self.at)} fractions for {count} values")
        if self.at[0] != 0 or self.at[-1] != 1 or min(np.diff(self.at)) < 0:
            raise InputError("at", "must rise from 0 to 1")
