"""Records as an experiment file, in SI, that reads back to the very same numbers."""

import yaml

from rkopt.experiment.reading.text import tidy
from rkopt.parameters.plain import PlainData, plain_record
from rkopt.parameters.record import Record

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def dumps(*records: Record) -> str:
    """A model, and any settings, as the text of an experiment file. Defaults are left out."""
    tree: dict[str, PlainData] = {}
    for record in records:
        tree |= plain_record(record)
    escaped = _without_references(tree)
    text = _yaml(escaped, in_ascii=False)
    # The reader tidies odd spaces and accents away, unless they are written as escapes.
    return text if tidy(text) == text else _yaml(escaped, in_ascii=True)


def _without_references(tree: PlainData) -> PlainData:
    """With a backslash before each `${` in a name or a title, so that it is read as text."""
    if isinstance(tree, dict):
        return {name: _without_references(item) for name, item in tree.items()}
    if isinstance(tree, list):
        return [_without_references(item) for item in tree]
    return tree.replace("${", r"\${") if isinstance(tree, str) else tree


def _yaml(tree: PlainData, in_ascii: bool) -> str:
    return yaml.dump(
        tree,
        Dumper=_DUMPER,
        sort_keys=False,
        allow_unicode=not in_ascii,
        default_flow_style=None,
        width=100,
    )
