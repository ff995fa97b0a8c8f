"""The form of each record, found by reflection: records are the only schema."""

import ast
import dataclasses
import inspect
import textwrap
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from rkopt.experiment.document import Tree
from rkopt.experiment.forms import At, Count, Either, Form, Schema, Switch, Text, Words, fold
from rkopt.experiment.mappings import Key, Keys, suggestion
from rkopt.experiment.numbers import Given, Variable
from rkopt.experiment.sequences import Fixed, Named, Several
from rkopt.experiment.text import quoted
from rkopt.parameters.plain import default_of, fields_of
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Unit

_PLAIN: dict[Any, Form] = {str: Text(), int: Count(), bool: Switch(), float: Given(Unit(""))}


def form_of(annotation: Any) -> Form:
    """How a field with this annotation is written."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        unit = next(argument for argument in arguments if isinstance(argument, Unit))
        return Given(unit) if arguments[0] is float else _variable(unit)
    if origin in (Union, UnionType):
        options = tuple(form_of(option) for option in arguments if option is not NoneType)
        return Either(options) if len(options) > 1 else options[0]
    if origin is Literal:
        return Words(arguments)
    if origin is dict:
        return Named(form_of(arguments[1]))
    if origin is tuple:
        if arguments[-1] is Ellipsis:
            return Several(form_of(arguments[0]))
        return Fixed(tuple(map(form_of, arguments)))
    if annotation in _PLAIN:
        return _PLAIN[annotation]
    if Record in getattr(annotation, "__mro__", ()):
        has_kinds = any("kind" in inspect.get_annotations(base) for base in annotation.__mro__)
        named = has_kinds and "kind" not in fields_of(annotation)
        return Kinds(annotation) if named else Fields(annotation)
    raise TypeError(f"a field annotated {annotation} cannot be written in a file")


_variable = cache(Variable)


@cache
def keys_of(cls: type) -> Keys:
    return Keys(
        {
            name: Key(
                form_of(field.type),
                required=default_of(field) is dataclasses.MISSING,
                nullable=NoneType in get_args(field.type),
            )
            for name, field in fields_of(cls).items()
        }
    )


def build(cls: type, given: dict[str, Any]) -> Any:
    return cls(**{field.name: given[key] for key, field in fields_of(cls).items() if key in given})


@dataclasses.dataclass
class Fields(Form):
    """A record, written as a mapping of its fields."""

    cls: type

    def fit(self, value: Tree) -> int:
        return value == "" or keys_of(self.cls).fit(value)

    def may_be_blank(self) -> bool:
        return True

    def parse(self, value: Tree, at: At) -> Any:
        try:
            given = keys_of(self.cls).parse(value or {}, at)
        except InputError as error:
            note = notes_of(self.cls).get(error.key.removeprefix(f"{at.key}."))
            if note and error.cause.startswith(("must be", "is missing")):
                raise InputError(error.key, f"{error.cause}. {note}") from None
            raise
        return build(self.cls, given)

    def describe(self) -> str:
        keys = list(fields_of(self.cls))
        return "{" + ", ".join(keys[:3] + ["..."] * (len(keys) > 3)) + "}"

    def schema(self, definitions: Schema) -> Schema:
        kind = vars(self.cls).get("kind")
        name = self.cls.__name__ + (f".{kind}" if kind else "")
        if name not in definitions:
            schema: Schema = {"description": inspect.getdoc(self.cls)}
            definitions[name] = schema
            schema |= keys_of(self.cls).schema(definitions)
            for key, note in notes_of(self.cls).items():
                schema["properties"][key] = {"description": note, **schema["properties"][key]}
            if kind:
                schema["properties"]["kind"] = {"const": kind}
                schema["required"].append("kind")
        return {"$ref": f"#/definitions/{name}"}

    def parts(self) -> tuple[Form, ...]:
        return keys_of(self.cls).parts()


@dataclasses.dataclass
class Kinds(Form):
    """One of a family of records, chosen by `kind`. The bare word takes all its defaults."""

    base: type

    def kinds(self) -> dict[str, type]:
        """Looked up afresh, so that kinds which users define in Python can be read too."""
        return {vars(cls)["kind"]: cls for cls in _family(self.base) if "kind" in vars(cls)}

    def fit(self, value: Tree) -> int:
        if isinstance(value, dict):
            return 1 + 9 * ("kind" in value)
        return isinstance(value, str) and 1 + (fold(value) in self.kinds())

    def parse(self, value: Tree, at: At) -> Any:
        given = dict(value) if isinstance(value, dict) else {"kind": value}
        kinds, kind = self.kinds(), given.pop("kind", None)
        key = (at / "kind").key if isinstance(value, dict) else at.key
        if not kind or not isinstance(kind, str):
            raise InputError(key, f"is missing: choose from {', '.join(kinds)}")
        if fold(kind) not in kinds:
            raise InputError(key, f"there is no kind {quoted(kind)}: {suggestion(kind, kinds)}")
        return Fields(kinds[fold(kind)]).parse(given, at)

    def describe(self) -> str:
        return f"a kind of {words_of(self.base)}"

    def schema(self, definitions: Schema) -> Schema:
        name, kinds = self.base.__name__, self.kinds()
        if name not in definitions:
            definitions[name] = {}  # a kind may hold others of its family
            options = [form.schema(definitions) for form in self.parts()]
            bare = [kind for kind, cls in kinds.items() if not keys_of(cls).required()]
            definitions[name] = {"anyOf": options + [{"enum": bare}] * bool(bare)}
        return {"$ref": f"#/definitions/{name}"}

    def parts(self) -> tuple[Form, ...]:
        return tuple(Fields(cls) for cls in self.kinds().values())


def _family(base: Any) -> Iterator[type]:
    yield base
    for cls in base.__subclasses__():
        yield from _family(cls)


def words_of(cls: type) -> str:
    """`InertiaLaw` as `inertia law`."""
    return "".join(f" {c.lower()}" if c.isupper() else c for c in cls.__name__).strip()


@cache
def notes_of(cls: type) -> dict[str, str]:
    """The docstrings that follow a record's fields, which Python keeps in the source only."""
    notes = {}
    for base in reversed(cls.__mro__[:-1]):
        try:
            (definition,) = ast.parse(textwrap.dedent(inspect.getsource(base))).body
        except (OSError, TypeError):
            continue
        for statement, after in pairwise(getattr(definition, "body", [])):
            match statement, after:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(note))):
                    notes[name.rstrip("_")] = " ".join(note.split())
    return {key: note for key, note in notes.items() if key in fields_of(cls)}
