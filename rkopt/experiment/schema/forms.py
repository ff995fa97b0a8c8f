"""The forms that a value may take in a file: each reads it, describes it and gives its schema."""

import os
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from rkopt.experiment.reading.document import Tree, is_within, join
from rkopt.experiment.reading.quantities import looks_numeric, quantity
from rkopt.experiment.reading.text import quoted
from rkopt.parameters.errors import faults_under
from rkopt.parameters.names import SWITCH_WORDS, either, fold
from rkopt.parameters.plain import PlainData
from rkopt.parameters.record import InputError
from rkopt.parameters.rules import ReadsText

JsonSchema: TypeAlias = dict[str, PlainData]

_EXACT_INTEGERS = 2**53  # up to here, a float holds every whole number
_PLAIN_DIGITS = re.compile(r"[0-9]{1,40}")  # read exactly, as a seed may have 128 bits


class Likeness(IntEnum):
    """How much a value looks like a form. Where a key has several forms, the likest reads it.

    A mapping scores `POSSIBLE`, and one more for each of its keys that the form knows.
    """

    NONE = 0
    POSSIBLE = 1
    """Text, a list or a mapping, as the form wants, but with nothing else to commend it."""
    LIKELY = 2
    CLOSE = 3
    """Any text as a name, or a list of just the right length."""
    NUMERAL = 4
    KNOWN_WORD = 5
    NAMES_ITS_KIND = 10


@dataclass
class ReadingContext:
    """What the forms share while they read one experiment."""

    folder: Path
    """Where the files that it names are looked for."""
    overridden: tuple[str, ...] = ()
    """Keys set on the command line, whose files are looked for in the current folder."""
    warnings: list[InputError] = field(default_factory=list)
    bare: dict[str, float] = field(default_factory=dict)
    """The entries of lists and ranges that have no unit, and are not zero."""
    scaled: set[str] = field(default_factory=set)
    """The lists and ranges in which an entry has a unit other than the SI one."""

    def doubts(self) -> list[InputError]:
        """At most one for each key. In `[30, 60 cm]` the first was hardly meant in metres."""
        doubts = {}
        for key, number in self.bare.items():
            if key.rpartition(".")[0] in self.scaled:
                cause = f"`{number:g}` has no unit, unlike its neighbour, so it is read in SI"
                doubts[key] = InputError(key, cause)
        for warning in self.warnings:
            doubts[warning.key] = warning
        return list(doubts.values())


class At(NamedTuple):
    """The dotted key that is being read. `at / name` is a key under it."""

    key: str
    context: ReadingContext

    def __truediv__(self, name: str | int) -> "At":
        return At(join(self.key, name), self.context)

    def file(self, name: str) -> Path:
        """Where a file that this key names is looked for."""
        if any(is_within(self.key, key) for key in self.context.overridden):
            return Path(os.path.expanduser(name))  # no shell does so after `a.b=`
        return self.context.folder / name


class Form(ABC):
    """One way to write a value."""

    @abstractmethod
    def fit(self, value: Tree) -> int:
        """How much the value looks like this form: see `Likeness`."""

    @abstractmethod
    def parse(self, value: Tree, at: At) -> Any:
        """The meaning of a value that fits, in the type of the field that has this form."""

    @abstractmethod
    def describe(self) -> str:
        """What to give, as a message puts it: `a whole number`."""

    @abstractmethod
    def schema(self, definitions: JsonSchema) -> JsonSchema:
        """Records go into `definitions`, and are referred to."""

    def parts(self) -> tuple["Form", ...]:
        """The forms that stand within it."""
        return ()

    def may_be_blank(self) -> bool:
        return False

    def read(self, value: Tree, at: At) -> Any:
        """As `parse`, for a value that may not fit."""
        if value is None or (value == "" and not self.may_be_blank()):
            raise InputError(at.key, f"has no value: give {self.describe()}")
        if not self.fit(value):
            raise self.refusal(value, at)
        return self.parse(value, at)

    def refusal(self, value: Tree, at: At) -> InputError:
        return InputError(at.key, f"must be {self.describe()}, not {quoted(value)}")


