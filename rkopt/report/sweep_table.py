"""The table of a sweep, as it stands in sweep.csv, with what a chart needs to know of it."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from rkopt.parameters.record import InputError
from rkopt.report.files import read_csv
from rkopt.report.units import labelled

ACCEPTABLE = ("optimal", "analysed")
_MOST_PANELS = 7
_NO_DIFFERENCE = (".title", ".device", ".figures", ".shards", ".shard")


class SweepTable(NamedTuple):
    swept: tuple[str, ...]
    objective: str
    status: np.ndarray
    columns: dict[str, np.ndarray]
    """Every column but `status`, in SI."""
    units: dict[str, str]

    @classmethod
    def read(cls, folder: Path) -> Self:
        try:
            record = json.loads((folder / "result.json").read_text("utf-8"))
            cells = read_csv(folder / "sweep.csv")
            status = np.array(cells.pop("status"))
            units = record["units"]  # its keys are the columns' names as the user wrote them
            numbers = ([float(cell or "nan") for cell in column] for column in cells.values())
            columns = dict(zip(units, map(np.array, numbers), strict=True))
            return cls(tuple(record["swept"]), record["objective"], status, columns, units)
        except (OSError, ValueError, KeyError, TypeError):
            cause = "is not the folder of a finished sweep, with its sweep.csv and result.json"
            raise InputError(str(folder), cause) from None

    @classmethod
    def joined(cls, tables: Sequence[Self]) -> Self:
        """All their rows, in the columns that they share."""
        names = [name for name in tables[0].columns if all(name in t.columns for t in tables)]
        columns = {name: np.concatenate([t.columns[name] for t in tables]) for name in names}
        status = np.concatenate([table.status for table in tables])
        return tables[0]._replace(status=status, columns=columns)

    def rows(self, wanted: Any) -> Self:
        columns = {name: values[wanted] for name, values in self.columns.items()}
        return self._replace(status=self.status[wanted], columns=columns)

    def acceptable(self) -> np.ndarray:
        return np.isin(self.status, ACCEPTABLE)

    def valued(self) -> np.ndarray:
        """The rows whose numbers mean something: a failed search ends nowhere in particular."""
        return self.acceptable() | (self.status == "violated")

    def axes(self) -> list[str]:
        """The swept numbers that take more than one value."""
        return [key for key in self.swept if np.ptp(self.columns[key]) > 0] or [self.swept[0]]

    def on_grid(self) -> bool:
        counts = [len(np.unique(self.columns[key])) for key in self.axes()]
        return bool(np.prod(counts, dtype=float) <= 1.5 * len(self.status))

    def single(self) -> list[str]:
        """The results that stand alone, unlike the numbered values of a size along a member."""
        numbered = re.compile(r"(?!structure\.joints\.|utilisation\.).*\.\d+")
        return [n for n in self.columns if n not in self.swept and not numbered.fullmatch(n)]

    def charted(self) -> list[str]:
        """The columns worth a chart, the chief one first."""

        def varies(name: str) -> bool:
            values = self.columns[name][self.valued()]
            values = values[np.isfinite(values)]
            return bool(len(values) and np.ptp(values) > 3e-3 * np.abs(values).max())

        names = [name for name in self.single() if name != "utilisation.fit" and varies(name)]
        checks = [n for n in names if n.startswith("utilisation.") or n == "buckling_factor"]
        if "optimal" not in self.status:  # an analysis is run for its checks
            return list(dict.fromkeys(checks + names))[:_MOST_PANELS] or [self.objective]
        others = [name for name in names if name not in checks][: _MOST_PANELS - 2]
        return list(dict.fromkeys([self.objective, *others, *checks]))[:_MOST_PANELS]

    def name(self, key: str) -> str:
        key = key.replace("buckling_factor", "buckling factor")
        return key.removeprefix("structure.").replace("utilisation.", "utilisation: ")

    def unit(self, key: str) -> str:
        return self.units[key]

    def scale(self, key: str) -> tuple[float, str]:
        """What to divide a column by, and its axis label."""
        values = self.columns[key] if key in self.swept else self.columns[key][self.valued()]
        return labelled(self.name(key), values, self.units[key])

    def shown(self, key: str) -> tuple[np.ndarray, str]:
        scale, label = self.scale(key)
        return self.columns[key] / scale, label


def series_names(folders: Sequence[Path]) -> list[str]:
    """What differs between the experiments in these folders; failing that, the folders' names."""
    import yaml

    def flat(item: Any, key: str = "") -> dict[str, str]:
        if not isinstance(item, dict):
            return {key: re.sub(r"[][']", "", str(item))}
        return {k: v for n, part in item.items() for k, v in flat(part, f"{key}.{n}").items()}

    try:
        texts = [(folder / "design.yaml").read_text("utf-8") for folder in folders]
        files = [flat(yaml.load(text, yaml.BaseLoader)) for text in texts]
    except (OSError, ValueError, yaml.YAMLError):
        files = [{} for _ in folders]
    keys = [k for file in files for k in file if any(f.get(k) != file[k] for f in files)]
    keys = [key for key in dict.fromkeys(keys) if key not in _NO_DIFFERENCE]
    keys.sort(key=lambda key: key.count("."))
    for chosen in [[".title"], keys[:2], *([key] for key in keys)]:
        names = [", ".join(_setting(key, file.get(key)) for key in chosen) for file in files]
        if len(set(names)) == len(folders) and all(names):
            return names
    names = [folder.resolve().name for folder in folders]
    return names if len(set(names)) == len(names) else list(map(str, folders))


def _setting(key: str, value: str | None) -> str:
    name = key.removesuffix(".kind").removesuffix(".value").rpartition(".")[2]
    return value if value and key == ".title" else f"{name}: {value or 'default'}"
