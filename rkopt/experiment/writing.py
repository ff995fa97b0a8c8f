"""Records as an experiment file, in SI, that reads back to the very same numbers."""

import dataclasses
from functools import cache
from typing import Any

import numpy as np
import yaml

from rkopt.experiment.numbers import evenly
from rkopt.experiment.records import default_of, fields_of
from rkopt.parameters.choices import Swept
from rkopt.parameters.record import Polyline, Record


def dumps(*records: Record) -> str:
    """A model, and any settings, as the text of an experiment file. Defaults are left out."""
    tree = {key: value for record in records for key, value in plain(record).items()}
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(
        tree, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=100
    )


def plain(value: Any) -> Any:
    """A value as the mappings, lists, numbers and text that are written."""
    if value is None or type(value) in (str, float):
        return value
    if isinstance(value, Polyline) and value.at is None:
        return plain(value.through)
    if isinstance(value, Swept) and len(values := value.values) > 2:
        ends = {"from": float(values[0]), "to": float(values[-1]), "count": len(values)}
        if np.array_equal(evenly(**ends).values, values):
            return ends
    if isinstance(value, Record):
        cls: Any = type(value)
        tree = {key: plain(getattr(value, field.name)) for key, field in fields_of(cls).items()}
        given = {key: item for key, item in tree.items() if item != _defaults(cls)[key]}
        return {"kind": cls.kind} | given if hasattr(cls, "kind") else given
    if isinstance(value, dict):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value if value is dataclasses.MISSING else np.asarray(value).tolist()


@cache
def _defaults(cls: Any) -> dict[str, Any]:
    return {key: plain(default_of(field)) for key, field in fields_of(cls).items()}