class CompoundForm(Form):
    """A form that is described by its parts."""

    @abstractmethod
    def phrase(self, parts: list[str]) -> str:
        """Its description, from those of its parts."""

    def describe(self) -> str:
        return self.phrase([part.describe() for part in self.parts()])


class TextForm(Form):
    """A name or a title, which stays exactly as it is written."""

    def fit(self, value: Tree) -> int:
        return Likeness.CLOSE if isinstance(value, str) else Likeness.NONE

    def parse(self, value: Tree, at: At) -> str:
        assert isinstance(value, str)
        return value

    def describe(self) -> str:
        return "text"

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        return {"type": ["string", "number", "boolean"]}  # an editor sees joints named 1 and no


@dataclass
class ShortTextForm(Form):
    """The text that is short for a record."""

    cls: type[ReadsText]

    def fit(self, value: Tree) -> int:
        is_meant = isinstance(value, str) and self.cls.reads(value)
        return Likeness.KNOWN_WORD if is_meant else Likeness.NONE

    def parse(self, value: Tree, at: At) -> ReadsText:
        assert isinstance(value, str)
        with faults_under(at.key):
            return self.cls.from_text(value)

    def describe(self) -> str:
        return f"`{self.cls.example}`"

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        return {"type": "string"}


@dataclass
class WordForm(Form):
    """One of a few words, in any letter case."""

    words: tuple[str | int, ...]

    def meanings(self) -> dict[str, str | int]:
        """By their folded spellings."""
        return {fold(str(word)): word for word in self.words}

    def fit(self, value: Tree) -> int:
        if not isinstance(value, str):
            return Likeness.NONE
        return Likeness.KNOWN_WORD if fold(value) in self.meanings() else Likeness.POSSIBLE

    def parse(self, value: Tree, at: At) -> str | int:
        assert isinstance(value, str)
        if fold(value) not in self.meanings():
            raise self.refusal(value, at)
        return self.meanings()[fold(value)]

    def describe(self) -> str:
        return either(self.words)

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        return {"enum": [*self.words]}


class SwitchForm(WordForm):
    """True or false."""

    def __init__(self) -> None:
        super().__init__(("true", "false"))

    def meanings(self) -> dict[str, str | int]:
        return {**SWITCH_WORDS}

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        return {"type": "boolean"}


class CountForm(Form):
    """A whole number."""

    def fit(self, value: Tree) -> int:
        return likeness_to_number(value)

    def parse(self, value: Tree, at: At) -> int:
        assert isinstance(value, str)
        if _PLAIN_DIGITS.fullmatch(value):
            return int(value)
        cause = f"must be a whole number in plain digits, not {quoted(value)}"
        try:
            count = quantity(value, "")
        except ValueError:
            raise InputError(at.key, cause) from None
        is_exact = count.value.is_integer() and abs(count.value) < _EXACT_INTEGERS
        if not (count.bare and is_exact):
            raise InputError(at.key, cause)
        return int(count.value)

    def describe(self) -> str:
        return "a whole number"

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        return {"type": "integer"}


@dataclass
class EitherForm(CompoundForm):
    """Whichever of several forms the value is most like; the first, of equals."""

    options: tuple[Form, ...]

    def fit(self, value: Tree) -> int:
        return max(option.fit(value) for option in self.options)

    def parse(self, value: Tree, at: At) -> Any:
        best = max(self.options, key=lambda option: option.fit(value))
        try:
            return best.read(value, at)
        except InputError:
            # Nothing shows which form was meant, so the message names them all.
            if isinstance(value, str) and best.fit(value) <= Likeness.POSSIBLE:
                raise self.refusal(value, at) from None
            raise

    def phrase(self, parts: list[str]) -> str:
        return " or ".join(parts)

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        return {"anyOf": [option.schema(definitions) for option in self.options]}

    def parts(self) -> tuple[Form, ...]:
        return self.options


def likeness_to_number(value: Tree) -> Likeness:
    if not isinstance(value, str):
        return Likeness.NONE
    return Likeness.NUMERAL if looks_numeric(value) else Likeness.POSSIBLE


def reference_to(name: str) -> JsonSchema:
    """The schema that stands under this name among the definitions."""
    return {"$ref": f"#/definitions/{name}"}
