"""The limits of an arch or a frame, checked at every station under the worst loads."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.element import triple
from rkopt.mechanics.frames.envelope import Arrangement, Envelope, Factors
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.mesh import Mesh
from rkopt.model.check import Check, stress_check
from rkopt.model.limits import Limit, Limits, Part
from rkopt.model.model import Model
from rkopt.parameters.record import Record
from rkopt.sections.shapes import Bar
from rkopt.structures.frames.meshing import in_order
from rkopt.structures.section_checks import reinforced, worst_utilisations

Mask = Bool[np.ndarray, " members"]
_SOFTNESS = 2e-3
"""While searching, kinks in an envelope are rounded over this share of the limit."""


class DesignSituation(NamedTuple):
    """One state of the structure under one combination of its loads."""

    envelope: Envelope
    combination: str = ""
    factors: Factors | None = None


class Worst(Record):
    """The worst arrangement of the loads in each situation, and which of them governs."""

    arrangements: tuple[Arrangement, ...]
    governing: Any

    def describe(self) -> str:
        return self.arrangements[int(self.governing)].describe()


class Scope(NamedTuple):
    """Where and when one set of limits holds."""

    prefix: str
    limit: Limit
    situations: list[DesignSituation]
    rows: dict[str, np.ndarray]
    """The members to check, by the name of each limit that is given."""


def stress_gauge(frame: DiscreteFrame, rows: np.ndarray, rigid: float = np.inf) -> LinearResponse:
    """The stress in the top and in the bottom face, positive in tension.

    `rigid` is the area that a rigid member is taken to have.
    """
    properties = frame.properties
    area = jnp.where(jnp.isinf(properties.area), rigid, properties.area)
    bending = jnp.stack([-1 / properties.modulus_top, 1 / properties.modulus_bottom])
    weights = frame.members.at_stations(triple(1 / area, 0.0, bending))
    return LinearResponse(weights[:, :, rows], rows)


def member_checks(
    model: Model, situations: Sequence[DesignSituation], checked: Mask, cables: Mask, mesh: Mesh
) -> dict[str, Check]:
    """Each check's utilisation is [situations, faces or signs, members, stations]."""
    frame = situations[0].envelope.frame
    checks: dict[str, Check] = {}
    for scope in _scopes(model.limits, situations, checked):
        found = {**_stress_checks(scope, mesh), **_displacement_checks(scope, mesh)}
        found |= _section_checks(model, scope, mesh)
        checks |= {scope.prefix + name: check for name, check in found.items()}
    if cables.any():
        rows = {"compression": np.flatnonzero(cables)}
        scope = Scope("", Limit(compression=0.0), list(situations), rows)
        checks["slack"] = _stress_checks(scope, mesh, rigid=0.01)["compression"]
    return checks | _fit_check(frame, checked)


def _scopes(
    limits: Limits, situations: Sequence[DesignSituation], checked: Mask
) -> Iterator[Scope]:
    topology = situations[0].envelope.frame.topology
    for prefix, limit, masks in limits.reach(topology.mask, {s.combination for s in situations}):
        within = [s for s in situations if s.combination in (limit.combinations or [s.combination])]
        rows = {name: np.flatnonzero(mask & checked) for name, mask in masks.items()}
        yield Scope(prefix, limit, within, {k: v for k, v in rows.items() if v.size})


def _section_checks(model: Model, scope: Scope, mesh: Mesh) -> dict[str, Check]:
    check, rows = scope.limit.check, scope.rows.get("check")
    if check is None or rows is None or not check.probes:
        return {}
    frame, softness = (
        scope.situations[0].envelope.frame,
        _SOFTNESS if mesh.searching else None,
    )
    section, offset = reinforced(model, frame, rows)
    found = worst_utilisations(check, section, offset, scope.situations, rows, softness)
    place = _place(frame, rows)
    checks = {name: Check(utilisation=u, **place) for name, u in check.detailing(section).items()}
    for name, (utilisation, weights) in found.items():
        gauges = [LinearResponse(each, rows) for each in weights.swapaxes(0, 1)]
        arrangement = _worst(scope, gauges, utilisation, mesh)
        measure = check.measure(name, section)
        checks[name] = Check(utilisation=utilisation, arrangement=arrangement, **measure, **place)
    return checks


