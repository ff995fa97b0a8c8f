"""Records as plain mappings, lists, numbers and text.

Defaults are left out, so a record's plain form stays the same when its class gains a field.
"""

import dataclasses
import hashlib
from functools import cache
from typing import Any

import numpy as np

from rkopt.parameters.choices import Swept
from rkopt.parameters.record import Polyline, Record


@cache
def fields_of(cls: Any) -> dict[str, dataclasses.Field[Any]]:
    """A record's fields, by their keys in a file."""
    fields = dataclasses.fields(cls)
    return {field.name.rstrip("_"): field for field in fields if not field.name.startswith("_")}


def default_of(field: dataclasses.Field[Any]) -> Any:
    """`dataclasses.MISSING` if it has none."""
    return (
        field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    )


def plain(value: Any) -> Any:
    """A value as the mappings, lists, numbers and text that are written."""
    if value is None or type(value) in (str, float):
        return value
    if isinstance(value, Polyline) and value.at is None:
        return plain(value.through)
    if isinstance(value, Swept) and len(values := value.values) > 2:
        ends = {"from": float(values[0]), "to": float(values[-1]), "count": len(values)}
        if np.array_equal(Swept.between(values[0], values[-1], len(values)).values, values):
            return ends
    if isinstance(value, Record):
        cls: Any = type(value)
        tree = {key: plain(getattr(value, field.name)) for key, field in fields_of(cls).items()}
        given = {key: item for key, item in tree.items() if item != _defaults(cls)[key]}
        return {"kind": cls.kind} | given if hasattr(cls, "kind") else given
    if isinstance(value, dict):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value if value is dataclasses.MISSING else np.asarray(value).tolist()


def fingerprint(*values: Any) -> str:
    """Stored sweeps are recognised by it, so it must come out the same in every release."""
    return hashlib.sha256(repr(plain(values)).encode()).hexdigest()


@cache
def _defaults(cls: Any) -> dict[str, Any]:
    return {key: plain(default_of(field)) for key, field in fields_of(cls).items()}
