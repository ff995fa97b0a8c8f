import dataclasses
from itertools import combinations

import jax
import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb

from rkopt.loads import Distributed, Point
from rkopt.model.limits import Limits
from rkopt.model.model import Method, Model
from rkopt.report.figures import style
from rkopt.report.figures.choice import figures_of
from rkopt.report.figures.diagrams.utilisation import BAND_INKS
from rkopt.report.sketch import Sketch
from rkopt.search.verbs import optimise
from rkopt.sections.shapes import Bar, Rectangle
from rkopt.structures.frames.frame import Frame
from rkopt.structures.frames.parts import Member
from rkopt.structures.frames.stages import Stage
from tests.report import samples
from tests.report.looking import assert_legible, texts


@pytest.mark.parametrize("name", ["arch", "hall"])
def test_every_figure_is_legible_and_none_needs_jax(name, request, caplog):
    result = request.getfixturevalue(name)
    with jax.log_compiles():
        figures = figures_of(result)
    assert "Compiling" not in caplog.text
    for _, figure in figures.values():
        assert_legible(figure)
    if name == "hall":
        wanted = {"structure", "loads", "utilisation", "forces", "force_envelopes", "shapes"}
        assert set(figures) == wanted | {"influence_lines"}
        assert {samples.MATHS, samples.MARKUP, "-1"} <= set(texts(figures["structure"][1]))


@pytest.fixture(scope="module")
def beams():
    """Two spans of 10 m under 8 kN/m, drawn towards the middle, and made continuous later."""
    section = Rectangle(width=0.3, depth=0.6)
    frame = Frame(
        joints={"A": (0, 0), "B": (10, 0), "C": (20, 0), "D": (10, -3)},
        supports={"A": "pinned", "B": "roller", "C": "roller", "D": "pinned"},
        members={
            "left": Member(from_="A", to="B", section=section),
            "right": Member(from_="C", to="B", section=section),
            "prop": Member(from_="D", to="B", section=Bar(area=0.01)),
        },
        stages={"placed": Stage(hinges=["B"]), "joined": Stage(remove=["prop"], load=["later"])},
    )
    load = Distributed(members=["left", "right"], value=8e3)
    loads = {
        "first": load,
        "later": load.replace(value=16e3),
        "pull": Point(joint="C", force=(5e3, 0)),
    }
    return optimise(
        Model(
            structure=frame,
            material=samples.CONCRETE,
            loads=loads,
            limits=Limits(compression=20e6),
            analysis=Method(segments=4),
        )
    )


def test_diagrams_do_not_depend_on_which_way_a_member_is_drawn(beams):
    _, figure = figures_of(beams)["forces"]
    curves = [
        np.array(artist.get_segments())[:, 1:-1, 1]
        for artist in figure.artists
        if isinstance(artist, LineCollection)
        and len(artist.get_segments()) == 2
        and np.allclose(artist.get_color()[0, :3], to_rgb(style.BLUE))
    ]
    normal, shear, moment = curves
    assert (normal > 0).all()
    assert shear[0, 0] > 0 and shear[0] == pytest.approx(-shear[1])
    assert moment[0] == pytest.approx(moment[1], abs=1e-9)
    assert moment[0, 6] < 0 < moment[0, -1]  # below the span, and above the support
    # Over the support q l² / 8 of the later load; at 7 l / 16, 98.4 + 109.4 from both.
    assert {"Bending moment M (kN·m): up to 208", "200"} <= set(texts(figure))


def test_each_stage_shows_its_own_moments(beams):
    figures = figures_of(beams)
    assert_legible(figures["stages"][1])
    assert {"placed, M (kN·m): up to 100", "joined, M (kN·m): up to 208"} <= set(
        texts(figures["stages"][1])
    )
    assert "temporary" in figures["structure"][0]
    assert not Sketch.of(beams.analysis.response).only(np.array([1, 1, 0], bool)).held[:, 3].any()


def test_lost_equilibrium_draws_no_forces(arch):
    response = arch.analysis.response
    lost = {
        k: jax.tree.map(lambda v: v * np.nan, getattr(response, k))
        for k in ("cases", "envelope", "stress", "combinations")
    }
    deflection = response.deflection
    lost["deflection"] = deflection.updated(movements=deflection.movements * np.nan)
    checks = {
        k: c.updated(utilisation=c.utilisation * np.nan) for k, c in arch.analysis.checks.items()
    }
    analysis = arch.analysis.updated(response=response.updated(**lost), checks=checks)
    figures = figures_of(dataclasses.replace(arch, analysis=analysis, buckling=None))
    assert set(figures) == {"structure", "sizes", "convergence"}


def test_colours_that_carry_meaning_differ_in_grey():
    def grey(colour):
        return np.dot(to_rgb(colour), (0.299, 0.587, 0.114))

    assert (np.diff([grey(colour) for colour in BAND_INKS]) < -0.1).all()
    assert grey(style.LIGHT_ORANGE) - grey(style.LIGHT_BLUE) > 0.15
    assert grey(style.ORANGE) - grey(style.BLUE) > 0.25
    assert all(a["linestyle"] != b["linestyle"] for a, b in combinations(style.SERIES, 2))
