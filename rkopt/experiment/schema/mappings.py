"""A mapping with set keys."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from rkopt.experiment.reading.document import Tree
from rkopt.experiment.schema.forms import At, Form, JsonSchema, Likeness
from rkopt.parameters.names import fold, remedy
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
_LEAST_SIMILARITY = 0.7  # of a suggestion; difflib's 0.6 pairs unrelated short words


class FileKey(NamedTuple):
    """What one key of a mapping takes."""

    form: Form
    required: bool = True
    nullable: bool = False
    """Whether `null` means None. Otherwise it means the default."""


@dataclass
class KeysForm(Form):
    """A mapping that has these keys and no others."""

    keys: dict[str, FileKey]

    def required(self) -> list[str]:
        return [name for name, key in self.keys.items() if key.required]

    def fit(self, value: Tree) -> int:
        if not isinstance(value, dict):
            return Likeness.NONE
        return Likeness.POSSIBLE + len(self.keys.keys() & value)

    def parse(self, value: Tree, at: At) -> dict[str, Any]:
        assert isinstance(value, dict)
        # A misspelt key comes first: it is also why another is missing.
        for name in value:
            if name not in self.keys:
                raise InputError((at / name).key, f"is not a key: {suggestion(name, self.keys)}")
        given = {}
        for name, key in self.keys.items():
            if value.get(name) is not None:
                given[name] = key.form.read(value[name], at / name)
            elif name in value and key.nullable:
                given[name] = None
            elif key.required:
                raise InputError((at / name).key, f"is missing: give {key.form.describe()}")
        return given

    def describe(self) -> str:
        return "{" + ", ".join(self.required()) + "}"

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        return object_schema(self.properties(definitions, {}), self.required())

    def properties(self, definitions: JsonSchema, notes: Mapping[str, str]) -> JsonSchema:
        """The schema of each key, with its note if it has one."""
        properties: JsonSchema = {}
        for name, key in self.keys.items():
            schema = key.form.schema(definitions)
            if name in notes:
                schema = {"description": notes[name], **schema}
            properties[name] = schema
        return properties

    def parts(self) -> tuple[Form, ...]:
        return tuple(key.form for key in self.keys.values())


def object_schema(properties: JsonSchema, required: list[str]) -> JsonSchema:
    """Of a mapping with these properties and no others."""
    return {
        "type": "object",
        "properties": properties,
        "required": [*required],
        "additionalProperties": False,
    }


def suggestion(word: str, known: Collection[str]) -> str:
    """How to mend a word that is not among the known ones."""
    if not known:
        return "remove it, since this kind takes none"
    meant = _OTHER_WORDS.get(fold(word), fold(word))
    return remedy(meant, known, similarity=_LEAST_SIMILARITY)
