"""One design in words and numbers: its result.json, its verdict and its tables."""

from typing import Any

import numpy as np

from rkopt.parameters.choices import Free, find
from rkopt.report.sweep_table import ACCEPTABLE
from rkopt.report.text.blocks import Table, Verdict
from rkopt.report.text.inputs import units_by_key
from rkopt.report.units import MEASURES, largest, number, quantity, readable
from rkopt.search.result import TOLERANCE, Governing, Result

_MOST_ROWS = 80


def record(result: Result) -> dict[str, Any]:
    return {
        "status": result.status,
        "message": result.message,
        "warnings": result.warnings,
        "volume": result.volume,
        "objective": result.model.objective,
        "objective_value": result.objective,
        "quantities": result.quantities,
        "variables": result.variables,
        "bounds": {
            key: [free.min, free.max]
            for key, free in find(result.model, Free).items()
            if key in result.variables
        },
        "at_bounds": result.at_bounds,
        "utilisation": result.utilisation,
        "governing": {name: worst._asdict() for name, worst in result.governing.items()},
        "active_limits": result.active,
        "shadow_prices": result.shadow_prices,
        "buckling_factor": result.buckling_factor,
        "not_checked": result.not_checked,
        "iterations": len(result.history.objective),
        "starts": result.starts,
        **result.analysis.response.summary(),
    }


def verdict(result: Result) -> Verdict:
    facts = [f"volume {quantity(result.volume, 'm^3', 5)}"]
    if (name := result.model.objective) != "volume":
        facts.insert(0, f"{name} {quantity(result.objective, MEASURES[name], 5)}")
    if (factor := result.buckling_factor) is not None and np.isfinite(factor):
        facts.append(f"buckling factor {number(factor, 3)}")
    headline = f"{result.status.replace('_', ' ').capitalize()}: {', '.join(facts)}"
    return Verdict(headline, result.status in ACCEPTABLE, [result.message], result.warnings)


def quantities(result: Result) -> Table:
    amounts = dict(result.quantities)
    measures = [name for name in MEASURES if any(name in each for each in amounts.values())]
    rows = list(amounts.items())
    if len(amounts) > 1:
        whole = [name for name in measures if all(name in each for each in amounts.values())]
        rows.append(
            ("total", {name: sum(each[name] for each in amounts.values()) for name in whole})
        )
    columns = [
        _column([each.get(name, np.nan) for _, each in rows], MEASURES[name], 5)
        for name in measures
    ]
    header = [
        "Material",
        *(name.capitalize().replace("Carbon", "Carbon, CO₂e") for name in measures),
    ]
    return Table("Quantities", header, list(zip((name for name, _ in rows), *columns, strict=True)))


def checks(result: Result, brief: bool = False) -> Table:
    """Worst first. A `brief` table leaves out walls that fit with room to spare."""
    rows, loads = [], []
    for name, worst in sorted(result.governing.items(), key=lambda item: -item[1].utilisation):
        fails = worst.utilisation > 1 + TOLERANCE
        state = "FAILS" if fails else "active" if name in result.active else "holds"
        if name != "fit" or state != "holds" or not brief:
            value, limit = _column([worst.value, worst.limit], worst.unit)
            known = not np.isnan(worst.utilisation)
            ratio = [f"{worst.utilisation:z.3f}", state] if known else ["–", "unknown"]
            rows.append([name, value, limit, *ratio, _place(worst) * known])
            loads.append(f"Loads: {worst.loads}" * bool(worst.loads))
    header = ["Check", "Value", "Limit", "Utilisation", "State", "Place"]
    note = "Each check at its worst place, under the worst arrangement of the loads."
    note += " An active limit holds the optimum where it is." * bool(result.active)
    note += " Fit is the share of a section that its walls take up." * ("fit" in result.governing)
    return Table("Governing checks", header, rows, note, loads)


def variables(result: Result, most: int = _MOST_ROWS) -> Table:
    units, rows = units_by_key(result.model), []
    for key, values in list(result.variables.items())[:most]:
        unit = units.get(key, "")
        text = quantity(values, unit, 4 if np.ndim(values) == 0 else 3)
        if np.size(values) > 12:
            text = quantity([values.min(), values.max()], unit, 3, " to ")
        rows.append([key, text, result.at_bounds.get(key, "")])
    if (more := len(result.variables) - most) > 0:
        rows.append([f"and {more:,} more in result.json", "", ""])
    varying = any(map(np.ndim, result.variables.values()))
    note = "A list holds the control values of a spline; design.csv has the sizes themselves."
    return Table("Design", ["Variable", "Value", "On its bound"], rows, note * varying)


def shadow_prices(result: Result) -> Table:
    objective, rows = result.model.objective, []
    for name in result.active:
        worst = result.governing[name]
        scale, symbol = readable(worst.limit, worst.unit)
        saved = quantity(result.shadow_prices[name] * scale, MEASURES[objective], 3)
        rows.append([name, saved, f"1 {symbol}".strip()])
    header = ["Active limit", f"{objective.capitalize()} saved", "If it rises by"]
    note = (
        "These are slopes at the optimum, so they hold for small changes. A negative one is a cost."
    )
    return Table("Shadow prices", header, rows, note)


def further_results(result: Result) -> list[Table]:
    """Reactions, and any single figures that the kind of structure reports."""
    tables, entries = [], result.analysis.response.summary()
    if reactions := entries.get("reactions"):
        several = len(reactions) > 2 and len(reactions) * len(reactions["total"]) <= _MOST_ROWS
        loads = list(reactions) if several else ["total"]
        names = [(load, joint) for load in loads for joint in reactions[load]][:_MOST_ROWS]
        values = np.array([reactions[load][joint] for load, joint in names])
        values = np.where(np.abs(values) <= 1e-9 * largest(values), 0.0, values)
        forces, moments = _column(values[:, :2].ravel(), "N"), _column(values[:, 2], "N*m")
        rows = [[*name, *forces[2 * k : 2 * k + 2], moments[k]] for k, name in enumerate(names)]
        note = "On the structure: to the right, upwards and anticlockwise. The total sums the loads"
        note += " that have one position and sign, and result.json lists every load and support."
        tables.append(Table("Reactions", ["Load", "Joint", "Rx", "Ry", "Moment"], rows, note))
    units: dict[str, str] = result.analysis.response.units()
    for title, figures in entries.items():
        if isinstance(figures, dict) and all(isinstance(v, float) for v in figures.values()):
            rows = [
                [k.replace("_", " "), quantity(v, units.get(k, "(SI)"))] for k, v in figures.items()
            ]
            tables.append(Table(title.capitalize(), ["Figure", "Value"], rows))
    return tables


def _column(values: Any, unit: str, digits: int = 4) -> list[str]:
    """Numbers in one unit."""
    scale, symbol = readable(values, unit)
    return [
        f"{number(value / scale, digits)} {'' if np.isnan(value) else symbol}".strip()
        for value in values
    ]


def _place(worst: Governing) -> str:
    where = [f"{k} = {v:z.2f} m" for k, v in (("x", worst.x), ("y", worst.y)) if v is not None]
    return ", ".join(filter(None, [worst.member, *where]))
