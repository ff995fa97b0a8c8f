"""Walls and bars must stay inside their section, wherever the free sizes go."""

import jax.numpy as jnp
import numpy as np

from rkopt.checks.scope import at_stations
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.mechanics.frames.geometry import in_order
from rkopt.model.check import Check


class Fit(FrameCriterion):
    """The utilisation is the greatest of a section's `fit_ratios`: [rows, stations]."""

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        frame = solution.frame
        groups = []
        worst = []
        for members, section in frame.groups:
            if ratios := section.fit_ratios():
                groups.append(members)
                worst.append(jnp.stack(jnp.broadcast_arrays(*ratios)).max(0))
        if not groups:
            return {}
        rows = np.sort(np.concatenate(groups))
        checked = solution.checked[rows]
        utilisation = frame.members.at_stations(in_order(groups, worst))[checked]
        place = at_stations(frame, rows[checked], drawn=False)
        return {"fit": Check(utilisation=utilisation, built_in=True, **place)}
