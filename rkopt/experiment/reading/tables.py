"""Tables of points and joints from CSV files: which rows and columns hold them, in what unit."""

import re
from collections import Counter
from pathlib import Path

from rkopt.experiment.reading.cells import (
    CsvRow,
    DecimalMarks,
    decimal_marks,
    follows,
    is_meant_as_number,
    is_number,
    split_rows,
)
from rkopt.experiment.reading.text import FileError, read_text
from rkopt.experiment.reading.units import scale

SUFFIXES = (".csv", ".tsv", ".txt")
MOST_ROWS = 20_000

# The comma comes late, since a table with decimal commas splits evenly at them as well.
DELIMITERS = ";\t|, "
_SUMS = re.compile(r"(totals?|sum|summe|mean|average):?", re.IGNORECASE)
_LENGTHS = re.compile(r"\b(?:mm|cm|ft|feet|inch(?:es)?|(?:milli|centi)met\w+)\b", re.IGNORECASE)
_MARKED_UNIT = re.compile(r"(?:[(\[]\s*(?:in\s+)?|\sin\s+)([^()\[\]]+?)\s*(?:[)\]]|$)")


def read_table(path: Path, symbols: list[str], named: bool) -> list[CsvRow]:
    """Rows of numbers in the SI units `symbols`, as text, each led by its name if `named`.

    Columns headed x and y are found by their headings, which may give a unit: `x [mm]`.
    """
    try:
        return _CsvTable(read_text(path), symbols, named).rows()
    except FileError as error:
        raise FileError("", error.cause, str(path), error.line) from None


