"""The table of a sweep, as it stands in sweep.csv, with what a chart needs to know of it."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from jaxtyping import Bool, Float, Shaped

from rkopt.parameters.record import InputError
from rkopt.report.files import read_csv
from rkopt.report.units import labelled

Column: TypeAlias = Float[np.ndarray, " points"]
PointMask: TypeAlias = Bool[np.ndarray, " points"]

ACCEPTABLE = ("optimal", "analysed")
"""The statuses of a design that is within its limits."""
_MOST_PANELS = 7
_LEAST_VARIATION = 3e-3
"""Relative. A result that varies by less shows only the tolerance of the search."""
_GRID_SLACK = 1.5
"""Points lie on a grid if the full grid of their values is at most this many times larger."""
_CONTROL_VALUE = re.compile(r"(?!structure\.joints\.|utilisation\.).*\.\d+")
"""The name of one of the numbered values of a size that varies along a member."""


class SweepTable(NamedTuple):
    """One row for each point."""

    swept: tuple[str, ...]
    objective: str
    status: Shaped[np.ndarray, " points"]
    columns: dict[str, Column]
    """Every column of numbers, in SI."""
    units: dict[str, str]

    @classmethod
    def read(cls, folder: Path) -> "SweepTable":
        """From a run folder."""
        try:
            record = json.loads((folder / "result.json").read_text("utf-8"))
            cells = read_csv(folder / "sweep.csv")
            status = np.array(cells.pop("status"))
            units = record["units"]  # its keys are the columns' names as the user wrote them
            numeric = list(cells.values())[: len(cells) - len(record.get("profiles", ()))]
            columns = {
                name: np.array([float(cell or "nan") for cell in column])
                for name, column in zip(units, numeric, strict=True)
            }
            return cls(tuple(record["swept"]), record["objective"], status, columns, units)
        except (OSError, ValueError, KeyError, TypeError):
            cause = "is not the folder of a finished sweep, with its sweep.csv and result.json"
            raise InputError(str(folder), cause) from None

    @classmethod
    def joined(cls, tables: Sequence["SweepTable"]) -> "SweepTable":
        """All their rows, in the columns that they share."""
        columns = {
            name: np.concatenate([table.columns[name] for table in tables])
            for name in tables[0].columns
            if all(name in table.columns for table in tables)
        }
        status = np.concatenate([table.status for table in tables])
        return tables[0]._replace(status=status, columns=columns)

    def rows(self, wanted: PointMask) -> "SweepTable":
        columns = {name: values[wanted] for name, values in self.columns.items()}
        return self._replace(status=self.status[wanted], columns=columns)

    def acceptable(self) -> PointMask:
        return np.isin(self.status, ACCEPTABLE)

    def valued(self) -> PointMask:
        """The rows whose numbers mean something: a failed search ends nowhere in particular."""
        return self.acceptable() | (self.status == "violated")

    def failures(self) -> list[str]:
        """The statuses of the rows that are not acceptable, each once."""
        return np.unique(self.status[~self.acceptable()]).tolist()

    def axes(self) -> list[str]:
        """The swept numbers that take more than one value; failing any, the first."""
        varying = [key for key in self.swept if np.ptp(self.columns[key]) > 0]
        return varying or [self.swept[0]]

    def distinct(self, key: str) -> Float[np.ndarray, " values"]:
        """The values that a swept number takes, in rising order."""
        return np.unique(self.columns[key])

    def finest_first(self, keys: Sequence[str]) -> list[str]:
        """These swept numbers, starting with the one that takes most values."""
        return sorted(keys, key=lambda key: -len(self.distinct(key)))

    def on_grid(self) -> bool:
        counts = [len(self.distinct(key)) for key in self.axes()]
        return bool(np.prod(counts, dtype=float) <= _GRID_SLACK * len(self.status))

    def single(self) -> list[str]:
        """The results that stand alone, unlike the control values of a size along a member."""
        results = [name for name in self.columns if name not in self.swept]
        return [name for name in results if not _CONTROL_VALUE.fullmatch(name)]

    def charted(self) -> list[str]:
        """The columns worth a chart, the chief one first."""
        names = [name for name in self.single() if name != "utilisation.fit" and self._varies(name)]
        checks = [name for name in names if _is_check(name)]
        others = [name for name in names if not _is_check(name)]
        if "optimal" in self.status:
            ranked = [self.objective, *others[: _MOST_PANELS - 2], *checks]
        else:  # an analysis is run for its checks
            ranked = checks + others or [self.objective]
        return list(dict.fromkeys(ranked))[:_MOST_PANELS]

    def name(self, key: str) -> str:
        """Of a column, for a label."""
        key = key.replace("buckling_factor", "buckling factor")
        return key.removeprefix("structure.").replace("utilisation.", "utilisation: ")

    def unit(self, key: str) -> str:
        return self.units[key]

    def scale(self, key: str) -> tuple[float, str]:
        """What to divide a column by, and its axis label."""
        values = self.columns[key]
        if key not in self.swept:
            values = values[self.valued()]
        scale, label = labelled(self.name(key), values, self.units[key])
        return float(scale), label

    def shown(self, key: str) -> tuple[Column, str]:
        """A column in engineers' units, and its axis label."""
        scale, label = self.scale(key)
        return self.columns[key] / scale, label

    def _varies(self, name: str) -> bool:
        values = self.columns[name][self.valued()]
        values = values[np.isfinite(values)]
        return bool(len(values) and np.ptp(values) > _LEAST_VARIATION * np.abs(values).max())


def _is_check(name: str) -> bool:
    return name.startswith("utilisation.") or name == "buckling_factor"
