"""The bridges, against statics and the examples of Dischinger (IABSE congress, Berlin 1936).

Forces are in tonnes, which the solver does not mind.
"""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import (
    Bar,
    Circle,
    DeckArch,
    Distributed,
    Generic,
    Girder,
    InputError,
    Lane,
    Material,
    Method,
    Model,
    Point,
    Polyline,
    Prestress,
    Rectangle,
    SelfWeight,
    Shrinkage,
    Stage,
    Stressing,
    Suspension,
    Temperature,
    TiedArch,
    analyse,
)
from rkopt.formulas import prestress
from rkopt.search.validate import validate
from tests.frames import solved

DECK, TENDON = Generic(area=10.46, inertia=29.3, depth=5.0), Bar(area=0.282)
GIRDER = Girder(spans=[70], deck=DECK, tendon=TENDON, sag=3.4, made_of={"tendon": "steel"})
TIED = TiedArch(
    span=100, rise=15, panels=6, rib=Generic(area=2.0, inertia=0.5), deck=DECK, tie=Bar(area=0.2),
    hanger=Bar(area=0.01), made_of={"tie": "steel", "hangers": "steel"},
)  # fmt: skip
POSTED = DeckArch(span=60, rise=12, panels=4, clearance=1, rib=TIED.rib, deck=DECK, post=TENDON)
HUNG = Suspension(
    span=120, side_span=50, sag=14, clearance=2, panels=6, deck=DECK, cable=Bar(area=0.1),
    hanger=Bar(area=0.01), tower=Rectangle(width=2, depth=1), made_of={"cable": "steel"},
)  # fmt: skip


def bridge(structure, **loads):
    steel = Material(modulus=2.1e7, unit_weight=7.85, expansion=1e-5)
    return Model(
        structure=structure,
        material=Material(modulus=2.1e6, unit_weight=2.4),
        materials={"steel": steel},
        loads=loads,
        analysis=Method(segments=2),
    )


def forces(structure, **loads):
    """By load and by set of members: [3, members, stations]."""
    model, frame = bridge(structure, **loads), structure.frame()
    validate(model)
    rows = {name: np.isin(list(frame.members), members) for name, members in frame.sets.items()}
    cases = jax.device_get(solved(model))
    return {k: {name: c.forces[:, row] for name, row in rows.items()} for k, c in cases.items()}


def on_deck(value):
    return Distributed(members=["deck"], value=value)


def at_panel_points(name, count, force):
    return Point(joints=[f"{name}_{k}" for k in range(1, count)], force=(0, -force))


def test_the_suspended_span_of_70_m():
    found = forces(
        GIRDER.replace(panels=20),
        own=on_deck(29.65),
        jacks=Stressing(members=["jacks"]),
        lane=on_deck(5.8675).replace(optional=True),
        lorry=Point(joint="deck_10", force=(0, -27.525), optional=True),
        loss=Shrinkage(members=["deck"], strain=4e-4, optional=True),
        warm=Temperature(members=["tendon"], change=5, optional=True),
    )
    pull = {name: -case["deck"][0, :, 0] for name, case in found.items()}
    assert np.ptp(pull["total"]) < 1e-6
    pull = {name: values[0] for name, values in pull.items()}
    assert pull["own"] + pull["jacks"] == approx(18160.6 / 3.4, rel=3e-3)
    # His formulas take the tendon as flat. Its slope makes it stretch 1.9 % more.
    x = np.linspace(0, 70, 2001)
    corners = 4 * 3.4 * x[::100] / 70 * (1 - x[::100] / 70)
    secants = np.hypot(1, np.diff(corners) / 3.5)
    tendon, warming = 2.1e7 * 0.282 / np.mean(secants**3), -5e-5 * np.mean(secants**2)
    girder = (x, np.interp(x, x[::100], corners), 2.1e6 * 29.3, 2.1e6 * 10.46, tendon)
    moment = 5.8675 * x * (70 - x) / 2 + 27.525 * np.minimum(x, 70 - x) / 2
    exact = [
        float(prestress.tendon_change(*girder, **cause))
        for cause in ({"moment": moment}, {"strain": -4e-4}, {"strain": warming})
    ]
    ours = [pull["lane"] + pull["lorry"], pull["loss"], pull["warm"]]
    assert ours == approx(exact, rel=1e-5)
    assert [ours[0], -ours[1] / 0.282 / 10] == approx([371.927, 450.889], rel=0.012)


