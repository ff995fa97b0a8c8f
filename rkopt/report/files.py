"""CSV and JSON that other programs read safely."""

import csv
import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
# Some spreadsheets split at semicolons or tabs, so what follows one may start a cell.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def csv_text(columns: Mapping[str, Any]) -> str:
    """Columns of numbers or names as CSV. Numbers keep every digit, and NaN is an empty cell."""
    rows = [map(_text_cell, columns), *zip(*map(_cells, columns.values()), strict=True)]
    return "".join(",".join(row) + "\n" for row in rows)


def read_csv(path: Path) -> dict[str, list[str]]:
    """The columns of a file that `csv_text` wrote."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}


def json_text(data: Any) -> str:
    """Strict JSON: NaN and infinity become null. A list of numbers stays on one line."""

    def text(item: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(item, dict) and item:
            lines = [f"{inner}{text(key, '')}: {text(v, inner)}" for key, v in item.items()]
            return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
        if isinstance(item, list) and item and isinstance(item[0], dict | str):
            return "[\n" + ",\n".join(inner + text(v, inner) for v in item) + f"\n{indent}]"
        return json.dumps(item, allow_nan=False)

    return text(_plain(data), "") + "\n"


def _plain(item: Any) -> Any:
    if isinstance(item, Mapping):
        return {str(key): _plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_plain(value) for value in item]
    if hasattr(item, "tolist"):
        return _plain(item.tolist())
    return None if isinstance(item, float) and not math.isfinite(item) else item


def _cells(column: Any) -> list[str]:
    column = np.asarray(column)
    if column.dtype.kind == "f":
        return ["" if value != value else repr(value) for value in (column + 0.0).tolist()]
    values = list(map(str, column.tolist()))
    cells = {value: _text_cell(value) for value in set(values)}
    return [cells[value] for value in values]


def _text_cell(text: str) -> str:
    """An apostrophe goes before anything that a spreadsheet would run as a formula."""
    if not _PLAIN_NUMBER.fullmatch(text):
        text = _FORMULA.sub(r"\1'", text)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text
