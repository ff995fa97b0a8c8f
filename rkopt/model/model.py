"""A model, and what every kind of structure must be able to say about itself."""

from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Iterable, Sequence
from dataclasses import field
from typing import TYPE_CHECKING, ClassVar, Literal, TypeAlias

from rkopt.mechanics.mesh import Mesh
from rkopt.model.basis import En1990
from rkopt.model.caveats import Caveats
from rkopt.model.criterion import Criterion
from rkopt.model.lasting import Lasting, without_durations
from rkopt.model.limits import Limits
from rkopt.model.load import Load
from rkopt.model.outline import Outline
from rkopt.model.solution import Solution
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Fraction, Length, Number, Ratio
from rkopt.sections.codes.eurocode2.long_term import LongTerm
from rkopt.sections.durations import Duration
from rkopt.sections.material import Material

GRAVITY = 9.80665

# A model takes the word out of a combination as it is made, so its readers meet only factors.
if TYPE_CHECKING:
    _Entry: TypeAlias = Ratio | tuple[Ratio, Ratio]
else:
    _Entry = Ratio | tuple[Ratio, Ratio] | Duration


class MechanismError(InputError):
    """The structure can move without straining anything."""


class Structure(Record, ABC):
    """A pure function from a model's numbers to its material and its checks.

    `solve` and `outline` are traced, with nothing left free. The other methods run outside `jit`.
    A key of the model is refused unless the structure or one of its criteria honours it.
    """

    kind: ClassVar[str]
    carries: ClassVar[tuple[type[Load], ...]] = ()
    """The kinds of load that it takes."""
    honours: ClassVar[tuple[str, ...]] = ()
    """The optional keys of a model that it reads, such as `combinations` or `analysis.order`.

    The keys of every part of the limits are written as `limits.parts.members`.
    """
    buckles: ClassVar[bool] = False
    """Whether its solution can give a buckling factor."""
    buckling_name: ClassVar[str] = "buckling factor"
    """What a headline calls that factor."""

    @abstractmethod
    def solve(self, model: "Model", mesh: Mesh) -> Solution:
        """The one solution from which its checks, its response and its buckling are read."""

    @abstractmethod
    def outline(self, model: "Model", mesh: Mesh) -> Outline:
        """Its shape and sizes."""

    def criteria(self) -> Sequence[Criterion]:
        """The ways in which it is judged."""
        return ()

    def search_criteria(self) -> Sequence[Criterion["Model", "Model"]]:
        """Those that keep its free numbers where it is still valid.

        It is asked while those numbers are `Free`. The criteria are handed the filled model.
        """
        return ()

    def described(self, model: "Model") -> object:
        """The model as its criteria and their risks are handed it."""
        return model

    def validate_in(self, model: "Model") -> None:
        """Raise `InputError`, with a full key, for loads, limits or materials that do not suit."""

    def caveats(self, model: "Model") -> Caveats:
        """What its checks leave out in this model."""
        return Caveats()

    def assumed_across(self, model: "Model", holds_bars: bool = False) -> list[str]:
        """Phrases for what an analysis across its plane assumes, if it has a plane."""
        return []

    def stacked(self, model: "Model") -> "Model":
        """The model with many like numbers moved into few arrays. It may move, never compute."""
        return model

    def needs_room(self) -> bool:
        """Whether it has parts whose number follows from its sizes."""
        return False

    def with_room(
        self, middle: "Structure", extremes: Iterable[Sequence["Structure"]]
    ) -> "Structure":
        """With room for the most of those parts that its free and swept numbers can call for.

        `middle` has plain numbers, and each of the `extremes` has one of them at either bound.
        """
        return self

    def materials_used(self, model: "Model") -> list[str]:
        """The names of the materials that count in the objective."""
        return list(model.all_materials())

    def default_segments(self, model: "Model") -> int:
        """How many segments the search needs along each member, unless the user says."""
        return 24

    def with_more_terms(self, mesh: Mesh) -> Mesh | None:
        """A mesh on which buckling and second order are resolved better, if there is one."""
        return None

    def affords(self, model: "Model", mesh: Mesh) -> bool:
        """Whether a finer mesh would still fit in memory. It must read none of the numbers."""
        return True


class Method(Record):
    """How a model is analysed: the key `analysis` of the experiment file."""

    segments: int | None = None
    """Along each member or half of an arch while searching. Checks use four times as many."""
    order: Literal[1, 2] = 1
    """2 takes equilibrium on the deformed shape."""
    imperfection: Length | None = None
    """At second order, the largest offset of an initial bow shaped like the first buckling mode."""
    terms: int | None = None
    """Of the polynomials along each member in stability and vibration; at most `segments`."""
    long_term: LongTerm | None = None
    """With it, limits on `displacement` count the cracking, creep and shrinkage of concrete."""


class Model(Record):
    """A structure with its materials, loads and limits. Any number may be `Free` or `Swept`."""

    structure: Structure
    material: Material = Material()
    materials: dict[str, Material] = field(default_factory=OrderedDict)
    """Further materials, for members that name one."""
    reinforcement: Material | None = None
    """The steel in reinforced sections."""
    loads: dict[str, Load] = field(default_factory=OrderedDict)
    combinations: dict[str, dict[str, _Entry]] = field(default_factory=OrderedDict)
    """By name, the loads that act together: each with a factor, or [favourable, unfavourable].
    A negative factor reverses its load. For timber, `duration: short` among them is its own."""
    limits: Limits = Limits()
    analysis: Method = Method()
    objective: Literal["volume", "mass", "cost", "carbon"] = "volume"
    masses: dict[str, Fraction] = field(default_factory=OrderedDict)
    """By load, the share of its weight that vibrates. The members' own mass always does."""
    basis: En1990 | None = None
    """`en1990` makes the combinations from the `action` of each load, beside any that are given."""
    durations: dict[str, Duration] = field(default_factory=OrderedDict)
    """By combination, its class of load duration. A `duration` among its factors is kept here."""

    def __post_init__(self) -> None:
        super().__post_init__()
        combinations, stated = without_durations(self.combinations)
        vars(self).update(combinations=combinations, durations=self.durations | stated)

    def combined(self) -> "Model":
        """With the combinations that its `basis` makes, and each limit with its own listed.

        For timber, the longer loads of each combination also act alone.
        """
        model = self
        if self.basis is not None:
            combinations, limits = self.basis.applied(self.loads, self.limits, self.combinations)
            model = self.updated(combinations=combinations, limits=limits)
        if not model.limits.needs_durations():
            return model
        return model.updated(**model.lasting().with_longer_loads_alone()._asdict())

    def lasting(self) -> Lasting:
        """What says how long its loads last."""
        return Lasting(self.loads, self.combinations, self.durations, self.limits, self.basis)

    def duration_of(self, combination: str) -> Duration | None:
        """Of a combination of a `combined` model: its own, or that of its shortest marked load."""
        return self.lasting().duration_of(combination)

    def quasi_permanent(self) -> dict[str, Number]:
        """By load, the share that is there most of the time: 1 or ψ2. Unmarked loads have none."""
        return (self.basis or En1990()).quasi_permanent(self.loads)

    def all_materials(self) -> dict[str, Material]:
        """By name: `material`, those under `materials`, and any `reinforcement`."""
        steel = {} if self.reinforcement is None else {"reinforcement": self.reinforcement}
        return {"material": self.material, **self.materials, **steel}


def material_key(name: str) -> str:
    """The key in a file of one of `Model.all_materials`."""
    return name if name in ("material", "reinforcement") else f"materials.{name}"
