"""Names by which one part of a description points to another."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from rkopt.parameters.record import InputError

_MOST_NAMED = 5


def check_name(key: str, name: str, known: Collection[str], what: str) -> None:
    """Raise `InputError` unless `name` is one of the known ones, and suggest the nearest."""
    if name in known:
        return
    names = list(dict.fromkeys(known))
    near = [n for n in names if n.casefold() == name.casefold()] or get_close_matches(name, names)
    listed = ", ".join(names[:8]) + (" ..." if len(names) > 8 else "")
    hint = f"did you mean `{near[0]}`?" if near else f"choose from {listed or 'none'}"
    raise InputError(key, f"there is no {what} `{name}`: {hint}")


def some(names: Iterable[str]) -> str:
    """The first few, for a message."""
    distinct = list(dict.fromkeys(names))
    first = ", ".join(distinct[:_MOST_NAMED])
    more = len(distinct) - _MOST_NAMED
    return f"{first} and {more} more" if more > 0 else first
