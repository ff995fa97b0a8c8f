"""The plates of a cross-section, which can buckle locally."""

from typing import Literal, NamedTuple

from rkopt.parameters.units import Number


class Wall(NamedTuple):
    """One plate, or several alike. In m; each number may be an array along members."""

    name: str
    """For messages, such as "top flange"."""
    kind: Literal["outstand", "internal", "round"]
    """Held along one edge, held along both, or a whole tube."""
    width: Number
    """The clear width c of EN 1993-1-1, table 5.2. Of a round wall, the outer diameter."""
    thickness: Number
    levels: tuple[Number, Number]
    """The depths below the top face of its upper and its lower edge, which give its stresses.

    A flange has the depth of its middle for both.
    """
    on_axis: bool = False
    """Whether it lies in the plane of symmetry, where bending across the plane leaves it alone."""

    @property
    def slenderness(self) -> Number:
        """c/t, or d/t of a round wall."""
        return self.width / self.thickness
