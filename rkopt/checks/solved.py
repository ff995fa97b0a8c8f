"""A solved arch or frame, as its criteria see it."""

from abc import ABC
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, TypeVar, cast

from jaxtyping import Array, Float

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import PLANE
from rkopt.mechanics.frames.envelope import DesignSituation, Envelope
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.lateral.frame import LateralFrame
from rkopt.mechanics.frames.stresses import edge_stresses, in_faces
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.stability.bifurcation import Bifurcation, FirstMode, bifurcations
from rkopt.mechanics.stability.deformed import SecondOrder, second_order
from rkopt.mechanics.stability.lateral.basis import LateralBasis
from rkopt.mechanics.stability.lateral.bifurcation import LateralBifurcation, lateral_bifurcations
from rkopt.model.criterion import Criterion
from rkopt.model.frame_model import FrameModel
from rkopt.model.lengths import BucklingLengths
from rkopt.model.model import Model

_Part = TypeVar("_Part")


@dataclass(frozen=True, eq=False)
class SolvedFrame:
    """All of it is traced. Buckling and second order are solved when first asked for."""

    model: Model
    mesh: Mesh
    frame: DiscreteFrame
    first_order: Sequence[DesignSituation]
    """Each combination after each stage. The last stage is the finished structure."""
    checked: MemberMask
    """The members to which limits apply."""
    needs_across: bool = False
    """Whether a limit or a load needs it to stand across its plane."""
    buckling_lengths: Mapping[str, BucklingLengths] = field(default_factory=dict)

    @property
    def is_second_order(self) -> bool:
        return self.model.analysis.order == 2

    @cached_property
    def bifurcations(self) -> list[Bifurcation]:
        return bifurcations(self.first_order, self.mesh, self.is_second_order)

    @cached_property
    def first_modes(self) -> list[FirstMode]:
        """Of each bifurcation."""
        return [each.first_mode() for each in self.bifurcations]

    @cached_property
    def second_order(self) -> SecondOrder:
        return second_order(self.bifurcations, self.model.analysis.imperfection, self.mesh)

    def once(self, work_out: Callable[["SolvedFrame"], _Part]) -> _Part:
        """A part that one criterion needs for its checks, its errors and its results."""
        if work_out not in self._parts:
            self._parts[work_out] = work_out(self)
        return cast(_Part, self._parts[work_out])

    @cached_property
    def _parts(self) -> dict[object, object]:
        return {}

    def lateral(self, envelope: Envelope | None = None) -> LateralFrame:
        """The structure across its plane, as it stands in this envelope's stage, or finished.

        It is built when first asked for. Stages in which the same members stand share one.
        """
        envelope = envelope or self.first_order[-1].envelope
        if envelope.across is not None:
            return envelope.across.frame
        frame = envelope.frame
        key = frame.restraints.standing.tobytes()
        if key not in self._lateral_frames:
            self._lateral_frames[key] = LateralFrame(frame, self.mesh)
        return self._lateral_frames[key]

    def lateral_basis(
        self, envelope: Envelope | None = None, holds_bars: bool = False
    ) -> LateralBasis:
        """The unknowns and the flexibility of that `lateral` frame, likewise built once."""
        key = self.lateral(envelope), holds_bars
        if key not in self._lateral_bases:
            self._lateral_bases[key] = LateralBasis(*key)
        return self._lateral_bases[key]

    @cached_property
    def lateral_bifurcations(self) -> list[LateralBifurcation]:
        """Under the combinations for which the general limits hold."""
        limited = [s for s in self.first_order if self.model.limits.holds_under(s.combination)]
        return lateral_bifurcations(limited, self.lateral_basis)

    @cached_property
    def _lateral_bases(self) -> dict[tuple[LateralFrame, bool], LateralBasis]:
        return {}

    @cached_property
    def _lateral_frames(self) -> dict[bytes, LateralFrame]:
        return {}

    @property
    def situations(self) -> Sequence[DesignSituation]:
        """At the order that the model asks for."""
        if self.is_second_order:
            return [trial.situation for trial in self.second_order.trials]
        return self.first_order

    @cached_property
    def force_peaks(self) -> list[Float[Array, "2 dofs members stations"]]:
        """In each situation, the largest N, V and M, and the largest of their negatives."""
        forces = LinearResponse.of_forces(range(PLANE.count), self.frame.members, self.frame.rows)
        return [each.peaks(forces) for each in self.situations]

    @cached_property
    def edge_stresses(self) -> LinearResponse:
        """Of all members."""
        return edge_stresses(self.first_order[-1].envelope, self.frame.rows)

    @cached_property
    def stress_peaks(self) -> list[Float[Array, "2 faces members stations"]]:
        """In each situation, the greatest tension and the greatest compression."""
        peaks = [each.peaks(self.edge_stresses) for each in self.situations]
        if self.edge_stresses.across is None:
            return peaks
        return [in_faces(self.edge_stresses, each) for each in peaks]


class FrameCriterion(Criterion[FrameModel, SolvedFrame], ABC):
    """Every arch, frame and template honours every subclass of this."""

    limits_across: ClassVar[tuple[str, ...]] = ()
    """Those of its limits that need the frame across its plane. If one is set, the structure
    refuses sections that lack their constants and lateral mechanisms, and says what it assumes."""
