"""What a field takes from Python. Each rule mirrors a form that a value may have in a file.

A rule gives back what the file's reader would make of the value, or refuses it. Numbers pass as
they are, and only their types and shapes are looked at, so they may be traced.
"""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from types import NoneType
from typing import ClassVar

import jax
import numpy as np
from jaxtyping import PyTree

from rkopt.parameters.errors import InputError
from rkopt.parameters.kinds import has_kinds, kinds_of, words_of
from rkopt.parameters.names import RESERVED_NAMES, SWITCH_WORDS, either, fold, remedy

_LONGEST_SHOWN = 40
_PLAIN_TYPES = frozenset({str, float, int, bool, tuple, list, dict, NoneType})
_REAL_DTYPES = "fiu"  # NumPy's letters for floats, integers and unsigned integers


class Rule(ABC):
    """One sort of value."""

    @abstractmethod
    def fits(self, value: PyTree) -> bool:
        """Whether the value is of this sort, whatever may be wrong inside it."""

    @abstractmethod
    def describe(self) -> str:
        """What to give, as a message puts it: `a whole number`."""

    def normalised(self, value: PyTree) -> PyTree:
        """A value that fits, as a record keeps it."""
        return value

    def hint(self, value: PyTree) -> str:
        """How to mend a value that does not fit, where the description does not show it."""
        return ""

    def conform(self, value: PyTree) -> PyTree:
        """The value as a record keeps it. Raises `InputError`, with a key relative to it."""
        value = usual(value)
        if self.fits(value):
            return self.normalised(value)
        cause = f"must be {self.describe()}, not {_shown(value)}"
        hint = self.hint(value)
        raise InputError("", f"{cause}: {hint}" if hint else cause)

    def conform_at(self, key: str | int, value: PyTree) -> PyTree:
        """As `conform`, for the value that stands under this key."""
        try:
            return self.conform(value)
        except InputError as error:
            full_key = f"{key}.{error.key}" if error.key else str(key)
            raise InputError(full_key, error.cause) from None


class TextRule(Rule):
    """A name or a title. A whole number stands for its digits, as it does in a file."""

    def fits(self, value: PyTree) -> bool:
        if isinstance(value, str):
            return value != ""
        return type(_known_scalar(value)) is int

    def normalised(self, value: PyTree) -> str:
        return str(value)

    def describe(self) -> str:
        return "text"


class WordRule(Rule):
    """One of a few words, in any letter case."""

    def __init__(self, words: tuple[str | int, ...]) -> None:
        self._words = words
        self._meanings = {fold(str(word)): word for word in words}

    def fits(self, value: PyTree) -> bool:
        return self._spelling(value) in self._meanings

    def normalised(self, value: PyTree) -> str | int:
        return self._meanings[self._spelling(value)]

    def describe(self) -> str:
        return either(self._words)

    def _spelling(self, value: PyTree) -> str:
        """Empty for a value that is no word."""
        if isinstance(value, str):
            return fold(value)
        count = _whole_number(value)
        return "" if count is None else str(count)


class SwitchRule(Rule):
    """True or false. Text is read, since Python would take `"no"` for true."""

    def fits(self, value: PyTree) -> bool:
        if isinstance(value, str):
            return fold(value) in SWITCH_WORDS
        return _known_scalar(value) in (False, True)

    def normalised(self, value: PyTree) -> bool:
        return SWITCH_WORDS[fold(value)] if isinstance(value, str) else bool(value)

    def describe(self) -> str:
        return "True or False"


class CountRule(Rule):
    """A whole number."""

    def fits(self, value: PyTree) -> bool:
        return _whole_number(value) is not None

    def normalised(self, value: PyTree) -> int:
        return int(value)

    def describe(self) -> str:
        return "a whole number"


class GivenRule(Rule):
    """A number that is part of the layout, and so is neither traced, free nor swept."""

    def fits(self, value: PyTree) -> bool:
        return type(_known_scalar(value)) in (int, float)

    def normalised(self, value: PyTree) -> float | None:
        return _known_scalar(value)

    def describe(self) -> str:
        return "a given number"


