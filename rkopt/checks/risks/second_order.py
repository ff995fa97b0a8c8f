"""The caution `second_order`: stresses that would pass their limits on the deformed, bowed shape.

They are estimated from the buckling modes, with nothing solved again. Mode i has the rotation ωᵢ,
the couples cᵢ with cᵢ·ωᵢ = 1, and the inverse factor μᵢ. A rotation ω of the axis, from the loads
at first order or from a bow, then adds the couples

    c = Σ μᵢ / (1 - μᵢ) (cᵢ·ω) cᵢ

This is Timoshenko's amplification, mode by mode. The stress that it adds to the loadings which
were tried for buckling is added to the envelope of all.
"""

from collections.abc import Mapping
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.risks.buckling import WeakestMode, screened_situations, weakest_mode
from rkopt.checks.risks.margins import ROUNDING, covered_by_code, figure, under, worst_entry
from rkopt.checks.risks.strength import NAME as STRENGTH
from rkopt.checks.risks.strength import allowed_stresses
from rkopt.checks.solved import SolvedFrame
from rkopt.loads.across import loads_across
from rkopt.mechanics.frames.dofs import SHEAR
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.model.risk import Caution, Risk, Screening
from rkopt.parameters.dimensions import limit_text
from rkopt.parameters.record import Record

NAME = "second_order"

_FIRST_ORDER_FACTOR = 10.0
"""From this buckling factor on, first order will do: EN 1993-1-1, 5.2.1(3)."""
_NEGLIGIBLE_GROWTH = 1.1
"""Effects of second order below a tenth may be ignored: EN 1992-1-1, 5.8.2(6)."""
_BOW = 1 / 200
"""Of the half wave: that of buckling curve c in EN 1993-1-1, table 5.1."""
_LONG_WAVE = 20.0
"""In m. Long members are built straighter, so beyond this the bow grows only with the root."""
_NEAREST = 0.99
"""Of the critical load: it keeps the amplification of a design at its buckling load finite."""
_LEAST_SCALE = 1e6
"""In Pa: measures the excess over a limit of zero that has no opposite limit."""

_Forces = Float[Array | np.ndarray, "dofs loadings members stations"]
_BySide = Float[np.ndarray, "2 faces members stations"]


class Amplified(Record):
    """The forces of one situation, and what second order adds to them."""

    mode: WeakestMode
    stress_peaks: Float[Array | np.ndarray, "2 faces members stations"]
    """Under all arrangements of the loads."""
    first: _Forces
    from_loads: _Forces
    from_bow: _Forces
    """Of 1 m."""

    @property
    def bow(self) -> float:
        """In m, to two digits, as a user would give it."""
        length = self.mode.half_wave()
        return float(f"{_BOW * min(length, np.sqrt(_LONG_WAVE * length)):.2g}")

    def growth(
        self, weights: Float[np.ndarray, "dofs faces members stations"], with_loads: bool
    ) -> _BySide:
        """Of the greatest tension and the greatest compression, with the bow in its worse sense."""
        forces = np.stack([self.first, self.from_loads, self.from_bow])
        first, from_loads, from_bow = np.einsum("aikms,ifms->akfms", forces, weights)
        second = first + from_loads if with_loads else first
        bowed = np.stack([second, -second]) + self.bow * np.abs(from_bow)
        return bowed.max(1) - np.stack([first, -first]).max(1)


class _Estimate(NamedTuple):
    """Of the utilisation at one place."""

    second: float
    first: float
    member: str
    situation: Amplified


class SecondOrderRisk(Risk[FrameModel]):
    """Of a design that is analysed at first order, or with no imperfection."""

    situations: tuple[Amplified, ...]
    weights: Float[Array | np.ndarray, "dofs faces members stations"]
    """From the forces to the stresses."""

    @classmethod
    def of(cls, solved: SolvedFrame) -> "SecondOrderRisk":
        situations = tuple(_amplified(solved, place) for place in screened_situations(solved))
        weights = solved.frame.face_stresses(solved.frame.rows).weights
        return cls(situations=situations, weights=weights)

    def screen(self, described: FrameModel, checks: Mapping[str, Check]) -> Screening:
        # Past its buckling load a design has no second order, and its buckling factor says so.
        slender = [
            each
            for each in self.situations
            if ROUNDING / _FIRST_ORDER_FACTOR < each.mode.inverse_factor <= ROUNDING
        ]
        if not slender:
            return Screening()
        if not _has_yardstick(described):
            phrase = "stresses at second order, since neither a limit nor a `strength` is given"
            return Screening(not_screened=[phrase])
        estimates = [self._estimate(described, checks, each) for each in slender]
        worst = max(estimates, key=lambda estimate: estimate.second)
        return _verdict(described, worst) if worst.second > ROUNDING else Screening()

    def _estimate(
        self, described: FrameModel, checks: Mapping[str, Check], situation: Amplified
    ) -> _Estimate:
        """At the worst place among those where second order is not negligible."""
        growth = situation.growth(np.asarray(self.weights), described.model.analysis.order == 1)
        first, scale = _first_order(described, checks, situation)
        second = first + growth / scale
        matters = second > _NEGLIGIBLE_GROWTH * first
        second = np.where(matters & ~covered_by_code(described, NAME)[:, None], second, 0.0)
        worst = worst_entry(second)
        member = described.topology.members[worst[-2]]
        return _Estimate(float(second[worst]), float(first[worst]), member, situation)


