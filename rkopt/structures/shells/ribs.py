"""The rings, ties and edge members that stiffen a shell."""

from rkopt.parameters.record import Record
from rkopt.parameters.units import Area, Length


class Rib(Record):
    """A member that carries axial force alone."""

    area: Area
    material: str | None = None
    """One of the model's `materials`; by default the shell's own."""


class Ring(Record):
    """A rectangular ring beam, centred on the edge of a shell."""

    width: Length
    depth: Length
    material: str | None = None
    """One of the model's `materials`; by default the shell's own."""
