"""The rows and cells of a CSV file, as spreadsheets save them."""

import csv
import io
import re
from typing import NamedTuple

from rkopt.experiment.reading.quantities import looks_numeric, quantity
from rkopt.experiment.reading.text import quoted

_NO_VALUE = re.compile(r"#(?:[\w/]+[!?]|N/A|NV|#{2,})|n/?a|nan|null|none", re.IGNORECASE)
# Another delimiter, two numbers, or a word that is too long for a unit.
_NOT_ONE_NUMBER = re.compile(r"[;|\t]|\d [-+]?\d{1,2}(?!\d)|[^\W\d]{5}")
_FOLLOWS = re.compile(r"\{\s*same\s*:.*\}")
_THOUSANDS = r"[-+−]?[1-9]\d{0,2}(?:%s\d{3})+(?![\deE])[^.,]*"
_COMMA = ","
_POINT = r"\."


class CsvRow(NamedTuple):
    line: int
    cells: list[str]
    """Up to the last that is not empty."""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> int:
        """How many cells are not empty."""
        return sum(map(bool, self.cells))

    def is_comment(self) -> bool:
        """`#REF!` is a spreadsheet's error, and no comment."""
        first = self.cells[0]
        if first.split(" ")[0] == "#":
            return True
        return first.startswith("#") and not any(map(is_meant_as_number, self.cells))


class DecimalMarks(NamedTuple):
    """Which mark a table is known to use: at most one."""

    comma: bool
    point: bool

    def with_unit(self, cell: str, unit: str, symbol: str) -> str:
        """A number in the SI unit `symbol`, with its heading's unit unless it has its own."""
        if follows(cell):
            return cell
        if not self.point and _may_be_thousands(_POINT, cell):
            cause = "show four decimals, or no point between thousands"
            raise ValueError(f"{quoted(cell)} is ambiguous in this table: {cause}")
        if self.comma and _may_be_thousands(_COMMA, cell):
            cell = cell.replace(",", ".")
        if quantity(cell, symbol).bare:
            return f"{cell} {unit}".strip()
        return cell


def decimal_marks(numbers: list[str], delimiter: str) -> DecimalMarks:
    """Between semicolons, a point marks decimals only if some number shows that it does."""
    if any(_shows_decimals(_COMMA, cell) for cell in numbers):
        return DecimalMarks(comma=True, point=False)
    shows_point = any(_shows_decimals(_POINT, cell) for cell in numbers)
    return DecimalMarks(comma=False, point=shows_point or delimiter != ";")


def split_rows(text: str, delimiter: str) -> list[CsvRow]:
    """The rows that are not empty; none if the text cannot be split so."""
    if delimiter == " ":  # keep each heading whole, as in `# x [m]  y [m]`
        text = re.sub(r" +(?=[(\[])|(?<=#) +(?=[^\W\d])", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for written in reader:
            cells = [re.sub(r'^="(.*)"$', r"\1", cell.strip()) for cell in written]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith("sep="):
                rows.append(CsvRow(reader.line_num, cells))
    except csv.Error:
        return []
    return rows


def is_number(cell: str) -> bool:
    return follows(cell) or (looks_numeric(cell) and not _NOT_ONE_NUMBER.search(cell))


def follows(cell: str) -> bool:
    """Whether it is a number that follows another, written as in a file: `{same: B}`."""
    return _FOLLOWS.fullmatch(cell) is not None


def is_meant_as_number(cell: str) -> bool:
    """Whether it is a number, or what a spreadsheet shows where it has none."""
    return is_number(cell) or _NO_VALUE.fullmatch(cell) is not None


def _may_be_thousands(mark: str, cell: str) -> bool:
    return re.fullmatch(_THOUSANDS % mark, cell) is not None


def _shows_decimals(mark: str, cell: str) -> bool:
    """Whether the cell has a decimal mark that could not be one between thousands."""
    is_last_mark = re.search(rf"{mark}\d+[^.,]*$", cell) is not None
    return is_last_mark and not _may_be_thousands(mark, cell)
