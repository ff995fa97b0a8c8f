"""The one error for bad input."""


class InputError(ValueError):
    """Bad input. `key` is the dotted key at fault and `cause` says what to mend."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key = key
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}" if self.key else self.cause
