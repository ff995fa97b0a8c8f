"""The forms that hold many values: lists, and mappings of the user's own names."""

from dataclasses import dataclass
from typing import Any

from rkopt.experiment.reading.cells import CsvRow, follows
from rkopt.experiment.reading.document import Tree, parse
from rkopt.experiment.reading.tables import SUFFIXES, read_table
from rkopt.experiment.reading.text import FileError
from rkopt.experiment.schema.forms import At, CompoundForm, Form, JsonSchema, Likeness
from rkopt.parameters.record import InputError


@dataclass
class TupleForm(CompoundForm):
    """A list of a set length, such as x and y."""

    items: tuple[Form, ...]

    def fit(self, value: Tree) -> int:
        if not isinstance(value, list):
            return Likeness.NONE
        return Likeness.CLOSE if len(value) == len(self.items) else Likeness.LIKELY

    def parse(self, value: Tree, at: At) -> tuple[Any, ...]:
        assert isinstance(value, list)
        if len(value) != len(self.items):
            cause = f"needs {len(self.items)} values, not {len(value)}"
            if len(value) > len(self.items):
                cause += ": write decimals with a point"
            raise InputError(at.key, cause)
        return tuple(form.read(value[index], at / index) for index, form in enumerate(self.items))

    def phrase(self, parts: list[str]) -> str:
        each = parts[0] if len(set(parts)) == 1 else "; ".join(parts)
        return f"a list of {len(parts)} ({each})"

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        return {
            "type": "array",
            "items": [item.schema(definitions) for item in self.items],
            "minItems": len(self.items),
            "maxItems": len(self.items),
        }

    def parts(self) -> tuple[Form, ...]:
        return self.items

    def columns(self) -> list[str]:
        """The SI unit of each item; none unless they are all numbers."""
        symbols = []
        for item in self.items:
            first_option = next(iter(item.parts()), item)
            unit = getattr(first_option, "unit", None)
            if unit is None:
                return []
            symbols.append(unit.symbol)
        return symbols


@dataclass
class _CollectionForm(CompoundForm):
    """Any number of like values. Rows of numbers may stand in a CSV file."""

    item: Form

    def parts(self) -> tuple[Form, ...]:
        return (self.item,)

    def columns(self) -> list[str]:
        """The SI unit of each number in a row; none if the values are not such rows."""
        return self.item.columns() if isinstance(self.item, TupleForm) else []

    def table(self, name: str, at: At, named: bool) -> list[CsvRow]:
        if not name.casefold().endswith(SUFFIXES):
            raise InputError(at.key, f"must be {self.describe()}; save `{name}` as .csv")
        try:
            return read_table(at.file(name), self.columns(), named)
        except FileError as error:
            raise InputError(at.key, str(error)) from None

    def phrase_or_file(self, phrase: str) -> str:
        return f"{phrase} or a CSV file" if self.columns() else phrase

    def schema_or_file(self, schema: JsonSchema) -> JsonSchema:
        return {"anyOf": [schema, {"type": "string"}]} if self.columns() else schema


class ListForm(_CollectionForm):
    """A list of any length. One word or number stands for a list of one."""

    def fit(self, value: Tree) -> int:
        if isinstance(value, list):
            return Likeness.LIKELY
        if isinstance(value, str) and (self.columns() or self.item.fit(value)):
            return Likeness.POSSIBLE
        return Likeness.NONE

    def parse(self, value: Tree, at: At) -> tuple[Any, ...]:
        items: list[Tree]
        if isinstance(value, str) and self.columns():
            items = [_numbers(row.cells, at) for row in self.table(value, at, named=False)]
        else:
            items = value if isinstance(value, list) else [value]
        return tuple(self.item.read(item, at / index) for index, item in enumerate(items))

    def phrase(self, parts: list[str]) -> str:
        return self.phrase_or_file(f"a list ({parts[0]})")

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        item = self.item.schema(definitions)
        listed: JsonSchema = {"type": "array", "items": item}
        if self.columns():
            return self.schema_or_file(listed)
        return {"anyOf": [listed, item]}


class NamedForm(_CollectionForm):
    """Values under names that the user chooses. One set to `null` is left out."""

    def fit(self, value: Tree) -> int:
        if isinstance(value, dict):
            return Likeness.LIKELY
        if value == "" or (isinstance(value, str) and self.columns()):
            return Likeness.POSSIBLE
        return Likeness.NONE

    def may_be_blank(self) -> bool:
        return True

    def parse(self, value: Tree, at: At) -> dict[str, Any]:
        if isinstance(value, str):
            value = self._named_rows(value, at) if value else {}
        assert isinstance(value, dict)
        if "" in value:
            raise InputError(at.key, "a name is empty")
        given = {name: item for name, item in value.items() if item is not None}
        return {name: self.item.read(item, at / name) for name, item in given.items()}

    def phrase(self, parts: list[str]) -> str:
        return self.phrase_or_file(f"a mapping by name ({parts[0]})")

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        item = self.item.schema(definitions)
        return self.schema_or_file({"type": "object", "additionalProperties": item})

    def _named_rows(self, file: str, at: At) -> dict[str, Tree]:
        rows: dict[str, Tree] = {}
        for row in self.table(file, at, named=True):
            name, *numbers = row.cells
            if name in rows:
                raise InputError(at.key, f"{file}, line {row.line}: `{name}` is given twice")
            rows[name] = _numbers(numbers, at / name)
        return rows


def _numbers(cells: list[str], at: At) -> list[Tree]:
    """The cells of a table's row, as if they were written in the experiment file."""
    try:
        return [parse(cell, "").tree if follows(cell) else cell for cell in cells]
    except FileError as error:
        raise InputError(at.key, f"a cell of its table cannot be read: {error.cause}") from None