def _stress_checks(scope: Scope, mesh: Mesh, rigid: float = np.inf) -> dict[str, Check]:
    frame, limit = scope.situations[0].envelope.frame, scope.limit
    pairs = {"tension": (limit.tension, limit.compression)}
    pairs["compression"] = pairs["tension"][::-1]
    pairs = {name: pair for name, pair in pairs.items() if name in scope.rows}
    if not pairs:
        return {}
    rows = np.unique(np.concatenate([scope.rows[name] for name in pairs]))
    gauge = stress_gauge(frame, rows, rigid)
    if all(isinstance(section, Bar) for _, section in frame.groups):
        gauge = gauge._replace(weights=gauge.weights[:, :1])
    scale = jnp.stack([stress_check(0.0, *pair).scale for pair in pairs.values()]).min()
    peaks, checks = _peaks(scope, gauge, scale, mesh), {}
    for name, pair in pairs.items():
        side = int(name == "compression")
        wanted = np.zeros(peaks.shape[1:], bool)
        wanted[side, :, np.isin(rows, scope.rows[name])] = True
        stress = peaks[:, side][:, :, np.searchsorted(rows, scope.rows[name])]
        arrangement = _worst(scope, [gauge], jnp.where(wanted, peaks, -jnp.inf), mesh)
        place = _place(frame, scope.rows[name])
        checks[name] = stress_check(stress, *pair, arrangement=arrangement, **place)
    return checks


def _displacement_checks(scope: Scope, mesh: Mesh) -> dict[str, Check]:
    frame, limit = scope.situations[0].envelope.frame, scope.limit.displacement
    if limit is None:
        return {}
    topology, stations = frame.topology, frame.members.segments + 1

    def check(rows: np.ndarray, pick: Any, place: dict[str, Any]) -> Check:
        weights = np.eye(3, 2)[..., None, None] * jnp.ones((len(rows), stations))
        gauge = LinearResponse(weights, rows, of_movement=True)
        peaks = _peaks(scope, gauge, limit, mesh)
        wanted = np.zeros(peaks.shape[-2:], bool)
        wanted[pick] = True
        return Check(
            utilisation=peaks[(..., *pick)] / limit, limit=limit, scale=limit, unit="m",
            arrangement=_worst(scope, [gauge], jnp.where(wanted, peaks, -jnp.inf), mesh), **place,
        )  # fmt: skip

    checks = {}
    if (rows := scope.rows.get("displacement")) is not None:
        checks["displacement"] = check(rows, np.s_[:, :], _place(frame, rows))
    if isinstance(scope.limit, Part) and (names := scope.limit.joints):
        # A joint moves with the end of any member that reaches it.
        joints = np.array([topology.joints.index(name) for name in names])
        end, rows = np.array([np.argwhere(topology.ends == joint)[0] for joint in joints]).T
        x, y = frame.joints[:, joints, None]
        pick = (np.arange(len(rows))[:, None], -end[:, None])
        name = "joint_displacement" if checks else "displacement"
        checks[name] = check(rows, pick, {"x": x, "y": y, "members": names})
    return checks


def _fit_check(frame: DiscreteFrame, checked: Mask) -> dict[str, Check]:
    """Walls and bars must stay inside their section, wherever the free sizes go."""
    fits: list[Any] = [(members, section.fit_ratios()) for members, section in frame.groups]
    fits = [(members, jnp.stack(jnp.broadcast_arrays(*fit)).max(0)) for members, fit in fits if fit]
    if not fits:
        return {}
    members, ratios = zip(*fits, strict=True)
    rows = np.sort(np.concatenate(members))
    ratio = frame.members.at_stations(in_order(members, ratios))[checked[rows]]
    return {"fit": Check(utilisation=ratio, **_place(frame, rows[checked[rows]]))}


def _peaks(scope: Scope, gauge: LinearResponse, scale: Any, mesh: Mesh) -> Any:
    softness = _SOFTNESS * scale if mesh.searching else None
    peaks = jnp.stack([s.envelope.peaks(gauge, s.factors, softness) for s in scope.situations])
    standing = np.array([s.envelope.frame.restraints.active_forces for s in scope.situations])[:, 0]
    if gauge.of_movement or standing.all():
        return peaks
    # A member that is not there in a stage has no stress, which would touch a limit of zero.
    return jnp.where(standing[:, None, None, gauge.members, None], peaks, -scale)


def _worst(scope: Scope, gauges: Sequence[LinearResponse], peaks: Any, mesh: Mesh) -> Worst | None:
    """There is one gauge for each situation, or one for them all."""
    if mesh.searching:
        return None
    peaks, arrangements = peaks.reshape(len(peaks), -1), []
    for (envelope, combination, factors), gauge, entry in zip(
        scope.situations, cycle(gauges), peaks.argmax(1)
    ):
        title = ", ".join(filter(None, [envelope.title, combination]))
        arrangements.append(envelope.arrangement(gauge, entry, factors).updated(title=title))
    return Worst(arrangements=tuple(arrangements), governing=peaks.max(1).argmax())


def _place(frame: DiscreteFrame, rows: np.ndarray) -> dict[str, Any]:
    x, y = frame.members.at_stations(frame.position())[:, rows]
    return {"x": x, "y": y, "members": tuple(frame.topology.members[row] for row in rows)}
