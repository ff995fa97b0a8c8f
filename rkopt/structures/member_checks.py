"""The limits of an arch or a frame, checked at every station under the worst loads."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool

from rkopt.mechanics.assembly import Assembly
from rkopt.mechanics.envelope import Arrangement, Envelope, Factors
from rkopt.mechanics.influence import Gauge
from rkopt.mechanics.members import triple
from rkopt.mechanics.mesh import Mesh
from rkopt.parameters.record import Record
from rkopt.sections.shapes import Bar
from rkopt.structures.drawing import in_order
from rkopt.structures.limits import Check, Limit, Limits, Part, stress_check

Mask = Bool[np.ndarray, " members"]
_SOFTNESS = 2e-3
"""While searching, kinks in an envelope are rounded over this share of the limit."""


class Situation(NamedTuple):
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
    situations: list[Situation]
    rows: dict[str, np.ndarray]
    """The members to check, by the name of each limit that is given."""


def stress_gauge(assembly: Assembly, rows: np.ndarray) -> Gauge:
    """The stress in the top and in the bottom face, positive in tension."""
    properties = assembly.properties
    bending = jnp.stack([-1 / properties.modulus_top, 1 / properties.modulus_bottom])
    weights = assembly.members.at_stations(triple(1 / properties.area, 0.0, bending))
    return Gauge(weights[:, :, rows], rows)


def member_checks(
    limits: Limits, situations: Sequence[Situation], checked: Mask, cables: Mask, mesh: Mesh
) -> dict[str, Check]:
    """Each check's utilisation is [situations, faces or signs, members, stations]."""
    assembly = situations[0].envelope.assembly
    checks: dict[str, Check] = {}
    for scope in _scopes(limits, situations, checked):
        found = {**_stress_checks(scope, mesh), **_displacement_checks(scope, mesh)}
        checks |= {scope.prefix + name: check for name, check in found.items()}
    if cables.any():
        rows = {"compression": np.flatnonzero(cables)}
        scope = Scope("", Limit(compression=0.0), list(situations), rows)
        checks["slack"] = _stress_checks(scope, mesh)["compression"]
    return checks | _fit_check(assembly, checked)


def _scopes(limits: Limits, situations: Sequence[Situation], checked: Mask) -> Iterator[Scope]:
    topology = situations[0].envelope.assembly.topology

    def within(limit: Limit) -> list[Situation]:
        return [
            s for s in situations if not limit.combinations or s.combination in limit.combinations
        ]

    def scope(prefix: str, limit: Limit, members: dict[str, Mask]) -> Scope:
        rows = {name: np.flatnonzero(mask & checked) for name, mask in members.items()}
        return Scope(prefix, limit, within(limit), {k: v for k, v in rows.items() if v.size})

    general = {name: topology.mask(()) for name in limits._given()}
    for name, part in limits.parts.items():
        mask = topology.mask(part.members) & bool(part.members or not part.joints)
        yield scope(f"parts.{name}.", part, dict.fromkeys(part._given(), mask))
        covers = {s.combination for s in within(part)} >= {s.combination for s in within(limits)}
        for replaced in general.keys() & part._given() if part.members and covers else ():
            general[replaced] = general[replaced] & ~mask
    yield scope("", limits, general)


def _stress_checks(scope: Scope, mesh: Mesh) -> dict[str, Check]:
    assembly, limit = scope.situations[0].envelope.assembly, scope.limit
    pairs = {"tension": (limit.tension, limit.compression)}
    pairs["compression"] = pairs["tension"][::-1]
    pairs = {name: pair for name, pair in pairs.items() if name in scope.rows}
    if not pairs:
        return {}
    rows = np.unique(np.concatenate([scope.rows[name] for name in pairs]))
    gauge = stress_gauge(assembly, rows)
    if all(isinstance(section, Bar) for _, section in assembly.groups):
        gauge = gauge._replace(weights=gauge.weights[:, :1])
    scale = jnp.stack([stress_check(0.0, *pair).scale for pair in pairs.values()]).min()
    peaks, checks = _peaks(scope, gauge, scale, mesh), {}
    for name, pair in pairs.items():
        side = int(name == "compression")
        wanted = np.zeros(peaks.shape[1:], bool)
        wanted[side, :, np.isin(rows, scope.rows[name])] = True
        stress = peaks[:, side][:, :, np.searchsorted(rows, scope.rows[name])]
        arrangement = _worst(scope, gauge, jnp.where(wanted, peaks, -jnp.inf), mesh)
        place = _place(assembly, scope.rows[name])
        checks[name] = stress_check(stress, *pair, arrangement=arrangement, **place)
    return checks


