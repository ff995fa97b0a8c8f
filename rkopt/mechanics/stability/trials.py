"""Which loadings are solved at second order, where there are too many to solve them all."""

import jax.numpy as jnp
import numpy as np

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import triple
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.mesh import Mesh

_FACES = 2
_STEPS_A_MEMBER, _MOST_STEPS = 4, 12
"""Between the stations whose worst loadings the search solves: each costs a path of Newton's."""


def most_stressing(situation: DesignSituation, mesh: Mesh) -> Loadings:
    """The loadings that stress a face most, in either sense, at evenly spread stations.

    The search takes the top face. A thorough mesh takes both, twice as many stations, and the
    loadings of the largest tension and compression anywhere.
    """
    envelope, _, factors = situation
    stress = _bending_stress(envelope.frame)
    cases, lines = envelope.readings(stress)

    # An entry is one face at one station of one member.
    places = len(stress.members) * (envelope.frame.members.segments + 1)
    faces = _FACES if mesh.thorough else 1
    steps = faces * min(_STEPS_A_MEMBER * len(stress.members), _MOST_STEPS)
    stations = np.unique(np.linspace(0, places - 1, steps + 1).round().astype(int))
    spread = np.add.outer(places * np.arange(faces), stations).ravel()
    entries: np.ndarray | jnp.ndarray = np.tile(spread, 2)
    senses = np.repeat([1.0, -1.0], len(spread))
    if mesh.thorough:
        peaks = envelope.combine(cases, lines, factors, None).reshape(2, -1)
        entries = jnp.append(entries, peaks.argmax(1))
        senses = np.append(senses, [1.0, -1.0])

    cases = cases.reshape(len(cases), _FACES * places)[:, entries] * senses
    lines = {
        name: line.reshape(2, -1, *line.shape[-2:])[:, entries] * senses[:, None, None]
        for name, line in lines.items()
    }
    return Loadings.worst(envelope, factors, cases, lines)


def _bending_stress(frame: DiscreteFrame) -> LinearResponse:
    """The stress in either face of the members that bend; of all members, if none does.

    Moments count even where no depth is known: the section is then taken as about square, so that
    its modulus is near I^(3/4).
    """
    properties = frame.properties
    moduli = jnp.stack([-properties.modulus_top, properties.modulus_bottom])
    as_if_square = np.array([-1, 1])[:, None, None] * (1 / properties.inertia + 1e-30) ** 0.75
    per_moment = jnp.where(jnp.isinf(moduli), as_if_square, 1 / moduli)
    weights = frame.members.at_stations(triple(1 / properties.area, 0.0, per_moment))
    bends = frame.geometry.bends()
    rows = np.flatnonzero(bends) if bends.any() else frame.rows
    return LinearResponse(weights[:, :, rows], rows)
