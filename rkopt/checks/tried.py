"""The loadings that are solved one by one, where the effects of loads do not add up."""

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.mechanics.frames.dofs import MOMENT, NORMAL
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.record import InputError

_WEIGHTS = np.array([(-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)])
"""On N and M: the thrust, sagging and hogging."""
_PLACES = np.array([0.0, 0.25, 0.5, 0.75, 1.0])
"""The fractions of a member about which they are read."""
_SPREAD = 0.05
"""Of a member. A mean over about this length reads alike on every mesh."""

ONLY_LIKELIEST = "under more than four loads that come and go, or under traffic, every arrangement"


def tried_loadings(situation: DesignSituation) -> tuple[Loadings, bool]:
    """All that there are, or else the worst at a few places on each member; and whether all."""
    envelope, factors = situation.envelope, situation.factors
    if (every := Loadings.every(envelope, factors)) is not None:
        return every, True
    members = envelope.frame.members
    forces = LinearResponse.of_forces([NORMAL, MOMENT], members, envelope.frame.rows)
    cases, lines = jax.lax.stop_gradient(envelope.readings(forces))
    t = jax.lax.stop_gradient(members.at_stations(members.t))
    near = jax.nn.softmax(-(((t - _PLACES[:, None, None]) / _SPREAD) ** 2), axis=-1)
    weights = _WEIGHTS[:, None, :, None, None] * near[:, None]
    # The thrust hardly changes along a member, so one place will do for it.
    weights = weights.reshape(-1, *weights.shape[2:])[len(_PLACES) - 1 :]
    count = len(weights) * len(t)
    cases = jnp.einsum("cfms,wfms->cwm", cases, weights).reshape(len(cases), count)
    for name, each in lines.items():
        read = jnp.einsum("ufmsxy,wfms->uwmxy", each, weights)
        lines[name] = read.reshape(len(each), count, *each.shape[-2:])
    return Loadings.worst(envelope, factors, cases, lines), False


def require_first_order(described: FrameModel, key: str) -> None:
    """Raise `InputError` unless the forces are those of first order."""
    if described.model.analysis.order == 2:
        raise InputError(key, "starts from the forces of first order: remove `analysis.order: 2`")
