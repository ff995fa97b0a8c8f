"""One tree from conf/config.yaml, an experiment, its presets and the overrides.

This is Hydra's composition, done here because a number may change its form (`{min, max}` over
`23 m`), names are any text, and loading Hydra would add a fifth to the time of a design.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from rkopt.experiment import presets
from rkopt.experiment.reading.document import Tree, is_within, join, look_up, parse
from rkopt.experiment.reading.text import FileError, quoted, tidy
from rkopt.parameters.record import InputError

COMMAND_LINE = "command line"

_MATERIALS = ("material", "reinforcement")
_NUMBER_FORMS = (
    {"min", "max", "start", "points", "taper", "step"},
    {"one_of"},
    {"from", "to", "count"},
    {"values"},
    {"through", "at", "taper"},  # a taper is refused there, with the reason
    {"spline", "taper"},
    {"same", "times"},
    {"mirror", "about"},
    {"span_over", "ends"},
)
_UNESCAPED_REFERENCE = re.compile(r"(?<!\\)\$\{")  # as in Hydra, `\${` is plain text
# Hydra takes `{min:1}`, where YAML wants a space after the colon.
_TIGHT_COLON = re.compile(r"([{,]\s*[^\W\d]\w*):(?=\S)|:(?=[\[{'\"])")


class Override(NamedTuple):
    key: str
    value: Tree
    """None removes the key."""

    @classmethod
    def parse(cls, text: str) -> "Override":
        """From `key=value`, or `~key` to remove one. A leading `+` is allowed, and not needed."""
        key, equals, value = (part.strip() for part in tidy(text).partition("="))
        removes = key.startswith("~")
        if not key.strip("+~") or not (equals or removes):
            raise FileError("", f"{quoted(text)} is not of the form key=value", COMMAND_LINE)
        if removes or value == "null":
            return cls(key.lstrip("+~"), None)
        key = key.lstrip("+")
        if not value.startswith(("[", "{", '"', "'")):
            return cls(key, value)
        try:
            document = parse(_TIGHT_COLON.sub(r"\1: ", value), COMMAND_LINE)
        except FileError as error:
            faulty_key = join(key, error.key).rstrip(".")
            raise FileError(faulty_key, error.cause, COMMAND_LINE) from None
        return cls(key, document.tree)


def compose(tree: Tree, overrides: Sequence[Override]) -> dict[str, Tree]:
    """The whole experiment, with presets and references filled in."""
    if not isinstance(tree, dict):
        found = "is empty" if tree in ("", None) else "is not a mapping of keys"
        raise InputError("", f"{found}: start from an example, with `rkopt copy NAME`")
    code = dict(overrides).get("code", tree.get("code"))
    whole = _with_defaults(_base(code), tree)
    if any(re.match(r"hydra\b", key) for key in whole):
        raise InputError("hydra", "an experiment is data: give Hydra's options on the command line")
    # As in Hydra, a preset is chosen before any of its values is changed.
    for key, value in sorted(overrides, key=lambda override: not preset_group(override.key)):
        whole = _set_in_mapping(whole, key, value, "")
    whole.pop("code", None)
    whole = _with_presets(whole)
    return {name: _resolved(item, name, whole) for name, item in whole.items()}


def _base(code: Tree) -> dict[str, Tree]:
    """What the experiment is laid over. A code of practice brings loads and limits."""
    defaults = _with_defaults({}, presets.config())
    base = {key: value for key, value in defaults.items() if not key.startswith("hydra")}
    if code is not None:
        base |= presets.contents(presets.find("code", str(code), "code"))
    return base


def _with_defaults(base: dict[str, Tree], tree: dict[str, Tree]) -> dict[str, Tree]:
    """The tree over the base, after the presets that it chooses in Hydra's `defaults` list."""
    tree = dict(tree)
    entries = tree.pop("defaults", None) or []
    if not isinstance(entries, list):
        entries = [entries]
    for entry in entries:
        if isinstance(entry, dict):
            chosen = {re.sub(r"^(override )?/?", "", group): name for group, name in entry.items()}
            base = _merged_mapping(base, chosen, "")
        elif entry != "_self_":
            raise InputError("defaults", "lists presets, such as `- optimiser: lbfgs`")
    return _merged_mapping(base, tree, "")


def preset_group(key: str) -> str | None:
    """The group whose presets may stand at this key."""
    if key in _MATERIALS or re.fullmatch(r"materials\.[^.]+", key):
        return "material"
    if "." not in key and key != "experiment" and key in presets.groups():
        return key
    return None


def _merged(old: Tree, new: Tree, key: str) -> Tree:
    """The new value over the old one, which stands at `key`."""
    if isinstance(new, dict):
        return _merged_mapping(old, new, key)
    if preset_group(key) and new and isinstance(old, dict) and "preset" in old:
        return old | {"preset": new}  # another preset, under the same changes
    return new


def _merged_mapping(old: Tree, new: dict[str, Tree], key: str) -> dict[str, Tree]:
    """Mappings merge, unless the new one is of another kind, or another form of number."""
    if isinstance(old, str) and old[:1].isalpha():
        old = _spelt_out(old, new, key)
    if not isinstance(old, dict) or _is_other_form(old, new) or _is_other_kind(old, new):
        return new
    merged = dict(old)
    for name, item in new.items():
        merged[name] = _merged(old.get(name), item, join(key, name))
    return merged