def _amplified(solved: SolvedFrame, situation: int) -> Amplified:
    found = solved.bifurcations[situation]
    basis, members = found.basis, found.basis.members
    first = found.loadings.effects(found.situation.envelope)
    of_loads = basis.unknowns_of(first.movements, first.forces[SHEAR])
    of_bow = jnp.broadcast_to(solved.first_modes[situation].rotations, of_loads.shape)

    nearness = jnp.minimum(found.modes.inverse_factor, _NEAREST)
    amplitudes = jnp.einsum("kir,akr->aki", found.modes.couples, jnp.stack([of_loads, of_bow]))
    couples = jnp.einsum(
        "aki,kir->akr", amplitudes * nearness / (1 - nearness), found.modes.couples
    )
    added = members.at_stations(basis.forces(couples))
    return Amplified(
        mode=weakest_mode(solved, situation),
        stress_peaks=solved.stress_peaks[situation],
        first=members.at_stations(first.forces),
        from_loads=added[:, 0],
        from_bow=added[:, 1],
    )


def _has_yardstick(described: FrameModel) -> bool:
    limited = any(each.limit.strength_limits() for each in described.coverage())
    return limited or bool(np.isfinite(_strengths(described)).any())


def _strengths(described: FrameModel) -> Float[np.ndarray, " members"]:
    """Infinite where none is given."""
    materials = described.model.all_materials()
    return np.array([materials[name].strength or np.inf for name in described.geometry.made_of])


def _first_order(
    described: FrameModel, checks: Mapping[str, Check], situation: Amplified
) -> tuple[_BySide, Float[np.ndarray, "members 1"]]:
    """The utilisation, and the stress that adds 1 to it.

    That stress is a member's greater limit, so that a small limit on tension does not make much of
    little. A member under a code check is taken to be used up in step with its greatest stress,
    and one with no limit at all to be limited by its strength.
    """
    stress = np.asarray(situation.stress_peaks)
    allowed = allowed_stresses(described, situation.mode.combination)
    allowed = np.where(np.isinf(allowed).all(0), _strengths(described), allowed)
    greater = np.where(np.isinf(allowed), 0.0, allowed).max(0)
    scale = np.where(greater > 0, greater, _LEAST_SCALE)[:, None]
    by_limit = 1 + (stress - allowed[:, None, :, None]) / scale

    by_code = _code_utilisations(described, checks, situation.mode.combination)[:, None]
    greatest = stress.max((0, 1, 3))[:, None]
    judged = (by_code > 0) & (greatest > 0)
    code_scale = greatest / np.where(judged, by_code, 1.0)
    by_limit = np.where(covered_by_code(described, STRENGTH)[:, None], -np.inf, by_limit)
    return np.where(judged, by_code, by_limit), np.where(judged, code_scale, scale)


def _code_utilisations(
    described: FrameModel, checks: Mapping[str, Check], combination: str
) -> Float[np.ndarray, " members"]:
    """The highest that a code check reads in each member; zero where there is none."""
    highest = np.zeros(len(described.topology.members))
    for prefix, limit, _, _ in described.coverage():
        if limit.check is None or not limit.holds_under(combination):
            continue
        for name in checks.keys() & {prefix + name for name in limit.check.probes}:
            rows = list(checks[name].rows)
            by_row = np.moveaxis(np.asarray(checks[name].utilisation), -2, 0).reshape(len(rows), -1)
            highest[rows] = np.maximum(highest[rows], by_row.max(1))
    return highest


def _verdict(described: FrameModel, worst: _Estimate) -> Screening:
    """At second order only the bow is missing, which the user may have meant: that is a warning."""
    mode = worst.situation.mode
    bow = limit_text(worst.situation.bow, "m")
    finding = (
        f"a bow of {bow}, the utilisation of `{worst.member}`{under(mode.title)} would rise from "
        f"{worst.first:.2f} to about {worst.second:.2f}"
    )
    if described.model.analysis.order == 2:
        return Screening(warnings=[f"With {finding}. Set analysis.imperfection."])
    cure = f"Set analysis.order to 2, and analysis.imperfection to {bow} or what your code asks."
    has_stages = mode.title != mode.combination
    if has_stages or loads_across(described.model):  # either rules out second order
        cure = f"Set limits.buckling to {_FIRST_ORDER_FACTOR:g}, so that first order will do."
    factor = figure(1 / float(mode.inverse_factor))
    message = f"At second order with {finding}, since the buckling factor is only {factor}. {cure}"
    return Screening({NAME: Caution(worst.second, message)})
