"""Envelopes and influence lines, against loads that are tried position by position."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from rkopt import (
    Arch,
    Circle,
    Distributed,
    Frame,
    InfluenceLine,
    Lane,
    Limits,
    Material,
    Member,
    Model,
    Point,
    Rectangle,
    Temperature,
    Train,
    analyse,
)
from rkopt.mechanics.frames.traffic import MovingLane
from rkopt.parameters.packing import pack
from rkopt.search.problem import Problem
from tests.frames import BEAM, UNIT, chain, close

CONCRETE = Material(modulus=3e10, expansion=1e-5)
LIMITS = Limits(compression=1.0, tension=1.0, displacement=1.0)
LINES = {
    **{of: InfluenceLine(of=of, at=0.3) for of in ("N", "V", "M", "ux", "uy")},
    **{of: InfluenceLine(of=of, joint="right") for of in ("Rx", "Ry", "Rm")},
}
ARCH = Arch(
    span=40.0, rise=8.0, step=2.0, axis=Circle(), section=Rectangle(width=1.0, depth=[1.2, 0.7])
)
POSITIONS = np.linspace(0, 1, 801)
analysed = jax.jit(analyse)


@pytest.fixture(scope="module")
def crossing():
    """The stresses in both faces and the movements, under a unit load at each position."""

    def under(at):
        loads = {"unit": Point(at=at, force=(0, -1.0))}
        model = Model(structure=ARCH.replace(influence_lines=LINES), material=CONCRETE, loads=loads)
        response = analyse(model).response
        return response.x, response.stress[0], response.cases["unit"], response.influence_lines

    return jax.device_get(jax.jit(lambda: jax.lax.map(under, jnp.array(POSITIONS)))())


def regular(crossing, values, x):
    """Values at the given x, though each position of the load has stations of its own."""
    return np.array(
        [
            [np.interp(x.ravel(), own.ravel(), row.ravel()) for row in rows]
            for own, rows in zip(crossing[0], values, strict=True)
        ]
    )


@pytest.mark.parametrize("of", LINES)
def test_an_influence_line_is_the_response_to_each_position(crossing, of):
    x, _, unit, lines = crossing
    if of.startswith("R"):
        direct = unit.reactions[:, ["Rx", "Ry", "Rm"].index(of), 2]
    else:
        section = np.abs(x - 12.0).reshape(len(x), -1).argmin(1)
        values = np.hstack([unit.forces, unit.movements])[:, list(LINES).index(of)]
        direct = values.reshape(len(x), -1)[np.arange(len(x)), section]
    # Each position has a station of its own, at which the line is exact.
    under = np.abs(x - 40 * POSITIONS[:, None, None]).reshape(len(x), -1).argmin(1)
    ordinates = lines[of].values.reshape(len(x), -1)[np.arange(len(x)), under]
    clear = ~np.isclose(POSITIONS, 0.3)
    close(ordinates[clear], direct[clear], 1e-6)


def test_a_lane_covers_the_parts_where_it_does_harm(crossing):
    model = Model(structure=ARCH, material=CONCRETE, loads={"lane": Lane(value=1.0)}, limits=LIMITS)
    analysis = analysed(model)
    x = np.asarray(analysis.response.x)[:, 1:-1]
    stress = regular(crossing, crossing[1], x)
    expected = [
        np.trapezoid(bound(stress, 0), 40 * POSITIONS, axis=0) for bound in (np.minimum, np.maximum)
    ]
    close(analysis.response.stress[..., 1:-1].reshape(2, 2, -1), expected, 5e-4)
    moved = regular(crossing, crossing[2].movements[:, :2], x)
    most = max(
        np.trapezoid(np.maximum(s * moved, 0), 40 * POSITIONS, axis=0).max() for s in (1, -1)
    )
    assert analysis.utilisation["displacement"] == pytest.approx(most, rel=2e-4)


@pytest.mark.slow
@pytest.mark.guard
def test_a_search_sums_a_lane_to_the_values_and_slopes_of_its_ordinates(monkeypatch):
    model = Model(structure=ARCH, material=CONCRETE, loads={"lane": Lane(value=1.0)}, limits=LIMITS)
    layout, numbers = pack(model)
    change = numbers * np.random.default_rng(0).normal(size=len(numbers))

    def with_slopes():
        search = Problem(layout).search
        return jax.jvp(lambda numbers: search(numbers, np.zeros(0))[1], (numbers,), (change,))

    summed = with_slopes()
    monkeypatch.delattr(MovingLane, "searched_peaks")
    for found, expected in zip(summed, with_slopes(), strict=True):
        for name in ("compression", "displacement"):
            close(found[name], expected[name], 1e-9)


def test_a_train_is_tried_both_ways_and_its_worst_position_is_named(crossing):
    loads = {"lorry": Train(axles=[1.0, 3.0], spacing=[4.0])}
    analysis = analysed(Model(structure=ARCH, material=CONCRETE, loads=loads, limits=LIMITS))
    # N jumps under an axle, so each section is read on both sides.
    stress = regular(crossing, crossing[1], np.add.outer([-1e-8, 1e-8], 40 * POSITIONS))
    stress = np.pad(stress, ((80, 80), (0, 0), (0, 0)))
    both = np.array([stress[80:] + 3 * stress[:-80], 3 * stress[80:] + stress[:-80]])
    assert analysis.response.peak_tension == pytest.approx(both.max(), rel=5e-4)
    assert analysis.response.peak_compression == pytest.approx(-both.min(), rel=5e-4)
    # The largest N and M never act together, so their own envelopes would overstate the stress.
    lead = 0.05 * np.unravel_index(both.argmin(), both.shape)[1]
    words = analysis.checks["compression"].arrangement.describe()
    named = words.removeprefix("lorry with axles at x = ").removesuffix(" m").split(", ")
    np.testing.assert_allclose(np.array(named, float), [lead - 4, lead], atol=0.2)


def test_traffic_follows_a_chain_whichever_way_its_members_are_drawn():
    joints = {"A": (0, 0), "B": (7, 0), "C": (20, 0)}
    members = {
        "far": Member(from_="C", to="B", section=BEAM),
        "near": Member(from_="A", to="B", section=BEAM),
    }
    beam = Frame(joints=joints, supports={"A": "pinned", "C": "roller"}, members=members)
    loads = {"axles": Train(members=["near", "far"], axles=[2.0, 1.0], spacing=[3.0])}
    response = analysed(Model(structure=beam, material=UNIT, loads=loads)).response
    x = np.asarray(response.x)
    near = np.minimum(x, 20 - x)
    moment = 2 * x * (20 - x) / 20 + near * (17 - near) / 20
    close(np.abs(response.envelope[:, 2]).max(0), moment, 1e-7)
    close(response.envelope[1, 1, 1], 2 * (20 - x[1]) / 20 + (17 - x[1]) / 20, 1e-7)


def test_loads_may_be_optional_exclude_each_other_swing_or_be_factored():
    def pull(force, **keys):
        return Point(joint="1", force=(force, 0), **keys)

    bar = chain([(0, 0), (1, 0)], {0: "fixed", 1: "roller"})
    loads = {
        "dead": pull(100.0),
        "snow": pull(10.0, optional=True),
        "gale": pull(4.0, group="wind"),
        "breeze": pull(3.0, group="wind"),
        "lee": pull(-2.0, group="wind"),
    }
    model = Model(structure=bar, material=UNIT, loads=loads, limits=LIMITS)
    plain = analysed(model)
    close(plain.response.envelope[:, 0, 0, 0], [98, 114])
    close(plain.response.cases["total"].forces[0], 110)
    assert plain.checks["tension"].arrangement.describe() == "dead, snow, gale"

    combinations = {
        "storm": {"dead": [0.9, 1.35], "gale": 1.5, "breeze": 1.5, "lee": 1.5},
        "winter": {"dead": 1.2, "snow": 1.5},
    }
    factored = analysed(model.replace(combinations=combinations))
    close(factored.response.envelope[:, 0, 0, 0], [87, 141])
    assert factored.checks["tension"].arrangement.describe() == "storm: dead × 1.35, gale × 1.5"


def test_a_lane_on_two_spans_and_a_range_take_their_worst():
    beam = chain([(0, 0), (8, 0), (16, 0)], {0: "pinned", 1: "roller", 2: "pinned"})
    loads = {
        "lane": Lane(members=["m0", "m1"], value=2.0),
        "dead": Distributed(value=1.0),
        "season": Temperature(change=1e-6, range=3e-6),
    }
    response = analysed(Model(structure=beam, material=UNIT, loads=loads)).response
    close(response.envelope[:, 2, 0, -1], [-3 * 64 / 8, -64 / 8])
    close(response.envelope[1, 2, 0, 24], 64 / 16 + 2 * 3 * 64 / 32, 1e-6)
    close(response.envelope[:, 0, 0, 0], [-4, 2])
    assert list(response.cases) == ["dead", "total"]
