"""What every shape of cross-section says for itself."""

from abc import ABC, abstractmethod
from typing import ClassVar

import jax.numpy as jnp

from rkopt.parameters.profiles import has_taper
from rkopt.parameters.record import InputError, Record, StandIn, units_of
from rkopt.parameters.units import Number
from rkopt.sections.catalogues.catalogue import Making
from rkopt.sections.shapes.lateral import LateralProperties, StressPoints
from rkopt.sections.shapes.polygon import Polygon
from rkopt.sections.shapes.properties import Properties
from rkopt.sections.shapes.steel import SteelShape
from rkopt.sections.shapes.walls import Wall

_NEWTON_STEPS = 6
"""log I is nearly linear in log depth, so these few find a depth to well within any tolerance."""
_DEPTH_STEP = 1e-3
"""The relative change of depth over which the slope of that line is measured."""


class Section(Record, ABC):
    """A cross-section. Its top is on the left, looking along the member from its start."""

    kind: ClassVar[str]
    bends: ClassVar[bool] = True
    """False for a section that carries axial force alone."""
    is_round: ClassVar[bool] = False
    """Whether its bending stress follows from the resultant of the two moments."""
    outer_sizes: ClassVar[tuple[str, ...]] = ("width", "depth", "bottom_width")
    """The sizes that make room for its walls as they grow. Any other size takes up room."""
    depth_key: ClassVar[str] = "depth"
    """The size that an inertia law varies."""

    @abstractmethod
    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        """Elastic properties; `modular_ratio` is the steel's modulus over the section's.

        It is traced, and each size may be an array of its values along members.
        """

    def lateral_properties(self) -> LateralProperties:
        """Its constants across the plane, traced like `properties`. Ask `lacks_across` first."""
        raise InputError("section", f"a {self.kind} section has no constants across the plane")

    def stress_points(self) -> StressPoints:
        """Its corners, traced likewise. Ask `hides_lateral_stress` first."""
        properties = self.properties()
        return StressPoints.of([(properties.top, 0.0), (properties.top - properties.depth, 0.0)])

    def lacks_across(self) -> list[str]:
        """The names of the constants across the plane that are needed, and are not known."""
        says_them = type(self).lateral_properties is not Section.lateral_properties
        return [] if says_them else ["lateral_inertia", "torsion_constant"]

    def hides_lateral_stress(self) -> bool:
        """Whether it bends, but has no width from which the stress could follow."""
        return self.bends and type(self).stress_points is Section.stress_points

    def is_doubly_symmetric(self) -> bool:
        """Whether its shear centre is at its centroid, and Wagner's β is zero."""
        return False

    def warps(self) -> bool:
        """Whether an analysis should count its warping constant. To leave it out is safe."""
        return False

    def walls(self) -> list[Wall]:
        """The plates that can buckle locally, traced like `properties`. A solid has none."""
        return []

    def steel_shape(self) -> SteelShape | None:
        """As steelwork, traced likewise. It holds only if the section `is_doubly_symmetric`."""
        return None

    def is_steelwork(self) -> bool:
        return type(self).steel_shape is not Section.steel_shape

    def making(self) -> Making | None:
        """How it is made in steel, if that is known."""
        return None

    def has_walls(self) -> bool:
        return type(self).walls is not Section.walls

    def hides_walls(self) -> bool:
        """Whether it bends, and is known by its properties alone."""
        return self.bends and type(self).polygon is Section.polygon

    def polygon(self) -> Polygon | None:
        """Its picture, or None if it is known by its properties alone.

        Not for `jit`: each size is one plain number.
        """
        return None

    def has_outline(self) -> bool:
        """Whether it can be drawn, and so be designed on its own."""
        return self.polygon() is not None

    def fit_ratios(self) -> list[Number]:
        """Ratios that exceed 1 where the walls no longer fit inside the outline."""
        return []

    def is_reinforced(self) -> bool:
        return False

    def has_stirrups(self) -> bool:
        return False

    def has_flanges(self) -> bool:
        return False

    def is_rigid(self) -> bool:
        """Whether its area is given as `rigid`."""
        return False

    def hides_bending_stress(self) -> bool:
        """Whether it bends, but has no depth from which the stress could follow."""
        return False

    def sizes(self) -> dict[str, Number | StandIn]:
        """The numbers that describe it, by key, less those that are left out or `rigid`."""
        given = {name: getattr(self, name) for name in units_of(self)}
        return {name: size for name, size in given.items() if not isinstance(size, str | None)}

    def may_taper(self, name: str) -> bool:
        return True

    def varying_sizes(self) -> list[str]:
        """The keys of the sizes that are given as a profile along a member."""
        return [name for name, size in self.sizes().items() if isinstance(size, Record)]

    def validate_inertia_law(self) -> None:
        """Raise `InputError`, with the key `inertia_law`, if it cannot be `stiffened`."""
        if self.depth_key not in self.sizes():
            cause = f"cannot deepen a {self.kind} section, which has no `{self.depth_key}`"
            raise InputError("inertia_law", cause)
        if has_taper(self.sizes()[self.depth_key]):
            cause = f"would change the `{self.depth_key}` by more than its `taper`: give only one"
            raise InputError("inertia_law", cause)

    def stiffened(self, factor: Number) -> "Section":
        """The section deepened until its inertia is `factor` times as large.

        By Newton's method on log I against log h: h ← h (I_wanted / I)^(1 / p), where p is the
        slope d log I / d log h.
        """
        self.validate_inertia_law()
        wanted = self.properties().inertia * factor
        depth = self.sizes()[self.depth_key]
        for _ in range(_NEWTON_STEPS):
            inertia = self._with_depth(depth).properties().inertia
            deeper = self._with_depth(depth * (1 + _DEPTH_STEP)).properties().inertia
            slope = jnp.log(deeper / inertia) / _DEPTH_STEP
            depth = depth * (wanted / inertia) ** (1 / slope)
        return self._with_depth(depth)

    def _with_depth(self, depth: Number) -> "Section":
        return self.updated(**{self.depth_key: depth})
