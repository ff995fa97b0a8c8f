"""What the source of a record says about it, for messages and the manual."""

import ast
import inspect
import textwrap
from itertools import pairwise

from rkopt.parameters.plain import fields_of
from rkopt.parameters.record import Record, cached_by_class


@cached_by_class
def notes_of(cls: type[Record]) -> dict[str, str]:
    """By key, the docstrings that follow a record's fields."""
    notes: dict[str, str] = {}
    for base in reversed(cls.__mro__[:-1]):
        notes |= _notes_in_source(base)
    return {key: note for key, note in notes.items() if key in fields_of(cls)}


def _notes_in_source(cls: type) -> dict[str, str]:
    """Python keeps them nowhere else, so a class that was typed at a prompt has none."""
    try:
        source = textwrap.dedent(inspect.getsource(cls))
    except (OSError, TypeError):
        return {}
    (definition,) = ast.parse(source).body
    notes = {}
    for statement, following in pairwise(getattr(definition, "body", [])):
        match statement, following:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(note))):
                notes[name.rstrip("_")] = " ".join(note.split())
    return notes
