"""What the report of one design holds, and what that of a sweep holds."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from jaxtyping import Shaped

from rkopt.report.text import design, sweeps
from rkopt.report.text.blocks import TextTable, Verdict
from rkopt.report.text.frequencies import frequency_table
from rkopt.report.text.page import Picture
from rkopt.search.result import Result, Sweep

_SUMMARY_ROWS = 12
"""The most rows of variables that a terminal is shown."""


class Contents(ABC):
    """The parts of a run folder and of a summary that depend on what was run."""

    @abstractmethod
    def verdict(self) -> Verdict:
        """What leads both the summary and the report."""

    @abstractmethod
    def summary_tables(self) -> list[TextTable]:
        """Short ones, for a terminal."""

    @abstractmethod
    def leading_tables(self) -> list[TextTable]:
        """Those of the report that stand before the inputs and the figures."""

    @abstractmethod
    def trailing_tables(self) -> list[TextTable]:
        """Those that follow the figures."""

    @abstractmethod
    def csv_files(self) -> dict[str, Mapping[str, Shaped[np.ndarray, " _rows"]]]:
        """The columns of each file, by its name."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """The entries of result.json."""

    @abstractmethod
    def pictures(self, wanted: Callable[[], bool]) -> dict[str, Picture]:
        """By the stem of each file, while they are `wanted`. Only this may import matplotlib."""


class DesignContents(Contents):
    def __init__(self, result: Result) -> None:
        self._result = result

    def verdict(self) -> Verdict:
        return design.verdict(self._result)

    def summary_tables(self) -> list[TextTable]:
        result = self._result
        tables = [
            design.variables(result, most=_SUMMARY_ROWS),
            design.checks(result, brief=True),
            frequency_table(result.analysis.response),
            design.shadow_prices(result),
        ]
        if len(result.quantities) > 1:  # of one material, the verdict says enough
            tables.insert(0, design.quantities(result))
        return tables

    def leading_tables(self) -> list[TextTable]:
        return [design.quantities(self._result), design.variables(self._result)]

    def trailing_tables(self) -> list[TextTable]:
        result = self._result
        further = design.further_results(result.analysis.response)
        return [
            design.checks(result),
            frequency_table(result.analysis.response),
            design.shadow_prices(result),
            *further,
        ]

    def csv_files(self) -> dict[str, Mapping[str, Shaped[np.ndarray, " _rows"]]]:
        return {
            "design.csv": self._result.outline.table(),
            "forces.csv": self._result.analysis.response.forces_table(),
            **self._result.analysis.response.further_tables(),
        }

    def record(self) -> dict[str, Any]:
        return design.record(self._result)

    def pictures(self, wanted: Callable[[], bool]) -> dict[str, Picture]:
        from rkopt.report.figures import choice, style

        return style.pictures(choice.figures_of(self._result), wanted)


class SweepContents(Contents):
    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self._table = sweeps.tabulate(sweep)

    def verdict(self) -> Verdict:
        return sweeps.verdict(self._sweep, self._table)

    def summary_tables(self) -> list[TextTable]:
        return [sweeps.ranges(self._table, most=_SUMMARY_ROWS)]

    def leading_tables(self) -> list[TextTable]:
        return [sweeps.ranges(self._table)]

    def trailing_tables(self) -> list[TextTable]:
        return [sweeps.governing(self._table), sweeps.points(self._table, self._sweep.profiles)]

    def csv_files(self) -> dict[str, Mapping[str, Shaped[np.ndarray, " _rows"]]]:
        return {"sweep.csv": self._sweep.columns()}

    def record(self) -> dict[str, Any]:
        return sweeps.record(self._sweep, self._table)

    def pictures(self, wanted: Callable[[], bool]) -> dict[str, Picture]:
        from rkopt.report.charts.choice import sweep_figures
        from rkopt.report.figures import style

        return style.pictures(sweep_figures(self._table), wanted)
