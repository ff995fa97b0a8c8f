"""An arch or a frame at second order: which loadings are solved, and what the checks then see."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.loads.traffic import largest
from rkopt.mechanics.frames.discrete import Effects, respond
from rkopt.mechanics.frames.element import triple
from rkopt.mechanics.frames.envelope import Envelope, Factors
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.stability.second_order import Equilibrium, Rod, equilibrium, extra_actions
from rkopt.model.check import Check
from rkopt.model.model import Model
from rkopt.parameters.record import InputError
from rkopt.structures.member_checks import DesignSituation
from rkopt.structures.stability import Bifurcation, bending, governing

Solved = Float[Array, "2 3 loadings members stations"]
"""Forces, then movements."""

_MOST_STEPS = 12
"""Between the stations whose worst loadings the search solves."""
_NEAREST = 0.99
"""Of the critical load. Any nearer, forces are too sensitive to be trusted or to be searched."""
_SEARCHED = 0.95


class Deformed(Envelope):
    """The envelope of some loadings at second order.

    Where another loading is worse at first order, the excess that it has there is added.
    """

    def __init__(
        self, linear: Envelope, second: Solved, first: Solved | None, accurate: Any
    ) -> None:
        """`first` is None if there is no other loading."""
        vars(self).update(vars(linear))
        self.second, self.first, self.accurate = second, first, linear.accurate & accurate

    def peaks(
        self, gauge: LinearResponse, factors: Factors | None = None, softness: Any = None
    ) -> Any:
        def most(solved: Solved) -> Any:
            values = jnp.moveaxis(solved[int(gauge.of_movement)][:, :, gauge.members], 1, -1)
            readings = sum(values[k] * gauge.weights[k][..., None] for k in range(3))
            return largest(jnp.stack([readings, -readings]), softness)

        if self.first is None:
            return most(self.second)
        return most(self.second) + super().peaks(gauge, factors, softness) - most(self.first)


class SecondOrder(NamedTuple):
    """On the refined mesh, forces and movements are NaN if equilibrium is lost."""

    situations: list[DesignSituation]
    check: Check
    total: Effects
    """At the stations, under the loads that have one position and sign."""


def second_order(model: Model, found: Sequence[Bifurcation], mesh: Mesh) -> SecondOrder:
    """The loadings of all the combinations, and the total last, are solved as one batch."""
    envelope, basis = found[0].situation.envelope, found[0].basis
    if any(each.situation.envelope is not envelope for each in found):
        raise InputError("analysis.order", "second order cannot follow a structure through stages")
    complete = [Loadings.every(envelope, each.situation.factors) is not None for each in found]
    sets = [
        each.loadings if every else Loadings.joined([each.loadings, _stressing(each, mesh)])
        for each, every in zip(found, complete, strict=True)
    ]
    lowest = jnp.stack([each.modes.inverse_factor[:, 0].max() for each in found])
    sets, bow = _imperfect([*sets, Loadings.total(envelope)], found, lowest.argmax(), model)
    ends = np.cumsum([0, *(loadings.factors.shape[1] for loadings in sets)]).tolist()
    *parts, last = (slice(*pair) for pair in pairwise(ends))

    # A design that buckles is searched at the load that it can bear, and its forces scaled up.
    level = _SEARCHED / jnp.maximum(lowest.max(), _SEARCHED) if mesh.searching else 1.0
    first = Loadings.joined(sets).effects(envelope)
    state = _solve(basis, first, bow, level)
    added, at_ends = respond(envelope.solver, extra_actions(basis, state.extra.swapaxes(0, 1)))
    (normal, shear, moment), movements = first[0] + added.forces, first[1] + added.movements
    cos, sin = jnp.cos(movements[2] + bow), jnp.sin(movements[2] + bow)
    forces = triple(normal * cos - shear * sin, normal * sin + shear * cos, moment)
    first, second = map(basis.members.at_stations, (first, jnp.stack([forces, movements])))

    # Of the two senses of an imperfection, the total takes the one that moves the structure more.
    reach = (second[1, :2, last] ** 2).sum(0).max((1, 2))
    index = last.start + (reach[-1] > reach[0] * (1 + 1e-6))
    joints = {
        name: sets[-1].factors[:, 0] @ getattr(envelope.effects, name)
        + getattr(added, name)[:, index]
        for name in ("reactions", "displacements")
    }
    total = Effects(forces=second[0, :, index], movements=second[1, :, index], **joints)
    shares, held = state.share[: last.start], state.held[: last.start]
    check = _check(found, shares, held)
    if not mesh.searching:
        stands = jnp.where(held.all() & (lowest.max() < 1), 1.0, jnp.nan)
        second *= stands
        total = jax.tree.map(
            lambda v: v * jnp.where(state.held[last].all(), stands, jnp.nan), total
        )
        tried = zip(found, sets[:-1], parts, strict=True)
        check = check.updated(
            arrangement=governing([(f.situation, s, shares[p]) for f, s, p in tried])
        )
    situations = [
        each.situation._replace(
            envelope=Deformed(
                envelope, second[:, :, part], None if every else first[:, :, part], at_ends.accurate
            )
        )
        for each, part, every in zip(found, parts, complete, strict=True)
    ]
    return SecondOrder(situations, check, total)


def _imperfect(
    sets: list[Loadings], found: Sequence[Bifurcation], weakest: Any, model: Model
) -> tuple[list[Loadings], Float[Array, "loadings members points"]]:
    """Each loading with the first mode of its combination as a bow, and again with its negative."""
    basis, counts = found[0].basis, [loadings.factors.shape[1] for loadings in sets]
    if (offset := model.analysis.imperfection) is None:
        return sets, jnp.zeros((sum(counts), *basis.members.x.shape))
    modes = jnp.stack([each.first_mode()[0] for each in found])
    modes = offset * jnp.concatenate([modes, modes[weakest][None]])
    senses = np.kron(np.eye(len(sets)), [[1], [-1]]).repeat(np.repeat(counts, 2), axis=0)
    return [Loadings.joined([loadings] * 2) for loadings in sets], basis.along(senses @ modes)


def _solve(basis: RotationFlexibility, first: Any, bow: Any, level: Any) -> Equilibrium:
    members = basis.members
    (normal, shear, _), rotation = first[0], first[1, 2]
    linear = jnp.stack([rotation - shear * members.compliance[1], normal, shear], axis=1)
    loadings = (members.at_gauss(linear), members.at_gauss(bow))

    return jax.lax.map(lambda one: equilibrium(basis, Rod.of(basis, *one), level), loadings)


def _check(found: Sequence[Bifurcation], shares: Any, held: Any) -> Check:
    """Neither the deformed structure may buckle, nor the undeformed one: [entries, 1]."""
    linear = jnp.concatenate([each.modes.inverse_factor.ravel() for each in found])
    # Where the path was lost, only the linear factor can tell which way is stiffer.
    lead = jnp.maximum(linear.max(), 1e-3)
    shares = jnp.where(held, shares, jax.lax.stop_gradient(jnp.fmax(shares, 1.0) / lead) * lead)
    utilisation = jnp.append(shares, linear)[:, None] / _NEAREST
    return Check(utilisation=utilisation, limit=_NEAREST, scale=_NEAREST)


def _stressing(found: Bifurcation, mesh: Mesh) -> Loadings:
    """The loadings that stress a face most, in either sense, at evenly spread stations.

    The search takes the top face. The refined mesh takes both, twice as many stations, and the
    loadings of the largest tension and compression anywhere.
    """
    envelope, _, factors = found.situation
    frame, properties = envelope.frame, envelope.frame.properties
    # Moments count even where no depth is known: the section is then taken as about square.
    moduli = jnp.stack([-properties.modulus_top, properties.modulus_bottom])
    stand_in = np.array([-1, 1])[:, None, None] * (1 / properties.inertia + 1e-30) ** 0.75
    weights = triple(1 / properties.area, 0.0, jnp.where(jnp.isinf(moduli), stand_in, 1 / moduli))
    bends = bending(frame.groups)
    rows = np.flatnonzero(bends | ~bends.any())
    cases, lines = envelope.readings(
        LinearResponse(frame.members.at_stations(weights)[:, :, rows], rows)
    )

    size = len(rows) * (frame.members.segments + 1)
    faces = 1 if mesh.searching else 2
    steps = faces * min(4 * len(rows), _MOST_STEPS)
    stations = np.unique(np.linspace(0, size - 1, steps + 1).round().astype(int))
    entries: Any = np.tile(np.add.outer(size * np.arange(faces), stations).ravel(), 2)
    sense = np.repeat([1.0, -1.0], len(entries) // 2)
    if not mesh.searching:
        peaks = envelope.combine(cases, lines, factors, None).reshape(2, -1)
        entries, sense = jnp.append(entries, peaks.argmax(1)), np.append(sense, [1.0, -1.0])
    cases = cases.reshape(len(cases), 2 * size)[:, entries] * sense
    lines = {
        name: line.reshape(2, 2 * size, *line.shape[-2:])[:, entries] * sense[:, None, None]
        for name, line in lines.items()
    }
    return Loadings.worst(envelope, factors, cases, lines)
