"""Every key, as a page of the manual."""

import dataclasses
import inspect
from collections.abc import Iterator

import yaml

from rkopt.experiment.schema.forms import CompoundForm, Form
from rkopt.experiment.schema.notes import notes_of
from rkopt.experiment.schema.numbers import NumberForm
from rkopt.experiment.schema.records import KindsForm, RecordForm, is_shipped, keys_of
from rkopt.experiment.schema.root import CODE_NOTE, root_keys
from rkopt.experiment.settings import Settings
from rkopt.model.model import Model
from rkopt.parameters.kinds import words_of
from rkopt.parameters.plain import default_of, fields_of, plain
from rkopt.parameters.record import Record

_INTRODUCTION = """\
# Keys

Every key of [the experiment file](experiment-file.md). A bare number is in the SI unit shown. Any
number with a unit, or marked as a pure number, may be free, [chosen from a list](choices.md) or
swept, or follow another; one that *may vary* also takes a list of values along the member.
A key with no default may be left out unless it is *needed*.

`rkopt keys > docs/keys.md` writes this page from the code.
"""
_TABLE_HEAD = ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]


def keys_page() -> str:
    """The reference, in Markdown."""
    model = _table(Model) + "\n" + _row(["`code`", "text", "", CODE_NOTE])
    blocks = [_INTRODUCTION, "## The model", model, "## The run", _table(Settings)]
    for form in _records(root_keys(), set()):
        blocks.append(f"## {words_of(form.cls).capitalize()}")
        if isinstance(form, KindsForm):
            blocks += _family_blocks(form)
        else:
            blocks += [_about(form.cls), _table(form.cls)]
    return "\n\n".join(block.strip() for block in blocks if block) + "\n"


def _family_blocks(family: KindsForm) -> list[str]:
    blocks = []
    if fields_of(family.cls):
        blocks += ["Every kind takes these keys.", _table(family.cls)]
    for kind, cls in _shipped_kinds(family).items():
        blocks += [f"### `kind: {kind}`", _about(cls), _table(cls, base=family.cls)]
    return blocks


def _shipped_kinds(family: KindsForm) -> dict[str, type[Record]]:
    kinds = sorted(family.kinds().items())
    return {kind: cls for kind, cls in kinds if is_shipped(cls)}


def _records(form: Form, seen: set[type[Record]]) -> Iterator[RecordForm | KindsForm]:
    """Each record and each family that can stand within a form, once."""
    if isinstance(form, RecordForm | KindsForm):
        if form.cls in seen:
            return
        seen.add(form.cls)
        yield form
    parts = form.parts()
    if isinstance(form, KindsForm):  # its kinds are listed under it, and not on their own
        parts = tuple(keys_of(cls) for cls in _shipped_kinds(form).values())
    for part in parts:
        yield from _records(part, seen)


def _about(cls: type[Record]) -> str:
    """The docstring, less any paragraph about private methods."""
    paragraphs = inspect.cleandoc(cls.__doc__ or "").split("\n\n")
    return "\n\n".join(paragraph for paragraph in paragraphs if "`_" not in paragraph)


def _table(cls: type[Record], base: type[Record] | None = None) -> str:
    """Its keys, less those that it inherits unchanged from the base."""
    inherited = {} if base is None else fields_of(base)
    rows = []
    for key, field in fields_of(cls).items():
        if inherited.get(key) is field:
            continue
        value = _value(keys_of(cls).keys[key].form)
        meaning = notes_of(cls).get(key, "")
        rows.append(_row([f"`{key}`", value, _default(field), meaning]))
    return "\n".join(_TABLE_HEAD + rows) if rows else ""


def _row(cells: list[str]) -> str:
    escaped = [cell.replace("|", r"\|") for cell in cells]
    return f"| {' | '.join(escaped)} |"


def _value(form: Form) -> str:
    """The form's own description, with units and with links to other sections."""
    if isinstance(form, RecordForm | KindsForm):
        words = words_of(form.cls)
        return f"[{words}](#{words.replace(' ', '-')})"
    if isinstance(form, NumberForm):
        unit = f"`{form.unit.symbol}`" if form.unit.symbol else "pure number"
        return f"{unit}, may vary" if form.unit.varies else unit
    if isinstance(form, CompoundForm):
        return form.phrase([_value(part) for part in form.parts()])
    return form.describe()


def _default(field: dataclasses.Field) -> str:
    default = default_of(field)
    if default is dataclasses.MISSING:
        return "*needed*"
    written = plain(default)
    if written in (None, [], {}):
        return ""
    # Within a list, YAML writes even a lone scalar on one line and without an end marker.
    listed = yaml.safe_dump([written], default_flow_style=True, sort_keys=False, width=999)
    return f"`{listed.strip()[1:-1]}`"
