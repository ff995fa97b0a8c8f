"""The forms that a value may take in a file: each reads it, describes it and gives its schema."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from rkopt.experiment.document import Tree, join
from rkopt.experiment.quantities import looks_numeric, quantity
from rkopt.experiment.text import quoted
from rkopt.parameters.record import InputError

Schema = dict[str, Any]


@dataclass
class Reading:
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
        mixed = [
            InputError(key, f"`{number:g}` has no unit, unlike its neighbour, so it is read in SI")
            for key, number in self.bare.items()
            if key.rpartition(".")[0] in self.scaled
        ]
        return list({warning.key: warning for warning in mixed + self.warnings}.values())


class At(NamedTuple):
    """The dotted key that is being read."""

    key: str
    reading: Reading

    def __truediv__(self, name: object) -> "At":
        return At(join(self.key, name), self.reading)

    def file(self, name: str) -> Path:
        typed = any(f"{self.key}.".startswith(f"{key}.") for key in self.reading.overridden)
        return Path(name) if typed else self.reading.folder / name


class Form:
    """One way to write a value."""

    def fit(self, value: Tree) -> int:
        """How much the value looks like this form, to choose among several: 0 is not at all."""
        return isinstance(value, str)

    def parse(self, value: Any, at: At) -> Any:
        """The meaning of a value that fits."""
        return value

    def describe(self) -> str:
        return self.phrase([part.describe() for part in self.parts()])

    def phrase(self, parts: list[str]) -> str:
        """Its description, from those of its parts."""
        return "text"

    def schema(self, definitions: Schema) -> Schema:
        """JSON Schema. Records go into `definitions`, and are referred to."""
        return {"type": ["string", "number", "boolean"]}  # an editor sees joints named 1 and no

    def parts(self) -> tuple["Form", ...]:
        return ()

    def read(self, value: Tree, at: At) -> Any:
        if value is None or (value == "" and not self.may_be_blank()):
            raise InputError(at.key, f"has no value: give {self.describe()}")
        if not self.fit(value):
            raise InputError(at.key, f"must be {self.describe()}, not {quoted(value)}")
        return self.parse(value, at)

    def may_be_blank(self) -> bool:
        return False


class Text(Form):
    """A name or a title, which stays exactly as it is written."""

    def fit(self, value: Tree) -> int:
        return 3 * isinstance(value, str)


@dataclass
class Words(Form):
    """One of a few words, in any letter case."""

    words: tuple[Any, ...]

    def fit(self, value: Tree) -> int:
        return isinstance(value, str) and (5 if fold(value) in self.meanings() else 1)

    def meanings(self) -> dict[str, Any]:
        return {fold(str(word)): word for word in self.words}

    def parse(self, value: str, at: At) -> Any:
        if fold(value) not in self.meanings():
            raise InputError(at.key, f"must be {self.describe()}, not {quoted(value)}")
        return self.meanings()[fold(value)]

    def describe(self) -> str:
        return alternatives([f"`{word}`" for word in self.words])

    def schema(self, definitions: Schema) -> Schema:
        return {"enum": list(self.words)}


class Switch(Words):
    def __init__(self) -> None:
        super().__init__(("true", "false"))

    def meanings(self) -> dict[str, Any]:
        return {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "boolean"}


class Count(Form):
    def fit(self, value: Tree) -> int:
        return isinstance(value, str) and (4 if looks_numeric(value) else 1)

    def parse(self, value: str, at: At) -> int:
        try:
            number, bare, _ = quantity(value, "")
            if bare and number.is_integer() and abs(number) < 2**53:
                return int(number)
        except ValueError:
            pass
        raise InputError(at.key, f"must be a whole number in plain digits, not {quoted(value)}")

    def describe(self) -> str:
        return "a whole number"

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "integer"}


@dataclass
class Either(Form):
    options: tuple[Form, ...]

    def fit(self, value: Tree) -> int:
        return max(option.fit(value) for option in self.options)

    def parse(self, value: Tree, at: At) -> Any:
        best = max(self.options, key=lambda option: option.fit(value))
        try:
            return best.read(value, at)
        except InputError:
            if best.fit(value) > 1 or not isinstance(value, str):
                raise
        raise InputError(at.key, f"must be {self.describe()}, not {quoted(value)}")

    def phrase(self, parts: list[str]) -> str:
        return " or ".join(parts)

    def schema(self, definitions: Schema) -> Schema:
        return {"anyOf": [option.schema(definitions) for option in self.options]}

    def parts(self) -> tuple[Form, ...]:
        return self.options


def fold(word: str) -> str:
    """`Two-hinged`, `two hinged` and `two_hinged` are one word."""
    return "_".join(word.casefold().replace("-", " ").split())


def alternatives(words: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
