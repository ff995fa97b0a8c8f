"""The one error for bad input."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. `key` is the dotted key at fault and `cause` says what to mend."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key = key
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}" if self.key else self.cause


@contextmanager
def faults_under(key: str, note: str = "") -> Iterator[None]:
    """Put this key before that of an `InputError`, and this note after its cause."""
    try:
        yield
    except InputError as error:
        full_key = ".".join(part for part in (key, error.key) if part)
        raise type(error)(full_key, error.cause + note) from None
