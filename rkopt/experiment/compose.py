"""One tree from conf/config.yaml, an experiment, its presets and the overrides.

This is Hydra's composition, done here because a number may change its form (`{min, max}` over
`23 m`), names are any text, and loading Hydra would add a fifth to the time of a design.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rkopt.experiment import catalogue
from rkopt.experiment.document import Tree, join, parse
from rkopt.experiment.text import FileError, quoted, tidy
from rkopt.parameters.record import InputError

COMMAND_LINE = "command line"

_MATERIALS = ("material", "reinforcement")
_NUMBER_FORMS = (
    {"min", "max", "start", "points"},
    {"from", "to", "count"},
    {"values"},
    {"through", "at"},
    {"spline"},
    {"same"},
    {"mirror", "about"},
)


class Override(NamedTuple):
    key: str
    value: Tree
    """None removes the key."""

    @classmethod
    def parse(cls, text: str) -> "Override":
        """From `key=value`, or `~key` to remove one. A leading `+` is allowed, and not needed."""
        key, equals, value = (part.strip() for part in tidy(text).partition("="))
        if not key.strip("+~") or not (equals or key.startswith("~")):
            raise FileError("", f"{quoted(text)} is not of the form key=value", COMMAND_LINE)
        if key.startswith("~") or value == "null":
            return cls(key.lstrip("+~"), None)
        key = key.lstrip("+")
        if not value.startswith(("[", "{", '"', "'")):
            return cls(key, value)
        spaced = re.sub(r"([{,]\s*[^\W\d]\w*):(?=\S)|:(?=[\[{'\"])", r"\1: ", value)
        try:
            return cls(key, parse(spaced, COMMAND_LINE).tree)
        except FileError as error:
            raise FileError(join(key, error.key).rstrip("."), error.cause, COMMAND_LINE) from None


def compose(tree: Tree, overrides: Sequence[Override]) -> dict[str, Tree]:
    """The whole experiment, with presets and references filled in."""
    if not isinstance(tree, dict):
        found = "is empty" if tree in ("", None) else "is not a mapping of keys"
        raise InputError("", f"{found}: start from an example, with `rkopt copy NAME`")
    defaults = _with_defaults({}, catalogue.config())
    whole = {key: value for key, value in defaults.items() if not key.startswith("hydra")}
    # A code of practice brings loads, combinations and limits, which the experiment may change.
    if (code := dict(overrides).get("code", tree.get("code"))) is not None:
        whole |= catalogue.contents(catalogue.find("code", str(code), "code"))
    whole = _with_defaults(whole, tree)
    if any(re.match(r"hydra\b", key) for key in whole):
        raise InputError("hydra", "an experiment is data: give Hydra's options on the command line")
    # As in Hydra, a preset is chosen before any of its values is changed.
    for key, value in sorted(overrides, key=lambda override: not _group(override.key)):
        whole = _set(whole, key, value, "")
    whole.pop("code", None)
    for holder, name, key in _preset_places(whole):
        holder[name] = _filled(holder[name], key)
    return _resolved(whole, "", whole)


def _with_defaults(base: dict[str, Tree], tree: dict[str, Tree]) -> dict[str, Tree]:
    """The tree over the base, after the presets that it chooses in Hydra's `defaults` list."""
    tree = dict(tree)
    entries = tree.pop("defaults", None) or []
    for entry in entries if isinstance(entries, list) else [entries]:
        if isinstance(entry, dict):
            chosen = {re.sub(r"^(override )?/?", "", group): name for group, name in entry.items()}
            base = _merged(base, chosen, "")
        elif entry != "_self_":
            raise InputError("defaults", "lists presets, such as `- optimiser: lbfgs`")
    return _merged(base, tree, "")


def _group(key: str) -> str | None:
    """The group whose presets may stand at this key."""
    if key in _MATERIALS or re.fullmatch(r"materials\.[^.]+", key):
        return "material"
    return key if "." not in key and key != "experiment" and key in catalogue.groups() else None


