"""The least natural frequencies of an arch or a frame, in its plane."""

from collections.abc import Mapping
from typing import ClassVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.loads.masses import bodies, mass_warnings, standing_loads, validate_masses
from rkopt.mechanics.smoothing import largest
from rkopt.mechanics.stability.basis import LEAST_TERMS, MOST_UNKNOWNS, count_terms
from rkopt.mechanics.vibration.plane import PlaneSpectrum, stiffening_in_plane
from rkopt.mechanics.vibration.spectrum import Spectrum
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.frame_model import FrameModel
from rkopt.model.model import Model
from rkopt.model.vibration import Vibration
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number

_FEWEST_REPORTED = 4
_FOLLOWING = 3
"""So many modes after the last that is listed are held to its limit, as modes cross at an optimum.
"""
_MOST_MODES = 12
"""Up to this, there is also a mode for each member that bends, since each may vibrate alone."""
_MOST_LISTED = 20
_SOFTNESS = 5e-5
"""Of a utilisation. Where two modes meet, the lower frequency has the point of a cone, on which a
search stalls. A mean that treats both alike is smooth there, and this one costs next to nothing."""
_BUCKLED = 1e3
"""The utilisation of a mode that is unstable, and so has no frequency."""
_MORE_TERMS = "Split the members that vibrate most, or raise analysis.terms if the frame allows."