class _CsvTable:
    """A `body` of data, and any titles and headers `above` it."""

    def __init__(self, text: str, symbols: list[str], named: bool) -> None:
        if text.count("\n") > MOST_ROWS:
            raise FileError("", f"is longer than the limit of {MOST_ROWS:,} rows")
        self.symbols = symbols
        self.name_columns = 1 if named else 0
        self.width = self.name_columns + len(symbols)
        self.delimiter, rows = self.split(text)
        first = next(index for index, row in enumerate(rows) if self.holds_data(row))
        self.above = rows[:first]
        self.body = [row for row in rows[first:] if not row.is_comment()]

    def split(self, text: str) -> tuple[str, list[CsvRow]]:
        """At the first delimiter that finds over half as many rows of data as the best one."""
        splits = {delimiter: split_rows(text, delimiter) for delimiter in DELIMITERS}
        counts = {delimiter: sum(map(self.holds_data, rows)) for delimiter, rows in splits.items()}
        most = max(counts.values())
        for delimiter, count in counts.items():
            if count > most / 2:
                return delimiter, splits[delimiter]
        wanted = f"{len(self.symbols)} numbers"
        if self.name_columns:
            wanted = f"a name and {wanted}"
        raise FileError("", f"has no rows of {wanted}, between commas or semicolons")

    def holds_data(self, row: CsvRow) -> bool:
        numbers = sum(map(is_number, row.cells))
        is_complete = numbers >= len(self.symbols) and row.filled() >= self.width
        return is_complete and not row.is_comment()

    def rows(self) -> list[CsvRow]:
        filled = self.filled_columns()
        headers = [row for row in self.above if _is_header(row, filled)]
        columns = self.chosen_columns(filled, headers)
        numeric = columns[self.name_columns :]
        units = self.units(headers, numeric)
        self.check_first_row(numeric)
        repeated_headers = [row.cells for row in self.above]
        body = [row for row in self.body if row.cells not in repeated_headers]
        numbers = [row.cell(column) for row in body for column in numeric]
        marks = decimal_marks([cell for cell in numbers if not follows(cell)], self.delimiter)
        return [self.read_row(row, columns, units, marks) for row in body]

    def read_row(
        self, row: CsvRow, columns: list[int], units: list[str], marks: DecimalMarks
    ) -> CsvRow:
        if _SUMS.fullmatch(next(filter(None, row.cells))):
            raise FileError("", "is a row of sums, not a point: remove it", line=row.line)
        cells = [row.cell(column) for column in columns]
        if not all(cells):
            raise FileError("", "a value is missing: fill it in, or remove the row", line=row.line)
        names = cells[: self.name_columns]
        try:
            numbers = list(map(marks.with_unit, cells[self.name_columns :], units, self.symbols))
        except ValueError as error:
            raise FileError("", str(error), line=row.line) from None
        return CsvRow(row.line, names + numbers)

    def check_first_row(self, numeric: list[int]) -> None:
        """A spoilt first row must not pass for a title."""
        for row in reversed(self.above):
            if row.is_comment():
                continue
            cells = [row.cell(column) for column in numeric]
            if any(map(is_meant_as_number, cells)):
                raise FileError("", "a number is missing or mistyped", line=row.line)
            if all(cells):  # a header
                return

    def filled_columns(self) -> list[int]:
        """Those with anything in them."""
        columns = {column for row in self.body for column, cell in enumerate(row.cells) if cell}
        return sorted(columns)

    def chosen_columns(self, filled: list[int], headers: list[CsvRow]) -> list[int]:
        """Those that hold the name and the numbers."""
        chosen = filled
        if len(self.symbols) == 2:
            for header in headers:
                chosen = self.headed_columns(header, filled) or chosen
        if len(chosen) == self.width:
            return chosen
        rows_of_width = Counter(row.filled() for row in self.body)
        oddest = min(self.body, key=lambda row: rows_of_width[row.filled()])
        cause = (
            f"has {len(filled)} columns, not {self.width}: head the two to use `x` and `y`, "
            "and keep decimal commas for semicolons"
        )
        raise FileError("", cause, line=oddest.line)

    def headed_columns(self, header: CsvRow, filled: list[int]) -> list[int]:
        """The columns of the name, of x and of the height; none unless this row heads them."""
        headings = [_first_word(cell) for cell in header.cells]
        upward = "y" if "y" in headings else "z"
        if headings.count("x") != 1 or headings.count(upward) != 1:
            return []
        axes = [headings.index("x"), headings.index(upward)]
        others = [column for column in filled if column not in axes]
        headed = [column for column in others if header.cell(column)]
        chosen = (headed or others)[: self.name_columns] + axes
        self.check_all_headed(header, chosen)
        if upward == "y" and "z" in headings:
            self.check_plane(header, headings.index("z"))
        return chosen

    def check_all_headed(self, header: CsvRow, chosen: list[int]) -> None:
        """A value beyond the headings may be half a number."""
        for row in self.body:
            unheaded = range(len(header.cells), len(row.cells))
            if any(column not in chosen for column in unheaded):
                cause = "has more values than headings: with decimal commas, separate by semicolons"
                raise FileError("", cause, line=row.line)

    def check_plane(self, header: CsvRow, third_axis: int) -> None:
        if len({row.cell(third_axis) for row in self.body}) > 1:
            cause = "has x, y and z, but structures are plane: keep x, and y for the height"
            raise FileError("", cause, line=header.line)

    def units(self, headers: list[CsvRow], numeric: list[int]) -> list[str]:
        """The unit that heads each column of numbers; empty for SI."""
        units = []
        for column, symbol in zip(numeric, self.symbols, strict=True):
            unit = unit_of_column(headers, column, symbol)
            if not unit:
                self.check_titles()
            units.append(unit)
        not_si = set(units) - {"", *self.symbols}
        if not_si and "" in units:
            cause = "only one heading has a unit: give each its own, as in `y [mm]`"
            raise FileError("", cause, line=headers[-1].line)
        return units

    def check_titles(self) -> None:
        """Under a title such as "Axis, in mm", bare numbers are hardly metres."""
        for row in self.above:
            if length := _LENGTHS.search(" ".join(row.cells)):
                unit = length[0]
                cause = f"speaks of {unit}: put the unit in each heading, as in `x [{unit}]`"
                raise FileError("", cause, line=row.line)


def _is_header(row: CsvRow, filled: list[int]) -> bool:
    """A title stands over one column at most."""
    return sum(bool(row.cell(column)) for column in filled) > 1


def _first_word(cell: str) -> str:
    word = re.search(r"[^\W_]+", cell)
    return word[0].casefold() if word else ""


def unit_of_column(headers: list[CsvRow], column: int, symbol: str) -> str:
    """From `x [mm]`, `x_mm`, `x in mm` or a row of units; empty if there is none."""
    for header in reversed(headers):
        heading = header.cell(column)
        marked = _MARKED_UNIT.search(heading)
        unit = marked[1] if marked else re.split(r"[\s_/,]+", heading)[-1]
        try:
            scale(unit or "?", symbol)
        except ValueError as error:
            if marked:  # an unmarked last word need not be a unit
                raise FileError("", str(error), line=header.line) from None
        else:
            return unit
    return ""
