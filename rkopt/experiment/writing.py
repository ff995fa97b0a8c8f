"""Records as an experiment file, in SI, that reads back to the very same numbers."""

import yaml

from rkopt.parameters.plain import plain
from rkopt.parameters.record import Record


def dumps(*records: Record) -> str:
    """A model, and any settings, as the text of an experiment file. Defaults are left out."""
    tree = {key: value for record in records for key, value in plain(record).items()}
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(
        tree, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=100
    )
