"""The forms that hold many values: lists, and mappings of the user's own names."""

from dataclasses import dataclass
from typing import Any

from rkopt.experiment.document import Tree
from rkopt.experiment.forms import At, Form, Schema
from rkopt.experiment.tables import SUFFIXES, Row, read_table
from rkopt.experiment.text import FileError
from rkopt.parameters.record import InputError


@dataclass
class Fixed(Form):
    """A list of a set length, such as x and y."""

    items: tuple[Form, ...]

    def fit(self, value: Tree) -> int:
        return isinstance(value, list) and 2 + (len(value) == len(self.items))

    def parse(self, value: list[Tree], at: At) -> tuple[Any, ...]:
        if len(value) != len(self.items):
            hint = ": write decimals with a point" if len(value) > len(self.items) else ""
            raise InputError(at.key, f"needs {len(self.items)} values, not {len(value)}{hint}")
        pairs = enumerate(zip(self.items, value, strict=True))
        return tuple(form.read(item, at / index) for index, (form, item) in pairs)

    def phrase(self, parts: list[str]) -> str:
        each = parts[0] if len(set(parts)) == 1 else "; ".join(parts)
        return f"a list of {len(parts)} ({each})"

    def schema(self, definitions: Schema) -> Schema:
        items = [item.schema(definitions) for item in self.items]
        return {"type": "array", "items": items, "minItems": len(items), "maxItems": len(items)}

    def parts(self) -> tuple[Form, ...]:
        return self.items


@dataclass
class Collection(Form):
    """Any number of like values. Rows of numbers may stand in a CSV file."""

    item: Form

    def columns(self) -> list[str]:
        """The SI unit of each number in a row; none if the values are not such rows."""
        if not isinstance(self.item, Fixed):
            return []
        numbers = [next(iter(item.parts()), item) for item in self.item.items]
        units = [getattr(number, "unit", None) for number in numbers]
        return [unit.symbol for unit in units if unit] if all(units) else []

    def table(self, name: str, at: At, named: bool) -> list[Row]:
        if not name.casefold().endswith(SUFFIXES):
            raise InputError(at.key, f"must be {self.describe()}; save `{name}` as .csv")
        try:
            return read_table(at.file(name), self.columns(), named)
        except FileError as error:
            raise InputError(at.key, str(error)) from None

    def or_file(self, schema: Schema) -> Schema:
        return {"anyOf": [schema, {"type": "string"}]} if self.columns() else schema

    def parts(self) -> tuple[Form, ...]:
        return (self.item,)


class Several(Collection):
    """A list of any length. One word or number stands for a list of one."""

    def fit(self, value: Tree) -> int:
        if isinstance(value, str):
            return bool(self.columns() or self.item.fit(value))
        return 2 * isinstance(value, list)

    def parse(self, value: Tree, at: At) -> tuple[Any, ...]:
        if isinstance(value, str):
            value = (
                [row.cells for row in self.table(value, at, False)] if self.columns() else [value]
            )
        return tuple(self.item.read(item, at / index) for index, item in enumerate(value))

    def phrase(self, parts: list[str]) -> str:
        return f"a list ({parts[0]})" + " or a CSV file" * bool(self.columns())

    def schema(self, definitions: Schema) -> Schema:
        item = self.item.schema(definitions)
        listed = {"type": "array", "items": item}
        return self.or_file(listed) if self.columns() else {"anyOf": [listed, item]}


class Named(Collection):
    """Values under names that the user chooses. One set to `null` is left out."""

    def fit(self, value: Tree) -> int:
        if isinstance(value, str):
            return value == "" or bool(self.columns())
        return 2 * isinstance(value, dict)

    def may_be_blank(self) -> bool:
        return True

    def parse(self, value: Tree, at: At) -> dict[str, Any]:
        if isinstance(value, str):
            file, value = value, {}
            for line, (name, *numbers) in self.table(file, at, True) if file else ():
                if name in value:
                    raise InputError(at.key, f"{file}, line {line}: `{name}` is given twice")
                value[name] = numbers
        if "" in value:
            raise InputError(at.key, "a name is empty")
        given = {name: item for name, item in value.items() if item is not None}
        return {name: self.item.read(item, at / name) for name, item in given.items()}

    def phrase(self, parts: list[str]) -> str:
        return f"a mapping by name ({parts[0]})" + " or a CSV file" * bool(self.columns())

    def schema(self, definitions: Schema) -> Schema:
        item = self.item.schema(definitions)
        return self.or_file({"type": "object", "additionalProperties": item})
