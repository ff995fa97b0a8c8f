"""Names by which one part of a description points to another."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from rkopt.parameters.record import InputError

# A frame may have thousands of names, and a message has one line.
_MOST_LISTED = 8
_MOST_NAMED = 5


def check_name(key: str, name: str, known: Collection[str], what: str) -> None:
    """Raise `InputError` unless `name` is one of the known ones, and suggest the nearest."""
    if name not in known:
        distinct = list(dict.fromkeys(known))
        raise InputError(key, f"there is no {what} `{name}`: {_remedy(name, distinct)}")


def some(names: Iterable[str]) -> str:
    """The first few, for a message."""
    distinct = list(dict.fromkeys(names))
    first = ", ".join(distinct[:_MOST_NAMED])
    more = len(distinct) - _MOST_NAMED
    return f"{first} and {more} more" if more > 0 else first


def _remedy(name: str, known: list[str]) -> str:
    in_other_case = [other for other in known if other.casefold() == name.casefold()]
    near = in_other_case or get_close_matches(name, known)
    if near:
        return f"did you mean `{near[0]}`?"
    listed = ", ".join(known[:_MOST_LISTED])
    if len(known) > _MOST_LISTED:
        listed += " ..."
    return f"choose from {listed or 'none'}"
