"""A steel section as the numbers that the rules ask for, whatever its shape."""

from typing import NamedTuple

import jax.numpy as jnp

from rkopt.parameters.units import Number
from rkopt.sections.catalogues.catalogue import Making
from rkopt.sections.corners import smooth_step
from rkopt.sections.shapes import Section, Wall
from rkopt.sections.shapes.steel import SteelShape

_FLANGE_LIMITS = {"outstand": (10, 14), "internal": (38, 42), "round": (70, 90)}
"""The greatest c/t in compression of classes 2 and 3, in S235: table 5.2."""
_SQUARE = 0.1
"""A tube whose inertias differ by no more than this share is all but safe from tipping over."""
_NONE = 1e-6
"""In m: a size that a shape lacks, and that may still be divided by."""


class SteelSection(NamedTuple):
    """In m. A number that says yes or no is 1 or 0."""

    area: Number
    plastic_modulus: Number = 1.0
    elastic_modulus: Number = 1.0
    depth: Number = 1.0
    width: Number = 1.0
    thickness: Number = 0.0
    """Of the thickest plate."""
    flange_area: Number = 0.0
    """Of both."""
    web_depth: Number = _NONE
    """hw, between the flanges."""
    web: Number = 1.0
    """The thickness of one."""
    webs: Number = 1.0
    """That of all."""
    web_width: Number = _NONE
    """c, between the fillets."""
    shear_area: Number = 1.0
    """Av, or 0 if it is only that of the webs."""
    counts_webs: Number = 0.0
    """Whether Av is at least η hw tw."""
    flange_in_class_2: Number = 0.0
    flange_in_class_3: Number = 0.0
    """c/t of a flange or a tube, over its limit in S235."""
    is_round: Number = 0.0
    is_open: Number = 0.0
    is_hot: Number = 0.0
    is_welded: Number = 0.0
    tips: Number = 0.0
    """Whether it can buckle laterally and torsionally."""

    @classmethod
    def of(cls, section: Section, pipes: Making) -> "SteelSection":
        """`pipes` says how a tube is made, if it does not say so itself."""
        shape = section.steel_shape()
        if shape is None:  # a bar has no moment and no shear, so any resistance to them will do
            return cls(section.properties().area)
        made = section.making() or pipes
        area, plastic_modulus, inertia = shape.in_plane()
        flange, *others = walls = shape.walls()
        in_class_2, in_class_3 = _FLANGE_LIMITS[flange.kind]
        common = cls(
            area=area,
            plastic_modulus=plastic_modulus,
            elastic_modulus=2 * inertia / shape.depth,
            depth=shape.depth,
            width=shape.width,
            thickness=flange.thickness,
            shear_area=shape.plastic_shear_area(area) if made != "welded" else 0.0,
            flange_in_class_2=flange.slenderness / in_class_2,
            flange_in_class_3=flange.slenderness / in_class_3,
            is_round=float(not others),
            is_open=float(flange.kind == "outstand"),
            is_hot=float(made == "hot"),
            is_welded=float(made == "welded"),
        )
        return common._with_webs(shape, walls, inertia) if others else common

    def _with_webs(self, shape: SteelShape, walls: list[Wall], inertia: Number) -> "SteelSection":
        flange, web, _ = walls
        tips: Number = 1.0
        if not self.is_open:
            tips = smooth_step((inertia / shape.across().inertia - 1) / _SQUARE)
        return self._replace(
            thickness=jnp.maximum(flange.thickness, web.thickness),
            flange_area=2 * shape.width * flange.thickness,
            web_depth=shape.depth - 2 * flange.thickness,
            web=web.thickness,
            webs=web.thickness if web.on_axis else 2 * web.thickness,
            web_width=web.width,
            counts_webs=float(self.is_open or self.is_welded),
            tips=tips,
        )
