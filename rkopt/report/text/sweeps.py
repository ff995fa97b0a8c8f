"""A sweep in words and numbers: its result.json, its verdict and its tables."""

from collections import Counter
from typing import Any

import numpy as np

from rkopt.report.sweep_table import SweepTable
from rkopt.report.text.blocks import Table, Verdict
from rkopt.report.text.inputs import units_by_key
from rkopt.report.units import MEASURES, number, quantity
from rkopt.search.result import Sweep

_MOST_POINTS = 40


def tabulate(sweep: Sweep) -> SweepTable:
    columns = {name: np.asarray(values) for name, values in sweep.columns().items()}
    status, known = columns.pop("status").astype(str), units_by_key(sweep.model) | MEASURES
    # The control values of a size that varies are numbered after its key.
    units = {name: known.get(name, known.get(name.rpartition(".")[0], "")) for name in columns}
    return SweepTable(tuple(sweep.swept), sweep.model.objective, status, columns, units)


def record(sweep: Sweep, table: SweepTable) -> dict[str, Any]:
    return {
        "points": len(table.status),
        "statuses": dict(Counter(table.status.tolist()).most_common()),
        "warnings": sweep.warnings,
        "swept": table.swept,
        "shape": sweep.shape,
        "objective": table.objective,
        "units": table.units,
        "not_checked": sweep.not_checked,
    }


def verdict(sweep: Sweep, table: SweepTable) -> Verdict:
    counts = Counter(table.status.tolist()).most_common()
    tally = ", ".join(f"{count:,} {status.replace('_', ' ')}" for status, count in counts)
    headline = f"{len(table.status):,} point{'s' * (len(table.status) != 1)}: {tally}"
    good = table.rows(table.acceptable())
    details = ["No point has a design within the limits."]
    if len(good.status):
        best, name = good.columns[table.objective].argmin(), table.objective
        where = ", ".join(
            f"{k} = {quantity(good.columns[k][best], good.unit(k))}" for k in good.swept
        )
        least = quantity(good.columns[name][best], good.unit(name), 5)
        details = [f"The least {name} within the limits is {least}, at {where}."]
    return Verdict(headline, bool(len(good.status)), details, sweep.warnings)


def ranges(table: SweepTable, most: int = 60) -> Table:
    """The control values of sizes that vary are left to sweep.csv."""
    rows, valued = [], table.rows(table.valued())
    for name in [*table.swept, *table.single()][:most]:
        values = (table if name in table.swept else valued).columns[name]
        if len(values := values[np.isfinite(values)]):
            rows.append(
                [name, *(quantity(v, table.unit(name)) for v in (values.min(), values.max()))]
            )
    note = "Results range over the points that are optimal or were analysed."
    return Table("Quantities", ["Quantity", "Least", "Greatest"], rows, note)


def governing(table: SweepTable) -> Table:
    rows, valued = [], table.rows(table.valued())
    for name, values in valued.columns.items():
        if name.startswith("utilisation.") and not np.isnan(values).all():
            worst = np.nanargmax(values)
            where = (
                f"{k} = {quantity(valued.columns[k][worst], table.unit(k))}" for k in table.swept
            )
            reached = f"{np.sum(values > 0.995):,}"
            rows.append(
                [name.partition(".")[2], reached, f"{values[worst]:z.3f}", ", ".join(where)]
            )
    header = ["Check", "Points at or past it", "Greatest utilisation", "At"]
    note = "Run a point on its own for the places, load positions and shadow prices of its checks."
    return Table("Governing checks", header, rows, note)


def points(table: SweepTable) -> Table:
    """Every point of a small sweep. A search that failed shows no result."""
    names = list(dict.fromkeys([*table.swept, table.objective, *table.charted()[:3]]))
    if len(table.status) > _MOST_POINTS:
        return Table("Points", [], [])
    header, columns = ["Status"], [[status.replace("_", " ") for status in table.status]]
    for name in names:
        values, label = table.shown(name)
        header.append(label)
        columns.append(
            list(map(number, np.where(table.valued() | (name in table.swept), values, np.nan)))
        )
    return Table("Points", header, list(zip(*columns, strict=True)))
