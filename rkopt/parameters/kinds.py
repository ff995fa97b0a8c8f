"""Families of records, whose members name themselves in a class variable `kind`."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from typing import TypeVar

_BaseT = TypeVar("_BaseT")


def has_kinds(cls: type) -> bool:
    """Whether it declares `kind` as a class variable, and not as a field."""
    declared = any("kind" in inspect.get_annotations(base) for base in cls.__mro__)
    return declared and all(field.name != "kind" for field in dataclasses.fields(cls))


def own_kind(cls: type) -> str | None:
    """None if it has none, or only inherits one."""
    return vars(cls).get("kind")


def family(base: type[_BaseT]) -> Iterator[type[_BaseT]]:
    """The class, and all that descend from it."""
    yield base
    for cls in base.__subclasses__():
        yield from family(cls)


def kinds_of(base: type[_BaseT]) -> dict[str, type[_BaseT]]:
    """Looked up afresh, so that kinds which users define in Python are found too."""
    return {kind: cls for cls in family(base) if (kind := own_kind(cls))}


def words_of(cls: type) -> str:
    """`InertiaLaw` as `inertia law`."""
    return re.sub("(?=[A-Z])", " ", cls.__name__).lower().strip()
