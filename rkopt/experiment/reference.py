"""Every key, as a JSON Schema for editors and as a page of the manual."""

import dataclasses
import inspect
import json
from collections.abc import Iterator

import yaml

from rkopt.experiment import catalogue
from rkopt.experiment.forms import Form, Schema
from rkopt.experiment.loading import top_keys
from rkopt.experiment.numbers import Variable
from rkopt.experiment.records import Fields, Kinds, keys_of, notes_of, words_of
from rkopt.experiment.settings import Settings
from rkopt.model.model import Model
from rkopt.parameters.plain import default_of, fields_of, plain

_INTRODUCTION = """\
# Keys

Every key of [the experiment file](experiment-file.md). A bare number is in the SI unit shown. Any
number with a unit, or marked as a pure number, may be free or swept; one that *may vary* also takes
a list of values along the member. A key with no default may be left out unless it is *needed*.

`rkopt keys > docs/keys.md` writes this page from the code.
"""
_CODE = "A preset of loads, combinations and limits to start from: see `rkopt list codes`."


def json_schema() -> str:
    """It offers the usual spellings: the reader accepts more, such as any letter case."""
    definitions: Schema = {}
    schema = top_keys().schema(definitions)
    for key, note in (notes_of(Model) | notes_of(Settings)).items():
        schema["properties"][key] = {"description": note, **schema["properties"][key]}
    for name, group in (("Material", "material"), ("Optimiser", "optimiser")):
        _allow_presets(definitions, name, catalogue.names(group))
    schema["properties"]["code"] = {"description": _CODE, "enum": catalogue.names("code")}
    # A code's loads have their kinds already, and the file may change just one of their keys.
    loads, schema["properties"]["loads"] = schema["properties"]["loads"], {"type": "object"}
    schema |= {"if": {"required": ["code"]}, "else": {"properties": {"loads": loads}}}
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "rkopt experiment"}
    return json.dumps(head | schema | {"definitions": definitions}, indent=1)


def _allow_presets(definitions: Schema, name: str, presets: list[str]) -> None:
    record = definitions[name]
    if "properties" in record:
        record["properties"]["preset"] = {"enum": presets}
    # An optimiser's keys may stand without a kind, to change the default one.
    loose = [] if "properties" in record else [{"type": "object", "not": {"required": ["kind"]}}]
    definitions[name] = {"anyOf": [record, *loose, *[{"enum": presets}] * bool(presets)]}


def keys_page() -> str:
    """The reference, in Markdown."""
    model = f"{_table(Model)}\n| `code` | text |  | {_CODE} |"
    parts = [_INTRODUCTION, "## The model", model, "## The run", _table(Settings)]
    for form in _records(top_keys(), set()):
        if isinstance(form, Fields):
            parts += [f"## {words_of(form.cls).capitalize()}", _about(form.cls), _table(form.cls)]
            continue
        parts += [f"## {words_of(form.base).capitalize()}"]
        shared = fields_of(form.base)
        if shared:
            parts += ["Every kind takes these keys.", _table(form.base)]
        for kind, cls in _shipped(form).items():
            parts += [f"### `kind: {kind}`", _about(cls), _table(cls, but=form.base)]
    return "\n\n".join(part.strip() for part in parts if part) + "\n"


def _shipped(form: Kinds) -> dict[str, type]:
    kinds = sorted(form.kinds().items())
    return {kind: cls for kind, cls in kinds if cls.__module__.startswith("rkopt.")}


def _records(form: Form, seen: set[type]) -> Iterator[Fields | Kinds]:
    """Each record and each family that can stand within a form, once."""
    parts = form.parts()
    if isinstance(form, Fields | Kinds):
        if _class(form) in seen:
            return
        seen.add(_class(form))
        yield form
        if isinstance(form, Kinds):
            parts = tuple(keys_of(cls) for cls in _shipped(form).values())
    for part in parts:
        yield from _records(part, seen)


def _class(form: Fields | Kinds) -> type:
    return form.cls if isinstance(form, Fields) else form.base


def _about(cls: type) -> str:
    """The docstring, less any paragraph about private methods."""
    paragraphs = inspect.cleandoc(cls.__doc__ or "").split("\n\n")
    return "\n\n".join(paragraph for paragraph in paragraphs if "`_" not in paragraph)


def _table(cls: type, but: type | None = None) -> str:
    rows = []
    for key, field in fields_of(cls).items():
        if but is None or fields_of(but).get(key) is not field:
            cells = _value(keys_of(cls).keys[key].form), _default(field), notes_of(cls).get(key, "")
            rows.append(" | ".join([f"| `{key}`", *(c.replace("|", r"\|") for c in cells)]) + " |")
    return "\n".join(
        ["| Key | Value | Default | Meaning |", "|---|---|---|---|", *rows] * bool(rows)
    )


def _value(form: Form) -> str:
    """The form's own description, with units and with links to other sections."""
    if isinstance(form, Fields | Kinds):
        words = words_of(_class(form))
        return f"[{words}](#{words.replace(' ', '-')})"
    if isinstance(form, Variable):
        unit = form.unit
        return (f"`{unit.symbol}`" if unit.symbol else "pure number") + ", may vary" * unit.varies
    return form.phrase([_value(part) for part in form.parts()]) if form.parts() else form.describe()


def _default(field: dataclasses.Field[object]) -> str:
    default = default_of(field)
    if default is dataclasses.MISSING:
        return "*needed*"
    if (tree := plain(default)) in (None, [], {}):
        return ""
    listed = yaml.safe_dump([tree], default_flow_style=True, sort_keys=False, width=999)
    return f"`{listed.strip()[1:-1]}`"