class Frequency(FrameCriterion):
    """The utilisation is the limit over the frequency: [modes, 1]."""

    limits = ("frequency",)
    result: ClassVar[str] = "frequencies"
    """The name under which they are reported."""
    across: ClassVar[bool] = False

    @property
    def key(self) -> str:
        return self.limits[0]

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        if not self._is_limited(solution.model):
            return {}
        inverse_square = solution.once(self.spectrum).inverse_square
        limit = self._limit_of_each(solution.model, len(inverse_square))
        period = _period(inverse_square)
        utilisation = limit * period
        if solution.mesh.rounds_kinks:
            this_and_later = jnp.triu(jnp.outer(limit, period))
            utilisation = largest(this_and_later, _SOFTNESS)
        utilisation = jnp.where(inverse_square < 0, _BUCKLED, utilisation)[:, None]
        limit = limit[:, None]
        return {self.key: Check(utilisation=utilisation, limit=limit, scale=-limit, unit="Hz")}

    def errors(self, solution: SolvedFrame) -> list[ErrorEstimate]:
        if not self.is_wanted(solution.model):
            return []
        # That is twice the error of the frequency: a margin, as it errs on the unsafe side.
        missed = solution.once(self.spectrum).truncation()[: self._reported(solution.model)]
        estimate = ErrorEstimate(
            size=missed.max(),
            subject="a lateral frequency" if self.across else "a frequency",
            cause="too few polynomial terms follow its mode",
            refined_by="terms",
            remedy=_MORE_TERMS,
        )
        return [estimate]

    def vibrations(self, solution: SolvedFrame) -> Mapping[str, Vibration]:
        model = solution.model
        if not self.is_wanted(model):
            return {}
        spectrum = solution.once(self.spectrum)
        reported = slice(self._reported(model))
        frequencies = _frequencies(spectrum.inverse_square[reported])
        under_load = frequencies
        if not solution.is_second_order:
            standing = standing_loads(model, solution.first_order[-1].envelope)
            left = 1 - spectrum.softening(standing)[reported]
            under_load = jax.lax.stop_gradient(frequencies * jnp.sqrt(jnp.maximum(left, 0.0)))
        vibration = Vibration(
            key=self.key,
            frequencies=frequencies,
            limits=self._limit_of_each(model, len(frequencies)),
            under_load=under_load,
            modes=jax.lax.stop_gradient(spectrum.movements()[reported]),
            across=self.across,
        )
        return {self.result: vibration}

    def validate(self, described: FrameModel) -> None:
        model, geometry = described.model, described.geometry
        if not self.is_wanted(model):
            return
        key = f"limits.{self.key}" if self._is_limited(model) else "masses"
        if LEAST_TERMS * geometry.bends().sum() + len(geometry.topology.joints) > MOST_UNKNOWNS:
            size = f"{MOST_UNKNOWNS:,} joints, with each member that bends counted as {LEAST_TERMS}"
            raise InputError(key, f"frequencies are calculated for at most {size}")
        if not 0 < self._listed(model) <= _MOST_LISTED:
            raise InputError(key, f"lists the limits of 1 to {_MOST_LISTED} modes")
        validate_masses(described, key)
        if (np.diff(np.array(self._limit(model), ndmin=1)) < 0).any():
            raise InputError(key, "is for successive modes, lowest first, so it cannot fall")

    def caveats(self, described: FrameModel) -> Caveats:
        model, geometry = described.model, described.geometry
        if not self.is_wanted(model):
            return Caveats()
        not_checked = ["accelerations and damping: only natural frequencies are calculated"]
        if model.analysis.order == 1:
            not_checked.append("the effect of the loads on the frequencies: it needs second order")
        if not geometry.bends().all():
            not_checked.append("vibration of each bar between its ends")
        warnings = mass_warnings(model)
        if geometry.members_where(lambda section: section.is_reinforced()).any():
            uncracked = "The frequencies are those of uncracked sections, and may be far too high"
            warnings.append(f"{uncracked}: half the stiffness would leave 71 % of them.")
        return Caveats(not_checked, warnings)

    def is_wanted(self, model: Model) -> bool:
        """`masses` with no limit on any frequency ask for those in the plane."""
        unclaimed = bool(model.masses) and model.limits.lateral_frequency is None
        return self._is_limited(model) or unclaimed

    def spectrum(self, solution: SolvedFrame) -> Spectrum:
        """Of the finished structure, and at second order under its standing loads."""
        model, finished = solution.model, solution.first_order[-1].envelope
        stiffening = None
        if solution.is_second_order:
            basis = solution.bifurcations[-1].basis
            stiffening = stiffening_in_plane(basis, finished, standing_loads(model, finished))
        terms = count_terms(finished.frame.geometry.bends(), solution.mesh)
        masses = bodies(model, finished.frame)
        return PlaneSpectrum(finished, masses, terms, self.count(solution), stiffening)

    def count(self, solution: SolvedFrame) -> int:
        """How many modes are calculated."""
        of_members = min(int(solution.frame.geometry.bends().sum()), _MOST_MODES)
        return max(self._listed(solution.model) + _FOLLOWING, of_members)

    def _limit(self, model: Model) -> Number | tuple[Number, ...]:
        """Zero if none is set."""
        return getattr(model.limits, self.key) if self._is_limited(model) else 0.0

    def _is_limited(self, model: Model) -> bool:
        return getattr(model.limits, self.key) is not None

    def _listed(self, model: Model) -> int:
        limit = self._limit(model)
        return len(limit) if isinstance(limit, tuple) else int(np.size(limit))

    def _reported(self, model: Model) -> int:
        return max(self._listed(model), _FEWEST_REPORTED)

    def _limit_of_each(self, model: Model, count: int) -> Float[Array, " modes"]:
        listed = jnp.array(self._limit(model), dtype=float, ndmin=1)
        return listed[np.minimum(np.arange(count), len(listed) - 1)]


def _period(inverse_square: Float[Array, " modes"]) -> Float[Array, " modes"]:
    """In s, from 1/ω². It is zero, with no slope, where that is zero or negative."""
    absent = inverse_square <= 0
    return jnp.where(absent, 0.0, 2 * np.pi * jnp.sqrt(jnp.where(absent, 1.0, inverse_square)))


def _frequencies(inverse_square: Float[Array, " modes"]) -> Float[Array, " modes"]:
    """In Hz: infinite where there is no mode, and zero where it is unstable."""
    period = _period(inverse_square)
    of_others = jnp.where(inverse_square < 0, 0.0, jnp.inf)
    return jnp.where(period == 0, of_others, 1 / jnp.where(period == 0, 1.0, period))
