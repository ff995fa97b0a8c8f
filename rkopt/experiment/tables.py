"""Tables of points and joints from CSV files, as spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from rkopt.experiment.quantities import looks_numeric, quantity, scale
from rkopt.experiment.text import FileError, quoted, read_text

SUFFIXES = (".csv", ".tsv", ".txt")
MOST_ROWS = 20_000

_SUMS = re.compile(r"(totals?|sum|summe|mean|average):?", re.IGNORECASE)
_NO_VALUE = re.compile(r"#(?:[\w/]+[!?]|N/A|NV|#{2,})|n/?a|nan|null|none", re.IGNORECASE)
_LENGTHS = re.compile(r"\b(?:mm|cm|ft|feet|inch(?:es)?|(?:milli|centi)met\w+)\b", re.IGNORECASE)
_GROUPED = r"[-+−]?[1-9]\d{0,2}(?:%s\d{3})+(?![\deE])[^.,]*"


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_table(path: Path, symbols: list[str], named: bool) -> list[Row]:
    """Rows of numbers in the SI units `symbols`, as text, each led by its name if `named`.

    Columns headed x and y are found by their headings, which may give a unit: `x [mm]`.
    """
    try:
        return _Table(read_text(path), symbols, named).rows()
    except FileError as error:
        raise FileError("", error.cause, str(path), error.line) from None


class _Table:
    def __init__(self, text: str, symbols: list[str], named: bool) -> None:
        self.symbols, self.named, self.width = symbols, named, len(symbols) + named
        if text.count("\n") > MOST_ROWS:
            raise FileError("", f"is longer than the limit of {MOST_ROWS:,} rows")
        # The comma comes late, since a table with decimal commas splits evenly at them as well.
        splits = {delimiter: _split(text, delimiter) for delimiter in ";\t|, "}
        splits = {delimiter: rows for delimiter, rows in splits.items() if rows}
        counts = {d: sum(self.holds_data(row) for row in rows) for d, rows in splits.items()}
        if not any(counts.values()):
            columns = f"a name and {len(symbols)}" if named else len(symbols)
            raise FileError("", f"has no rows of {columns} numbers, between commas or semicolons")
        delimiter = next(d for d in counts if counts[d] > max(counts.values()) / 2)
        rows, self.semicolons = splits[delimiter], delimiter == ";"
        first = next(index for index, row in enumerate(rows) if self.holds_data(row))
        self.above, self.body = rows[:first], [row for row in rows[first:] if not _comment(row)]

    def holds_data(self, row: Row) -> bool:
        numbers = sum(_is_number(cell) for cell in row.cells)
        filled = sum(map(bool, row.cells))
        return numbers >= len(self.symbols) and filled >= self.width and not _comment(row)

    def rows(self) -> list[Row]:
        columns, units = self.columns()
        for row in reversed(self.above):  # a spoilt first row must not pass for a title
            cells = [] if _comment(row) else [_cell(row, i) for i in columns[self.named :]]
            if any(_is_number(cell) or _NO_VALUE.fullmatch(cell) for cell in cells):
                raise FileError("", "a number is missing or mistyped", line=row.line)
            if cells and all(cells):
                break
        repeated = [row.cells for row in self.above]
        body = [row for row in self.body if row.cells not in repeated]
        cells = [_cell(row, column) for row in body for column in columns[self.named :]]
        comma, point = (any(_shows(mark, cell) for cell in cells) for mark in (",", r"\."))
        point = not comma and (point or not self.semicolons)
        rows = []
        for row in body:
            values = [_cell(row, column) for column in columns]
            try:
                if _SUMS.fullmatch(next(filter(None, row.cells))):
                    raise ValueError("is a row of sums, not a point: remove it")
                if not all(values):
                    raise ValueError("a value is missing: fill it in, or remove the row")
                for index, (unit, symbol) in enumerate(zip(units, self.symbols, strict=True)):
                    cell = values[index + self.named]
                    values[index + self.named] = _number(cell, unit, symbol, comma, point)
            except ValueError as error:
                raise FileError("", str(error), line=row.line) from None
            rows.append(Row(row.line, values))
        return rows

    def columns(self) -> tuple[list[int], list[str]]:
        """Which columns hold the name and the numbers, and the unit that heads each number."""
        filled = sorted({i for row in self.body for i, cell in enumerate(row.cells) if cell})
        headers = [row for row in self.above if sum(bool(_cell(row, i)) for i in filled) > 1]
        chosen = filled
        for header in headers:
            headings = [re.search(r"[^\W_]+", cell) for cell in header.cells]
            names = [heading[0].casefold() if heading else "" for heading in headings]
            upward = "y" if "y" in names else "z"
            if len(self.symbols) == 2 and names.count("x") == names.count(upward) == 1:
                axes = [names.index("x"), names.index(upward)]
                others = [i for i in filled if i not in axes and _cell(header, i)]
                chosen = [*(others or [i for i in filled if i not in axes])[: self.named], *axes]
                self.check_extras(header, names, upward, chosen)
        if len(chosen) != self.width:
            count = Counter(sum(map(bool, row.cells)) for row in self.body)
            odd = min(self.body, key=lambda row: count[sum(map(bool, row.cells))])
            cause = f"has {len(filled)} columns, not {self.width}: head the two to use `x` and `y`"
            raise FileError("", cause + ", and keep decimal commas for semicolons", line=odd.line)
        numbers = zip(chosen[self.named :], self.symbols, strict=True)
        units = [self.unit(headers, column, symbol) for column, symbol in numbers]
        if "" in units and set(units) - {"", *self.symbols}:
            cause = "only one heading has a unit: give each its own, as in `y [mm]`"
            raise FileError("", cause, line=headers[-1].line)
        return chosen, units

    def check_extras(self, header: Row, names: list[str], upward: str, chosen: list[int]) -> None:
        """Columns beyond x and y may be notes, but not a third coordinate or half a number."""
        for row in self.body:
            if row.cells == header.cells:
                continue
            if any(i not in chosen for i in range(len(header.cells), len(row.cells))):
                cause = "has more values than headings: with decimal commas, separate by semicolons"
                raise FileError("", cause, line=row.line)
        third = upward == "y" and "z" in names
        if third and len({_cell(row, names.index("z")) for row in self.body}) > 1:
            cause = "has x, y and z, but structures are plane: keep x, and y for the height"
            raise FileError("", cause, line=header.line)

    def unit(self, headers: list[Row], column: int, symbol: str) -> str:
        """From `x [mm]`, `x_mm`, `x in mm` or a row of units; empty for SI."""
        for header in reversed(headers):
            cell = _cell(header, column)
            marked = re.search(r"(?:[(\[]\s*(?:in\s+)?|\sin\s+)([^()\[\]]+?)\s*(?:[)\]]|$)", cell)
            unit = marked[1] if marked else re.split(r"[\s_/,]+", cell)[-1]
            try:
                scale(unit or "?", symbol)
            except ValueError as error:
                if marked:
                    raise FileError("", str(error), line=header.line) from None
            else:
                return unit
        for row in self.above:  # a title such as "Axis, in mm"
            for unit in _LENGTHS.findall(" ".join(row.cells)):
                cause = f"speaks of {unit}: put the unit in each heading, as in `x [{unit}]`"
                raise FileError("", cause, line=row.line)
        return ""


def _split(text: str, delimiter: str) -> list[Row]:
    """The rows that are not empty."""
    if delimiter == " ":  # keep each heading whole, as in `# x [m]  y [m]`
        text = re.sub(r" +(?=[(\[])|(?<=#) +(?=[^\W\d])", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for read in reader:
            cells = [re.sub(r'^="(.*)"$', r"\1", cell.strip()) for cell in read]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith("sep="):
                rows.append(Row(reader.line_num, cells))
    except csv.Error:
        return []
    return rows


def _comment(row: Row) -> bool:
    """`#REF!` is a spreadsheet's error, and no comment."""
    first = row.cells[0]
    spoilt = any(_is_number(cell) or _NO_VALUE.fullmatch(cell) for cell in row.cells)
    return first.split(" ")[0] == "#" or (first.startswith("#") and not spoilt)


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _is_number(cell: str) -> bool:
    return looks_numeric(cell) and not re.search(r"[;|\t]|\d [-+]?\d{1,2}(?!\d)|[^\W\d]{5}", cell)


def _shows(mark: str, cell: str) -> bool:
    """Whether the cell has a decimal mark that could not be one between thousands."""
    last = re.search(rf"{mark}\d+[^.,]*$", cell)
    return last is not None and not re.fullmatch(_GROUPED % mark, cell)


def _number(cell: str, unit: str, symbol: str, comma: bool, point: bool) -> str:
    """A cell with its unit, in a table known to use a decimal comma, a point, or neither."""
    if not point and re.fullmatch(_GROUPED % r"\.", cell):
        cause = "show four decimals, or no point between thousands"
        raise ValueError(f"{quoted(cell)} is ambiguous in this table: {cause}")
    if comma and re.fullmatch(_GROUPED % ",", cell):
        cell = cell.replace(",", ".")
    return f"{cell} {unit}".strip() if quantity(cell, symbol).bare else cell
