"""The parts that a summary and a report are both made of, and their look in a terminal."""

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

_WIDTH = 100
_NUMBER = re.compile(r"([-+]?[\d∞][\d.,e+-]*|–)( ?[^\s\d]\S*)?")
"""One number, or the dash for a missing one, with or without a unit."""
_CONTROL_CODE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class Verdict(NamedTuple):
    """What a reader must see first."""

    headline: str
    passed: bool
    details: Sequence[str] = ()
    warnings: Sequence[str] = ()
    cautions: Sequence[str] = ()
    """With any, a verdict that has passed is not shown as sound."""
    not_screened: Sequence[str] = ()

    def reservations(self) -> list[tuple[str, str]]:
        """The cautions, and then what could not be screened, each after its label."""
        labelled = [("Caution", caution) for caution in self.cautions]
        if self.not_screened:
            labelled.append(("Not screened", f"{'; '.join(self.not_screened)}."))
        return labelled


class TextTable(NamedTuple):
    """Cells of text. A table with no rows is not shown."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    remarks: Sequence[str] = ()
    """A line beneath each row, which a terminal leaves out."""

    def numeric(self) -> list[bool]:
        """The columns to align on the right: those of single numbers, but never the first."""
        columns = list(zip(*self.rows, strict=True))
        return [False, *map(_all_numbers, columns[1:])]


class Notes(NamedTuple):
    """A list of sentences. An empty one is not shown."""

    title: str
    rows: Sequence[str]


Block: TypeAlias = TextTable | Notes


def plain_text(verdict: Verdict, blocks: Sequence[Block]) -> str:
    """The verdict, then the blocks, and last the warnings."""
    lines = [_wrapped(verdict.headline), *map(_wrapped, verdict.details)]
    lines += [_wrapped(f"{label}: {text}") for label, text in verdict.reservations()]
    for block in blocks:
        if not block.rows:
            continue
        lines.append("")
        if isinstance(block, TextTable):
            lines += _aligned(block)
        else:
            lines.append(_wrapped(f"{block.title}: {'; '.join(block.rows)}."))
    lines += [_wrapped(f"Warning: {warning}") for warning in verdict.warnings]
    # A name must not be able to steer the terminal.
    return _CONTROL_CODE.sub(" ", "\n".join(lines))


def _all_numbers(cells: Sequence[str]) -> bool:
    return all(_NUMBER.fullmatch(cell) for cell in cells if cell)


def _aligned(table: TextTable) -> list[str]:
    rows = [[" ".join(cell.split()) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    numeric = table.numeric()
    lines = []
    for row in rows:
        cells = [
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        ]
        lines.append("  " + "  ".join(cells).rstrip())
    return lines


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
