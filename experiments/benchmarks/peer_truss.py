"""A pin-jointed Warren truss of square tubes in S355, checked by hand to EN 1993-1-1.

It shares no code with rkopt. Both chords are held across the plane at every joint.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

MODULUS, YIELD, UNIT_WEIGHT = 210e9, 355e6, 77e3
GRAVITY = 9.80665
GROUPS = ("top", "bottom", "diagonals", "end_diagonals")
CURVE_A = 0.21
EPSILON = (235e6 / YIELD) ** 0.5


class Tube(NamedTuple):
    """Hot-finished, with corner radii of 1.5 t and t. In m."""

    side: float
    wall: float

    @classmethod
    def named(cls, name: str) -> "Tube":
        side, *_, wall = name.removeprefix("SHS").split("x")
        return cls(float(side) / 1000, float(wall) / 1000)

    def moment_of_area(self, power: int) -> float:
        """The integral of |y| to this power, in thin strips."""
        outer = _of_rounded_square(self.side / 2, 1.5 * self.wall, power)
        return outer - _of_rounded_square(self.side / 2 - self.wall, self.wall, power)

    def slenderness(self) -> float:
        return (self.side - 3 * self.wall) / self.wall / EPSILON


def _of_rounded_square(half: float, radius: float, power: int, strips: int = 2000) -> float:
    y = (np.arange(strips) + 0.5) * half / strips
    into_corner = np.maximum(y - (half - radius), 0)
    width = 2 * (half - radius + np.sqrt(radius**2 - into_corner**2))
    return float(2 * (width * y**power).sum() * half / strips)


class Demand(NamedTuple):
    """On the members of one group, under each row of the table of combinations."""

    normal: np.ndarray
    moment: np.ndarray
    length: np.ndarray

    def utilisation(self, tube: Tube) -> float:
        """6.2.9, and 6.61 with Annex B. A tube of class 4 is never adequate."""
        if tube.slenderness() > 42:
            return np.inf
        area, plastic, inertia = (tube.moment_of_area(power) for power in range(3))
        is_plastic = tube.slenderness() <= 38
        m = self.moment / (YIELD * (plastic if is_plastic else 2 * inertia / tube.side))
        n = np.abs(self.normal) / (area * YIELD)
        webs = min(0.5, 1 - 2 * tube.side * tube.wall / area) if is_plastic else 0
        section = n + m * (1 - webs / 2)

        slenderness = np.sqrt(area * YIELD / (np.pi**2 * MODULUS * inertia)) * self.length
        phi = (1 + CURVE_A * (slenderness - 0.2) + slenderness**2) / 2
        reduction = np.minimum(1, 1 / (phi + np.sqrt(phi**2 - slenderness**2)))
        pushed = np.where(self.normal < 0, n / reduction, 0)
        capped = np.minimum(slenderness, 1)
        k_yy = 0.95 * (1 + (capped - 0.2 if is_plastic else 0.6 * capped) * pushed)
        return float(np.maximum(section, pushed + k_yy * m).max())


class Checked(NamedTuple):
    mass: float
    demands: dict[str, Demand]
    sag: float
    """Over span/250."""


class Warren(NamedTuple):
    """Loads are per metre of the span. The wind lifts."""

    depth: float
    span: float = 30.0
    panels: int = 10
    roofing: float = 3e3
    snow: float = 4.8e3
    wind: float = 6e3

    def checked(self, tubes: Mapping[str, Tube]) -> Checked:
        """Its joints are numbered along the zigzag, so the odd ones are on top."""
        count = 2 * self.panels + 1
        joints = np.arange(count)
        places = np.stack([joints * self.span / (count - 1), joints % 2 * self.depth], axis=1)
        ends = np.array([(k, k + step) for step in (1, 2) for k in range(count - step)])
        group = np.array([self.group(*pair) for pair in ends])
        chords = places[ends[:, 1]] - places[ends[:, 0]]
        length = np.linalg.norm(chords, axis=1)
        areas = {name: tube.moment_of_area(0) for name, tube in tubes.items()}
        area = np.array([areas[name] for name in group])
        weight = UNIT_WEIGHT * area * length

        by_joint = _forces_under_unit_weights(ends, chords / length[:, None])
        own = by_joint @ np.bincount(ends.ravel(), np.repeat(weight / 2, 2))
        roof = by_joint @ (joints % 2 * self.span / self.panels)
        rows = [(1.35, 1.35 * self.roofing + 1.5 * self.snow), (1, self.roofing - 1.5 * self.wind)]
        # Weight that runs along a diagonal makes its force differ between its ends.
        along = weight * np.abs(chords[:, 1]) / length / 2
        normal = np.array([g * (own + s * along) + q * roof for g, q in rows for s in (1, -1)])
        moment = np.outer(np.repeat([1.35, 1], 2), weight * chords[:, 0] / 8)
        demands = {
            name: Demand(normal[:, group == name], moment[:, group == name], length[group == name])
            for name in GROUPS
        }
        stretch = (own + (self.roofing + self.snow) * roof) * length / (MODULUS * area)
        sag = (stretch @ by_joint).max() / (self.span / 250)
        return Checked(float(weight.sum() / GRAVITY), demands, float(sag))

    def group(self, start: int, end: int) -> str:
        if end - start == 2:
            return "top" if start % 2 else "bottom"
        return "end_diagonals" if end <= 4 or start >= 2 * self.panels - 4 else "diagonals"


def _forces_under_unit_weights(ends: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """[members, joints], by the equilibrium of every joint."""
    count = ends.max() + 1
    pulls = np.zeros((count, 2, len(ends)))
    members = np.arange(len(ends))
    pulls[ends[:, 0], :, members] = directions
    pulls[ends[:, 1], :, members] = -directions
    unsupported = np.arange(2, 2 * count - 1)
    weights = np.eye(2 * count)[:, 1::2]
    return np.linalg.solve(pulls.reshape(2 * count, -1)[unsupported], weights[unsupported])
