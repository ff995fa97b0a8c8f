"""Buckling lengths that a user gives, in place of those that follow from the structure."""

from rkopt.parameters.record import InputError, Record, units_of
from rkopt.parameters.units import Length


class BucklingLengths(Record):
    """For a `check` of members. Any that is left out follows from the structure."""

    in_plane: Length | None = None
    """Of the pin-ended strut that buckles in the plane at the same force."""
    across: Length | None = None
    """Likewise across the plane."""
    lateral_torsional: Length | None = None
    """Of the beam on forks that buckles under a uniform moment as great as the member's greatest.
    It must allow for loads that stand above the axis."""

    def validate(self) -> None:
        if all(getattr(self, name) is None for name in units_of(self)):
            raise InputError("", "give `in_plane`, `across` or `lateral_torsional`")