def _spelt_out(word: str, new: dict[str, Tree], key: str) -> dict[str, Tree]:
    """A word is short for a preset or a kind, unless a number takes its place."""
    if preset_group(key):
        return {"preset": word}
    if "/" in word and "ends" in new:  # as in `span/250`
        return {"span_over": word.partition("/")[2].strip()}
    if _number_forms(new):
        return {}
    return {"kind": word}


def _number_forms(mapping: dict[str, Tree]) -> set[int]:
    """The forms of a number that have all these keys."""
    return {index for index, keys in enumerate(_NUMBER_FORMS) if mapping.keys() <= keys}


def _is_other_form(old: dict[str, Tree], new: dict[str, Tree]) -> bool:
    old_forms = _number_forms(old)
    new_forms = _number_forms(new)
    return bool(old_forms and new_forms) and old_forms.isdisjoint(new_forms)


def _is_other_kind(old: dict[str, Tree], new: dict[str, Tree]) -> bool:
    """A `kind` that comes alone keeps the old keys, unless those are a preset's."""
    if "kind" not in new or new["kind"] == old.get("kind"):
        return False
    return "preset" in old or len(new) > 1


def _set(tree: Tree, path: str, value: Tree, key: str) -> Tree:
    """The tree, which stands at `key`, with a value at a dotted path, which may be new."""
    if not path:
        return _merged(tree, value, key)
    if isinstance(tree, list) and path.partition(".")[0].isdecimal():
        return _set_in_list(tree, path, value, key)
    return _set_in_mapping(tree, path, value, key)


def _set_in_list(items: list[Tree], path: str, value: Tree, key: str) -> list[Tree]:
    name, _, rest = path.partition(".")
    index = int(name)
    if index >= len(items):
        raise InputError(join(key, path), f"the list has {len(items)} values, counted from 0")
    changed = _set(items[index], rest, value, join(key, name))
    kept = [] if changed is None else [changed]
    return [*items[:index], *kept, *items[index + 1 :]]


def _set_in_mapping(tree: Tree, path: str, value: Tree, key: str) -> dict[str, Tree]:
    mapping = tree if isinstance(tree, dict) else {}
    name, rest = _first_name(path, mapping)
    removes = value is None and not preset_group(
        key
    )  # over a preset, None must stay to hide its value
    if name in mapping:
        if removes and not rest:
            return {other: item for other, item in mapping.items() if other != name}
        return mapping | {name: _set(mapping[name], rest, value, join(key, name))}
    if removes:
        raise InputError(join(key, path), "is not there to be removed: check its spelling")
    added = _set(None, rest, value, join(key, name))
    return _merged_mapping(tree, {name: added}, key)


def _first_name(path: str, mapping: dict[str, Tree]) -> tuple[str, str]:
    """The first name in a dotted path, and the rest. A name may have a dot in it."""
    name, _, rest = path.partition(".")
    for known in mapping:
        if "." in known and is_within(path, known):
            name = known
            rest = path[len(known) + 1 :]
    return name, rest


def _with_presets(tree: dict[str, Tree]) -> dict[str, Tree]:
    filled = dict(tree)
    for name, value in tree.items():
        if preset_group(name):
            filled[name] = _filled(value, name)
    materials = tree.get("materials")
    if isinstance(materials, dict):
        filled["materials"] = {
            name: _filled(value, f"materials.{name}") for name, value in materials.items()
        }
    return filled


def _filled(value: Tree, key: str) -> Tree:
    """A preset's name, or a mapping with a `preset` and changes to it, as its values."""
    changes: dict[str, Tree] = dict(value) if isinstance(value, dict) else {"preset": value}
    name = changes.pop("preset", None)
    if not name or not isinstance(name, str) or "${" in name:
        return value
    group = preset_group(key) or "material"
    file = presets.contents(presets.find(group, name, key))
    preset = file.get(group, file)  # Hydra's `@package _global_`
    return _merged(preset, changes, "") if changes else preset


def _resolved(tree: Tree, key: str, whole: dict[str, Tree]) -> Tree:
    """With each `${dotted.key}` replaced by the single value that stands there."""
    if isinstance(tree, dict):
        return {name: _resolved(item, join(key, name), whole) for name, item in tree.items()}
    if isinstance(tree, list):
        return [_resolved(item, join(key, index), whole) for index, item in enumerate(tree)]
    if tree is None or "${" not in tree:
        return tree
    if not _UNESCAPED_REFERENCE.search(tree):
        return tree.replace(r"\${", "${")
    reference = re.fullmatch(r"\$\{([^:{}]+)\}", tree)
    if reference is None:
        cause = "an experiment is data: `${...}` may only repeat a key, as in ${structure.span}"
        raise InputError(key, cause)
    target = look_up(whole, reference[1].strip())
    if not isinstance(target, str) or "${" in target:
        raise InputError(key, f"{quoted(tree)} must name a key that holds one given value")
    return target