@pytest.mark.parametrize(
    ("keys", "pulls"),
    [
        ({"spans": [40, 40], "lift": 2.0}, [40**2 / 16] * 2),
        (
            {"spans": [40, 50, 40], "suspended": 30, "lift": 2.0},
            [40**2 / 16] * 2 + [30**2 / 16] + [40**2 / 16] * 2,
        ),
    ],
    ids=["continuous", "gerber"],
)
def test_a_tendon_shaped_like_the_moments_leaves_only_local_bending(keys, pulls):
    girder = GIRDER.replace(panels=6, sag=2.0, **keys)
    normal, _, moment = forces(girder, own=on_deck(1.0), jacks=Stressing(members=["jacks"]))[
        "total"
    ]["deck"]
    assert -normal[::6, 0] == approx(pulls, rel=0.04)
    # The least bending is no more than that of the panels as simple beams.
    assert (moment**2).mean() < 8 / 15 * ((40 / 6) ** 2 / 8) ** 2


def test_an_overstressed_tie_leaves_the_girder_what_the_arch_does_not_need():
    """Dischinger's stiffened arch, with 2000 cm² of tie at 2400 kg/cm²."""
    arch = TIED.replace(rise=100 / 7, rib=Bar(area=4.0), stages={"open": Stage(hinges=["deck_3"])})
    found = forces(arch, own=on_deck(27.0), jacks=Stressing(members=["tie_1"], force=4800))["total"]
    assert found["tie"][0] == approx(4800)
    assert found["deck"][0] == approx(-2437.5)
    assert found["hangers"][0] == approx(450)


def test_the_stroke_that_makes_an_evenly_stressed_arch_a_smaller_copy_of_itself():
    slopes = np.diff(60 * np.arange(4) / 6 * (1 - np.arange(4) / 6)) / (100 / 6)
    areas = np.repeat(1000 / 600 * np.hypot(1, slopes), 2)
    at = np.repeat(np.arange(4) / 3, 2)[1:-1]
    rib = Generic(area=Polyline(areas, tuple(at)), inertia=0.5)
    arch = TIED.replace(rib=rib, tie=Bar(area=1000 / 21000), bond="none")
    model = bridge(
        arch.replace(deck=Generic(area=1.0, inertia=1e-6)),
        own=at_panel_points("rib", 6, 200.0),
        jacks=Prestress(member="tie_1", stroke=100 * (600 / 2.1e6 + 21000 / 2.1e7)),
    )
    joints = list(arch.frame().joints)
    moved = np.asarray(solved(model)["total"].displacements)
    assert moved[1, joints.index("rib_3")] == approx(-15 / 3500, rel=1e-4)


def test_the_arch_carries_a_sliding_tie_and_links_are_neither_counted_nor_weighed():
    model = bridge(TIED, own=SelfWeight(), tie=SelfWeight(members=["tie"]))
    found = jax.jit(lambda m: (lambda a: (a.quantities, a.response.cases))(analyse(m)))(model)
    validate(model)
    steel, concrete = (found[0][name]["volume"] for name in ("steel", "material"))
    assert steel == approx(0.2 * 100 + 0.01 * 15 * 6 * 2 / 3 * (1 - 1 / 36))
    assert found[1]["own"].reactions[1].sum() == approx(7.85 * steel + 2.4 * concrete)
    links = np.char.startswith(list(TIED.frame().members), "link")
    assert found[1]["tie"].forces[0, links] == approx(7.85 * 0.2 * 100 / 6)


