"""The bridges for which no optimum is known, at the designs that the manual gives.

The searches themselves take too long to compile for the suite.
"""

import json
from pathlib import Path

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import Free, Spline, analyse
from rkopt.experiment import load
from rkopt.parameters.choices import substitute

DESIGNS = json.loads((Path(__file__).parents[1] / "data" / "bridge_designs.json").read_text())


def designed(name, variables):
    def chosen(key, free):
        return Spline(np.array(variables[key])) if free.points else np.float64(variables[key])

    return substitute(load(name).model, Free, chosen)


@jax.jit
def verdict(model):
    found = analyse(model)
    return found.objective, {k: check.utilisation for k, check in found.checks.items()}, found.sound


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_the_documented_design_has_its_cost_and_rests_on_its_limits(name):
    cost, active, variables = (DESIGNS[name][key] for key in ("cost", "active", "variables"))
    objective, checks, sound = jax.device_get(verdict(designed(name, variables)))
    assert sound
    assert objective == approx(cost, rel=1e-3)
    assert np.max([values.max() for values in checks.values()]) <= 1.001
    assert [checks[limit].max() for limit in active] == approx([1] * len(active), abs=5e-3)