@dataclass
class NumberRule(Rule):
    """One number in SI, or a record that stands in for it."""

    what: str
    stand_ins: tuple[type, ...]
    listed: "ListRule | None" = None
    """Of its values along a member, if it may vary."""

    def fits(self, value: PyTree) -> bool:
        if type(value) in (float, int) or isinstance(value, self.stand_ins):
            return True
        if is_listed(value):
            return self.listed is not None
        return is_array(value) and value.dtype.kind in _REAL_DTYPES

    def normalised(self, value: PyTree) -> PyTree:
        if self.listed is not None and is_listed(value):
            return self.listed.conform(value)
        return value

    def describe(self) -> str:
        return self.what

    def hint(self, value: PyTree) -> str:
        if is_listed(value):
            return "it is one number; to try several, use `Swept` or `jax.vmap`"
        if isinstance(value, str) or _has_unit(value):
            return "numbers in Python are plain, and in SI"
        return ""


class ReadsText(ABC):
    """Marks a record that may be written as a short text."""

    example: ClassVar[str]

    @classmethod
    @abstractmethod
    def reads(cls, text: str) -> bool:
        """Whether the text is meant as one, whatever may be wrong with it."""

    @classmethod
    @abstractmethod
    def from_text(cls, text: str) -> "ReadsText":
        """Raises `InputError`."""


@dataclass
class ShortTextRule(Rule):
    """A record that `ReadsText`, or its text."""

    cls: type[ReadsText]

    def fits(self, value: PyTree) -> bool:
        return self.cls.reads(value) if isinstance(value, str) else isinstance(value, self.cls)

    def normalised(self, value: PyTree) -> PyTree:
        return self.cls.from_text(value) if isinstance(value, str) else value

    def describe(self) -> str:
        return f'"{self.cls.example}"'


@dataclass
class RecordRule(Rule):
    """A record of one class or family. A kind that needs no other key may be given as its word."""

    cls: type

    def fits(self, value: PyTree) -> bool:
        if isinstance(value, str):
            return fold(value) in self._kinds()
        return isinstance(value, self.cls)

    def normalised(self, value: PyTree) -> PyTree:
        if not isinstance(value, str):
            return value
        cls = self._kinds()[fold(value)]
        for field in dataclasses.fields(cls):
            if field.default is field.default_factory is dataclasses.MISSING:
                raise InputError(field.name, f"is missing: write {cls.__name__}({field.name}=...)")
        return cls()

    def describe(self) -> str:
        if has_kinds(self.cls):
            return f"a kind of {words_of(self.cls)}"
        return f"{self.cls.__name__}(...)"

    def hint(self, value: PyTree) -> str:
        if isinstance(value, type) and issubclass(value, self.cls):
            return f"write {value.__name__}(...)"
        if isinstance(value, str) and self._kinds():
            return remedy(value, self._kinds())
        return ""

    def _kinds(self) -> dict[str, type]:
        return kinds_of(self.cls) if has_kinds(self.cls) else {}


@dataclass
class TupleRule(Rule):
    """A list of a set length, such as x and y."""

    items: tuple[Rule, ...]

    def fits(self, value: PyTree) -> bool:
        return is_listed(value) and len(value) == len(self.items)

    def normalised(self, value: PyTree) -> PyTree:
        if all(_takes_rows(rule, value) for rule in self.items):
            return value
        return tuple(rule.conform_at(place, value[place]) for place, rule in enumerate(self.items))

    def describe(self) -> str:
        return f"a list of {len(self.items)}"


@dataclass
class ListRule(Rule):
    """A list of any length. One word or number stands for a list of one."""

    item: Rule

    def fits(self, value: PyTree) -> bool:
        if is_listed(value):
            return True
        return not dataclasses.is_dataclass(value) and self.item.fits(value)

    def normalised(self, value: PyTree) -> PyTree:
        if not is_listed(value):
            return (self.item.conform(value),)
        if _takes_rows(self.item, value):
            return value
        return tuple(self.item.conform_at(place, item) for place, item in enumerate(value))

    def describe(self) -> str:
        return f"a list ({self.item.describe()})"

    def hint(self, value: PyTree) -> str:
        return self.item.hint(value)


@dataclass
class NamedRule(Rule):
    """Values under names that the user chooses."""

    item: Rule

    def fits(self, value: PyTree) -> bool:
        return isinstance(value, dict)

    def normalised(self, value: PyTree) -> dict[str, PyTree]:
        named = {}
        for key, item in value.items():
            name = _name(key)
            if name in named:
                raise InputError(name, "is given twice, as text and as a number: keep one")
            named[name] = self.item.conform_at(name, item)
        return named

    def describe(self) -> str:
        return f"a dict by name ({self.item.describe()})"