def test_a_hinged_suspension_girder_takes_the_thrust_and_a_sixty_fourth():
    hinged = HUNG.replace(stages={"open": Stage(hinges=["deck_3", "deck_6", "deck_9"])})
    joints = [f"deck_{k}" for k in (4, 5)]
    found = forces(
        hinged,
        own=on_deck(20.0),
        half=Point(joints=joints, force=(0, -6 * 20)),
        crown=Point(joint="deck_6", force=(0, -6 * 10)),
    )
    wanted = prestress.stiffened_arch(120, 14, 20.0, 6.0)
    assert found["own"]["deck"][0] == approx(-float(wanted.dead_thrust))
    moment = (found["half"]["deck"] + found["crown"]["deck"])[2]
    # The quarter point lies midway between two hangers, where the parabola has 8/9 of its peak.
    assert moment[4, 4] == approx(8 / 9 * float(wanted.half_span_moment))
    assert found["own"]["hangers"][0, 2:-2] == approx(20 * 20)


def test_a_deck_arch_pushes_on_its_abutments():
    arch = POSTED.replace(rib=Bar(area=2.0), deck=Generic(area=1.0, inertia=1e-6))
    found = forces(arch, own=at_panel_points("deck", 4, 150.0))["own"]
    assert found["posts"][0, 1:-1] == approx(-150, rel=1e-6)
    assert found["rib"][0, 0] == approx(-np.hypot(10 * 60**2 / (8 * 12), 225), rel=1e-6)


def test_a_slack_tendon_and_one_outside_its_girder_are_violations():
    @jax.jit
    def utilisation(force, sag):
        girder = GIRDER.replace(panels=4, sag=sag, cover=0.5)
        return analyse(bridge(girder, jacks=Stressing(members=["jacks"], force=force))).utilisation

    good, bad = utilisation(1e5, 1.5), utilisation(-1e5, 2.5)
    assert good["slack"] < 1 < bad["slack"]
    assert (good["cover"], bad["cover"]) == approx((0.8, 1.2))


def test_a_tendon_may_cross_the_axis_at_a_deviator():
    girder = GIRDER.replace(spans=[40, 40], panels=6, sag=1.0, lift=2.0)
    assert np.abs(girder.tendon_profile()[1][3]) < 0.01
    found = forces(girder, own=on_deck(1.0), jacks=Stressing(members=["jacks"]))["total"]
    assert np.ptp(found["deck"][0]) < 1e-6 * np.abs(found["deck"][0]).max()


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        (TIED.replace(panels=1), "structure.panels: must be from 2"),
        (TIED.replace(axis=Circle()), "structure.axis.kind: must be `parabola`"),
        (TIED.replace(tie=None, bond="none"), "structure.tie: is missing"),
        (TIED.replace(made_of={"hanger": "steel"}), "made_of.hanger: .* did you mean `hangers`"),
        (TIED.replace(made_of={"tie": "iron"}), "made_of.tie: there is no material `iron`"),
        (TIED.replace(rib=TENDON, deck=TENDON), "is a mechanism"),
        (POSTED.replace(clearance=0), "structure.clearance: leaves no room"),
        (GIRDER.replace(spans=[]), "structure.spans: list one or more"),
        (GIRDER.replace(lift=1), "structure.lift: is needed with inner supports, and only"),
        (GIRDER.replace(spans=[9, 9], lift=1, suspended=5), "structure.suspended: needs 3, 5"),
        (GIRDER.replace(spans=[9, 9, 9], lift=1, suspended=9), "suspended: must be shorter"),
        (GIRDER.replace(tendon=DECK), "structure.tendon.kind: must be `bar`"),
        (GIRDER.replace(deck=DECK.replace(depth=None), cover=0.1), "structure.deck.depth"),
        (HUNG.replace(side_span=110), "structure.side_span: the cable would dip"),
    ],
)
def test_bad_bridges_are_refused_by_name(structure, words):
    with pytest.raises(InputError, match=words):
        validate(bridge(structure, traffic=Lane(members=["deck"], value=1.0)))


def test_one_tendon_takes_one_jack():
    with pytest.raises(InputError, match="or another jack, fixes the force in `tendon_2`"):
        validate(bridge(GIRDER, jacks=Stressing(members=["tendon"])))
