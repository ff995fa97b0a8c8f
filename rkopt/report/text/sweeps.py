"""A sweep in words and numbers: its result.json, its verdict and its tables."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from jaxtyping import Shaped

from rkopt.report.sweep_table import SweepTable
from rkopt.report.text.blocks import TextTable, Verdict
from rkopt.report.text.inputs import units_by_key
from rkopt.report.units import MEASURES, number, quantity
from rkopt.search.result import Sweep

_MOST_POINTS = 40
"""The points of a larger sweep are left to sweep.csv."""
_AT_LIMIT = 0.995
"""A utilisation above this reads as 1.00, so it counts as having reached its limit."""


def tabulate(sweep: Sweep) -> SweepTable:
    """The sweep as `SweepTable.read` would find it in its folder."""
    columns = {name: np.asarray(values) for name, values in sweep.columns().items()}
    status = columns.pop("status").astype(str)
    for key in sweep.profiles:
        del columns[key]
    known = units_by_key(sweep.model) | MEASURES
    units = {}
    for name in columns:
        # The control values of a size that varies are numbered after its key.
        key = name if name in known else name.rpartition(".")[0]
        units[name] = known.get(key, "")
    return SweepTable(tuple(sweep.swept), sweep.model.objective, status, columns, units)


def record(sweep: Sweep, table: SweepTable) -> dict[str, Any]:
    """The entries of result.json."""
    return {
        "points": len(table.status),
        "statuses": _status_counts(table),
        "warnings": sweep.warnings,
        "swept": table.swept,
        "shape": sweep.shape,
        "objective": table.objective,
        "units": table.units,
        **({"profiles": list(sweep.profiles)} if sweep.profiles else {}),
        "not_checked": sweep.not_checked,
    }


def verdict(sweep: Sweep, table: SweepTable) -> Verdict:
    """A sweep passes if any of its points does."""
    count = len(table.status)
    noun = "point" if count == 1 else "points"
    tally = ", ".join(
        f"{times:,} {status.replace('_', ' ')}" for status, times in _status_counts(table).items()
    )
    acceptable = table.rows(table.acceptable())
    passed = len(acceptable.status) > 0
    detail = _best(acceptable) if passed else "No point has a design within the limits."
    return Verdict(f"{count:,} {noun}: {tally}", passed, [detail], sweep.warnings)


def ranges(table: SweepTable, most: int = 60) -> TextTable:
    """The control values of sizes that vary are left to sweep.csv."""
    valued = table.rows(table.valued())
    rows = []
    for name in [*table.swept, *table.single()][:most]:
        values = table.columns[name] if name in table.swept else valued.columns[name]
        values = values[np.isfinite(values)]
        if len(values):
            unit = table.unit(name)
            rows.append([name, quantity(values.min(), unit), quantity(values.max(), unit)])
    note = "Results range over the points that are optimal or were analysed."
    return TextTable("Quantities", ["Quantity", "Least", "Greatest"], rows, note)


def governing(table: SweepTable) -> TextTable:
    """How often each check reaches its limit, and where it is at its worst."""
    valued = table.rows(table.valued())
    rows = []
    for name, values in valued.columns.items():
        if not name.startswith("utilisation.") or np.isnan(values).all():
            continue
        check = name.removeprefix("utilisation.")
        reached = np.sum(values > _AT_LIMIT)
        worst = int(np.nanargmax(values))
        rows.append([check, f"{reached:,}", f"{values[worst]:z.3f}", _point(valued, worst)])
    header = ["Check", "Points at or past it", "Greatest utilisation", "At"]
    note = "Run a point on its own for the places, load positions and shadow prices of its checks."
    return TextTable("Governing checks", header, rows, note)


def points(table: SweepTable, profiles: Mapping[str, Shaped[np.ndarray, " points"]]) -> TextTable:
    """Every point of a small sweep. A search that failed shows no result."""
    if len(table.status) > _MOST_POINTS:
        return TextTable("Points", [], [])
    header = ["Status"]
    columns = [[status.replace("_", " ") for status in table.status]]
    for name in dict.fromkeys([*table.swept, table.objective, *table.charted()[:3]]):
        values, label = table.shown(name)
        if name not in table.swept:
            values = np.where(table.valued(), values, np.nan)
        header.append(label)
        columns.append([number(value) for value in values])
    for key, names in profiles.items():
        header.append(table.name(key))
        columns.append(np.where(table.valued(), names, "–").tolist())
    return TextTable("Points", header, list(zip(*columns, strict=True)))


def _status_counts(table: SweepTable) -> dict[str, int]:
    """The commonest first."""
    return dict(Counter(table.status.tolist()).most_common())


def _best(table: SweepTable) -> str:
    name = table.objective
    row = int(table.columns[name].argmin())
    least = quantity(table.columns[name][row], table.unit(name), 5)
    return f"The least {name} within the limits is {least}, at {_point(table, row)}."


def _point(table: SweepTable, row: int) -> str:
    """The swept numbers of one row."""
    return ", ".join(
        f"{key} = {quantity(table.columns[key][row], table.unit(key))}" for key in table.swept
    )
