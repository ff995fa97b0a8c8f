"""No member may be much shorter than its frame: not as it is drawn, nor where free joints go."""

import jax.numpy as jnp
import numpy as np

from rkopt.mechanics.frames.topology import Rows
from rkopt.model.check import Check
from rkopt.model.criterion import Criterion
from rkopt.model.model import Model
from rkopt.structures.frames.structure import FrameStructure

SHORTEST = 5e-5
"""Of a member, as a share of the frame's size. A shorter one spoils the digits of the rest."""
_SHORTEST_SEARCHED = 2 * SHORTEST
"""An optimum may pass any limit a little, and must still be read back."""
_REFERENCE = 0.02
"""Of the frame's size. The tolerance of a limit is then less than half of the margin above."""


class MemberLengths(Criterion[Model, Model]):
    """Free joints must stay apart. With lengths as shares of the frame's size,

        utilisation = reference / (reference + length - shortest)

    which is smooth, lies between 0 and 1 while the check holds, and is [members, 1].
    """

    def __init__(self, rows: Rows) -> None:
        """Those of the members that end at a free joint."""
        self._rows = rows

    def evaluate(self, solution: Model) -> dict[str, Check]:
        assert isinstance(solution.structure, FrameStructure)
        geometry = solution.structure.drawing().geometry()
        topology = geometry.topology
        size = jnp.ptp(geometry.joints, axis=1).max()
        lengths = jnp.sqrt((geometry.chords()[:, self._rows] ** 2).sum(0)) / size
        utilisation = _REFERENCE / (_REFERENCE + lengths - _SHORTEST_SEARCHED)
        x, y = geometry.joints[:, topology.ends[:, self._rows], np.newaxis].mean(1)
        members = tuple(topology.members[row] for row in self._rows)
        check = Check(utilisation=utilisation[:, None], x=x, y=y, members=members, built_in=True)
        return {"length": check}
