import jax
import numpy as np
import pytest

import rkopt as rk
from rkopt.experiment import Settings, dumps, load, loads, presets
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import Polyline


def assert_identical(first, second):
    """Compared as pytrees, so that a field which the writer forgot would show."""
    (leaves, layout), (other_leaves, other_layout) = map(jax.tree.flatten, (first, second))
    assert layout == other_layout
    for leaf, other in zip(leaves, other_leaves, strict=True):
        assert np.array_equal(leaf, other)


@pytest.mark.parametrize("name", presets.names("experiment"))
def test_every_shipped_experiment_is_described_and_round_trips(name):
    experiment = load(name)
    again = loads(dumps(experiment.model, experiment.settings))
    assert_identical((experiment.model, experiment.settings), (again.model, again.settings))
    assert experiment.warnings == again.warnings == ()
    assert presets.listing("experiment")[name]


def test_a_model_made_in_python_round_trips_to_the_last_bit():
    sizes = np.random.default_rng(0).uniform(1, 2, 9)
    section = rk.Box(
        width=Polyline(sizes[:4], at=(0.0, 1 / 3, 1 / 3, 1.0)),
        depth=Spline(sizes[4:]),
        web=[0.1, 0.1 + 0.2],
        flange=rk.Free(0.1, 0.4, start=1 / 7, points=3),
    )
    model = rk.Model(
        structure=rk.Arch(span=rk.Swept((1e2 / 3, 50.0)), rise=np.pi, section=section),
        material=rk.Material(modulus=3e10, unit_weight=25e3),
        loads={"own": rk.SelfWeight(optional=True)},
        limits=rk.Limits(compression=1e7, tension=0.0),
    )
    assert_identical(model, loads(dumps(model)).model)


def test_an_even_sweep_is_written_short():
    model = load("roche_guyon", ["structure.span={from: 60.1, to: 180.7, count: 1000}"]).model
    assert "{from: 60.1, to: 180.7, count: 1000}" in dumps(model)
    assert_identical(model, loads(dumps(model)).model)


@pytest.mark.parametrize(
    "name",
    ["1", "010", "no", "null", "~", "Ö", "1:5", "1,5", "<<", "a: b", "# c", "=A1", "'", "*a"],
)
def test_names_stay_text(name):
    member = rk.Member(from_=name, to="B", section=rk.Rectangle(width=1.0, depth=1.0))
    joints = {name: (0.0, 0.0), "B": (1.0, 0.0)}
    model = rk.Model(
        structure=rk.Frame(joints=joints, supports={name: "fixed"}, members={name: member}),
        material=rk.Material(modulus=3e10),
        loads={name: rk.Distributed(value=1e3, members=(name,))},
    )
    again = loads(dumps(model, Settings(title=name)))
    assert_identical(model, again.model)
    assert again.settings.title == name
