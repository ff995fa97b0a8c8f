"""A user's table of steel profiles from a CSV file, whose columns are found by their headings."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rkopt.experiment.reading.cells import CsvRow, DecimalMarks, decimal_marks, split_rows
from rkopt.experiment.reading.quantities import quantity
from rkopt.experiment.reading.tables import DELIMITERS, MOST_ROWS, unit_of_column
from rkopt.experiment.reading.text import FileError, encoding_doubts, quoted, read_text

SIZES = ("depth", "width", "web", "flange", "wall", "radius")

_HEADINGS = {
    "name": ("name", "designation", "profile", "section"),
    "shape": ("shape",),
    "made": ("made",),
    "depth": ("depth", "height", "diameter", "h"),
    "width": ("width", "b", "bf"),
    "web": ("web", "tw"),
    "flange": ("flange", "tf"),
    "wall": ("wall", "t"),
    "radius": ("radius", "r"),
}
"""`d` is not among them: it is the whole depth in American tables, and the web's in European."""
_KEYS = {heading: key for key, headings in _HEADINGS.items() for heading in headings}
_NEEDED = ("name", "shape", "depth")
_UNIT = re.compile(r"[(\[].*|(?:\sin\s+|[\s_/,]+)(?:mm|cm|m|in|inch|inches)$")
_BLANKS = ("", "-", "–", "—")


class ProfileRow(NamedTuple):
    line: int
    name: str
    cells: dict[str, str]
    """By key, as they would stand in an experiment file."""


def read_profiles(path: Path) -> list[ProfileRow]:
    """Columns with other headings, such as a tabulated area, are passed over."""
    try:
        return list(_rows(read_text(path)))
    except FileError as error:
        raise FileError("", error.cause, str(path), error.line) from None


def _rows(text: str) -> Iterator[ProfileRow]:
    if text.count("\n") > MOST_ROWS:
        raise FileError("", f"is longer than the limit of {MOST_ROWS:,} rows")
    if doubts := encoding_doubts(text, ""):  # a garbled name could never be asked for
        raise doubts[0]
    delimiter, header, below = _split(text)
    columns = _columns(header)
    body = [row for row in below if not row.is_comment() and row.cells != header.cells]
    headers = [header]
    if body and _holds_units(body[0], columns):
        headers.append(body.pop(0))
    if not body:
        raise FileError("", "lists no profiles", line=header.line)
    sizes = {key: column for key, column in columns.items() if key in SIZES}
    units = {key: unit_of_column(headers, column, "m") for key, column in sizes.items()}
    marks = decimal_marks([row.cell(each) for row in body for each in sizes.values()], delimiter)
    for row in body:
        if len(row.cells) > len(header.cells):
            cause = "has more values than headings: with decimal commas, separate by semicolons"
            raise FileError("", cause, line=row.line)
        yield _profile(row, columns, units, marks)


def _split(text: str) -> tuple[str, CsvRow, list[CsvRow]]:
    """The delimiter, the header, and the rows below it."""
    for delimiter in DELIMITERS:
        rows = split_rows(text, delimiter)
        for place, row in enumerate(rows):
            if set(_NEEDED) <= set(map(_key, row.cells)):
                return delimiter, row, rows[place + 1 :]
    cause = "needs a row of headings with `name`, `shape` and `depth [mm]`, and the other sizes"
    raise FileError("", cause)


def _key(heading: str) -> str | None:
    words = _UNIT.sub("", heading.casefold())
    return _KEYS.get(re.sub(r"[\W_]|(?<=\w)\W*thickness", "", words))


def _columns(header: CsvRow) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(header.cells):
        key = _key(heading)
        if key in columns:
            both = f"{quoted(header.cell(columns[key]))} and {quoted(heading)}"
            raise FileError("", f"{both} both head the {key}: keep one", line=header.line)
        if key is not None:
            columns[key] = column
    return columns


def _holds_units(row: CsvRow, columns: dict[str, int]) -> bool:
    depth = row.cell(columns["depth"])
    return bool(depth) and not re.search(r"\d", depth) and not row.cell(columns["shape"]).isalpha()


def _profile(
    row: CsvRow, columns: dict[str, int], units: dict[str, str], marks: DecimalMarks
) -> ProfileRow:
    cells = {key: row.cell(column) for key, column in columns.items()}
    cells = {key: cell for key, cell in cells.items() if cell not in _BLANKS}
    if "name" not in cells:
        raise FileError("", "the name is missing: fill it in, or remove the row", line=row.line)
    for key in SIZES:
        if key in cells:
            try:
                cells[key] = _with_unit(cells[key], units[key], marks)
            except ValueError as error:
                raise FileError("", f"{key}: {error}", line=row.line) from None
    return ProfileRow(row.line, " ".join(cells.pop("name").split()), cells)


def _with_unit(cell: str, unit: str, marks: DecimalMarks) -> str:
    """Tables of profiles are in mm or in inches, so a bare number is not taken for metres."""
    size = marks.with_unit(cell, unit, "m")
    if quantity(size, "m").bare:
        raise ValueError(f"{quoted(cell)} has no unit: put one in its heading, as in `depth [mm]`")
    return size
