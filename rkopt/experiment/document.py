"""YAML as mappings, lists and text.

No scalar is given a type here. YAML's own guesses are wrong for us: it reads `1:5` as 65, `010`
as 8 and a joint named `no` as false. What a scalar means is left to the key that holds it.
"""

import re
from typing import Any, NamedTuple, TypeAlias

import yaml

from rkopt.experiment.text import FileError, quoted

Tree: TypeAlias = Any
"""A dict or a list of trees, text, or None for `null`. A value left blank is empty text."""

MOST_DEPTH = 20
MOST_VALUES = 500_000
"""With every alias expanded."""

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("null", "Null", "NULL", "~")
_FORBIDDEN = ("_target_", "_args_", "_partial_")
_DECIMALS = re.compile(r"\d+(?:[eE][-+]?\d+)?(?:\s*[^\d\s.:][^:]*)?")


class Document(NamedTuple):
    tree: Tree
    lines: dict[str, int]
    """Where each dotted key stands."""


def parse(text: str, source: str) -> Document:
    """Raises `FileError` for bad syntax, duplicate keys and anything that is not data."""
    parser = _Parser(text, source)
    try:
        return Document(parser.document(), parser.lines)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, source) from None
    except (yaml.YAMLError, UnicodeError):
        raise FileError("", "holds a control character: save it as plain text", source) from None


def join(key: str, name: object) -> str:
    return f"{key}.{name}" if key else str(name)


