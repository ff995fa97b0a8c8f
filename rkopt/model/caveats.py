"""What a result leaves to the engineer."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Caveats(NamedTuple):
    """Loads, criteria and structures each give their own, and the result lists them all."""

    not_checked: Sequence[str] = ()
    """Phrases for what an engineer must still check."""
    warnings: Sequence[str] = ()
    """Sentences for gaps that change the verdict, and that the user may not have meant."""
    unchecked: Sequence[str] = ()
    """The names of the combinations and loads that escape the limits. A warning says how."""

    @classmethod
    def joined(cls, parts: Iterable["Caveats"]) -> "Caveats":
        """In order, with each said once."""
        parts = list(parts)
        not_checked = dict.fromkeys(phrase for part in parts for phrase in part.not_checked)
        warnings = dict.fromkeys(sentence for part in parts for sentence in part.warnings)
        unchecked = dict.fromkeys(name for part in parts for name in part.unchecked)
        return cls(tuple(not_checked), tuple(warnings), tuple(unchecked))


def no_effect(key: str, cause: str) -> str:
    """The warning for something that the user wrote, and that changes nothing."""
    return f"`{key}` has no effect: {cause}."
