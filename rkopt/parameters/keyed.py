"""Every part of a model under its dotted key, and the number that a key names."""

from collections.abc import Iterator, Mapping
from typing import Annotated, NamedTuple, get_args, get_origin

import numpy as np
from jaxtyping import PyTree

from rkopt.parameters.record import Record, StandIn, changed_units, dataclass_fields, units_of
from rkopt.parameters.rules import is_array
from rkopt.parameters.units import Unit


class KeyedNode(NamedTuple):
    """A record, a list, a mapping or a number, anywhere in a model."""

    key: str
    """Dotted, as in the experiment file."""
    value: PyTree
    unit: Unit | None = None
    """Of its numbers, if it is a record's field that has one."""

    def children(self) -> Iterator["KeyedNode"]:
        """Those that may hold numbers."""
        prefix = f"{self.key}." if self.key else ""
        if isinstance(self.value, Record):
            for name, unit in units_of(self.value).items():
                # A polyline is written as a plain list.
                key = self.key if name == "through" else prefix + name.rstrip("_")
                yield KeyedNode(key, getattr(self.value, name), unit)
        elif isinstance(self.value, Mapping):
            for name, child in self.value.items():
                yield KeyedNode(f"{prefix}{name}", child)
        elif isinstance(self.value, tuple):
            for place, child in enumerate(self.value):
                yield KeyedNode(f"{prefix}{place}", child)

    def records(self) -> Iterator["KeyedNode"]:
        """Every record here, each after those inside it."""
        for child in self.children():
            yield from child.records()
        if isinstance(self.value, Record):
            yield self


class Slot(NamedTuple):
    """A place where a number may stand, and what stands there."""

    key: str
    value: PyTree
    unit: Unit
    holder: Record
    """The nearest record above it."""
    field: str
    """The name of that record's field in which it stands."""

    def may_vary(self) -> bool:
        """The entries of a list, and the parts of a number, are single numbers."""
        is_whole_field = getattr(self.holder, self.field) is self.value
        return self.unit.varies and is_whole_field and not isinstance(self.holder, StandIn)


def slots_of(model: Record) -> dict[str, Slot]:
    """By dotted key, with a slot for each entry of a list."""
    slots: dict[str, Slot] = {}
    for slot in _in_record("", model):
        slots.setdefault(slot.key, slot)
    return slots


def _in_record(key: str, record: Record) -> Iterator[Slot]:
    prefix = f"{key}." if key else ""
    traced, changed = units_of(record), changed_units(record)
    for field in dataclass_fields(type(record)):
        if field.name in traced:
            place = Slot(prefix + field.name.rstrip("_"), None, Unit(""), record, field.name)
            annotation = (
                Annotated[float, changed[field.name]] if field.name in changed else field.type
            )
            yield from _within(place._replace(value=getattr(record, field.name)), [annotation])


def _within(place: Slot, annotations: list[object]) -> Iterator[Slot]:
    """What stands at a place has one of these annotations, which give its unit."""
    options = [option for annotation in annotations for option in _options(annotation)]
    value = place.value
    if isinstance(value, Record) and not isinstance(value, StandIn):
        yield from _in_record(place.key, value)
    entries = _entries(value)
    for name, entry in entries.items():
        inner = [each for option in options for each in _of_entry(option, name)]
        yield from _within(place._replace(key=f"{place.key}.{name}", value=entry), inner)
    units = [mark for option in options for mark in get_args(option) if isinstance(mark, Unit)]
    if units and not entries:
        yield from _number(place._replace(unit=units[0]))


def _number(slot: Slot) -> Iterator[Slot]:
    """The slot, and those of the parts of a number that is free, varies or follows."""
    yield slot
    if not isinstance(slot.value, StandIn):
        return
    for name in units_of(slot.value):
        key = slot.key if name == "through" else f"{slot.key}.{name}"
        unit = slot.value.unit_of(name, slot.unit)
        part = Slot(key, getattr(slot.value, name), unit, slot.value, name)
        entries = _entries(part.value)
        for place, entry in entries.items():
            yield from _number(part._replace(key=f"{key}.{place}", value=entry))
        if not entries:
            yield from _number(part)


def _entries(value: PyTree) -> Mapping[str | int, PyTree]:
    """Of a mapping or a list; none of anything else."""
    if isinstance(value, Mapping):
        return value
    if isinstance(value, tuple) or (is_array(value) and np.ndim(value)):
        return dict(enumerate(value))
    return {}


def _options(annotation: object) -> Iterator[object]:
    """Those of a union, or else the annotation itself."""
    if get_origin(annotation) in (Annotated, dict, tuple, None):
        yield annotation
    else:
        yield from get_args(annotation)


def _of_entry(annotation: object, name: str | int) -> tuple[object, ...]:
    """The annotation of one entry, if this is that of a mapping or a list."""
    arguments = get_args(annotation)
    if get_origin(annotation) is dict:
        return arguments[1:]
    if get_origin(annotation) is not tuple or not isinstance(name, int):
        return ()
    return arguments[:1] if arguments[-1] is Ellipsis else arguments[name : name + 1]
