"""What all loads share, whatever structure they act on."""

from abc import ABC
from typing import ClassVar

from rkopt.parameters.record import Record
from rkopt.parameters.units import Ratio


class Load(Record, ABC):
    """A load. By default all loads act together."""

    kind: ClassVar[str]
    factor: Ratio = 1.0
    optional: bool = False
    """An optional load counts only where it does harm."""
    group: str | None = None
    """Of the loads that share a group, at most one acts at a time."""
