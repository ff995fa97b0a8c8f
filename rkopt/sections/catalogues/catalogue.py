"""A list of steel profiles, with the dimensions of each."""

from typing import Literal, NamedTuple, TypeAlias

from rkopt.parameters.plain import PlainData, SelfWriting
from rkopt.parameters.record import InputError
from rkopt.sections.catalogues.names import Designation

Shape: TypeAlias = Literal["i", "rhs", "chs"]
Making: TypeAlias = Literal["hot", "cold", "welded"]
"""Hot-rolled or hot-finished, cold-formed, or welded from plates."""

DIMENSIONS: dict[Shape, tuple[str, ...]] = {
    "i": ("depth", "width", "web", "flange", "radius"),
    "rhs": ("depth", "width", "wall", "radius"),
    "chs": ("depth", "wall"),
}
"""Those of each shape. The `radius` of an I is that of its fillets, and of an RHS its outer one."""

HOT_CORNER = 1.5
"""The outer radius of a hot-finished RHS over its wall, by EN 10210-2. Its inner one is 1."""
_COLD_CORNERS = ((0.006, 2.0), (0.010, 2.5), (float("inf"), 3.0))
"""The same of a cold-formed one, up to each thickness in m, by EN 10219-2."""
_MAKINGS: dict[Shape, tuple[Making, ...]] = {
    "i": ("hot", "welded"),
    "rhs": ("cold", "hot"),
    "chs": ("cold", "hot"),
}


class Entry(NamedTuple):
    """One profile of a catalogue."""

    name: str
    shape: Shape
    made: Making
    dimensions: tuple[float, ...]
    """In m, in the order of `DIMENSIONS`."""

    @classmethod
    def of(cls, name: str, shape: Shape, made: Making | None, sizes: dict[str, float]) -> "Entry":
        """Raises `InputError`, with the key of a size. What is left out is on the safe side."""
        keys = DIMENSIONS[shape]
        for key in sizes:
            if key not in keys:
                raise InputError(key, f"is no dimension of the shape `{shape}`")
        for key in keys:
            if key != "radius" and not sizes.get(key, 0) > 0:
                raise InputError(key, f"the shape `{shape}` needs it, and more than zero")
        if made is None:
            has_no_fillets = shape == "i" and not sizes.get("radius")
            made = "welded" if has_no_fillets else _MAKINGS[shape][0]
        if made not in _MAKINGS[shape]:
            first, second = _MAKINGS[shape]
            raise InputError("made", f"the shape `{shape}` is `{first}` or `{second}`")
        radius = _corner_radius(sizes["wall"], made) if shape == "rhs" else 0.0
        complete = {"radius": radius} | sizes
        _check_fit(shape, complete)
        return cls(name, shape, made, tuple(complete[key] for key in keys))

    def sizes(self) -> dict[str, float]:
        return dict(zip(DIMENSIONS[self.shape], self.dimensions, strict=True))

    def designation(self) -> Designation:
        return Designation.of(self.name)


class Catalogue(SelfWriting):
    """A user's own profiles. `read_catalogue` makes one from a CSV file."""

    entries: tuple[Entry, ...]

    def written(self) -> PlainData:
        return {
            entry.name: {"shape": entry.shape, "made": entry.made, **entry.sizes()}
            for entry in self.entries
        }


def _corner_radius(wall: float, made: Making) -> float:
    if made == "hot":
        return HOT_CORNER * wall
    return next(ratio * wall for thickest, ratio in _COLD_CORNERS if wall <= thickest)


def _check_fit(shape: Shape, sizes: dict[str, float]) -> None:
    depth, radius = sizes["depth"], sizes["radius"]
    if radius < 0:
        raise InputError("radius", "cannot be negative")
    if shape == "i":
        if 2 * (sizes["flange"] + radius) >= depth:
            raise InputError("flange", "the flanges and their fillets fill the whole depth")
        if sizes["web"] + 2 * radius >= sizes["width"]:
            raise InputError("web", "the web and its fillets fill the whole width")
        return
    least_side = min(depth, sizes.get("width", depth))
    if 2 * sizes["wall"] >= least_side:
        raise InputError("wall", "leaves no hollow")
    if 2 * radius > least_side:
        raise InputError("radius", "is more than half a side")