def _displacement_checks(scope: Scope, mesh: Mesh) -> dict[str, Check]:
    assembly, limit = scope.situations[0].envelope.assembly, scope.limit.displacement
    if limit is None:
        return {}
    topology, stations = assembly.topology, assembly.members.segments + 1

    def check(rows: np.ndarray, pick: Any, place: dict[str, Any]) -> Check:
        weights = np.eye(3, 2)[..., None, None] * jnp.ones((len(rows), stations))
        gauge = Gauge(weights, rows, of_movement=True)
        peaks = _peaks(scope, gauge, limit, mesh)
        wanted = np.zeros(peaks.shape[-2:], bool)
        wanted[pick] = True
        return Check(
            utilisation=peaks[(..., *pick)] / limit, limit=limit, scale=limit, unit="m",
            arrangement=_worst(scope, gauge, jnp.where(wanted, peaks, -jnp.inf), mesh), **place,
        )  # fmt: skip

    checks = {}
    if (rows := scope.rows.get("displacement")) is not None:
        checks["displacement"] = check(rows, np.s_[:, :], _place(assembly, rows))
    if isinstance(scope.limit, Part) and (names := scope.limit.joints):
        # A joint moves with the end of any member that reaches it.
        joints = np.array([topology.joints.index(name) for name in names])
        end, rows = np.array([np.argwhere(topology.ends == joint)[0] for joint in joints]).T
        x, y = assembly.joints[:, joints, None]
        pick = (np.arange(len(rows))[:, None], -end[:, None])
        name = "joint_displacement" if checks else "displacement"
        checks[name] = check(rows, pick, {"x": x, "y": y, "members": names})
    return checks


def _fit_check(assembly: Assembly, checked: Mask) -> dict[str, Check]:
    """Walls and bars must stay inside their section, wherever the free sizes go."""
    fits: list[Any] = [(members, section._fit()) for members, section in assembly.groups]
    fits = [(members, jnp.stack(jnp.broadcast_arrays(*fit)).max(0)) for members, fit in fits if fit]
    if not fits:
        return {}
    members, ratios = zip(*fits, strict=True)
    rows = np.sort(np.concatenate(members))
    ratio = assembly.members.at_stations(in_order(members, ratios))[checked[rows]]
    return {"fit": Check(utilisation=ratio, **_place(assembly, rows[checked[rows]]))}


def _peaks(scope: Scope, gauge: Gauge, scale: Any, mesh: Mesh) -> Any:
    softness = _SOFTNESS * scale if mesh.searching else None
    return jnp.stack([s.envelope.peaks(gauge, s.factors, softness) for s in scope.situations])


def _worst(scope: Scope, gauge: Gauge, peaks: Any, mesh: Mesh) -> Worst | None:
    if mesh.searching:
        return None
    peaks, arrangements = peaks.reshape(len(peaks), -1), []
    for (envelope, combination, factors), entry in zip(
        scope.situations, peaks.argmax(1), strict=True
    ):
        title = ", ".join(filter(None, [envelope.title, combination]))
        arrangements.append(envelope.arrangement(gauge, entry, factors)._with(title=title))
    return Worst(arrangements=tuple(arrangements), governing=peaks.max(1).argmax())


def _place(assembly: Assembly, rows: np.ndarray) -> dict[str, Any]:
    x, y = assembly.members.at_stations(assembly.position())[:, rows]
    return {"x": x, "y": y, "members": tuple(assembly.topology.members[row] for row in rows)}
