"""Members that carry on from one another, and so bend as one beam."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from rkopt.mechanics.frames.dofs import END_MOMENTS
from rkopt.mechanics.frames.restraints import Restraints


class Runs(NamedTuple):
    """A run ends at a support, a hinge, a free end, or a joint of three or more members.

    Each member has a row, which lists its run and is filled up with itself. All is static.
    """

    members: Int[np.ndarray, "members longest"]
    opposed: Bool[np.ndarray, "members longest"]
    """Whether that member points the other way, so that its sagging is this one's hogging."""

    @classmethod
    def of(cls, restraints: Restraints) -> "Runs":
        count = restraints.ends.shape[1]
        run = np.arange(count)
        backward = np.zeros(count, bool)
        rigid = restraints.active_forces[END_MOMENTS]
        for joint in np.flatnonzero(~restraints.supported):
            sides, meeting = np.nonzero(restraints.ends == joint)
            if len(meeting) != 2 or not rigid[sides, meeting].all():
                continue
            first, second = meeting
            if run[first] == run[second]:
                continue
            joining = run == run[second]
            backward[joining] ^= backward[first] ^ backward[second] ^ (sides[0] == sides[1])
            run[joining] = run[first]

        members = np.repeat(np.arange(count)[:, None], np.bincount(run).max(), axis=1)
        for row in range(count):
            fellows = np.flatnonzero(run == run[row])
            members[row, : len(fellows)] = fellows
        return cls(members, backward[members] ^ backward[:, None])
