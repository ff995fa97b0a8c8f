"""The shipped frames reach their known figures."""

import pytest

from experiments.portal_hall import fully_stressed
from rkopt import optimise
from rkopt.experiment import load
from rkopt.search import single

POUNDS_PER_CUBIC_METRE = 0.1 / 0.0254**3


@pytest.mark.optimised
@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(("limit", "weight"), [("2 in", 5060.85), ("1000 in", 1593.18)])
def test_the_ten_bar_truss_reaches_its_published_weight(limit, weight, compiled, monkeypatch):
    monkeypatch.setattr(single, "_pays_to_compile", lambda *_: compiled)
    experiment = load("ten_bar_truss", [f"limits.displacement={limit}"])
    result = optimise(experiment.model, experiment.settings.optimiser)
    assert result.status == "optimal"
    assert result.volume * POUNDS_PER_CUBIC_METRE == pytest.approx(weight, rel=1e-4)


@pytest.mark.slow
def test_the_hall_is_as_light_as_resizing_makes_it_where_stress_governs():
    hall = load("portal_hall").model
    result = optimise(hall)
    assert result.status == "optimal"
    assert "displacement" not in result.active
    assert result.volume == pytest.approx(6.58, rel=3e-3)  # a regression pin
    assert result.volume == pytest.approx(fully_stressed(hall, 2.5), rel=5e-3)
