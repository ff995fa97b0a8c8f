"""The form of each record, found by reflection: records are the only schema."""

import dataclasses
import inspect
from collections.abc import Collection
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from rkopt.experiment.reading.document import Tree
from rkopt.experiment.reading.text import quoted
from rkopt.experiment.schema.catalogues import CatalogueForm
from rkopt.experiment.schema.forms import (
    At,
    CountForm,
    EitherForm,
    Form,
    JsonSchema,
    Likeness,
    ReadingContext,
    ShortTextForm,
    SwitchForm,
    TextForm,
    WordForm,
    reference_to,
)
from rkopt.experiment.schema.mappings import FileKey, KeysForm, object_schema, suggestion
from rkopt.experiment.schema.notes import notes_of
from rkopt.experiment.schema.numbers import GivenForm, NumberForm, OneOfNamesForm
from rkopt.experiment.schema.sequences import ListForm, NamedForm, TupleForm
from rkopt.parameters.choices import OneOf
from rkopt.parameters.errors import faults_under
from rkopt.parameters.kinds import family, has_kinds, kinds_of, own_kind, words_of
from rkopt.parameters.names import fold
from rkopt.parameters.plain import PlainData, default_of, fields_of
from rkopt.parameters.record import InputError, Record, RecordT, cached_by_class
from rkopt.parameters.rules import ReadsText
from rkopt.parameters.units import Unit
from rkopt.sections.catalogues import Catalogue

_PLAIN_FORMS: dict[type, Form] = {
    str: TextForm(),
    int: CountForm(),
    bool: SwitchForm(),
    float: GivenForm(Unit("")),
    Catalogue: CatalogueForm(),
    OneOf: OneOfNamesForm(),
}
_KEYS_DESCRIBED = 3  # enough to recognise a record in a message

_number_form = cache(NumberForm)


def form_of(annotation: Any) -> Form:
    """How a field with this annotation is written."""
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin is Annotated:
        unit = next(argument for argument in arguments if isinstance(argument, Unit))
        return GivenForm(unit) if arguments[0] is float else _number_form(unit)
    if origin in (Union, UnionType):
        options = tuple(form_of(option) for option in arguments if option is not NoneType)
        return EitherForm(options) if len(options) > 1 else options[0]
    if origin is Literal:
        return WordForm(arguments)
    if origin is dict:
        return NamedForm(form_of(arguments[1]))
    if origin is tuple and arguments[-1] is Ellipsis:
        return ListForm(form_of(arguments[0]))
    if origin is tuple:
        return TupleForm(tuple(map(form_of, arguments)))
    if annotation in _PLAIN_FORMS:
        return _PLAIN_FORMS[annotation]
    if ReadsText in getattr(annotation, "__mro__", ()):
        return EitherForm((ShortTextForm(annotation), RecordForm(annotation)))
    if Record in getattr(annotation, "__mro__", ()):
        return KindsForm(annotation) if has_kinds(annotation) else RecordForm(annotation)
    raise TypeError(f"a field annotated {annotation} cannot be written in a file")


@cached_by_class
def keys_of(cls: type[Record]) -> KeysForm:
    """A record's fields, as the keys of a mapping."""
    keys = {}
    for name, field in fields_of(cls).items():
        keys[name] = FileKey(
            form_of(field.type),
            required=default_of(field) is dataclasses.MISSING,
            nullable=NoneType in get_args(field.type),
        )
    return KeysForm(keys)


def build(cls: type[RecordT], given: dict[str, Any]) -> RecordT:
    """The record, from those of the given keys that are its own."""
    fields = fields_of(cls)
    arguments = {field.name: given[key] for key, field in fields.items() if key in given}
    return cls(**arguments)


def _keys_beside(cls: type[Record], mapping: dict[str, Tree], at: At) -> KeysForm:
    """Its keys, with the units that follow from which of them are given."""
    keys = keys_of(cls)
    for name, (other, unit) in cls.units_beside.items():
        usual, beside = keys.keys[name].form, _number_form(unit)
        is_given = mapping.get(other) is not None
        own, rival = (beside, usual) if is_given else (usual, beside)
        if not _reads(own, mapping.get(name), at) and _reads(rival, mapping.get(name), at):
            if is_given:
                cause = f"goes with a `{name}` per area, as in kN/m^2: change that, or omit this"
            else:
                cause = f"is missing: `{name}` is per area, so give the width that it loads"
            raise InputError((at / other).key, cause)
        keys = KeysForm(keys.keys | {name: keys.keys[name]._replace(form=own)})
    return keys


