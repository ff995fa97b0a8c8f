"""YAML as mappings, lists and text.

No scalar is given a type here. YAML's own guesses are wrong for us: it reads `1:5` as 65, `010`
as 8 and a joint named `no` as false. What a scalar means is left to the key that holds it.
"""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import yaml
from yaml import Event

from rkopt.experiment.reading.text import FileError, quoted
from rkopt.parameters.names import RESERVED_NAMES

if TYPE_CHECKING:
    Tree: TypeAlias = dict[str, "Tree"] | list["Tree"] | str | None
    """None is `null`. A value left blank is empty text."""
else:  # checks at run time cannot follow a recursive alias
    Tree = dict | list | str | None

MOST_DEPTH = 20
MOST_VALUES = 500_000
"""With every alias expanded."""

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("null", "Null", "NULL", "~")
_STANDARD_TAG = re.compile(r"tag:yaml.org,2002:[a-z]+")
_BEFORE_DECIMAL_COMMA = re.compile(r"(.*:)?[-+−]?[\d' ]*\d")
_AFTER_DECIMAL_COMMA = re.compile(r"\d+(?:[eE][-+]?\d+)?(?:\s*[^\d\s.:][^:]*)?")
_SIZES_OF_PROFILE = re.compile(r"(?=.*\d,\d)[^:]*\d ?[xX×*] ?\d[^:]*")  # CHS 139,7 x 5
_TOO_DEEP = f"is nested past the limit of {MOST_DEPTH} levels"


class Document(NamedTuple):
    tree: Tree
    lines: dict[str, int]
    """Where each dotted key stands."""


def parse(text: str, source: str) -> Document:
    """Raises `FileError` for bad syntax, duplicate keys and anything that is not data."""
    builder = _TreeBuilder(text, source)
    try:
        return Document(builder.document(), builder.lines)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, source) from None
    except (yaml.YAMLError, UnicodeError):
        raise FileError("", "holds a control character: save it as plain text", source) from None


def join(key: str, name: str | int) -> str:
    """The dotted key of a name or an index under `key`."""
    return f"{key}.{name}" if key else str(name)


def is_within(key: str, holder: str) -> bool:
    """Whether a dotted key is the holder itself, or stands anywhere under it."""
    return f"{key}.".startswith(f"{holder}.")


def look_up(tree: Tree, path: str) -> Tree:
    """None if nothing stands at this dotted path."""
    for name in path.split("."):
        if isinstance(tree, list):
            tree = {str(index): item for index, item in enumerate(tree)}
        tree = tree.get(name) if isinstance(tree, dict) else None
    return tree


