"""From the loads of a model to the stacked cases and moving loads that the solver takes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, cast

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.loads.frame_load import FrameLoad
from rkopt.mechanics.frames.actions import Actions, Effects, stack
from rkopt.mechanics.frames.arrangement import Case
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import PLANE
from rkopt.mechanics.frames.jacks import controlled_gaps
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.frames.tilt import LoadTilt
from rkopt.mechanics.frames.traffic import MovingLoad
from rkopt.model.model import Model

FrameLoads = Mapping[str, FrameLoad]


class LoadCases(NamedTuple):
    """Each load times its own factor."""

    cases: tuple[Case, ...]
    actions: Actions
    """Of the cases, stacked."""
    lasting: Bool[np.ndarray, " cases"]
    """The cases that stay on, to be locked in and to creep."""
    moving: dict[str, MovingLoad]


def frame_loads(model: Model) -> dict[str, FrameLoad]:
    """The loads of an arch or a frame, which has refused any other kind."""
    return cast(dict[str, FrameLoad], model.loads)


def load_cases(frame: DiscreteFrame, loads: FrameLoads, solvers: Mapping[str, Solver]) -> LoadCases:
    """`solvers` holds, by load, the structure as it stands when that load comes on."""
    standing: dict[Case, Actions] = {}
    moving: dict[str, MovingLoad] = {}
    for name, load in loads.items():
        parts = {
            Case(name, reversible=False): load.actions_against(frame, solvers[name]),
            Case(name, reversible=True): load.reversible_actions(frame),
        }
        for case, actions in parts.items():
            if actions is not None:
                standing[case] = actions.times(load.factor)
        if (traffic := load.moving(frame)) is not None:
            moving[name] = traffic
    if standing:
        stacked = stack(list(standing.values()))
    else:
        stacked = Actions(loads=jnp.zeros((PLANE.count, 0, len(frame.topology.joints))))
    lasting = [loads[case.load].presence.permanent and not case.reversible for case in standing]
    return LoadCases(tuple(standing), stacked, np.array(lasting, bool), moving)


def load_tilts(frame: DiscreteFrame, loads: FrameLoads) -> dict[str, LoadTilt]:
    """Of the loads that act from a height, or through hangers or posts."""
    return {
        name: load.attachment().tilt(frame, load.attached_forces(frame))
        for name, load in loads.items()
        if load.attachment().keys()
    }


def stressed_gaps(
    frame: DiscreteFrame, solver: Solver, loads: FrameLoads, cases: Sequence[Case], before: Effects
) -> Float[Array, "dofs cases members"]:
    """The gaps that the controlled jacks of these loads force together, each in its own case.

    `before` holds the effects of the permanent loads, summed.
    """
    jacks = []
    shares = []
    for name, load in loads.items():
        own_case = np.array([case.load == name for case in cases])
        for jack in load.controlled_jacks(frame.topology):
            jacks.append(jack)
            shares.append(own_case * load.factor)
    return jnp.einsum("ijm,jc->icm", controlled_gaps(solver, jacks, before), jnp.stack(shares))
