"""The shipped bridges, against known optima and the recomputed Rio Diamante."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import Sqp, Swept, sweep
from rkopt.experiment import load
from tests.frames import solved

TONNE = 9806.65


def optima(model, **swept):
    """A sweep, even of one point, spares compiling the report."""
    found = sweep(model.replace(**swept), Sqp(starts=1))
    assert set(found.status) == {"optimal"}
    return found


def test_the_best_rise_with_a_tie_and_hangers():
    model = load("optimum_tied_arch").model
    materials = {k: m.replace(cost=Swept([0.0, 1.0])) for k, m in model.materials.items()}
    found = optima(model, materials=materials)
    tie, hangers = (found.swept[f"materials.{name}.cost"] for name in ("tie", "hangers"))
    # Straight panels take 1/n² off the terms that grow with the rise.
    flat, tall = 1 + tie, (1 + hangers) * (1 - 1 / 16**2)
    assert found.variables["structure.rise"] / 40 == approx(np.sqrt(3 * flat / 16 / tall), rel=2e-3)
    assert found.objective / 16 == approx(np.sqrt(flat * tall / 3), rel=1e-3)


def test_the_best_rise_with_posts():
    model = load("optimum_deck_arch").model
    found = optima(model, limits=model.limits.replace(compression=Swept([10e6])))
    assert found.variables["structure.rise"] / 45 == approx([8**-0.5], rel=2e-3)
    assert found.volume / (100e3 * 45**2 / 10e6) == approx([2**-0.5], rel=1e-3)


@pytest.mark.slow
def test_the_cheapest_girder_of_70_m():
    model = load("girder_optimum_70m").model
    found = optima(model, material=model.material.replace(cost=Swept([1.0])))
    sizes = {key.removeprefix("structure."): values[0] for key, values in found.variables.items()}
    depth, tendon = (
        sizes["deck.depth"],
        np.array([0.05**2, 2 * 0.05 * 0.95, 0.95**2]) @ sizes["tendon.area"],
    )
    assert depth == approx(6.34307, rel=5e-3)
    assert sizes["deck.bottom_width"] == approx(1)
    assert tendon * 19000 == approx(4347.02, rel=5e-3)
    assert 12.5 * 0.25 + depth - 0.25 + 60 * tendon == approx(22.9455, rel=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cost", "active"),
    [
        # The first three costs are those of SciPy's SLSQP on finite differences.
        # The last two are regression pins of our own output.
        ("dischinger_tied_arch", 863.32, ["compression", "tension"]),
        ("dischinger_girder", 1825.69, ["cover", "tension"]),
        ("dischinger_stiffened_arch", 2361.71, ["compression", "tension"]),
        ("dischinger_suspension", 2735.1, ["compression", "tension"]),
        ("rio_diamante_optimum", 121.72, ["compression"]),
    ],
)
def test_a_bridge_with_no_known_optimum_reaches_its_documented_cost(name, cost, active):
    model = load(name).model
    # Buckling is far from its limit in all of them, and is slow to compile.
    found = optima(
        model, limits=model.limits.replace(buckling=None, tension=Swept([model.limits.tension]))
    )
    assert found.objective == approx([cost], rel=1e-3)
    assert found.utilisation["compression"] < 1.001
    for limit in ("parts.steel.tension", *active):
        assert found.utilisation[limit] == approx([1], abs=1e-3)


def test_the_five_stages_of_the_rio_diamante():
    model = load("rio_diamante").model
    cases = jax.device_get(solved(model))
    members = list(model.structure.frame().members)
    steel, concrete = (
        np.array(
            [
                cases[f"stage {name}"].forces[
                    0, [members.index("tie_11"), members.index("deck_11")], 0
                ]
                for name in model.structure.stages
            ]
        ).T
        / TONNE
    )
    added = np.diff(steel + concrete, prepend=0)
    # The recomputation gathers the rib's weight at the panel points, which takes 0.2 % off.
    assert added[0] == approx(68.9105, rel=2.5e-3)
    assert added[1:] == approx([149.117, 55.9189, -56.1337, 10.9149], rel=1e-4)
    gained = (steel - steel[0]) / 0.0388772 / 10
    assert 177.252 + gained == approx([177.252, 560.811, 704.645, 652.568, 662.694], rel=1e-4)
    assert concrete / 0.689123 / 10 == approx([0, 0, 0, -5.20772, -4.19511], rel=1e-4, abs=1e-6)