class _TreeBuilder:
    """Works on events, so that depth and size are checked before anything large is built."""

    def __init__(self, text: str, source: str) -> None:
        self.events: Iterator[Event] = yaml.parse(text, _LOADER)
        self.source = source
        self.lines: dict[str, int] = {}
        self.anchors: dict[str | None, tuple[Tree, int]] = {}
        """What each anchor stands for, and how many values that holds."""
        self.size = 0

    def refusal(self, key: str, cause: str, event: Event) -> FileError:
        return FileError(key, cause, self.source, _line(event))

    def document(self) -> Tree:
        tree: Tree = ""
        for event in self.events:
            if not isinstance(event, yaml.NodeEvent):
                continue
            node = self.node(event, "", 0)
            if node == "":
                continue
            if tree != "":
                raise self.refusal("", "a file holds one experiment: remove `---`", event)
            tree = node
        return tree

    def node(self, event: Event, key: str, depth: int) -> Tree:
        """The value that begins with this event."""
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event, key, depth)
        assert isinstance(event, yaml.ScalarEvent | yaml.CollectionStartEvent)
        size_before = self.size
        self.grow(1, key, event)
        self.check_depth(depth, key, event)
        if event.tag is not None and not _STANDARD_TAG.fullmatch(event.tag):
            raise self.refusal(key, "an experiment is data: remove the `!` tag", event)
        tree: Tree
        if isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in _NULLS
            tree = None if is_null else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            tree = self.sequence(event, key, depth)
        else:
            tree = self.mapping(event, key, depth)
        if event.anchor is not None:
            self.anchors[event.anchor] = (tree, self.size - size_before)
        return tree

    def grow(self, size: int, key: str, event: Event) -> None:
        self.size += size
        if self.size > MOST_VALUES:
            limit = f"the limit of {MOST_VALUES:,} values"
            raise self.refusal(key, f"with its aliases expanded, the file passes {limit}", event)

    def check_depth(self, depth: int, key: str, event: Event) -> None:
        if depth > MOST_DEPTH:
            raise self.refusal(key, _TOO_DEEP, event)

    def alias(self, event: yaml.AliasEvent, key: str, depth: int) -> Tree:
        if event.anchor not in self.anchors:
            cause = f"`*{event.anchor}` needs a complete `&{event.anchor}` above it"
            raise self.refusal(key, cause, event)
        tree, size = self.anchors[event.anchor]
        self.grow(size, key, event)
        return self.copy(tree, key, depth, event)

    def copy(self, tree: Tree, key: str, depth: int, event: Event) -> Tree:
        """An alias is a copy, so that an override changes one place only."""
        self.check_depth(depth, key, event)
        if isinstance(tree, dict):
            return {name: self.copy(item, key, depth + 1, event) for name, item in tree.items()}
        if isinstance(tree, list):
            return [self.copy(item, key, depth + 1, event) for item in tree]
        return tree

    def until(self, end: type[Event]) -> Iterator[Event]:
        """The events before the end of the present list or mapping."""
        while not isinstance(event := next(self.events), end):
            yield event

    def sequence(self, start: yaml.CollectionStartEvent, key: str, depth: int) -> list[Tree]:
        items: list[Tree] = []
        cuts = []  # the items that may be the decimals of the one before
        spaced = False  # whether a space follows any of the other commas
        previous = None
        for event in self.until(yaml.SequenceEndEvent):
            if start.flow_style and _cut_at_comma(previous, event):
                cuts.append(len(items))
            elif previous is not None and _gap(previous, event) > 1:
                spaced = True
            item_key = join(key, len(items))
            self.lines[item_key] = _line(event)
            items.append(self.node(event, item_key, depth + 1))
            previous = event
        try:
            return _with_decimal_commas(items, cuts, spaced)
        except ValueError as error:
            raise self.refusal(key, str(error), start) from None

    def mapping(self, start: yaml.CollectionStartEvent, key: str, depth: int) -> dict[str, Tree]:
        tree: dict[str, Tree] = {}
        inherited: dict[str, Tree] = {}
        previous: Event | None = None  # where the last value was written
        previous_name = ""
        for event in self.until(yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refusal(key, "a key must be a plain name", event)
            name = event.value
            value_event = next(self.events)
            value = self.node(value_event, join(key, name), depth + 1)
            if start.flow_style and value == "" and not event.style:
                if _cut_at_comma(previous, event):  # {min: 1,4 m}
                    tree[previous_name] = f"{tree[previous_name]},{name}"
                    previous = event
                    continue
                name, _, value = name.partition(":")  # {min:1}, as Hydra writes it
                value_event = event
            if name == "<<" and not event.style:
                inherited = self.merged(value, key, event) | inherited
                continue
            self.check_name(name, tree, key, event)
            self.lines[join(key, name)] = _line(event)
            tree[name] = value
            previous = value_event
            previous_name = name
        return inherited | tree

    def check_name(self, name: str, siblings: dict[str, Tree], holder: str, event: Event) -> None:
        key = join(holder, name)
        if name in RESERVED_NAMES:
            raise self.refusal(key, "an experiment is data and runs no code", event)
        if name in siblings:
            cause = f"is given twice, first in line {self.lines[key]}: keep one"
            raise self.refusal(key, cause, event)

    def merged(self, value: Tree, key: str, event: Event) -> dict[str, Tree]:
        """What `<<` brings. Of several mappings, the first has the last word."""
        parents = value if isinstance(value, list) else [value]
        merged: dict[str, Tree] = {}
        for parent in reversed(parents):
            if not isinstance(parent, dict):
                cause = f"`<<` takes the alias of a mapping, not {quoted(value)}"
                raise self.refusal(key, cause, event)
            merged |= parent
        return merged


def _line(event: Event) -> int:
    assert event.start_mark is not None
    return event.start_mark.line + 1


def _gap(before: Event, after: Event) -> int:
    """How many characters stand between them."""
    assert before.end_mark is not None and after.start_mark is not None
    return after.start_mark.index - before.end_mark.index


def _cut_at_comma(before: Event | None, after: Event) -> bool:
    """Whether two scalars could be the halves of one number with a decimal comma."""
    if not (isinstance(before, yaml.ScalarEvent) and isinstance(after, yaml.ScalarEvent)):
        return False
    if before.style or after.style or _gap(before, after) != 1:
        return False
    if _SIZES_OF_PROFILE.fullmatch(f"{before.value},{after.value}"):
        return True
    whole_part = _BEFORE_DECIMAL_COMMA.fullmatch(before.value)
    decimals = _AFTER_DECIMAL_COMMA.fullmatch(after.value)
    return bool(whole_part and decimals)


def _with_decimal_commas(items: list[Tree], cuts: list[int], spaced: bool) -> list[Tree]:
    """YAML splits [0,4 m, 0,2 m] in four. Both [0,5 m] and [1,2,3] mean what it takes them to."""
    has_unit = [not re.fullmatch(r"[-+\deE]+", str(items[cut])) for cut in cuts]
    if not cuts or len(items) == 2 or not (spaced or any(has_unit)):
        return items
    if not (spaced and all(has_unit)):
        first = cuts[0]
        raise ValueError(
            f"`{items[first - 1]},{items[first]}` may be one number or two: in [...], "
            "write decimals with a point, and a space after each comma"
        )
    joined = list(items)
    for cut in reversed(cuts):
        joined[cut - 1 : cut + 1] = [f"{joined[cut - 1]},{joined[cut]}"]
    return joined


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str) -> FileError:
    index = error.problem_mark.line if error.problem_mark else 0
    line = [*text.split("\n"), ""][index]
    if "depth" in (error.problem or ""):  # libyaml's own limit, met while it looks ahead
        cause = _TOO_DEEP
    elif "${" in line:
        cause = 'quote a reference inside [...] or {...}, as in "${structure.span}"'
    elif re.match(r" *\t", line):
        cause = "is indented with a tab: use spaces"
    elif "flow" in (error.context or "") and error.context_mark:
        opened = error.context_mark.line + 1
        cause = f"{error.problem}: look for a missing comma or bracket from line {opened} on"
    else:
        cause = f"{error.problem}: check the indentation, and that a space follows each colon"
    return FileError("", cause, source, index + 1)
