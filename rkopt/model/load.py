"""What all loads share, whatever structure they act on."""

from abc import ABC
from typing import ClassVar, Literal, TypeAlias

from rkopt.parameters.record import Record
from rkopt.parameters.units import Ratio

Action: TypeAlias = Literal[
    "permanent", "imposed", "assembly", "storage", "roof", "snow", "wind", "temperature"
]


class Load(Record, ABC):
    """A load. By default all loads act together."""

    kind: ClassVar[str]
    factor: Ratio = 1.0
    optional: bool = False
    """An optional load counts only where it does harm."""
    group: str | None = None
    """Of the loads that share a group, at most one acts at a time."""
    action: Action | None = None
    """What `basis` combines it as. All but a permanent load count only where they do harm."""
    case: str | None = None
    """The loads of one case come and go together. The cases of an action exclude each other."""

    def marked_as(self) -> Action | None:
        """Its `action`, or that which goes without saying."""
        return self.action

    def is_transient(self) -> bool:
        """Whether none of it stays on, to be locked in and to creep."""
        return self.optional or self.group is not None or self.is_variable()

    def is_variable(self) -> bool:
        """Whether it is marked as an action that comes and goes."""
        return self.action not in (None, "permanent")
