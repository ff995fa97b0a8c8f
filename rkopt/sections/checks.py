"""What every check of a section's strength says for itself. The checks are in `codes`."""

from collections.abc import Callable, Mapping
from typing import ClassVar, NamedTuple, TypeAlias, TypedDict

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Number
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.corners import Corners, at_least, at_most
from rkopt.sections.durations import Creep, Duration
from rkopt.sections.material import Material
from rkopt.sections.shapes import Layered, Section
from rkopt.sections.stack import Stack

Probes: TypeAlias = Float[np.ndarray, "entries 3 3"]
"""Where to look for the worst forces. Each entry of a criterion has three directions, the
likeliest first, as weights on N × depth, V × depth and M."""
Forces: TypeAlias = Float[Array, "3 *situations _entries #checked_members #stations"]
"""N, V and M. Criteria differ in their number of entries."""
ByEntry: TypeAlias = Float[Array, "*situations _entries #checked_members #stations"]
"""One of those forces, or the utilisation that they cause."""

STEEL_GOVERNS = (0.35, 0.5, 0.15)
"""Levers for `bending_probes`: the bars' force is the moment about the centre of compression."""
CONCRETE_GOVERNS = (-0.25, 0.0, -3.0)
"""Likewise: the concrete's force is the moment about the bars, or nearly the thrust itself."""
_KERN = 1 / 6
"""In depths: the eccentricity at which a normal force and its moment count alike."""
_TRACE_OF_MOMENT = 1e-3
"""In N·m. It keeps the angle of a load finite where there is none."""


class ChordShear(NamedTuple):
    """What decides the tension that shear adds to the bars. Each array serves all entries.

    Each pair is for sagging and the bottom bars, and then for hogging and the top bars.
    """

    acting: tuple[ByEntry, ByEntry]
    """The size of the shear that acts with the greatest force in those bars."""
    greatest: ByEntry
    """The greatest size of the shear, which sets the angle of the struts."""
    spare_moment: tuple[ByEntry, ByEntry] | None = None
    """By how much the greatest moment along the member exceeds that here, in the same sense."""
    stretching: tuple[ByEntry, ByEntry] | None = None
    """The greatest moment here in that sense, which says whether those bars can be in tension."""


class Reinforced(NamedTuple):
    """A section and its materials. Arrays are [members, stations], or broadcast to that."""

    stack: Stack
    concrete: Material
    steel: Material
    linked: Bool[ArrayLike, "*#members"] = np.True_
    """Which members are given stirrups. It is static."""
    corners: Corners = Corners()
    chord_shear: ChordShear | None = None
    """Along members. A lone section has only its own forces."""
    between_zero_moments: Number | None = None
    """The distance l₀ along members that have flanges, which sets how much of them counts."""


Rule: TypeAlias = Callable[[Reinforced, Forces], ByEntry]
"""Utilisations, each from the section and the forces at its own entry and place alone."""


class LimitScale(TypedDict, total=False):
    """The fields of a `Check` that turn its utilisation back into a quantity."""

    limit: Number
    scale: Number
    unit: str


