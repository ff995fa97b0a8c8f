"""CSV and JSON that other programs read safely."""

import csv
import json
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jax
import numpy as np
from jaxtyping import Shaped

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
# Some spreadsheets split at semicolons or tabs, so what follows one may start a cell.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')


def csv_text(columns: Mapping[str, Shaped[np.ndarray, " rows"] | Sequence[float | str]]) -> str:
    """Columns of numbers or names as CSV. Numbers keep every digit, and NaN is an empty cell."""
    header = [_text_cell(name) for name in columns]
    cells = [_cells(np.asarray(column)) for column in columns.values()]
    rows = [header, *zip(*cells, strict=True)]
    return "".join(",".join(row) + "\n" for row in rows)


def read_csv(path: Path) -> dict[str, list[str]]:
    """The columns of a file that `csv_text` wrote."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}


def json_text(data: Mapping[str, Any]) -> str:
    """Strict JSON: NaN and infinity become null. A list of numbers stays on one line."""
    return _indented(_plain(data), "") + "\n"


def _indented(item: dict | list | str | float | int | None, indent: str) -> str:
    inner = indent + "  "
    if isinstance(item, dict) and item:
        lines = [
            f"{inner}{json.dumps(key)}: {_indented(value, inner)}" for key, value in item.items()
        ]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(item, list) and item and isinstance(item[0], dict | str):
        lines = [inner + _indented(value, inner) for value in item]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return json.dumps(item, allow_nan=False)


def _plain(item: Any) -> dict | list | str | float | int | None:
    """In the types that JSON has."""
    if isinstance(item, Mapping):
        return {str(key): _plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_plain(value) for value in item]
    if isinstance(item, np.ndarray | np.generic | jax.Array):
        return _plain(item.tolist())
    if isinstance(item, float) and not math.isfinite(item):
        return None
    return item


def _cells(column: Shaped[np.ndarray, " rows"]) -> list[str]:
    if column.dtype.kind == "f":
        # Finding a number's digits is most of the work, and many numbers are repeated.
        distinct, places = np.unique(column + 0.0, return_inverse=True)  # the sum drops -0.0
        digits = np.array(list(map(repr, distinct.tolist())), object)
        digits[np.isnan(distinct)] = ""
        return digits[places].tolist()
    # A long column repeats a few names, and each is made safe only once.
    texts = list(map(str, column.tolist()))
    cells = {text: _text_cell(text) for text in set(texts)}
    return [cells[text] for text in texts]


def _text_cell(text: str) -> str:
    """An apostrophe goes before anything that a spreadsheet would run as a formula."""
    if not _PLAIN_NUMBER.fullmatch(text):
        text = _FORMULA.sub(r"\1'", text)
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text
