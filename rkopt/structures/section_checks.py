"""Checks of reinforced sections along members, under the worst forces that act together.

A section's check is not linear in N and M, so no one influence line finds its worst loading. The
search starts from a few linear guesses and climbs: it reads the envelope in the direction in which
the utilisation rises fastest, takes the forces that act together there, and repeats until nothing
is worse. Every value that it reports belongs to one real arrangement of the loads.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.model.model import Model
from rkopt.parameters.profiles import value_at
from rkopt.sections.checks import Forces, Reinforced, SectionCheck
from rkopt.sections.material import Material
from rkopt.sections.shapes import Layered
from rkopt.sections.stack import Stack
from rkopt.structures.frames.meshing import in_order

if TYPE_CHECKING:
    from rkopt.structures.member_checks import DesignSituation

Utilisations = Float[Array, "situations entries members stations"]
_MOST_CLIMBS = 8


def reinforced(model: Model, frame: DiscreteFrame, rows: np.ndarray) -> tuple[Reinforced, Any]:
    """These members' sections at their stations, and how far below the outline's centroid the
    solver's axis lies, since that counts the steel."""
    at_stations, points = frame.members.at_stations, frame.members.x.shape[1]
    groups = [(m, s) for m, s in frame.groups if isinstance(s, Layered) and np.isin(m, rows).any()]
    layers = max(len(section.rectangles()) for _, section in groups)
    members = [members for members, _ in groups]
    stacks = [
        jax.tree.map(
            lambda size, own=own: at_stations(jnp.broadcast_to(size, (len(own), points))),
            Stack.of(section, layers),
        )
        for own, section in groups
    ]
    picked = np.searchsorted(np.sort(np.concatenate(members)), rows)
    stack = jax.tree.map(lambda size: size[picked], in_order(members, stacks))
    linked = [m for own, section in groups if section.stirrups is not None for m in own]

    made_of = np.array(frame.made_of)[rows, None]
    along = frame.topology.profile(at_stations(frame.along)[rows])

    def of_concrete(name: str) -> Any:
        found = None
        for material in dict.fromkeys(made_of.flat):
            if (value := getattr(model.all_materials()[material], name)) is None:
                return None
            value = (
                value if np.isscalar(value) or hasattr(value, "shape") else value_at(value, along)
            )
            found = value if found is None else jnp.where(made_of == material, value, found)
        return found

    concrete = Material().updated(strength=of_concrete("strength"), modulus=of_concrete("modulus"))
    section = Reinforced(
        stack, concrete, model.reinforcement or Material(), np.isin(rows, linked)[:, None]
    )
    return section, at_stations(frame.properties.top)[rows] - stack.axis


def worst_utilisations(
    check: SectionCheck,
    section: Reinforced,
    offset: Any,
    situations: Sequence["DesignSituation"],
    rows: np.ndarray,
    softness: float | None,
) -> dict[str, tuple[Utilisations, Forces]]:
    """Each criterion's utilisation, and the weights of the gauge that finds its worst loading.

    First derivatives are exact. `softness` rounds the kinks between loadings, for the optimiser.
    """
    names = list(check.probes)
    cuts = np.cumsum([len(probes) for probes in check.probes.values()])[:-1]

    def judge(forces: Forces) -> Utilisations:
        forces = forces.at[2].add(forces[0] * offset)
        parts = dict(zip(names, jnp.split(forces, cuts, axis=-3), strict=True))
        found = check.utilisation(section, parts)
        return jnp.concatenate([found[name] for name in names], axis=-3)

    def together(weights: Forces) -> Forces:
        found = [
            envelope.concomitant(LinearResponse(weights[:, k], rows), factors)
            for k, (envelope, _, factors) in enumerate(situations)
        ]
        return jnp.stack(found, axis=1)

    depth = section.stack.depth
    probes: Any = np.concatenate(list(check.probes.values())).transpose(1, 2, 0)[
        : 1 if softness else None
    ]
    probes = (
        probes[:, :, None, :, None, None] * jnp.stack([depth, depth, 1 + 0 * depth])[:, None, None]
    )
    probes = jnp.repeat(probes, len(situations), axis=2)
    forces, slope, finder = _held(lambda: _climb(judge, together, probes))

    # At the top of the climb, a change in the forces counts as it does in the gauge `slope`.
    peaks = jnp.stack(
        [
            envelope.peaks(LinearResponse(slope[:, k], rows), factors, softness)[0]
            for k, (envelope, _, factors) in enumerate(situations)
        ]
    )
    start = jax.lax.stop_gradient(peaks) if softness is None else (slope * forces).sum(0)
    parts = (jnp.split(each, cuts, axis=-3) for each in (judge(forces) + peaks - start, finder))
    return dict(zip(names, zip(*parts, strict=True), strict=True))


def _climb(
    judge: Callable[[Forces], Utilisations], together: Callable[[Forces], Forces], probes: Any
) -> tuple[Forces, Forces, Forces]:
    """The worst forces, the utilisation's gradient there, and the weights that found them."""

    def step(state: Any) -> Any:
        count, _, worst, kept = state
        weights = jnp.where(
            count < len(probes), probes[jnp.minimum(count, len(probes) - 1)], kept[1]
        )
        forces = together(weights)
        value, back = jax.vjp(judge, forces)
        found = jnp.stack([forces, back(jnp.ones_like(value))[0], weights])
        worse = (value > worst) | (count == 0)
        rising = (value > worst + 1e-7 * (1 + abs(value))).any()
        return count + 1, rising, jnp.where(worse, value, worst), jnp.where(worse, found, kept)

    def going(state: Any) -> Any:
        count, rising = state[:2]
        return (count <= len(probes)) | (rising & (count < len(probes) + _MOST_CLIMBS))

    nothing = jnp.zeros((3, *probes.shape[1:]))
    return tuple(jax.lax.while_loop(going, step, (0, True, nothing[0, 0], nothing))[3])


def _held(function: Callable[[], Any]) -> Any:
    """The function's result as a constant. No derivative is even traced through it."""
    closed, values = jax.closure_convert(function)
    return closed(*jax.lax.stop_gradient(values))
