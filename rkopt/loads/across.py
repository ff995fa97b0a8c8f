"""Loads across the plane, such as wind: what they do, and what is left to say of them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.loads.cases import FrameLoads, frame_loads
from rkopt.mechanics.frames.actions import stack
from rkopt.mechanics.frames.arrangement import Case
from rkopt.mechanics.frames.envelope import Across, Envelope
from rkopt.mechanics.frames.lateral.frame import LateralFrame
from rkopt.mechanics.mesh import Mesh
from rkopt.model.model import Model


def loads_across(model: Model) -> list[str]:
    """The names of those that have a part across the plane."""
    return [name for name, load in frame_loads(model).items() if load.acts_across()]


def with_loads_across(
    envelopes: Sequence[Envelope], acting: Sequence[Collection[str]], loads: FrameLoads, mesh: Mesh
) -> list[Envelope]:
    """The envelope of each stage, with the effects across the plane of the loads `acting` in it.

    They are solved afresh on what stands, so they are never locked in and never creep.
    """
    frame = envelopes[0].frame
    names = [name for name, load in loads.items() if load.acts_across()]
    parts = [loads[name].actions_across(frame) for name in names]
    actions = stack([part for part in parts if part is not None])
    factors = jnp.array([loads[name].factor for name in names])

    solved = {}
    found = []
    for envelope, on in zip(envelopes, acting, strict=True):
        key = envelope.frame.restraints.standing.tobytes()
        if key not in solved:
            lateral = LateralFrame(envelope.frame, mesh)
            solved[key] = (lateral, *lateral.respond(actions))
        lateral, effects, accurate = solved[key]
        own = [[case == Case(n, False) and n in on for case in envelope.cases] for n in names]
        shares = np.array(own, float) * factors[:, None]
        by_case = jax.tree.map(
            lambda each, s=shares: jnp.einsum("il...,lc->ic...", each, s), effects
        )
        across = Across(lateral, by_case, tuple(name for name in names if name in on))
        found.append(replace(envelope, across=across, accurate=envelope.accurate & accurate))
    return found
