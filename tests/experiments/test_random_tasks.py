"""The benchmark of random tasks, and searches under Eurocode 2 that once stalled."""

from dataclasses import replace

import peer_frames
import pytest
import random_tasks
from pytest import approx
from task_families import FAMILIES

from rkopt import Sqp, optimise
from rkopt.experiment import load
from rkopt.search.validate import validate

ARCH = ("structure.span", "structure.rise", "loads.deck.value")
PORTAL = (
    "structure.span",
    "structure.height",
    "loads.roofing.value",
    "loads.snow.value",
    "loads.wind_from_left.value",
)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_tasks_of_a_family_are_valid_and_follow_their_seed(name):
    overrides = random_tasks.overrides_of(name, seed=0, task=0)
    validate(FAMILIES[name].model(overrides))
    assert overrides == random_tasks.overrides_of(name, seed=0, task=0)
    assert overrides != random_tasks.overrides_of(name, seed=1, task=0)
    assert overrides != random_tasks.overrides_of(name, seed=0, task=1)


def test_the_table_counts_statuses_and_false_optima(capsys, monkeypatch):
    monkeypatch.setattr("rkopt.configure", lambda: None)
    arguments = ["section_edge_stress", "--count", "3", "--sample", "2"]
    assert random_tasks.main(arguments) == 0
    assert "| 3 | 3 (100%) | 0 | 0 | 100% | 2 | 1.000 to 1.000 | 0 |" in capsys.readouterr().out

    def too_narrow(model):
        result = optimise(model)
        structure = result.design.structure
        section = structure.section.replace(width=structure.section.width / 1.05)
        design = result.design.replace(structure=structure.replace(section=section))
        return replace(result, design=design)

    monkeypatch.setattr("rkopt.optimise", too_narrow)
    assert random_tasks.main(arguments) == 1
    assert "| 2 | 1.050 to 1.050 | 2 |" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("experiment", "keys", "values"),
    [
        ("reinforced_arch", ARCH, (22.265, 6.3806, 95101)),
        ("reinforced_arch", ARCH, (39.249, 7.1198, 41014)),
        pytest.param(
            "concrete_portal",
            PORTAL,
            (11.111, 7.6206, 10262, 17770, 2170.3),
            marks=pytest.mark.guard,
        ),
    ],
)
def test_a_search_that_ends_near_a_corner_of_the_code_finishes(experiment, keys, values):
    overrides = [f"{key}={value}" for key, value in zip(keys, values, strict=True)]
    # Buckling does not govern these, and takes long to compile.
    result = optimise(load(experiment, ["~limits.buckling", *overrides]).model, Sqp(starts=1))
    assert result.status == "optimal"
    assert max(peer_frames.first_order(result).values()) == approx(1, abs=0.01)
