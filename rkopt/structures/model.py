"""A model, and what every kind of structure must be able to say about itself."""

from collections import OrderedDict
from dataclasses import field
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.load import Load
from rkopt.mechanics.mesh import Mesh
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Length, Number, Unit
from rkopt.sections.material import Material
from rkopt.structures.limits import Check, Limits

GRAVITY = 9.80665
LoadFactor: TypeAlias = Annotated[Number, Unit("", "non_negative")]


class MechanismError(InputError):
    """The structure can move without straining anything."""


class Assessment(NamedTuple):
    """All that the optimiser needs to know about one design."""

    volumes: dict[str, Float[Array, ""]]
    """In m³, by the names of `Model._materials`."""
    checks: dict[str, Check]
    sound: Bool[Array, ""] | bool = True
    """False for a mechanism, or for equations with no solution."""


class Response(Record):
    """The forces and movements of one design: traced arrays, which are tabulated outside `jit`."""

    def _forces(self) -> dict[str, Any]:
        """The columns of forces.csv."""
        return {}

    def _summary(self) -> dict[str, Any]:
        """Further entries of result.json, such as `reactions`."""
        return {}


class Buckling(NamedTuple):
    """The lowest factor on the loads at which a design buckles; infinite if it never does."""

    factor: Float[Array, ""]
    mode: Any = None


class Structure(Record):
    """A pure function from a model's numbers to its material and its checks.

    `_assess`, `_respond`, `_outline` and `_buckle` are traced, with nothing left free. The other
    methods run outside `jit`.
    """

    kind: ClassVar[str]

    def _validate_in(self, model: "Model") -> None:
        """Raise `InputError`, with a full key, for loads, limits or materials that do not suit."""

    def _stacked(self, model: "Model") -> "Model":
        """The model with many like numbers moved into few arrays. It may move, never compute."""
        return model

    def _made_of(self, model: "Model") -> list[str]:
        """The materials that count in the objective."""
        return list(model._materials())

    def _segments(self, model: "Model") -> int:
        """How many segments the search needs along each member, unless the user says."""
        return 24

    def _assess(self, model: "Model", mesh: Mesh) -> Assessment:
        raise TypeError("choose a kind of structure")

    def _respond(self, model: "Model", mesh: Mesh) -> Response:
        raise TypeError("choose a kind of structure")

    def _outline(self, model: "Model", mesh: Mesh) -> "Outline":
        raise TypeError("choose a kind of structure")

    def _buckle(self, model: "Model", mesh: Mesh) -> Buckling | None:
        """None if buckling is not calculated for this structure."""
        return None

    def _not_checked(self, model: "Model") -> list[str]:
        """What an engineer must still check."""
        return []

    def _warnings(self, model: "Model") -> list[str]:
        """Gaps in the checks that the user may not have meant to leave."""
        return []


class Outline(Record):
    """The shape and sizes of a design, in SI. Each column has a row for each member."""

    members: tuple[str, ...]
    columns: dict[str, Any]
    """Those of design.csv after `member`; NaN where a size does not apply."""

    def _warnings(self) -> list[str]:
        """No section has more inertia than two thin flanges at its faces."""
        if not {"area", "inertia", "depth"} <= self.columns.keys():
            return []
        area, inertia, depth = (self.columns[name] for name in ("area", "inertia", "depth"))
        beyond = np.array(self.members)[(inertia > 1.001 * area * depth**2 / 4).any(-1)]
        cause = "more inertia than its area and depth can give, so its stresses read too low"
        return [f"The section of `{name}` has {cause}." for name in beyond[:1]]

    def _table(self) -> dict[str, Any]:
        """The columns of design.csv."""
        first = ("x", "y", "area", "inertia", "depth")
        names = sorted(self.columns, key=lambda n: first.index(n) if n in first else len(first))
        columns = {name: np.ravel(self.columns[name]) for name in names}
        return {"member": np.repeat(self.members, self.columns["x"].shape[-1]), **columns}


class Method(Record):
    """How a model is analysed: the key `analysis` of the experiment file."""

    segments: int | None = None
    """Along each member or half of an arch while searching. Checks use four times as many."""
    order: Literal[1, 2] = 1
    """2 takes equilibrium on the deformed shape."""
    imperfection: Length | None = None
    """At second order, the largest offset of an initial bow shaped like the first buckling mode."""


class Model(Record):
    """A structure with its materials, loads and limits. Any number may be `Free` or `Swept`."""

    structure: Structure
    material: Material = Material()
    materials: dict[str, Material] = field(default_factory=OrderedDict)
    """Further materials, for members that name one."""
    reinforcement: Material | None = None
    """The steel in reinforced sections."""
    loads: dict[str, Load] = field(default_factory=OrderedDict)
    combinations: dict[str, dict[str, LoadFactor | tuple[LoadFactor, LoadFactor]]] = field(
        default_factory=OrderedDict
    )
    """By name, the loads that act together: each with a factor, or [favourable, unfavourable]."""
    limits: Limits = Limits()
    analysis: Method = Method()
    objective: Literal["volume", "mass", "cost", "carbon"] = "volume"

    def _materials(self) -> dict[str, Material]:
        steel = {} if self.reinforcement is None else {"reinforcement": self.reinforcement}
        return {"material": self.material, **self.materials, **steel}
