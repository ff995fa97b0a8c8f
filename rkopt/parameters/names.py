"""Words that choose, and names by which one part of a description points to another."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from rkopt.parameters.errors import InputError

SWITCH_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
RESERVED_NAMES = ("_target_", "_args_", "_partial_")
"""No file may hold them, since with these Hydra would call a function."""

# A frame may have thousands of names, and a message has one line.
_MOST_LISTED = 24
_NEAREST_LISTED = 8
_MOST_NAMED = 5
_LEAST_SIMILARITY = 0.6


def fold(word: str) -> str:
    """`Two-hinged`, `two hinged` and `two_hinged` are one word."""
    return "_".join(word.casefold().replace("-", " ").split())


def either(words: Iterable[str | int]) -> str:
    """Choices, as a message lists them."""
    *others, last = (f"`{word}`" for word in words)
    return f"{', '.join(others)} or {last}" if others else last


def check_name(
    key: str, name: str, known: Collection[str], what: str, listed_in: str = "the model"
) -> None:
    """Raise `InputError` unless `name` is one of the known ones, and suggest the nearest."""
    if name not in known:
        raise InputError(key, f"there is no {what} `{name}`: {remedy(name, known, listed_in)}")


def remedy(
    name: str, known: Collection[str], listed_in: str = "", similarity: float = _LEAST_SIMILARITY
) -> str:
    """The name that was probably meant, or else the choices.

    They are listed whole, unless they are many and `listed_in` says where the rest are.
    """
    distinct = list(dict.fromkeys(known))
    meant = _misspelt(name, distinct, similarity)
    if meant is not None:
        return f"did you mean `{meant}`?"
    if len(distinct) <= _MOST_LISTED or not listed_in:
        return f"choose from {', '.join(distinct) or 'none'}"
    nearest = ", ".join(get_close_matches(name, distinct, _NEAREST_LISTED, cutoff=0))
    return f"choose from the {len(distinct):,} in {listed_in}, such as {nearest}"


def some(names: Iterable[str]) -> str:
    """The first few, for a message."""
    distinct = list(dict.fromkeys(names))
    first = ", ".join(distinct[:_MOST_NAMED])
    more = len(distinct) - _MOST_NAMED
    return f"{first} and {more} more" if more > 0 else first


def quoted(names: Iterable[str]) -> str:
    """All of them, for a message."""
    return ", ".join(f"`{name}`" for name in dict.fromkeys(names))


def _misspelt(name: str, known: list[str], similarity: float) -> str | None:
    """The known name of which this one is a misspelling, if there is any.

    Other digits make another thing: `eurocode3` is no slip for `eurocode2`, nor `s275` for `s235`.
    Nor do like digits make a likeness, as of `s500` and `b500`. So the digits must be the same,
    and the letters alone are compared.
    """
    for other in known:
        if fold(other) == fold(name):
            return other
    by_letters = {_letters(other): other for other in known if _digits(other) == _digits(name)}
    near = get_close_matches(_letters(name), by_letters, n=1, cutoff=similarity)
    return by_letters[near[0]] if near else None


def _digits(name: str) -> str:
    return re.sub(r"\D", "", name)


def _letters(name: str) -> str:
    return re.sub(r"[\W\d_]", "", name.casefold())
