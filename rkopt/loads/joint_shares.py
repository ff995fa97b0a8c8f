"""A load along straight members that reaches their joints alone, as it does through purlins."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.actions import Actions
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import triple

PerLength = Float[Array, "translations members points"]
AtEnds = Float[Array, "2 translations members"]
"""The forces at the start of each member, and those at its end."""


def lever_shares(frame: DiscreteFrame, load: PerLength) -> AtEnds:
    """Each part of the load is shared between the two ends by the lever rule."""
    members = frame.members
    dx, dy = frame.geometry.chords()[..., None]
    along = (members.x * dx + members.y * dy) / (dx**2 + dy**2)
    return (jnp.stack([1 - along, along])[:, None] * load * members.ds).sum(-1)


def overhang_shares(frame: DiscreteFrame, load: PerLength) -> AtEnds:
    """Of the strips beyond some members' ends, which carry the mean load of their member."""
    shares = np.zeros((2, 1, len(frame.rows)))
    for member, end, share in frame.geometry.overhangs:
        shares[end, 0, member] = share
    return jnp.multiply(shares, (load * frame.members.ds).sum(-1))


def on_ends(frame: DiscreteFrame, forces: AtEnds) -> Actions:
    """They still belong to their members, and so come and go with them."""
    (start_x, start_y), (end_x, end_y) = forces
    dx, dy = frame.geometry.chords()
    before_all = triple(start_x, start_y, 0.0)[..., None] * np.ones(frame.members.x.shape)
    return Actions(wrench=before_all, end_wrench=triple(end_x, end_y, dx * end_y - dy * end_x))