class SectionCheck(Record):
    """How the strength of a section is judged."""

    kind: ClassVar[str]
    probes: ClassVar[Mapping[str, Probes]] = {}
    """By the name of each criterion that depends on the forces."""
    covers: ClassVar[tuple[str, ...]] = ()
    """The names of the cautions that it covers: its members are not screened for those."""
    covers_shear: ClassVar[bool] = False
    narrows_flanges: ClassVar[bool] = False
    """Whether it counts only the effective width of a flange, where the span is known."""
    needs_design_loads: ClassVar[bool] = False
    """Whether it expects loads that carry partial factors."""
    needs_durations: ClassVar[bool] = False
    """Whether strength falls as loads last. A `basis` then also combines the longer ones alone."""
    in_service: ClassVar[str] = "characteristic"
    """The combinations of a `basis` under which it holds, unless it needs design loads."""

    def rules(self) -> dict[tuple[str, ...], Rule]:
        """By the criteria whose entries each judges side by side, in the order of the `probes`."""
        return {}

    @property
    def judges_strength(self) -> bool:
        """False if it leaves all to the limits on compression and tension."""
        return bool(self.probes)

    def utilisation(self, section: Reinforced, forces: Mapping[str, Forces]) -> dict[str, ByEntry]:
        """For each of those criteria, entry by entry."""
        found: dict[str, ByEntry] = {}
        for names, rule in self.rules().items():
            together = rule(section, jnp.concatenate([forces[name] for name in names], axis=-3))
            cuts = np.cumsum([len(self.probes[name]) for name in names])[:-1]
            found.update(zip(names, jnp.split(together, cuts, axis=-3), strict=True))
        return found

    def detailing(self, section: Reinforced) -> dict[str, Number]:
        """The utilisations that depend on the section alone."""
        return {}

    def in_full(self, section: Reinforced) -> dict[str, ByEntry]:
        """For each criterion that a small stress switches on, its utilisation once it is on."""
        return {}

    def ridges(
        self, section: Reinforced, found: Mapping[str, ByEntry], slopes: Mapping[str, Forces]
    ) -> dict[str, Array]:
        """For each criterion that peaks sharply between stations, that peak in each segment.

        `slopes` are those of the utilisations by the forces.
        """
        return {}

    def estimated_ridges(
        self, section: Reinforced, found: Mapping[str, ByEntry]
    ) -> dict[str, Array]:
        """The same on the coarse mesh of a search, and smooth."""
        return {}

    def measure(self, name: str, section: Reinforced) -> LimitScale:
        """The limit, scale and unit of a criterion that is more than a ratio."""
        return {}

    def laws(self, concrete: Material, steel: Material) -> Laws | None:
        """None unless it judges the ultimate load."""
        return None

    def global_safety(self) -> Number:
        """The factor that it asks for between the load and the failure load by those laws."""
        return 1.0

    def cracked_modular_ratio(self, concrete: Material, steel: Material) -> Number | None:
        """None unless it judges the stresses of the cracked section."""
        return None

    def usual_duration(self) -> Duration | None:
        """That of a combination which has none, if it `needs_durations` and the user says."""
        return None

    def creep(self) -> Creep | None:
        """None unless limits on displacement must allow for it, load by load."""
        return None

    def validate_section(self, section: Section, member: str | None, key: str) -> None:
        """Raise `InputError`, under `key`, for a section that it cannot judge.

        `member` is None for a lone section.
        """
        if isinstance(section, Layered):
            return
        cause = f"`{self.kind}` needs a rectangle, T, I or box"
        if member is None:
            raise InputError(key, f"{cause}, but `section` is a {section.kind} section")
        remedy = "list it under `limits.parts`, with `check: edge_stress` and its own limits"
        raise InputError(key, f"{cause}, but `{member}` is a {section.kind} section: {remedy}")

    def validate_materials(self, concrete: Material, key: str, steel: Material) -> None:
        """Raise `InputError`, with a full key. `key` is that of the concrete."""
        self.validate_properties(concrete, key, steel)
        if isinstance(steel.modulus, Record):
            cause = "is one number: it cannot vary along a member"
            raise InputError("reinforcement.modulus", cause)

    def validate_properties(self, concrete: Material, key: str, steel: Material) -> None:
        """Raise `InputError` for a property that it needs, and that is missing or out of range."""
        self.require(concrete, key, "strength")
        self.require(steel, "reinforcement", "strength")
        self.require(steel, "reinforcement", "modulus")

    def require(self, material: Material, key: str, name: str) -> None:
        """Raise `InputError` if the material under `key` lacks the property `name`."""
        if getattr(material, name) is None:
            raise InputError(f"{key}.{name}", f"is missing, but the check `{self.kind}` needs it")

    def not_checked(self) -> list[str]:
        """Phrases for what an engineer must still check, apart from shear and torsion."""
        return []

    def beyond_scope(self, steel: Material) -> list[str]:
        """Likewise, for bars that it accepts although its rules were not written for them."""
        return []


class EdgeStress(SectionCheck):
    """N/A ± M/W of the uncracked section, against the limits `compression` and `tension`.

    Those limits hold with any check or none. Name this one to exempt a part from the general check.
    """

    kind = "edge_stress"

    def validate_section(self, section: Section, member: str | None, key: str) -> None:
        """Any section will do."""

    def validate_materials(self, concrete: Material, key: str, steel: Material) -> None:
        """It reads no property of them."""


def bending_probes(*levers: tuple[float, float, float]) -> Probes:
    """A sagging and a hogging entry for each three levers.

    A probe reads the moment about a line that lies so many depths towards the compressed face.
    """
    entries = []
    for three in levers:
        for sense in (1, -1):
            entries.append([(lever, 0, sense) for lever in three])
    return np.array(entries, float)


def senses(entries: int) -> Float[np.ndarray, "entries 1 1"]:
    """1 for the sagging entries of a criterion, and -1 for the hogging ones."""
    return np.resize([1.0, -1.0], entries)[:, None, None]


def on_own_side(utilisation: ByEntry, normal: ByEntry, moment: ByEntry, depth: Number) -> ByEntry:
    """Sagging and hogging entries in turn, each lowered under a load that bends the other way.

    A section fails in either sense, so an entry would have a second hump, and the search for the
    worst loads would leap between the two. With s about the sine of the load's angle into the other
    side, the factor 1 − 2 s² runs smoothly from 1 to −1. The other entry then reads in full.
    """
    # A tension that acts within the section stretches the bars of both faces.
    own_way = senses(utilisation.shape[-3]) * moment + at_least(normal, 0.0) * depth
    size_squared = moment**2 + (_KERN * depth * normal) ** 2 + _TRACE_OF_MOMENT**2
    return utilisation * (1 - 2 * at_most(own_way, 0.0) ** 2 / size_squared)