class EitherRule(Rule):
    """The first of several rules that the value fits."""

    def __init__(self, options: Iterable[Rule]) -> None:
        # As in a file, a known word comes before a name, and a name before the word for a kind.
        rank: dict[type, int] = {WordRule: 0, TextRule: 2, RecordRule: 3, ListRule: 3}
        self._written = tuple(options)
        self._options = sorted(self._written, key=lambda option: rank.get(type(option), 1))

    def without_texts(self) -> list[Rule]:
        """Its options, less any short text that stands in for them."""
        return [option for option in self._written if not isinstance(option, ShortTextRule)]

    def fits(self, value: PyTree) -> bool:
        return any(option.fits(value) for option in self._options)

    def normalised(self, value: PyTree) -> PyTree:
        fitting = next(option for option in self._options if option.fits(value))
        return fitting.normalised(value)

    def describe(self) -> str:
        return " or ".join(option.describe() for option in self._written)

    def hint(self, value: PyTree) -> str:
        hints = [option.hint(value) for option in self._written]
        return "" if is_listed(value) else next(filter(None, hints), "")


def is_array(value: PyTree) -> bool:
    """Of any shape, a scalar's included, but with no unit of its own."""
    return isinstance(value, np.ndarray | np.generic | jax.Array) and not _has_unit(value)


def is_listed(value: PyTree) -> bool:
    """Whether it is a list, a tuple or an array with an axis."""
    if type(value) in _PLAIN_TYPES:
        return isinstance(value, tuple | list)
    return is_array(value) and value.ndim > 0


def usual(value: PyTree) -> PyTree:
    """Python's other ways to hold text, numbers, lists and mappings, in the usual types."""
    if type(value) in _PLAIN_TYPES or dataclasses.is_dataclass(value) or _has_unit(value):
        return value
    if isinstance(value, str):
        return "".join(value)  # `str` would give an enumeration's name, not its text
    if is_array(value):
        holds_objects = value.dtype.kind in "OU"
        return value.tolist() if holds_objects else value
    if isinstance(value, int):  # of an enumeration
        return int(value)
    if isinstance(value, float | Fraction | Decimal):
        return float(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):  # it has no order, which only words can do without
        return sorted(value) if all(isinstance(item, str) for item in value) else value
    if isinstance(value, Iterable) and not isinstance(value, bytes | type):
        return tuple(value)
    return value


def _has_unit(value: PyTree) -> bool:
    """Whether it is a quantity of a library such as pint. NumPy would silently drop its unit."""
    if isinstance(value, jax.Array):
        return False
    return hasattr(value, "units") or hasattr(value, "unit")


def _known_scalar(value: PyTree) -> float | None:
    """As Python's own bool, int or float; None for anything else, or if it is traced."""
    if is_array(value) and value.ndim == 0 and not isinstance(value, jax.core.Tracer):
        value = value.item()
    return value if isinstance(value, int | float) else None


def _whole_number(value: PyTree) -> int | None:
    number = _known_scalar(value)
    if number is None or isinstance(number, bool) or number % 1 != 0:
        return None
    return int(number)


def _takes_rows(rule: Rule, value: PyTree) -> bool:
    """Whether it is an array whose rows the rule takes as they are, so that it can stay whole."""
    if not is_array(value):
        return False
    row = np.zeros(value.shape[1:], value.dtype)
    try:
        return rule.conform(row) is row
    except InputError:
        return False


def _name(key: PyTree) -> str:
    text = usual(key)
    if not TextRule().fits(text):
        raise InputError("", f"a name must be text, not {_shown(text)}")
    if text in RESERVED_NAMES:
        raise InputError(text, "no file could hold this name: choose another")
    return str(text)


def _shown(value: PyTree) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, type):
        return f"the class {value.__name__}"
    if dataclasses.is_dataclass(value):
        return f"{type(value).__name__}(...)"
    if is_listed(value):
        return f"a list of {len(value)}"
    if isinstance(value, jax.core.Tracer):
        return f"a traced {value.dtype}"
    if isinstance(value, dict):
        return "a dict"
    text = repr(value)
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."
