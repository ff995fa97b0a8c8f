"""Records as plain mappings, lists, numbers and text, and their fingerprints.

Defaults are left out, so a record's plain form stays the same when its class gains a field.
"""

import dataclasses
import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from jaxtyping import PyTree

from rkopt.parameters.choices import Swept
from rkopt.parameters.record import Polyline, Record, cached_by_class, dataclass_fields

if TYPE_CHECKING:
    PlainData: TypeAlias = dict[str, "PlainData"] | list["PlainData"] | str | float | int | None
else:  # checks at run time cannot follow a recursive alias
    PlainData = dict | list | str | float | int | None


class SelfWriting(Record, ABC):
    """A record that is not written as the mapping of its fields."""

    @abstractmethod
    def written(self) -> PlainData: ...


@cached_by_class
def fields_of(cls: type[Record]) -> dict[str, dataclasses.Field]:
    """A record's fields, by their keys in a file. Those that it fills in itself have none."""
    given = [field for field in dataclass_fields(cls) if field.init]
    public = [field for field in given if not field.name.startswith("_")]
    return {field.name.rstrip("_"): field for field in public}


def default_of(field: dataclasses.Field) -> Any:
    """`dataclasses.MISSING` if it has none."""
    if field.default_factory is dataclasses.MISSING:
        return field.default
    return field.default_factory()


def plain(value: PyTree) -> PlainData:
    """A value as the mappings, lists, numbers and text that are written."""
    if value is None or type(value) in (str, float):
        return value
    if isinstance(value, SelfWriting):
        return value.written()
    if isinstance(value, Polyline) and value.at is None:
        return plain(value.through)
    if isinstance(value, Swept) and (spacing := _even_spacing(value)):
        return spacing
    if isinstance(value, Record):
        return plain_record(value)
    if isinstance(value, dict):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return np.asarray(value).tolist()


def plain_record(record: Record) -> dict[str, PlainData]:
    """Its kind, if it has one, and the keys that differ from their defaults."""
    cls = type(record)
    defaults = _defaults(cls)
    written: dict[str, PlainData] = {}
    if hasattr(cls, "kind"):
        written["kind"] = cls.kind
    for key, field in fields_of(cls).items():
        value = plain(getattr(record, field.name))
        if key not in defaults or value != defaults[key]:
            written[key] = value
    return written


def fingerprint(*values: PyTree) -> str:
    """Stored sweeps and run folders are recognised by it: it is the same in every release."""
    return joint_fingerprint([values])


def joint_fingerprint(groups: Iterable[Sequence[PyTree]]) -> str:
    """Of several groups of values, in order. A group that is repeated counts once."""
    distinct = dict.fromkeys(repr(plain(group)) for group in groups)
    return hashlib.sha256("\n".join(distinct).encode()).hexdigest()


def _even_spacing(swept: Swept) -> dict[str, PlainData] | None:
    """`{from, to, count}`, if that is shorter and reads back to the very same values."""
    count = len(swept.values)
    if count <= 2:
        return None
    first = float(swept.values[0])
    last = float(swept.values[-1])
    if not np.array_equal(Swept.between(first, last, count).values, swept.values):
        return None
    return {"from": first, "to": last, "count": count}


@cached_by_class
def _defaults(cls: type[Record]) -> dict[str, PlainData]:
    defaults = {}
    for key, field in fields_of(cls).items():
        default = default_of(field)
        if default is not dataclasses.MISSING:
            defaults[key] = plain(default)
    return defaults