def _reads(form: Form, value: Tree, at: At) -> bool:
    """Whether it can, leaving no warning behind."""
    try:
        form.read(value, At(at.key, ReadingContext(at.context.folder, at.context.overridden)))
    except InputError:
        return False
    return True


def is_shipped(cls: type[Record]) -> bool:
    """Whether rkopt defines it, and not a user."""
    return cls.__module__.startswith("rkopt.")


@dataclasses.dataclass
class RecordForm(Form):
    """A record, written as a mapping of its fields."""

    cls: type[Record]

    def fit(self, value: Tree) -> int:
        return Likeness.POSSIBLE if value == "" else keys_of(self.cls).fit(value)

    def may_be_blank(self) -> bool:
        return True

    def parse(self, value: Tree, at: At) -> Record:
        mapping = value if isinstance(value, dict) else {}  # else it is blank
        cls = self._class_with(mapping)
        try:
            given = _keys_beside(cls, mapping, at).parse(mapping, at)
        except InputError as error:
            note = notes_of(cls).get(error.key.removeprefix(f"{at.key}."))
            if note and error.cause.startswith(("must be", "is missing")):
                raise InputError(error.key, f"{error.cause}. {note}") from None
            raise
        with faults_under(at.key):
            return build(cls, given)

    def describe(self) -> str:
        keys = list(fields_of(self.cls))
        if len(keys) > _KEYS_DESCRIBED:
            keys[_KEYS_DESCRIBED:] = ["..."]
        return "{" + ", ".join(keys) + "}"

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        kind = own_kind(self.cls)
        name = f"{self.cls.__name__}.{kind}" if kind else self.cls.__name__
        if name in definitions:
            return reference_to(name)
        definitions[name] = {}  # a record may hold another of its class
        keys = keys_of(self.cls)
        properties = keys.properties(definitions, notes_of(self.cls))
        required = keys.required()
        if kind:
            properties["kind"] = {"const": kind}
            required.append("kind")
        definitions[name] = {
            "description": inspect.getdoc(self.cls),
            **object_schema(properties, required),
        }
        return reference_to(name)

    def parts(self) -> tuple[Form, ...]:
        return keys_of(self.cls).parts()

    def _class_with(self, keys: Collection[str]) -> type[Record]:
        """Its own class, unless a user's subclass adds keys that are given: a further limit."""
        unknown = [key for key in keys if key not in fields_of(self.cls)]
        if not unknown:
            return self.cls
        for subclass in family(self.cls):
            if is_shipped(subclass) or own_kind(subclass):
                continue
            if all(key in fields_of(subclass) for key in unknown):
                return subclass
        return self.cls


@dataclasses.dataclass
class KindsForm(Form):
    """One of a family of records, chosen by `kind`. The bare word takes all its defaults."""

    cls: type[Record]
    """The base of the family."""

    def kinds(self) -> dict[str, type[Record]]:
        return kinds_of(self.cls)

    def fit(self, value: Tree) -> int:
        if isinstance(value, dict):
            return Likeness.NAMES_ITS_KIND if "kind" in value else Likeness.POSSIBLE
        if isinstance(value, str):
            return Likeness.LIKELY if fold(value) in self.kinds() else Likeness.POSSIBLE
        return Likeness.NONE

    def parse(self, value: Tree, at: At) -> Record:
        if isinstance(value, dict):
            given = dict(value)
            cls = self._named(given.pop("kind", None), at / "kind")
        else:
            given = {}
            cls = self._named(value, at)
        return RecordForm(cls).parse(given, at)

    def describe(self) -> str:
        return f"a kind of {words_of(self.cls)}"

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        name = self.cls.__name__
        if name in definitions:
            return reference_to(name)
        definitions[name] = {}  # a kind may hold others of its family
        options: list[PlainData] = [form.schema(definitions) for form in self.parts()]
        bare = [kind for kind, cls in self.kinds().items() if not keys_of(cls).required()]
        if bare:
            options.append({"enum": [*bare]})
        definitions[name] = {"anyOf": options}
        return reference_to(name)

    def parts(self) -> tuple[Form, ...]:
        return tuple(RecordForm(cls) for cls in self.kinds().values())

    def _named(self, kind: Tree, at: At) -> type[Record]:
        kinds = self.kinds()
        if not kind or not isinstance(kind, str):
            raise InputError(at.key, f"is missing: choose from {', '.join(kinds)}")
        if fold(kind) not in kinds:
            raise InputError(at.key, f"there is no kind {quoted(kind)}: {suggestion(kind, kinds)}")
        return kinds[fold(kind)]
