"""The message for a frame that can move without straining anything."""

import numpy as np

from rkopt.mechanics.frames.dofs import ROTATION, TRANSLATIONS
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.mechanism import free_movement
from rkopt.model.model import MechanismError
from rkopt.parameters.numerics import skipped_if_traced

_NONE = 1e-6
"""A component of a unit movement that is smaller than this is only rounding."""


@skipped_if_traced()
def refuse_mechanism(geometry: FrameGeometry, key: str = "structure") -> None:
    """Raise `MechanismError`, naming the joint that moves furthest."""
    restraints = geometry.restraints
    movement = free_movement(restraints, np.asarray(geometry.joints))
    if movement is None:
        return
    distances = np.linalg.norm(movement[TRANSLATIONS], axis=0)
    joint = int(distances.argmax())
    how = _direction(*movement[TRANSLATIONS, joint] / distances[joint])
    if not restraints.supported.any():
        key = "structure.supports"
        mend = "give it supports"
    elif np.ptp(movement[ROTATION]) < _NONE and not restraints.loose().all():
        mend = "it moves as a whole, so add a support or fix one"
    else:
        mend = "add a support or a brace, remove a hinge, or move hinges out of line"
    moves = f"joint `{geometry.topology.joints[joint]}` can move {how} without straining anything"
    raise MechanismError(key, f"is a mechanism: {moves}; {mend}")


def _direction(x: float, y: float) -> str:
    if abs(y) < _NONE:
        return "horizontally"
    if abs(x) < _NONE:
        return "vertically"
    return f"at {np.degrees(np.arctan2(y, x)) % 180:.0f}° to the x axis"
