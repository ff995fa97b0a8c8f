"""Sizes may change no faster along the members than formwork or a workshop can follow."""

import jax.numpy as jnp
import numpy as np

from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.model.check import Check
from rkopt.model.taper import MemberRuns, TaperedSize, taper_check
from rkopt.parameters.profiles import Spline, has_taper
from rkopt.parameters.record import units_of
from rkopt.parameters.units import Unit, taper_unit


class Taper(FrameCriterion):
    """One check for each name of a size that has a `taper`, such as `taper.depth`."""

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        tapered: dict[tuple[str, str], list[TaperedSize]] = {}
        for members, section in solution.frame.geometry.sections:
            for name, size in section.sizes().items():
                if isinstance(size, Spline) and has_taper(size):
                    unit = taper_unit(units_of(section)[name] or Unit(""))
                    tapered.setdefault((name, unit.symbol), []).append(TaperedSize(members, size))
        if not tapered:
            return {}
        runs = _runs(solution.frame)
        return {
            f"taper.{name}": taper_check(sizes, runs, symbol)
            for (name, symbol), sizes in tapered.items()
        }


def _runs(frame: DiscreteFrame) -> MemberRuns:
    geometry = frame.geometry
    topology = geometry.topology
    members = frame.members
    start, end = topology.stretch
    parts = geometry.parts
    if parts is None:
        parts = np.asarray(topology.profile(np.linspace(start, end, 3).T))

    # A fraction grows with the projection of the axis on the line along which it is measured.
    line = geometry.chords() * np.array([[1], [not geometry.in_plan]])
    per_x, per_y = (line * (end - start) / (line**2).sum(0))[..., None]
    rate = members.cos * per_x + members.sin * per_y
    at_points = jnp.stack([frame.along, rate, *frame.position()])
    return MemberRuns(
        names=topology.members,
        extent=topology.stretch.T,
        parts=parts,
        curved=geometry.curved,
        stations=members.at_stations(at_points),
    )
