"""Files as text, however they were saved."""

import codecs
import re
import unicodedata
from pathlib import Path

from rkopt.experiment.reading.sources import note_source
from rkopt.parameters.record import InputError

MOST_BYTES = 8_000_000

_LONGEST_QUOTE = 60
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff\x1a]")
_CODE_FENCE = re.compile(r"(?m)^```\w* *$")  # as copied from a page of Markdown
_GARBLED = re.compile("[¡-ÿ]{4,}|Ã[¡-¿]")
"""What Windows-1252 makes of another script's code page, and of UTF-8 with one stray byte."""


class FileError(InputError):
    """Bad input, with the file and line at which it stands."""

    def __init__(self, key: str, cause: str, source: str = "", line: int | None = None) -> None:
        super().__init__(key, cause)
        self.source = source
        self.line = line

    def __str__(self) -> str:
        place = self.source + (f", line {self.line}" if self.line else "")
        return f"{place}: {super().__str__()}" if place else super().__str__()


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252."""
    note_source(path)
    data = _read_bytes(path)
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return _CODE_FENCE.sub("", tidy(text))
    raise FileError("", "is not plain text: save it as text or CSV, in UTF-8", str(path))


def tidy(text: str) -> str:
    """The text with one kind of line end, one kind of space and nothing invisible."""
    text = re.sub(r"\r+\n?", "\n", text)
    text = _SPACES.sub(" ", text)
    text = _INVISIBLE.sub("", text)
    return unicodedata.normalize("NFC", text)


def encoding_doubts(text: str, source: str) -> list[FileError]:
    """A warning if its words seem to have been read in the wrong code page."""
    for garbled in _GARBLED.finditer(text):
        if len(set(garbled[0])) > 1:  # else it is a ruled line
            line = text.count("\n", 0, garbled.start()) + 1
            cause = f"{quoted(garbled[0])} may be misread: save the file in UTF-8"
            return [FileError("", cause, source, line)]
    return []


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list):
        return f"a list of {len(value)}"
    text = " ".join(str(value).split())
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 3] + "..."
    return f"`{text}`"


def _read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            cause = "is not a file" if path.exists() else "there is no such file"
            raise FileError("", cause, str(path))
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise FileError("", f"cannot be read: {error.strerror}", str(path)) from None
    if len(data) > MOST_BYTES:
        raise FileError("", f"is larger than the limit of {MOST_BYTES // 10**6} MB", str(path))
    return data


def _encodings(data: bytes) -> list[str]:
    """Those worth trying, the likeliest first."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return [encoding]
    if data.count(0) > len(data) / 4:  # UTF-16 without a mark: every other byte is zero
        low_byte_first = data[1::2].count(0) > data[::2].count(0)
        return ["utf-16-le" if low_byte_first else "utf-16-be"]
    return ["utf-8", "cp1252"]
