"""Stages and creep, against statics and Dischinger's closed forms."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import (
    Arch,
    Bar,
    Distributed,
    Frame,
    Generic,
    InputError,
    Jack,
    Lane,
    Limits,
    Material,
    Member,
    Method,
    Model,
    Part,
    Point,
    Prestress,
    SelfWeight,
    Settlement,
    Shrinkage,
    Stage,
    Stressing,
    Temperature,
    analyse,
)
from rkopt.formulas import prestress
from rkopt.search.validate import validate
from tests.frames import BEAM, UNIT, chain, close, solve, solved

TWO_SPANS = chain([(0, 0), (10, 0), (20, 0)], {0: "pinned", 1: "roller", 2: "roller"})
STEEL = {"steel": Material(modulus=10.0)}


@pytest.mark.parametrize("creep", [0.0, 0.5, 2.0, 5.0])
def test_spans_made_continuous_creep_towards_a_beam_cast_at_once(creep):
    stages = {
        "placed": Stage(hinges=["m0.to"]),
        "joined": Stage(load=["paving", "sink"]),
        "old": Stage(creep=creep),
    }
    cases = solve(
        TWO_SPANS.replace(stages=stages),
        own=Distributed(value=8.0),
        paving=Distributed(value=2.0),
        crowd=Distributed(value=4.0, optional=True),
        sink=Settlement(joint="1", move=(0, -0.01)),
    )
    over_pier = {name: case.forces[2, 0, -1] for name, case in cases.items()}
    assert over_pier["stage placed"] == approx(0, abs=1e-9)
    assert over_pier["stage joined"] == approx(-25 - 50 + 2.4)
    assert over_pier["own"] == approx(-100 * (1 - np.exp(-creep)), rel=1e-4, abs=1e-9)
    assert over_pier["sink"] == approx(2.4 * np.exp(-creep), rel=2e-3)
    assert [over_pier["paving"], over_pier["crowd"]] == approx([-25, -50])
    sag = [cases[name].movements[1, 0, 24] for name in ("paving", "crowd")]
    assert sag == approx(np.array([2 * (1 + creep), 4]) * -(10**4) / (192 * 8000))


def propped(seed, stages):
    random = np.random.default_rng(seed)
    places = np.array([(0, 0), (0, 4), (5, 5), (10, 4), (10, 0), (5, 0)]) + random.random((6, 2))
    frame = chain(places[:5], {0: "fixed", 4: "fixed"}, Generic(area=2.0, inertia=0.5))
    if not stages:
        return frame.replace(
            members=frame.members | {"m2": frame.members["m2"].replace(hinges=["to"])}
        )
    return frame.replace(
        joints=frame.joints | {"foot": tuple(places[5])},
        supports=frame.supports | {"foot": "fixed"},
        members=frame.members | {"prop": Member(from_="foot", to="2", section=BEAM, rise=0.5)},
        stages=stages,
    )


@pytest.mark.parametrize("seed", range(3))
def test_taking_things_away_leaves_the_structure_that_never_had_them(seed):
    loads = {
        "own": SelfWeight(),
        "push": Point(joint="1", force=(3, -1), moment=2),
        "warm": Temperature(change=0.1),
        "sink": Settlement(joint="4", move=(0.5, -1)),
    }
    stages = {"propped": Stage(), "struck": Stage(remove=["prop"], hinges=["m2.to"])}
    staged, direct = (solve(propped(seed, each), **loads) for each in (stages, {}))
    assert np.abs(staged["stage propped"].forces[:, 4]).max() > 1
    for name in loads:
        close(staged[name].forces[:, :4], direct[name].forces, 1e-7)
        close(staged[name].movements[:, :4], direct[name].movements, 1e-7)
        close(staged[name].reactions, np.pad(direct[name].reactions, ((0, 0), (0, 1))), 1e-7)
    assert staged["total"].forces[:, 4] == approx(0, abs=1e-5)


def test_a_cantilever_grows_with_its_weight_and_a_late_member_misses_an_early_strain():
    stages = {"first": Stage(), "second": Stage(build=["m1"])}
    arm = chain(
        [(0, 0), (4, 0), (8, 0)], {0: "fixed"}, Generic(area=1.0, inertia=50.0), stages=stages
    )
    cases = solve(
        arm, own=SelfWeight(), tip=Point(joint="2", force=(0, -3)), dry=Shrinkage(strain=0.01)
    )
    assert cases["stage first"].reactions[:, 0] == approx([0, 4, 8], abs=1e-9)
    assert cases["stage second"].reactions[:, 0] == approx([0, 11, 56], abs=1e-9)
    # The new joint is set out where it was drawn, so it has no part in the first deflection.
    assert cases["own"].displacements[1, 2] == approx(-(8**4 / 8 - 4**4 / 8 - 4**4 / 6) / 50)
    assert cases["dry"].displacements[0, 1:] == approx([-0.04, 0], abs=1e-12)
    close(cases["total"].movements[:2, 1, [0, -1]], cases["total"].displacements[:2, 1:])


def encased_tie(stages, **loads):
    members = {
        "bars": Member(from_="A", to="B", section=Bar(area=1.0), material="steel"),
        "casing": Member(from_="A", to="B", section=Bar(area=30.0)),
    }
    supports = {"A": "pinned", "B": "roller"}
    frame = Frame(
        joints={"A": (0, 0), "B": (5, 0)}, supports=supports, members=members, stages=stages
    )
    return Model(structure=frame, material=UNIT, materials=STEEL, loads=loads)


def test_ballast_prestresses_a_tie_and_the_limits_hold_at_every_stage():
    model = encased_tie(
        {"ballasted": Stage(), "cast": Stage(build=["casing"], unload=["ballast"])},
        own=Point(joint="B", force=(10, 0)),
        ballast=Point(joint="B", force=(8, 0)),
        crowd=Point(joint="B", force=(4, 0), optional=True),
    )
    parts = {"steel": Part(members=["bars"], tension=20.0)}
    found = analyse(model.replace(limits=Limits(compression=1.0, tension=0.0, parts=parts)))
    assert found.sound
    assert found.utilisation["parts.steel.tension"] == approx(22 / 20)
    assert found.checks["parts.steel.tension"].arrangement.describe().startswith("ballasted: ")
    # The casing takes three quarters of what comes after it, and the crowd is not locked in.
    assert found.response.stress[:, 0, 1, 0] == approx(np.array([-6, -3]) / 30)
    assert found.utilisation["compression"] == approx(0.2)
    assert found.utilisation["tension"] == approx(0)


def test_shrinkage_grows_with_creep_and_steel_does_not_creep():
    def casing(creep):
        stages = {"new": Stage(), "old": Stage(creep=creep, load=["dry"])}
        loads = {
            "press": Point(joint="B", force=(-4, 0)),
            "dry": Shrinkage(members=["casing"], strain=0.02),
        }
        cases = solved(encased_tie(stages, **loads))
        return cases["press"].forces[0, 1, 0] + 1j * cases["dry"].forces[0, 1, 0]

    def exact(creep):
        left = jax.numpy.exp(-creep / 4)  # the steel has a quarter of the stiffness
        return -3 * left + 30j * 0.02 / creep * (1 - left)

    for found, wanted in zip(*(jax.jvp(f, (2.0,), (1.0,)) for f in (casing, exact)), strict=True):
        np.testing.assert_allclose([found.real, found.imag], [wanted.real, wanted.imag], rtol=5e-3)


@pytest.mark.parametrize(("creep", "tie"), [(2.0, 1.7e6), (4.0, 1.7e4), (1.0, 1.7e9)])
def test_creep_bends_a_jacked_arch_until_it_is_jacked_again(creep, tie):
    rib = Member(from_="A", to="B", rise=15, section=Generic(area=4.0, inertia=1.0))
    frame = Frame(
        joints={"A": (0, 0), "B": (100, 0)},
        supports={"A": "pinned", "B": "roller"},
        members={
            "rib": rib,
            "tie": Member(from_="A", to="B", section=Bar(area=1), material="steel"),
        },
        stages={"jacked": Stage(), "old": Stage(creep=creep), "again": Stage(load=["again"])},
    )
    thrust, arch = 20 * 100**2 / (8 * 15), prestress.TiedArch(100, 15, 1e6, 4e6, tie)
    loads = {
        "deck": Distributed(members=["rib"], value=20.0),
        "jack": Prestress(member="tie", stroke=float(prestress.jacking_stroke(arch, thrust))),
        "again": Stressing(members=["tie"]),
    }
    materials = {"material": Material(modulus=1e6), "materials": {"steel": Material(modulus=tie)}}
    cases = jax.device_get(solved(Model(structure=frame, loads=loads, **materials)))
    change = float(prestress.creep_change(arch, thrust, creep))
    assert cases["stage old"].forces[0, 1, 0] - thrust == approx(change, rel=5e-3)
    assert cases["stage old"].forces[2, 0, 24] == approx(-15 * change, rel=5e-3)
    for stage in ("stage jacked", "stage again"):
        assert cases[stage].forces[2] == approx(0, abs=1e-5)


def test_an_arch_struck_on_hinges_locks_in_no_rib_shortening():
    stages = {
        "struck": Stage(hinges=["left", "crown", "right"]),
        "closed": Stage(load=["jacks"]),
    }
    arch = Arch(span=40, rise=5, section=Generic(area=1.0, inertia=0.5), stages=stages)
    cases = solve(arch, deck=Distributed(value=1.0), jacks=Jack(force=2.0))
    assert cases["deck"].forces[2] == approx(0, abs=1e-9)
    assert cases["stage closed"].reactions[0, 0] == approx(42)


LANE, DRY = Lane(value=1.0, members=["m0", "m1"]), Shrinkage(strain=1e-4)
JOINED = Stage(hinges=["1"])


@pytest.mark.parametrize(
    ("stages", "loads", "words"),
    [
        ([Stage(build=["m2"])], {}, "stages.a.build: there is no member `m2`"),
        ([Stage(hinges=["m0.end"])], {}, "stages.a.hinges: there is no joint or member's end"),
        ([Stage(load=["snow"])], {}, "stages.a.load: there is no load `snow`"),
        ([Stage(build=["m1"]), Stage(build=["m1"])], {}, "stages.b.build: `m1` stands already"),
        ([Stage(remove=["m1"])], {}, "stages.a.remove: `m1` does not stand before"),
        ([Stage(), Stage(build=["m0", "m1"])], {}, "stages.a: no member stands"),
        ([Stage(load=["q"]), Stage(load=["q"])], {"q": DRY}, "stages.b.load: `q` acts already"),
        ([Stage(unload=["q"])], {"q": DRY}, "stages.a.unload: `q` does not act before"),
        ([Stage(), Stage(build=["m0"])], {}, "stages.a: is a mechanism: joint `[12]` can move hor"),
        ([Stage(), Stage(build=["m1"])], {"q": LANE}, "loads.q: member `m1` does not stand in"),
        ([Stage(creep=1)], {}, "stages.a.creep: needs an earlier stage"),
        ([JOINED, Stage(creep=1)], {}, "stages.b.creep: members and hinges must stay"),
        ([Stage(), Stage(creep=1, load=["q"])], {"q": SelfWeight()}, "cannot change during creep"),
        ([Stage(), Stage(creep=1, creeping=["steel"])], {}, "there is no material in use `steel`"),
        ([Stage(creeping=["steel"])], {}, "stages.a.creep: is missing"),
        (
            [JOINED],
            {"q": Point(joint="1", moment=1)},
            "`1` in stage `a`, so nothing resists",
        ),
        ([], {"q": Jack(member="m0", force=1)}, "loads.q: statics alone fixes the force in `m0`"),
        ([], {"q": Stressing()}, "loads.q.members: list the members"),
        ([], {"q": Stressing(members=["m0"], optional=True)}, "loads.q: is permanent"),
        ([Stage(), Stage(build=["m1"])], {"q": Jack(member="m1", stroke=1)}, "`load` it later"),
        ([Stage()], {"stage a": DRY}, "that name is kept for the stage"),
    ],
)
def test_bad_stages_are_refused_by_name(stages, loads, words):
    beam = TWO_SPANS.replace(stages=dict(zip("ab", stages, strict=False)))
    with pytest.raises(InputError, match=words):
        validate(Model(structure=beam, material=UNIT, materials=STEEL, loads=loads))


def test_second_order_takes_no_stages():
    beam = TWO_SPANS.replace(stages={"a": Stage()})
    with pytest.raises(InputError, match=r"analysis\.order"):
        validate(Model(structure=beam, material=UNIT, analysis=Method(order=2)))
