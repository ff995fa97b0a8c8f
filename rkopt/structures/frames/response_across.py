"""What an arch or a frame reports of the loads across its plane."""

from collections.abc import Mapping, Sequence

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.actions import Effects
from rkopt.mechanics.frames.arrangement import Case
from rkopt.mechanics.frames.dofs import ACROSS, LATERAL_MOMENT, TORQUE, UZ
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.parameters.record import Record

_Bounds = Float[Array | np.ndarray, "2 members stations"]


class ExtremesAcross(Record):
    """The least and the greatest under one combination, in SI. Each is taken alone."""

    envelope: Float[Array | np.ndarray, "2 dofs members stations"]
    """The shear Vz, the torque T about the tangent, and the lateral moment Ml."""
    sway: _Bounds
    """uz."""
    reactions: Float[Array | np.ndarray, "2 dofs places"]
    """Fz, Mx and My, on the structure."""


class ResponseAcross(Record):
    """In SI. z points at the viewer, and a positive Ml stretches the face on that side.

    The *places* are the joints, and then the points between them at which there may be a brace.
    """

    cases: dict[str, Effects]
    """Of each load on the finished structure: Vz, T and Ml; uz, rx and ry; Fz, Mx and My."""
    combinations: dict[str, ExtremesAcross]
    """Of the finished structure. A model with no combinations has one, named `all`."""
    extremes: ExtremesAcross
    """Over all combinations and stages."""
    places: Float[Array | np.ndarray, "translations places"]
    held: Bool[Array | np.ndarray, " places"]
    """By a lateral support or a brace."""

    @classmethod
    def of(cls, situations: Sequence[DesignSituation], unnamed: str) -> "ResponseAcross | None":
        """None if no load acts across the plane. `unnamed` is the combination that has no name."""
        finished = situations[-1].envelope
        if (across := finished.across) is None:
            return None
        found = [_extremes(situation) for situation in situations]
        combinations = {
            situation.combination or unnamed: each
            for situation, each in zip(situations, found, strict=True)
            if situation.envelope.stage == finished.stage
        }
        places = {name: finished.cases.index(Case(name, False)) for name in across.loads}
        return cls(
            cases={name: across.effects.of_cases(place) for name, place in places.items()},
            combinations=combinations,
            extremes=_widest(found),
            places=across.frame.joints,
            held=across.frame.held,
        )

    def greatest(self) -> dict[str, Float[np.ndarray, "members stations"]]:
        """The magnitudes of the torque, the lateral moment and the sway."""
        forces = np.abs(self.extremes.envelope).max(0)
        sway = np.abs(self.extremes.sway).max(0)
        return {"torque": forces[TORQUE], "lateral_moment": forces[LATERAL_MOMENT], "sway": sway}

    def supports(self, joints: Sequence[str]) -> dict[str, int]:
        """The places that are held, by name. A brace between joints is named by its x and y."""
        x, y = np.asarray(self.places).round(3) + 0.0
        names = [*joints, *(f"brace at ({x[k]:g}, {y[k]:g})" for k in range(len(joints), len(x)))]
        return {names[place]: int(place) for place in np.flatnonzero(self.held)}

    def summary(self, joints: Sequence[str]) -> dict[str, object]:
        supports = self.supports(joints)
        every = {name: place for place, name in enumerate(joints)}
        cases = self.cases.items()
        combinations = {}
        for name, extremes in self.combinations.items():
            least, greatest = (_by_name(each, supports) for each in extremes.reactions)
            bounds = {place: {"min": least[place], "max": greatest[place]} for place in supports}
            combinations[name] = {"reactions": bounds}
        return {
            **{name: float(values.max()) for name, values in self.greatest().items()},
            "reactions": {name: _by_name(case.reactions, supports) for name, case in cases},
            "displacements": {name: _by_name(case.displacements, every) for name, case in cases},
            "combinations": combinations,
        }

    def columns(self, combination: str) -> dict[str, Float[np.ndarray, "members stations"]]:
        """The envelopes of one combination, by their headings."""
        extremes = self.combinations[combination]
        bounds = dict(zip(ACROSS.forces, np.swapaxes(extremes.envelope, 0, 1), strict=True))
        bounds["uz"] = extremes.sway
        return {
            f"{name}_{side}": np.asarray(values)
            for name, both in bounds.items()
            for side, values in zip(("min", "max"), both, strict=True)
        }


def _extremes(situation: DesignSituation) -> ExtremesAcross:
    envelope = situation.envelope
    assert envelope.across is not None
    effects = envelope.across.effects
    along = jnp.concatenate([effects.forces, effects.movements[UZ, None]])
    along, reactions = (
        envelope.bounds_of_cases(each.swapaxes(0, 1), situation.factors)
        for each in (along, effects.reactions)
    )
    return ExtremesAcross(envelope=along[:, :-1], sway=along[:, -1], reactions=reactions)


def _widest(found: Sequence[ExtremesAcross]) -> ExtremesAcross:
    if len(found) == 1:
        return found[0]
    widest = {}
    for name in vars(found[0]):
        least, greatest = jnp.stack([getattr(each, name) for each in found], axis=1)
        widest[name] = jnp.stack([least.min(0), greatest.max(0)])
    return ExtremesAcross(**widest)


def _by_name(
    values: Float[Array | np.ndarray, "dofs places"], places: Mapping[str, int]
) -> dict[str, list[float]]:
    rows = np.asarray(values).T + 0.0  # so that no zero is negative
    return {name: rows[place].tolist() for name, place in places.items()}
