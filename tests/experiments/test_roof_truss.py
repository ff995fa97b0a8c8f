"""The shipped roof truss, checked again by hand."""

import numpy as np
import pytest
from pytest import approx

from experiments.benchmarks.peer_truss import GROUPS, Tube, Warren
from experiments.roof_truss import DEPTHS, first_adequate, with_sections
from rkopt import optimise
from rkopt.experiment import load

DEPTH = 3.1625
SECTIONS = ("SHS 100x100x5", "SHS 80x80x4", "SHS 80x80x3.2", "SHS 90x90x4")
SAG = "parts.sag.displacement"


def assert_holds_by_hand(result):
    truss, analysis = result.design.structure, result.analysis
    tubes = {group: Tube.named(getattr(truss, group).name) for group in GROUPS}
    by_hand = Warren(float(truss.depth)).checked(tubes)
    assert not result.cautions
    assert float(analysis.objective) == approx(by_hand.mass, rel=1e-3)
    assert float(analysis.utilisation[SAG]) == approx(by_hand.sag, rel=1e-2)

    of_members = [analysis.checks[name] for name in ("section", "beam_column")]
    for group in GROUPS:
        sets = truss.frame().sets
        members = set(sets[group]) - set(sets["end_diagonals"] if group == "diagonals" else ())
        ours = max(
            np.max(np.asarray(check.utilisation)[..., np.isin(check.members, list(members)), :])
            for check in of_members
        )
        expected = by_hand.demands[group].utilisation(tubes[group])
        assert expected <= 1.001
        assert ours == approx(expected, rel=0.01)


@pytest.mark.slow
@pytest.mark.guard
def test_the_chosen_sections_hold_by_hand():
    names = dict(zip(GROUPS, SECTIONS, strict=True))
    assert_holds_by_hand(optimise(with_sections(load("roof_truss").model, DEPTH, names)))


@pytest.mark.slow
def test_the_search_is_no_heavier_than_first_adequate_sections():
    result = optimise(load("roof_truss").model)
    assert result.status == "optimal"
    assert_holds_by_hand(result)
    assert float(result.analysis.objective) <= min(first_adequate(depth)[0] for depth in DEPTHS)
