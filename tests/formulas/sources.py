"""Published figures, and the checks that the formulas' tests share."""

import json
from pathlib import Path

import jax
import numpy as np
from pytest import approx

TONNE = 9806.65
KGF_CM2 = 98066.5


def figures(name):
    return json.loads((Path(__file__).parent / "data" / f"{name}.json").read_text("utf-8"))


def assert_reproduces(ours, case, rel=1e-4):
    """Every row of a case: its recomputed value, and its printed one where that is sound."""
    assert ours.keys() == case.keys()
    for name, (recomputed, printed, tolerance) in case.items():
        assert float(ours[name]) == approx(recomputed, rel=rel), name
        if tolerance is not None:
            assert float(ours[name]) == approx(printed, rel=tolerance), name


def assert_close(ours, expected, rel):
    """Within a fraction of the largest expected entry."""
    expected = np.asarray(expected, float)
    np.testing.assert_allclose(ours, expected, rtol=0, atol=rel * np.abs(expected).max())


def assert_gradient(function, point, rel=1e-6, step=1e-5):
    """Reverse-mode derivatives of a function of one vector, against central differences."""
    point = np.asarray(point, float)
    flat = jax.jit(lambda x: jax.numpy.hstack(jax.tree.leaves(function(x))))
    steps = step * np.where(point == 0, 1, np.abs(point))
    differences = np.array([flat(point + h) - flat(point - h) for h in np.diag(steps)]).T / 2
    derivatives = jax.jit(jax.jacrev(flat))
    changes = np.asarray(derivatives(point)) * steps
    scale = np.abs(differences).max(axis=1, keepdims=True) + step * np.abs(flat(point))[:, None]
    assert np.all(np.abs(changes - differences) <= rel * scale + 1e-14)
    return derivatives
