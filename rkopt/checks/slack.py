"""A cable or a hanger must not go into compression."""

import numpy as np

from rkopt.checks.scope import Scope
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.stress import stress_checks
from rkopt.model.check import Check
from rkopt.model.limits import Limit

_RIGID_AREA = 0.01
"""In m²: a rigid cable has no stress, so its force is measured as if it had this area."""


class Slack(FrameCriterion):
    """A limit of zero on the compression in every member that is marked as a cable."""

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        cables = np.flatnonzero(solution.frame.geometry.cables)
        if not cables.size:
            return {}
        no_compression = Limit(compression=0.0)
        scope = Scope(
            "", no_compression, solution.situations, solution.mesh, {"compression": cables}
        )
        check = stress_checks(solution.frame, scope, _RIGID_AREA)["compression"]
        return {"slack": check.updated(rows=())}