class _Parser:
    """Works on events, so that depth and size are checked before anything large is built."""

    def __init__(self, text: str, source: str) -> None:
        self.events: Any = yaml.parse(text, _LOADER)
        self.source = source
        self.lines: dict[str, int] = {}
        self.anchors: dict[str, tuple[Tree, int]] = {}
        self.size = 0

    def refuse(self, key: str, cause: str, event: Any) -> FileError:
        return FileError(key, cause, self.source, _line(event))

    def document(self) -> Tree:
        tree: Tree = ""
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                node = self.node(event, "", 0)
                if tree != "" and node != "":
                    raise self.refuse("", "a file holds one experiment: remove `---`", event)
                tree = tree if node == "" else node
        return tree

    def node(self, event: Any, key: str, depth: int) -> Tree:
        before = self.size
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                cause = f"`*{event.anchor}` needs a complete `&{event.anchor}` above it"
                raise self.refuse(key, cause, event)
            tree, size = self.anchors[event.anchor]
            self.grow(size, key, event)
            return self.copy(tree, key, depth, event)
        self.grow(1, key, event)
        self.descend(depth, key, event)
        if event.tag is not None and not re.fullmatch(r"tag:yaml.org,2002:[a-z]+", event.tag):
            raise self.refuse(key, "an experiment is data: remove the `!` tag", event)
        if isinstance(event, yaml.ScalarEvent):
            tree = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            tree = self.sequence(event, key, depth)
        else:
            tree = self.mapping(event, key, depth)
        if event.anchor is not None:
            self.anchors[event.anchor] = (tree, self.size - before)
        return tree

    def grow(self, size: int, key: str, event: Any) -> None:
        self.size += size
        if self.size > MOST_VALUES:
            cause = (
                f"with its aliases expanded, the file passes the limit of {MOST_VALUES:,} values"
            )
            raise self.refuse(key, cause, event)

    def descend(self, depth: int, key: str, event: Any) -> None:
        if depth > MOST_DEPTH:
            raise self.refuse(key, f"is nested past the limit of {MOST_DEPTH} levels", event)

    def copy(self, tree: Tree, key: str, depth: int, event: Any) -> Tree:
        """An alias is a copy, so that an override changes one place only."""
        self.descend(depth, key, event)
        if isinstance(tree, dict):
            return {name: self.copy(item, key, depth + 1, event) for name, item in tree.items()}
        if isinstance(tree, list):
            return [self.copy(item, key, depth + 1, event) for item in tree]
        return tree

    def sequence(self, start: Any, key: str, depth: int) -> Tree:
        items: list[Tree] = []
        cuts, last, spaced = [], None, False
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            if start.flow_style and _cut_at_comma(last, event):
                cuts.append(len(items))
            elif last is not None:
                spaced |= _gap(last, event) > 1
            self.lines[join(key, len(items))] = _line(event)
            items.append(self.node(event, join(key, len(items)), depth + 1))
            last = event
        # YAML splits [0,4 m, 0,2 m] in four. Both [0,5 m] and [1,2,3] mean what it takes them to.
        units = [not re.fullmatch(r"[-+\deE]+", items[cut]) for cut in cuts]
        if not cuts or len(items) == 2 or not (spaced or any(units)):
            return items
        if not (spaced and all(units)):
            cause = (
                f"`{items[cuts[0] - 1]},{items[cuts[0]]}` may be one number or two: in [...], "
                "write decimals with a point, and a space after each comma"
            )
            raise self.refuse(key, cause, start)
        for cut in reversed(cuts):
            items[cut - 1 : cut + 1] = [f"{items[cut - 1]},{items[cut]}"]
        return items

    def mapping(self, start: Any, key: str, depth: int) -> Tree:
        tree: dict[str, Tree] = {}
        inherited: dict[str, Tree] = {}
        last: Any = None
        last_name = ""
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refuse(key, "a key must be a plain name", event)
            name, following = event.value, next(self.events)
            value = self.node(following, join(key, name), depth + 1)
            if start.flow_style and value == "" and not event.style:
                if _cut_at_comma(last, event):  # {min: 1,4 m}
                    tree[last_name] += f",{name}"
                    last = event
                    continue
                name, _, value = name.partition(":")  # {min:1}, as Hydra writes it
                following = event
            if name == "<<" and not event.style:
                inherited = self.merged(value, key, event) | inherited
                continue
            if name in _FORBIDDEN:
                raise self.refuse(join(key, name), "an experiment is data and runs no code", event)
            if name in tree:
                cause = f"is given twice, first in line {self.lines[join(key, name)]}: keep one"
                raise self.refuse(join(key, name), cause, event)
            self.lines[join(key, name)] = _line(event)
            tree[name], last, last_name = value, following, name
        return inherited | tree

    def merged(self, value: Tree, key: str, event: Any) -> dict[str, Tree]:
        parents = value if isinstance(value, list) else [value]
        if not all(isinstance(parent, dict) for parent in parents):
            raise self.refuse(key, f"`<<` takes the alias of a mapping, not {quoted(value)}", event)
        return {name: item for parent in reversed(parents) for name, item in parent.items()}


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _gap(before: Any, after: Any) -> int:
    return after.start_mark.index - before.end_mark.index


def _cut_at_comma(before: Any, after: Any) -> bool:
    """Whether two scalars could be the halves of one number with a decimal comma."""
    return (
        all(isinstance(event, yaml.ScalarEvent) and not event.style for event in (before, after))
        and _gap(before, after) == 1
        and re.fullmatch(r"(.*:)?[-+−]?[\d' ]*\d", before.value) is not None
        and _DECIMALS.fullmatch(after.value) is not None
    )


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str) -> FileError:
    number = error.problem_mark.line if error.problem_mark else 0
    line = [*text.split("\n"), ""][number]
    if "depth" in (error.problem or ""):  # libyaml's own limit, met while it looks ahead
        cause = f"is nested past the limit of {MOST_DEPTH} levels"
    elif "${" in line:
        cause = 'quote a reference inside [...] or {...}, as in "${structure.span}"'
    elif re.match(r" *\t", line):
        cause = "is indented with a tab: use spaces"
    elif "flow" in (error.context or "") and error.context_mark:
        opened = error.context_mark.line + 1
        cause = f"{error.problem}: look for a missing comma or bracket from line {opened} on"
    else:
        cause = f"{error.problem}: check the indentation, and that a space follows each colon"
    return FileError("", cause, source, number + 1)
