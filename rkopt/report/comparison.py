"""Several finished sweeps in one chart."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from rkopt.parameters.record import InputError
from rkopt.report.sweep_table import SweepTable
from rkopt.runtime.files import atomic_write

_TITLE = ".title"
_NO_DIFFERENCE = (_TITLE, ".device", ".figures", ".shards", ".shard")
"""Keys that change no result."""


def compare(folders: Sequence[str | Path], path: str | Path) -> None:
    """Draw the sweeps in these run folders in one PNG chart, each named by what sets it apart."""
    if not folders:
        raise InputError("", "name the folders of the sweeps to compare")
    paths = list(dict.fromkeys(map(Path, folders)))
    tables = [SweepTable.read(folder) for folder in paths]
    _check_alike(paths, tables)

    # matplotlib is slow to load.
    from rkopt.report.charts.comparison import comparison_figure
    from rkopt.report.figures import style

    figure = comparison_figure(dict(zip(series_names(paths), tables, strict=True)))
    atomic_write(path, style.png(figure))


def series_names(folders: Sequence[Path]) -> list[str]:
    """What differs between the experiments in these folders; failing that, the folders' names."""
    experiments = _read_experiments(folders)
    keys = _differing_keys(experiments)
    candidates = [[_TITLE], keys[:2], *([key] for key in keys)]
    for chosen in candidates:
        names = [
            ", ".join(_setting(key, experiment.get(key)) for key in chosen)
            for experiment in experiments
        ]
        if _distinct(names) and all(names):
            return names
    names = [folder.resolve().name for folder in folders]
    return names if _distinct(names) else list(map(str, folders))


def _check_alike(folders: Sequence[Path], tables: Sequence[SweepTable]) -> None:
    first = tables[0]
    for folder, table in zip(folders, tables, strict=True):
        if set(table.swept) != set(first.swept) or table.objective != first.objective:
            cause = f"holds {_subject(table)}, but {folders[0]} holds {_subject(first)}"
            raise InputError(str(folder), cause)


def _subject(table: SweepTable) -> str:
    return f"{table.objective} against {', '.join(table.swept)}"


def _read_experiments(folders: Sequence[Path]) -> list[dict[str, str]]:
    """Each design.yaml as words by dotted key. All are empty if any cannot be read."""
    import yaml

    try:
        texts = [(folder / "design.yaml").read_text("utf-8") for folder in folders]
        return [_flattened(yaml.load(text, yaml.BaseLoader)) for text in texts]
    except (OSError, ValueError, yaml.YAMLError):
        return [{} for _ in folders]


def _flattened(item: dict | list | str | None, key: str = "") -> dict[str, str]:
    if not isinstance(item, dict):
        return {key: re.sub(r"[][']", "", str(item))}
    flat: dict[str, str] = {}
    for name, part in item.items():
        flat |= _flattened(part, f"{key}.{name}")
    return flat


def _differing_keys(experiments: Sequence[Mapping[str, str]]) -> list[str]:
    """The outermost first."""
    every_key = dict.fromkeys(key for experiment in experiments for key in experiment)
    keys = [
        key
        for key in every_key
        if key not in _NO_DIFFERENCE and len({each.get(key) for each in experiments}) > 1
    ]
    return sorted(keys, key=lambda key: key.count("."))


def _setting(key: str, value: str | None) -> str:
    if key == _TITLE and value:
        return value
    name = key.removesuffix(".kind").removesuffix(".value").rpartition(".")[2]
    return f"{name}: {value or 'default'}"


def _distinct(names: Sequence[str]) -> bool:
    return len(set(names)) == len(names)