def _merged(old: Tree, new: Tree, key: str) -> Tree:
    """Mappings merge, unless the new one is of another kind, or another form of number."""
    if not isinstance(new, dict):
        keeps = _group(key) and new and isinstance(old, dict) and "preset" in old
        return old | {"preset": new} if keeps else new
    if isinstance(old, str) and old[:1].isalpha():  # a word is short for a preset or a kind
        is_number = any(new.keys() <= form for form in _NUMBER_FORMS)
        old = {"preset": old} if _group(key) else {} if is_number else {"kind": old}
    if not isinstance(old, dict):
        return new
    forms = [[keys <= form for form in _NUMBER_FORMS] for keys in (old.keys(), new.keys())]
    other_form = all(map(any, forms)) and not any(map(min, *forms))
    other_kind = (
        "kind" in new and ("preset" in old or len(new) > 1) and new["kind"] != old.get("kind")
    )
    if other_form or other_kind:
        return new
    return old | {name: _merged(old.get(name), item, join(key, name)) for name, item in new.items()}


def _set(tree: Tree, path: str, value: Tree, key: str) -> Tree:
    """The tree with a value at a dotted path, which may be new."""
    if not path:
        return _merged(tree, value, key)
    name, _, rest = path.partition(".")
    if isinstance(tree, list) and name.isdecimal():
        if (index := int(name)) >= len(tree):
            raise InputError(join(key, path), f"the list has {len(tree)} values, counted from 0")
        changed = _set(tree[index], rest, value, join(key, name))
        return [*tree[:index], *([] if changed is None else [changed]), *tree[index + 1 :]]
    for known in tree if isinstance(tree, dict) else ():  # a name may have a dot in it
        if "." in known and f"{path}.".startswith(f"{known}."):
            name, rest = known, path[len(known) + 1 :]
    if isinstance(tree, dict) and name in tree:
        if value is None and not rest and not _group(key):
            return {other: item for other, item in tree.items() if other != name}
        return tree | {name: _set(tree[name], rest, value, join(key, name))}
    if value is None and not _group(key):
        raise InputError(join(key, path), "is not there to be removed: check its spelling")
    return _merged(tree, {name: _set(None, rest, value, join(key, name))}, key)


def _preset_places(tree: dict[str, Tree]) -> Iterator[tuple[dict[str, Tree], str, str]]:
    yield from ((tree, name, name) for name in tree if _group(name))
    if isinstance(materials := tree.get("materials"), dict):
        tree["materials"] = materials = dict(materials)
        yield from ((materials, name, f"materials.{name}") for name in materials)


def _filled(value: Tree, key: str) -> Tree:
    """A preset's name, or a mapping with a `preset` and changes to it, as its values."""
    changes = dict(value) if isinstance(value, dict) else {"preset": value}
    name = changes.pop("preset", None)
    if not name or not isinstance(name, str) or "${" in name:
        return value
    group = _group(key) or "material"
    preset = catalogue.contents(catalogue.find(group, name, key))
    preset = preset.get(group, preset)  # Hydra's `@package _global_`
    return _merged(preset, changes, "") if changes else preset


def _resolved(tree: Tree, key: str, whole: Tree) -> Tree:
    """With each `${dotted.key}` replaced by the single value that stands there."""
    if isinstance(tree, dict):
        return {name: _resolved(item, join(key, name), whole) for name, item in tree.items()}
    if isinstance(tree, list):
        return [_resolved(item, join(key, index), whole) for index, item in enumerate(tree)]
    if tree is None or "${" not in tree:
        return tree
    if not (reference := re.fullmatch(r"\$\{([^:{}]+)\}", tree)):
        cause = "an experiment is data: `${...}` may only repeat a key, as in ${structure.span}"
        raise InputError(key, cause)
    target = whole
    for name in reference[1].strip().split("."):
        named = (
            {str(i): item for i, item in enumerate(target)} if isinstance(target, list) else target
        )
        target = named.get(name) if isinstance(named, dict) else None
    if not isinstance(target, str) or "${" in target:
        raise InputError(key, f"{quoted(tree)} must name a key that holds one given value")
    return target
