"""A steel section from a catalogue."""

from dataclasses import field
from typing import TYPE_CHECKING, Annotated, TypeAlias

import numpy as np

from rkopt.parameters.choices import OneOf
from rkopt.parameters.record import InputError, StandIn
from rkopt.parameters.units import Length, Number, Unit
from rkopt.sections.catalogues import Catalogue, Entry, entry_named, entry_sized, family_named
from rkopt.sections.catalogues.catalogue import DIMENSIONS, HOT_CORNER, Making, Shape
from rkopt.sections.shapes.lateral import LateralProperties, StressPoints
from rkopt.sections.shapes.polygon import Polygon
from rkopt.sections.shapes.properties import Properties
from rkopt.sections.shapes.section import Section
from rkopt.sections.shapes.steel import (
    IShape,
    ProfileShape,
    RectangularTube,
    RoundTube,
    inner_radius_of_cold_tube,
)
from rkopt.sections.shapes.walls import Wall

Radius: TypeAlias = Annotated[Number, Unit("m", "non_negative")]

_UNLISTED = "unlisted"


class Profile(Section):
    """A steel section from a catalogue, with its depth in the plane. Fillets and corners count.

    Its `depth`, `width`, `web`, `flange`, `wall` and `radius` follow from its name.
    """

    # It keeps its dimensions and not its name, which is looked up from them when it is asked for.
    # So profiles of one shape differ only in their numbers: they share a trace, and can be stacked.

    kind = "profile"
    name: str | OneOf = field(metadata={"derived": True})
    """Such as `IPE 300`, `HEB 200`, `W 12x26`, `CHS 139.7x5` or `RHS 200x100x8`. With `one_of` the
    optimiser chooses, among single names and whole families such as `IPE`."""
    catalogue: Catalogue | None = None
    """Profiles of your own, which are searched before the shipped ones."""
    shape: Shape = field(init=False, default="i")
    made: Making = field(init=False, default="hot")
    depth: Length = field(init=False)
    width: Length | None = field(init=False, default=None)
    web: Length | None = field(init=False, default=None)
    flange: Length | None = field(init=False, default=None)
    wall: Length | None = field(init=False, default=None)
    radius: Radius | None = field(init=False, default=None)
    listed: tuple[str, ...] = field(init=False, default=())
    """The words of its `one_of`. Until one is chosen, it has the dimensions of the middle one."""

    def __post_init__(self) -> None:
        name = vars(self).pop("name")
        if not isinstance(name, str | OneOf):
            raise InputError("name", "must be text, such as `IPE 300`, or OneOf([...])")
        if not isinstance(self.catalogue, Catalogue | None):
            raise InputError("catalogue", "must be what `read_catalogue` returns")
        if isinstance(name, str):
            vars(self).update(_fields_of(entry_named(name, self.catalogue)))
        else:
            vars(self)["listed"] = _words_of(name)
            options = self.options()
            vars(self).update(_fields_of(options[len(options) // 2]), listed=self.listed)
        super().__post_init__()

    if not TYPE_CHECKING:  # or any misspelt attribute would pass

        def __getattr__(self, attribute: str) -> str | OneOf:
            if attribute != "name":
                raise AttributeError(f"a profile has no attribute {attribute!r}")
            if self.listed:
                return OneOf(self.listed)
            entry = self.entry()
            return _UNLISTED if entry is None else entry.name

    def entry(self) -> Entry | None:
        """In its catalogue. None if its dimensions are traced or free, or lie between entries."""
        sizes = [getattr(self, key) for key in DIMENSIONS[self.shape]]
        if not all(isinstance(size, float | np.ndarray) and np.size(size) == 1 for size in sizes):
            return None
        dimensions = tuple(np.asarray(size).item() for size in sizes)
        return entry_sized(Entry("", self.shape, self.made, dimensions), self.catalogue)

    def options(self) -> list[Entry]:
        """Those that its `one_of` lists, each once, lightest first."""
        entries: list[Entry] = []
        for place, word in enumerate(self.listed):
            try:
                entries += family_named(word, self.catalogue) or [entry_named(word, self.catalogue)]
            except InputError as error:
                raise InputError(f"name.one_of.{place}", error.cause) from None
        return sorted(dict.fromkeys(entries), key=lambda entry: self.with_entry(entry).area())

    def area(self) -> Number:
        """In m²."""
        return self.steel_shape().in_plane().area

    def with_entry(self, entry: Entry) -> "Profile":
        """Another profile of its catalogue, or of ours."""
        return self.updated(**_fields_of(entry))

    def sizes(self) -> dict[str, Number | StandIn]:
        return {key: getattr(self, key) for key in DIMENSIONS[self.shape]}

    def steel_shape(self) -> ProfileShape:
        sizes = [getattr(self, key) for key in DIMENSIONS[self.shape]]
        if self.shape == "i":
            return IShape(*sizes)
        if self.shape == "chs":
            return RoundTube(*sizes)
        depth, width, wall, radius = sizes
        if self.made == "hot":
            return RectangularTube(depth, width, wall, radius, radius / HOT_CORNER)
        return RectangularTube(depth, width, wall, radius, inner_radius_of_cold_tube(radius, wall))

    def making(self) -> Making:
        return self.made

    @property
    def is_round(self) -> bool:  # type: ignore[override]
        return self.shape == "chs"

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        shape = self.steel_shape()
        area, _, inertia = shape.in_plane()
        return Properties.of(
            area=area,
            inertia=inertia,
            shear_area=shape.shear_area(),
            top=self.depth / 2,
            depth=self.depth,
        )

    def lateral_properties(self) -> LateralProperties:
        shape = self.steel_shape()
        area, _, lateral_inertia = shape.across()
        return LateralProperties.of(
            lateral_inertia=lateral_inertia,
            torsion_constant=shape.torsion_constant(),
            warping_constant=shape.warping_constant(),
            polar_radius_squared=(shape.in_plane().inertia + lateral_inertia) / area,
        )

    def stress_points(self) -> StressPoints:
        return StressPoints.of_rectangle(self.steel_shape().width, self.depth)

    def is_doubly_symmetric(self) -> bool:
        return True

    def warps(self) -> bool:
        return self.shape == "i"

    def walls(self) -> list[Wall]:
        return self.steel_shape().walls()

    def polygon(self) -> Polygon:
        return self.steel_shape().polygon()

    def validate_inertia_law(self) -> None:
        raise InputError("inertia_law", "cannot deepen a profile: use a welded `i` or `box`")


def _words_of(name: OneOf) -> tuple[str, ...]:
    words = tuple(word for word in name.one_of if isinstance(word, str))
    if len(words) < len(name.one_of):
        raise InputError("name.one_of", "must list names, such as `IPE` or `HEB 200`")
    return words


def _fields_of(entry: Entry) -> dict[str, str | float | tuple[()] | None]:
    absent = dict.fromkeys(key for keys in DIMENSIONS.values() for key in keys)
    return {"shape": entry.shape, "made": entry.made, "listed": (), **absent, **entry.sizes()}
