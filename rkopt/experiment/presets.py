"""The files under conf/: shipped experiments, and presets by group."""

import re
from functools import cache
from pathlib import Path

from rkopt.experiment.reading.document import Tree, look_up, parse
from rkopt.experiment.reading.text import read_text
from rkopt.parameters.names import check_name

_PACKAGE = Path(__file__).parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
"""Inside the package once it is installed, and beside it in a checkout."""

_DIRECTIVES = ("# @package", "# yaml-language-server")


@cache
def contents(path: Path) -> dict[str, Tree]:
    """The keys of a shipped file, which is read once. Nobody may change them."""
    tree = parse(read_text(path), str(path)).tree
    assert isinstance(tree, dict), f"{path} must hold a mapping"
    return tree


def config() -> dict[str, Tree]:
    """What every experiment starts from."""
    return contents(CONF / "config.yaml")


def default_run_dir() -> str:
    """`hydra.run.dir`, before its interpolations are resolved."""
    return str(look_up(config(), "hydra.run.dir"))


def groups() -> list[str]:
    return sorted(folder.name for folder in CONF.iterdir() if folder.is_dir())


def names(group: str) -> list[str]:
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))


def find(group: str, name: str, key: str) -> Path:
    """The group's file of this name, so that `C30/37` finds c30_37. An error is laid at `key`."""
    stem = re.sub(r"[ /-]", "_", name.casefold().removesuffix(".yaml"))
    if stem not in names(group):
        check_name(key, name, names(group), group, listed_in=f"`rkopt list {group}s`")
    return CONF / group / f"{stem}.yaml"


def description(text: str) -> str:
    """The comment that opens a file."""
    for line in text.splitlines():
        if line.strip() and not line.startswith(_DIRECTIVES):
            return line.lstrip("# ").strip() if line.startswith("#") else ""
    return ""


def listing(group: str) -> dict[str, str]:
    """The description of each file in a group."""
    paths = {name: find(group, name, group) for name in names(group)}
    return {name: description(read_text(path)) for name, path in paths.items()}
