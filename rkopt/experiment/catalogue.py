"""The files under conf/: shipped experiments, and presets by group."""

import re
from pathlib import Path

from rkopt.experiment.document import Tree, parse
from rkopt.experiment.text import read_text
from rkopt.parameters.names import check_name

_PACKAGE = Path(__file__).parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


def contents(path: Path) -> Tree:
    return parse(read_text(path), str(path)).tree


def config() -> Tree:
    return contents(CONF / "config.yaml")


def groups() -> list[str]:
    return sorted(folder.name for folder in CONF.iterdir() if folder.is_dir())


def names(group: str) -> list[str]:
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))


def find(group: str, name: str, key: str) -> Path:
    """The group's file of this name, so that `C30/37` finds c30_37. An error is laid at `key`."""
    stem = re.sub(r"[ /-]", "_", name.casefold().removesuffix(".yaml"))
    if stem not in names(group):
        check_name(key, name, names(group), group)
    return CONF / group / f"{stem}.yaml"


def description(text: str) -> str:
    """The comment that opens a file."""
    for line in text.splitlines():
        if line.strip() and not line.startswith(("# @package", "# yaml-language-server")):
            return line.lstrip("# ").strip() if line.startswith("#") else ""
    return ""


def listing(group: str) -> dict[str, str]:
    """The description of each file in a group."""
    return {name: description(read_text(find(group, name, group))) for name in names(group)}
