"""The normal stress in the corners of sections that bend about both axes."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import MOMENT, NORMAL, triple
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.topology import Rows

_ROUND_CORNERS = 16
"""On either side of the polygon that is drawn round a circle. Its bending stress is then too high
by 0.5 % at most, and stays linear in the forces."""


def edge_stresses(
    envelope: Envelope, rows: Rows, bends: bool | np.bool_ = True, rigid_area: float = np.inf
) -> LinearResponse:
    """Wherever the stress can be greatest under these loads, positive in tension.

    That is in the two faces, or in the corners if any load acts across the plane. There

        σ = N/A - M y/I ± Ml z/I_lateral

    Unless some member `bends`, one face is enough.
    """
    frame = envelope.frame
    faces = frame.face_stresses(rows, rigid_area)
    if envelope.across is None:
        return faces if bends else _one_face(faces)
    y, z = _corners(frame, rows)
    at_stations = frame.members.at_stations
    per_moment = -y * at_stations(1 / frame.properties.inertia)[rows]
    per_lateral = z * at_stations(1 / envelope.across.frame.of_sections.lateral_inertia)[rows]
    weights = triple(faces.weights[NORMAL, 0], 0.0, jnp.concatenate([per_moment, per_moment]))
    across = triple(0.0, 0.0, jnp.concatenate([per_lateral, -per_lateral]))
    return LinearResponse(weights, rows, across=across)


def in_faces(
    stresses: LinearResponse, peaks: Float[Array, "2 measures rows stations"]
) -> Float[Array, "2 2 rows stations"]:
    """The worst peaks of `edge_stresses` above the centroid, and below it."""
    per_moment = jnp.asarray(stresses.weights[MOMENT])
    on_side = jnp.stack([per_moment <= 0, per_moment >= 0])
    return jnp.where(on_side, peaks[:, None], -jnp.inf).max(2)


def _one_face(faces: LinearResponse) -> LinearResponse:
    """In a bar it tells all."""
    return faces._replace(weights=faces.weights[:, :1])


def _corners(frame: DiscreteFrame, rows: Rows) -> list[Float[Array, "corners rows stations"]]:
    """y and z of those on one side."""
    points = frame.stress_points()
    is_round = frame.geometry.members_where(lambda section: section.is_round)[rows, None]
    if not is_round.any():
        return [frame.members.at_stations(each)[:, rows] for each in points]
    y, z = (frame.members.at_stations(each)[:, rows] for each in points.padded(_ROUND_CORNERS))
    half_side = np.pi / (2 * _ROUND_CORNERS)
    angle = half_side * (2 * np.arange(_ROUND_CORNERS)[:, None, None] + 1)
    radius = y[0] / np.cos(half_side)
    return [
        jnp.where(is_round, radius * np.cos(angle), y),
        jnp.where(is_round, radius * np.sin(angle), z),
    ]
