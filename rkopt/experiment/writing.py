"""Records as an experiment file, in SI, that reads back to the very same numbers."""

import yaml

from rkopt.parameters.plain import PlainData, plain_record
from rkopt.parameters.record import Record

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def dumps(*records: Record) -> str:
    """A model, and any settings, as the text of an experiment file. Defaults are left out."""
    tree: dict[str, PlainData] = {}
    for record in records:
        tree |= plain_record(record)
    return yaml.dump(
        tree,
        Dumper=_DUMPER,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )
