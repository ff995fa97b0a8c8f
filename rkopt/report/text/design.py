"""One design in words and numbers: its result.json, its verdict and its tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from jaxtyping import Float

from rkopt.model.solution import Response
from rkopt.report.sweep_table import ACCEPTABLE
from rkopt.report.text.across import tables_across
from rkopt.report.text.blocks import TextTable, Verdict
from rkopt.report.text.inputs import units_by_key
from rkopt.report.text.reactions import reaction_tables
from rkopt.report.units import MEASURES, in_one_unit, number, quantity, readable
from rkopt.search.result import TOLERANCE, Governing, Result
from rkopt.search.validate import choices_in
from rkopt.search.walk import bounds_of
from rkopt.structures.frames.response import FrameResponse

_MOST_ROWS = 80
_MOST_CONTROL_VALUES = 12
"""Of a longer list, only the range is shown."""


def record(result: Result) -> dict[str, Any]:
    """The entries of result.json, in SI."""
    bounds = bounds_of(result.model)
    lateral = result.lateral_buckling_factor
    return {
        "status": result.status,
        "message": result.message,
        "cautions": {name: caution._asdict() for name, caution in result.cautions.items()},
        "not_screened": result.not_screened,
        "warnings": result.warnings,
        "volume": result.volume,
        "objective": result.model.objective,
        "objective_value": result.objective,
        "quantities": result.quantities,
        "variables": result.variables,
        **_choices(result),
        "bounds": bounds,
        "at_bounds": result.at_bounds,
        "utilisation": result.utilisation,
        "governing": {name: worst._asdict() for name, worst in result.governing.items()},
        "active_limits": result.active,
        "shadow_prices": result.shadow_prices,
        "buckling_factor": result.buckling_factor,
        **({} if lateral is None else {"lateral_buckling_factor": lateral}),
        **{name: each.frequencies for name, each in result.analysis.response.vibrations().items()},
        "not_checked": result.not_checked,
        "iterations": len(result.history.objective),
        "starts": result.starts,
        **result.analysis.response.summary(),
    }


def _choices(result: Result) -> dict[str, dict[str, str] | float | None]:
    if not choices_in(result.model):
        return {}
    return {
        "profiles": result.profiles,
        "continuous_objective": result.continuous_objective,
        "gap": result.gap,
    }


def verdict(result: Result) -> Verdict:
    objective = result.model.objective
    facts = []
    if objective != "volume":
        facts.append(f"{objective} {quantity(result.objective, MEASURES[objective], 5)}")
    facts.append(f"volume {quantity(result.volume, 'm^3', 5)}")
    factor = result.buckling_factor
    if factor is not None and np.isfinite(factor):
        facts.append(f"{result.model.structure.buckling_name} {number(factor, 3)}")
    lateral = result.lateral_buckling_factor
    if lateral is not None and np.isfinite(lateral):
        facts.append(f"lateral buckling factor {number(lateral, 3)}")
    cautions = [caution.message for caution in result.cautions.values()]
    if cautions:
        facts.append(with_cautions(result))
    status = result.status.replace("_", " ").capitalize()
    return Verdict(
        headline=f"{status}: {', '.join(facts)}",
        passed=result.status in ACCEPTABLE,
        details=[result.message],
        warnings=[warning for warning in result.warnings if warning not in cautions],
        cautions=cautions,
        not_screened=result.not_screened,
    )


def with_cautions(result: Result) -> str:
    """How many it has, as the end of a headline."""
    count = len(result.cautions)
    return f"with {count} caution" + ("" if count == 1 else "s")


def quantities(result: Result) -> TextTable:
    """A row for each material. A measure has a total only if every material has its rate."""
    amounts = list(result.quantities.values())
    several = len(amounts) > 1
    header = ["Material"]
    columns = [[*result.quantities, "total"] if several else list(result.quantities)]
    for measure, unit in MEASURES.items():
        if not any(measure in amount for amount in amounts):
            continue
        values = [amount.get(measure, np.nan) for amount in amounts]
        if several:
            values.append(sum(values))
        header.append("Carbon, CO₂e" if measure == "carbon" else measure.capitalize())
        columns.append(in_one_unit(values, unit, 5))
    return TextTable("Quantities", header, list(zip(*columns, strict=True)))


def checks(result: Result, brief: bool = False) -> TextTable:
    """Worst first. A `brief` table leaves out walls that fit with room to spare."""
    rows = []
    remarks = []
    for name, worst in sorted(result.governing.items(), key=lambda item: -item[1].utilisation):
        state = _state(worst, name in result.active)
        if brief and name == "fit" and state == "holds":
            continue
        row = [name, *in_one_unit([worst.value, worst.limit], worst.unit)]
        if np.isnan(worst.utilisation):
            row += ["–", "unknown", ""]
        else:
            row += [f"{worst.utilisation:z.3f}", state, _place(worst)]
        rows.append(row)
        remarks.append(f"Loads: {worst.loads}" if worst.loads else "")

    note = "Each check at its worst place, under the worst arrangement of the loads."
    if result.active:
        note += " An active limit holds the optimum where it is."
    if "fit" in result.governing:
        note += " Fit is the share of a section that its walls take up."
    header = ["Check", "Value", "Limit", "Utilisation", "State", "Place"]
    return TextTable("Governing checks", header, rows, note, remarks)


def variables(result: Result, most: int = _MOST_ROWS) -> TextTable:
    """What the search chose."""
    units = units_by_key(result.model)
    rows = []
    chosen = {**result.profiles, **result.variables}
    for key, value in list(chosen.items())[:most]:
        text = value if isinstance(value, str) else _variable(np.asarray(value), units.get(key, ""))
        rows.append([key, text, result.at_bounds.get(key, "")])
    if (more := len(chosen) - most) > 0:
        rows.append([f"and {more:,} more in result.json", "", ""])

    note = ""
    if any(map(np.ndim, result.variables.values())):
        note = "A list holds the control values of a spline; design.csv has the sizes themselves."
    return TextTable("Design", ["Variable", "Value", "On its bound"], rows, note)


def shadow_prices(result: Result) -> TextTable:
    """What each active limit costs, per unit in which the limit is shown."""
    objective = result.model.objective
    rows = []
    for name in result.active:
        worst = result.governing[name]
        scale, symbol = readable(worst.limit, worst.unit)
        saved = quantity(result.shadow_prices[name] * scale, MEASURES[objective], 3)
        rows.append([name, saved, f"1 {symbol}".strip()])
    header = ["Active limit", f"{objective.capitalize()} saved", "If it rises by"]
    note = (
        "These are slopes at the optimum, so they hold for small changes. A negative one is a cost."
    )
    return TextTable("Shadow prices", header, rows, note)


def further_results(response: Response) -> list[TextTable]:
    """A frame's reactions, and each entry of any response's summary that holds single figures."""
    entries = response.summary()
    tables = []
    if isinstance(response, FrameResponse):
        tables += [*reaction_tables(response), *tables_across(response)]
    for title, entry in entries.items():
        if isinstance(entry, dict) and all(isinstance(value, float) for value in entry.values()):
            tables.append(_single_figures(title, entry, response.units()))
    return tables


def _single_figures(
    title: str, figures: Mapping[str, float], units: Mapping[str, str]
) -> TextTable:
    rows = [
        [name.replace("_", " "), quantity(value, units.get(name, "(SI)"))]
        for name, value in figures.items()
    ]
    return TextTable(title.capitalize(), ["Figure", "Value"], rows)


def _state(worst: Governing, active: bool) -> str:
    if worst.utilisation > 1 + TOLERANCE:
        return "FAILS"
    return "active" if active else "holds"


def _variable(values: Float[np.ndarray, "*controls"], unit: str) -> str:
    if values.size > _MOST_CONTROL_VALUES:
        return quantity([values.min(), values.max()], unit, 3, " to ")
    return quantity(values, unit, 3 if values.ndim else 4)


def _place(worst: Governing) -> str:
    parts = [worst.member] if worst.member else []
    for name, value in (("x", worst.x), ("y", worst.y)):
        if value is not None:
            parts.append(f"{name} = {value:z.2f} m")
    return ", ".join(parts)
