"""A user's catalogue of profiles: a CSV file, or the same as a mapping by name."""

import os
from pathlib import Path

from rkopt.experiment.reading.catalogues import SIZES, read_profiles
from rkopt.experiment.reading.document import Tree
from rkopt.experiment.reading.tables import SUFFIXES
from rkopt.experiment.reading.text import FileError
from rkopt.experiment.schema.forms import At, Form, JsonSchema, Likeness, ReadingContext, WordForm
from rkopt.experiment.schema.mappings import FileKey, KeysForm
from rkopt.experiment.schema.numbers import GivenForm
from rkopt.parameters.errors import faults_under
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Unit
from rkopt.sections.catalogues import Catalogue, Entry
from rkopt.sections.catalogues.names import Designation

_LARGEST = 10.0
"""In m. A profile that is deeper was given in mm."""


class _ShapeForm(WordForm):
    def meanings(self) -> dict[str, str | int]:
        return super().meanings() | {"h": "i", "shs": "rhs", "pipe": "chs"}


class _MakingForm(WordForm):
    def meanings(self) -> dict[str, str | int]:
        hot = dict.fromkeys(("rolled", "hot_rolled", "hot_finished"), "hot")
        return {**super().meanings(), **hot, "cold_formed": "cold"}


_ENTRY = KeysForm(
    {
        "shape": FileKey(_ShapeForm(("i", "rhs", "chs"))),
        "made": FileKey(_MakingForm(("hot", "cold", "welded")), required=False),
        **{key: FileKey(GivenForm(Unit("m")), required=False) for key in SIZES},
    }
)


def read_catalogue(path: str | os.PathLike[str]) -> Catalogue:
    """The steel profiles of a CSV file, for `Profile(name=..., catalogue=...)`.

    Its headings are `name`, `shape` (`i`, `rhs` or `chs`) and the sizes, each with its unit, as in
    `depth [mm]`. Raises `InputError`, with the line at fault.
    """
    at = At("", ReadingContext(Path()))
    entries: dict[Designation, Entry] = {}
    for row in read_profiles(Path(path)):
        try:
            _add(entries, row.name, {**row.cells}, at)
        except InputError as error:
            raise FileError(error.key, error.cause, str(path), row.line) from None
    return Catalogue(entries=tuple(entries.values()))


class CatalogueForm(Form):
    """design.yaml holds the mapping, so that it runs without the file."""

    def fit(self, value: Tree) -> int:
        return Likeness.LIKELY if isinstance(value, str | dict) else Likeness.NONE

    def parse(self, value: Tree, at: At) -> Catalogue:
        if isinstance(value, dict):
            entries: dict[Designation, Entry] = {}
            for name, given in value.items():
                _add(entries, name, given, at / name)
            return Catalogue(entries=tuple(entries.values()))
        assert isinstance(value, str)
        if not value.casefold().endswith(SUFFIXES):
            raise InputError(at.key, f"must be {self.describe()}; save `{value}` as .csv")
        try:
            return read_catalogue(at.file(value))
        except FileError as error:
            raise InputError(at.key, str(error)) from None

    def describe(self) -> str:
        return "a CSV file or a mapping by name ({shape, depth, ...})"

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        by_name: JsonSchema = {"type": "object", "additionalProperties": _ENTRY.schema(definitions)}
        return {"anyOf": [{"type": "string"}, by_name]}


def _add(entries: dict[Designation, Entry], name: str, given: Tree, at: At) -> None:
    sizes = _ENTRY.read(given, at)
    shape, made = sizes.pop("shape"), sizes.pop("made", None)
    designation = Designation.of(name)
    with faults_under(at.key):
        if sizes.get("depth", 0) > _LARGEST:
            raise InputError("depth", f"is {sizes['depth']:g} m: give the sizes in mm")
        if designation in entries:
            raise InputError("", f"`{name}` reads the same as `{entries[designation].name}`")
        entries[designation] = Entry.of(name, shape, made, sizes)
