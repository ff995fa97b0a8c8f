"""A mapping with set keys, validated by pydantic."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any, NamedTuple

# pydantic's validator is used without its class layer, which would add 0.1 s to every run.
from pydantic_core import SchemaValidator, ValidationError, core_schema

from rkopt.experiment.document import Tree
from rkopt.experiment.forms import At, Form, Schema, fold
from rkopt.parameters.record import InputError

_OTHER_WORDS = {
    "density": "unit_weight",
    "e": "modulus",
    "elements": "members",
    "height": "depth",
    "name": "title",
    "nodes": "joints",
    "youngs_modulus": "modulus",
}


class Key(NamedTuple):
    form: Form
    required: bool = True
    nullable: bool = False
    """Whether `null` means None. Otherwise it means the default."""


@dataclass
class Keys(Form):
    keys: dict[str, Key]

    @cached_property
    def validator(self) -> SchemaValidator:
        fields = {
            name: core_schema.typed_dict_field(
                core_schema.with_info_plain_validator_function(_reader(name, key)),
                required=key.required,
            )
            for name, key in self.keys.items()
        }
        return SchemaValidator(core_schema.typed_dict_schema(fields, extra_behavior="forbid"))

    def required(self) -> list[str]:
        return [name for name, key in self.keys.items() if key.required]

    def fit(self, value: Tree) -> int:
        return isinstance(value, dict) and 1 + len(self.keys.keys() & value)

    def parse(self, value: dict[str, Tree], at: At) -> dict[str, Any]:
        nullable = {name for name, key in self.keys.items() if key.nullable}
        unknown = value.keys() - self.keys.keys()
        given = {n: v for n, v in value.items() if v is not None or n in nullable or n in unknown}
        try:
            return self.validator.validate_python(given, context=at)
        except ValidationError as failure:
            # A misspelt key comes first: it is also why another is missing.
            error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        name = str(error["loc"][0])
        if error["type"] == "extra_forbidden":
            raise InputError((at / name).key, f"is not a key: {suggestion(name, self.keys)}")
        if error["type"] == "missing":
            raise InputError((at / name).key, f"is missing: give {self.keys[name].form.describe()}")
        raise error["ctx"]["error"]

    def describe(self) -> str:
        return "{" + ", ".join(self.required()) + "}"

    def schema(self, definitions: Schema) -> Schema:
        return {
            "type": "object",
            "properties": {name: key.form.schema(definitions) for name, key in self.keys.items()},
            "required": self.required(),
            "additionalProperties": False,
        }

    def parts(self) -> tuple[Form, ...]:
        return tuple(key.form for key in self.keys.values())


def suggestion(word: str, known: Collection[str]) -> str:
    """How to mend a word that is not among the known ones."""
    near = get_close_matches(_OTHER_WORDS.get(fold(word), fold(word)), known, 1, 0.7)
    if near:
        return f"did you mean `{near[0]}`?"
    return f"choose from {', '.join(known)}" if known else "remove it, since this kind takes none"


def _reader(name: str, key: Key) -> Callable[[Tree, Any], Any]:
    return lambda value, info: None if value is None else key.form.read(value, info.context / name)
