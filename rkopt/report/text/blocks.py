"""The parts that a summary and a report are both made of, and their look in a terminal."""

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

_WIDTH = 100
_NUMBER = re.compile(r"([-+]?[\d∞][\d.,e+-]*|–|)( ?[^\s\d]\S*)?")


class Verdict(NamedTuple):
    headline: str
    passed: bool
    details: Sequence[str] = ()
    warnings: Sequence[str] = ()


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    remarks: Sequence[str] = ()
    """A line beneath each row, which a terminal leaves out."""

    def numeric(self) -> list[bool]:
        """The columns to align on the right: those of single numbers, with or without a unit."""
        columns = list(zip(*self.rows, strict=True))[1:]
        figures = [[cell for cell in column if cell] for column in columns]
        return [False, *(all(_is_number(cell) for cell in cells) for cells in figures)]


class Notes(NamedTuple):
    title: str
    rows: Sequence[str]


Block: TypeAlias = Table | Notes


def plain_text(verdict: Verdict, blocks: Sequence[Block]) -> str:
    lines = [verdict.headline, *(_wrapped(sentence) for sentence in verdict.details)]
    for block in blocks:
        if block.rows and isinstance(block, Table):
            lines += ["", *_columns(block)]
        elif block.rows and isinstance(block, Notes):
            lines += ["", _wrapped(f"{block.title}: {'; '.join(block.rows)}.")]
    lines += [_wrapped(f"Warning: {warning}") for warning in verdict.warnings]
    # A name must not be able to steer the terminal.
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", "\n".join(lines))


def _is_number(cell: str) -> bool:
    match = _NUMBER.fullmatch(cell)
    return bool(match and match[1])


def _columns(table: Table) -> list[str]:
    rows = [[" ".join(cell.split()) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligns = [str.rjust if numeric else str.ljust for numeric in table.numeric()]
    return [
        "  " + "  ".join(f(c, w) for f, c, w in zip(aligns, row, widths, strict=True)).rstrip()
        for row in rows
    ]


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
