"""What a code's check of whole members is handed, whatever they are made of.

A *set* is one state of forces under one combination. Where the loads can stand in few ways, each
way is a set. Otherwise a set holds, at each station, the forces that act together when one
measure there is at its worst. Arrays are in SI, and broadcast to [sets, rows, stations].
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeAlias, TypeVar

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number
from rkopt.sections.checks import SectionCheck
from rkopt.sections.corners import Corners
from rkopt.sections.durations import Duration
from rkopt.sections.material import Material
from rkopt.sections.shapes import Section

Found = TypeVar("Found")
BySet: TypeAlias = Float[Array | np.ndarray, "#sets #rows _stations"]
"""A value for each station, or one for the whole member."""
ByRow: TypeAlias = Bool[np.ndarray, "rows 1"]
Utilisations: TypeAlias = dict[str, Float[Array, "..."]]
"""By criterion: [*entries, sets, rows, stations], or with one station for the whole member."""

DIAGRAM = (0.0, 0.25, 0.5, 0.75, 1.0)
"""The fractions of a length at which a `MomentDiagram` is read."""


class AtStations(Protocol):
    def __call__(self, of_section: Callable[[Section], Found]) -> Found: ...


class OfMaterial(Protocol):
    def __call__(self, read: Callable[[Material], Found]) -> Found: ...


class MemberSections(NamedTuple):
    """What the members are made of."""

    at_stations: AtStations
    """Takes a function from a section to a tree of numbers, and gives it as [rows, stations]."""
    of_material: OfMaterial
    """Likewise for the numbers of each member's material, as [rows, 1]."""
    corners: Corners
    tapered: ByRow
    """Those whose section varies."""


class SectionForces(NamedTuple):
    """N is positive in tension, and M when sagging."""

    normal: BySet
    shear: BySet
    moment: BySet
    lateral_shear: BySet | None = None
    lateral_moment: BySet | None = None
    torque: BySet | None = None
    """These three are None while nothing acts across the plane."""


class MomentDiagram(NamedTuple):
    """Along the straight length that a member is part of."""

    moments: Float[Array, "fractions sets rows 1"]
    """At the fractions `DIAGRAM`, with the sway that the loads cause."""
    greatest: BySet
    """The size of the largest anywhere along it."""
    in_plane: Bool[Array | np.ndarray, "sets rows 1"]
    """Whether it is known. It is not where a set is no single loading."""
    across: Bool[Array | np.ndarray, "sets rows 1"]
    """Whether it is known, and is also that between two restraints across the plane."""


class CriticalLoads(NamedTuple):
    """The inverses of elastic critical loads, by the `modulus`. Zero never buckles.

    A buckling length is π √(EI × inverse). The first five are for straight, uniform members.
    """

    braced: BySet
    """1/Ncr in the plane, with the member's ends held. It goes with the `swayed` forces."""
    in_plane: BySet
    """1/Ncr in the plane, sway included. It goes with the forces of `first_order`."""
    sway: BySet
    """From 0 for a member whose ends are held to 1 for one that sways."""
    across: BySet
    """1/Ncr across the plane, in bending or in twist."""
    lateral_torsional: BySet
    """1/Mcr, as a value of the member's greatest moment. The height of loads counts."""
    factor_in_plane: BySet
    """The loads over those that buckle the member in its plane. For any member."""
    factor_across: BySet
    """Likewise across it, under N and M together: 1/αcr,op. Zero unless tapered or curved."""


class MemberAxes(NamedTuple):
    """The shape of the members along their length."""

    distance: Float[Array, "rows stations"]
    """From the start."""
    curvature: Float[Array, "rows stations"]
    """Positive where a sagging moment straightens the member."""
    depth_slope: Float[Array, "rows stations"]
    volume: Float[Array, "rows 1"]
    """Of the piece that each member is part of, between hinges, supports and branches."""
    curved_volume: Float[Array, "rows 1"]
    """Of the curved members in that piece."""


class ForkSpans(NamedTuple):
    """What tables of effective lengths need to know."""

    on_forks: Bool[Array | np.ndarray, "rows 1"]
    """Those that stand alone on two forks, and whose length the user has not given."""
    length: Float[Array, "rows 1"]
    load_height: Float[Array, "sets rows 1"] | None
    """Positive where the loads tip the member over; None if all act on the axis."""


class LoadedMembers(NamedTuple):
    """Some members of a solved structure."""

    sections: MemberSections
    curved: ByRow
    combinations: tuple[str, ...]
    """That of each set; empty in a model with none."""
    first_order: SectionForces
    second_order: SectionForces
    """With what sway adds. In a tapered or a curved member, with what its own bending adds too."""
    per_tilt: SectionForces
    """The size of what a lean of the whole structure adds to those, per radian."""
    doubt: SectionForces
    """The size of what second order may add beyond that, in either sense."""
    compression: BySet
    """The greatest in each member at first order, and never negative."""
    critical: CriticalLoads
    diagram: MomentDiagram
    height: Number
    """Of the whole structure, on which its lean depends."""
    durations: tuple[Duration | None, ...]
    """That of each set's combination, where the model says."""
    axes: Callable[[], MemberAxes]
    fork_spans: Callable[[], ForkSpans]
    """These two are worked out when they are asked for."""

    def swayed(self, tilt: Number) -> SectionForces:
        """At second order with this lean, in the sense that makes each force the greater."""
        triples = zip(self.second_order[:3], self.per_tilt[:3], self.doubt[:3], strict=True)
        return SectionForces(*(_away_from_zero(f, tilt * lean + more) for f, lean, more in triples))


class MemberCheck(SectionCheck, ABC):
    """A check that judges members with their stability, and not only their sections."""

    needs_design_loads = True
    covers_shear = True

    @property
    def judges_strength(self) -> bool:
        return True

    @abstractmethod
    def of_members(self, members: LoadedMembers) -> Utilisations:
        """It must give the same criteria and entries on every mesh."""

    def of_sections(self, sections: MemberSections, forces: SectionForces) -> Utilisations:
        """Of a lone section, under forces that are given."""
        raise InputError("limits.check", f"`{self.kind}` is for the members of an arch or a frame")

    @abstractmethod
    def validate_section(self, section: Section, member: str | None, key: str) -> None: ...

    @abstractmethod
    def validate_materials(self, material: Material, key: str, steel: Material) -> None: ...

    def validate_curved(self, section: Section, material: Material, member: str, key: str) -> None:
        """Raise `InputError`, under `key`, for a curved member that it cannot judge."""

    def left_out(self, sections: Sequence[Section], curved: bool) -> list[str]:
        """As `not_checked`, for what depends on the members: whether any of them is `curved`."""
        return []

    def failure_in_words(self, criterion: str) -> str | None:
        """For a criterion whose failure says more than "above its limit"."""
        return None


def _away_from_zero(force: BySet, more: BySet) -> BySet:
    return force + jnp.where(force > 0, more, -more)
