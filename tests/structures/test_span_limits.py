"""`span/250`, against the closed forms of beams."""

import numpy as np
import pytest
from pytest import approx

from rkopt import InputError, Limits, Part, SpanLimit, analyse, optimise, sweep
from rkopt.experiment import loads
from rkopt.experiment.writing import dumps
from rkopt.runtime.programs import Translated

EI, Q = 2e7, 1e4
COMMON = """
material: {modulus: 200 GPa}
analysis: {segments: 4}
"""
SECTION = "{kind: generic, area: 10, inertia: 1.0e-4, depth: 0.3}"
PARTS = f"""
structure:
  kind: frame
  joints: {{A: [0, 0], B: [3, 0], C: [8, 0], D: [0, 5], E: [2, 5], F: [3, 5],
            G: [0, 10], H: [4, 13], I: [0, 20], J: [6, 20]}}
  supports: {{A: {{kind: spring, x: rigid, y: 1 MN/m}}, C: {{kind: spring, y: 3 MN/m}}, D: fixed,
              G: pinned, H: roller, I: pinned, J: roller}}
  sections: {{all: {SECTION}}}
  members:
    left: {{from: A, to: B, section: all}}
    right: {{from: C, to: B, section: all}}
    root: {{from: D, to: E, section: all}}
    tip: {{from: F, to: E, section: all}}
    rafter: {{from: G, to: H, section: all}}
    floor: {{from: I, to: J, section: all}}
loads:
  dead: {{kind: distributed, members: [left, right, root, tip, rafter], value: 10 kN/m}}
  crowd: {{kind: lane, members: [floor], value: 4 kN/m^2, spacing: 2.5 m}}
limits:
  parts:
    beam: {{members: [left, right], displacement: span/250}}
    cantilever: {{members: [root, tip], displacement: L / 125}}
    rafter: {{members: [rafter], displacement: span/200}}
    floor: {{members: [floor], displacement: span/300}}
{COMMON}"""
HALL = f"""
structure:
  {{kind: portal, span: 10, height: 4, rise: 1, bays: 2, column: &all {SECTION}, beam: *all}}
limits: {{parts: {{sag: {{members: [roof], displacement: span/200}}}}}}
{COMMON}"""
BEAM = f"""
structure:
  kind: continuous_beam
  spans: [6 m]
  section: {{kind: rectangle, width: 0.1, depth: {{min: 0.02, max: 1}}}}
loads: {{dead: {{kind: distributed, value: 10 kN/m}}}}
limits: {{displacement: span/250}}
{COMMON}"""
TRUSS = f"""
structure:
  {{kind: truss, span: 12, depth: 1, panels: 4, top: &bar {{kind: bar, area: 0.001}}, bottom: *bar,
   diagonals: *bar}}
limits: {{parts: {{sag: {{members: [top], displacement: span/250}}}}}}
{COMMON}"""
ARCH = f"""
structure: {{kind: arch, span: 20, rise: 4, supports: two_hinged, section: {SECTION}}}
loads: {{crown: {{kind: point, at: 0.5, force: [0, -100 kN]}}}}
limits: {{displacement: span/500}}
{COMMON}"""


def utilisations(model):
    found = Translated(lambda model: analyse(model).utilisation, None)(model)
    return {name: float(value) for name, value in found.items()}


def spans(text, *overrides):
    model = loads(text, overrides).model
    (phrase,) = [each for each in model.structure.caveats(model).not_checked if "spans (" in each]
    return phrase.partition("spans (")[2].removesuffix(")")


def test_a_beam_on_springs_a_cantilever_a_rafter_and_a_lane():
    found = utilisations(loads(PARTS).model)
    simple = 5 * Q / (384 * EI)
    # Midspan lies between two stations of the beam of two members.
    assert found["parts.beam.displacement"] == approx(simple * 8**3 * 250, rel=1e-3)
    assert found["parts.cantilever.displacement"] == approx(Q * 3**3 / (8 * EI) * 125)
    assert found["parts.rafter.displacement"] == approx(simple * 0.8**2 * 5**3 * 200)
    assert found["parts.floor.displacement"] == approx(simple * 6**3 * 300, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "overrides", "expected"),
    [
        (HALL, [], "eaves_1 to eaves_2, eaves_2 to eaves_3"),
        (HALL, ["limits.parts.sag.members=[rafter_1]"], "eaves_1 to ridge_1"),
        (HALL, ["limits.parts.sag.members=[left]"], "foot_1 to eaves_1"),
        (
            HALL,
            ["limits.parts.sag.members=[left]", "limits.parts.sag.displacement.ends=[foot_1]"],
            "the cantilever foot_1 to eaves_1",
        ),
        (TRUSS, [], "upper_1 to upper_4"),
        (TRUSS, ["structure.web=howe"], "upper_1 to upper_5"),
        (TRUSS, ["limits.parts.sag.members=[bottom]"], "lower_1 to lower_5"),
        (
            TRUSS,
            ["structure.chords=pitched", "limits.parts.sag.members=[chords]"],
            "lower_1 to lower_5, lower_1 to lower_5",
        ),
        (
            BEAM,
            ["structure.spans=[4,6]", "structure.section.depth=0.3"],
            "support_1 to support_2, support_2 to support_3",
        ),
    ],
    ids=range(9),
)
def test_the_spans_that_are_found(text, overrides, expected):
    assert spans(text, *overrides) == expected


def test_the_limit_follows_a_free_span():
    result = optimise(loads(BEAM, ["structure.spans=[{min: 5, max: 9}]"]).model)
    assert result.status == "optimal"
    assert float(result.design.structure.section.depth) == approx(least_depth(5, 250), rel=1e-4)


def least_depth(span, divisor):
    return (5 * Q * span**3 * divisor * 12 / (384 * 200e9 * 0.1)) ** (1 / 3)


@pytest.mark.slow
@pytest.mark.guard
def test_the_span_and_the_divisor_may_be_swept():
    changes = [
        "structure.spans=[{values: [5, 8]}]",
        "limits.displacement.span_over={values: [200]}",
    ]
    found = sweep(loads(BEAM, changes).model)
    spans = np.array([5.0, 8.0])
    assert np.ravel(found.volume) == approx(0.1 * spans * least_depth(spans, 200), rel=1e-4)


@pytest.mark.slow
@pytest.mark.guard
@pytest.mark.parametrize("order", [1, 2])
def test_an_arch_is_measured_from_the_line_between_its_springings(order):
    parts = "limits.parts.crown={joints: [crown], displacement: 40 mm}"
    found = utilisations(loads(ARCH, [parts, f"analysis.order={order}"]).model)
    assert found["displacement"] == approx(found["parts.crown.displacement"])


@pytest.mark.slow
@pytest.mark.guard
def test_it_holds_across_the_plane():
    changes = ["structure.section.depth=0.3", "loads.dead.direction=across"]
    found = utilisations(loads(BEAM, changes).model)
    assert found["displacement"] == approx(5 * Q * 6**3 * 250 * 12 / (384 * 200e9 * 0.3e-3))


def test_it_is_written_as_it_is_read():
    assert Part(members=["a"], displacement="Span / 250").displacement.span_over == 250
    assert "displacement: span/250" in dumps(loads(BEAM).model)
    changed = loads(BEAM, ["limits.displacement=span/312.5"]).model
    assert loads(dumps(changed)).model.limits.displacement.span_over == 312.5
    ends = ("support_1", "support_2")
    named = changed.replace(limits=Limits(displacement=SpanLimit(span_over=300, ends=ends)))
    assert loads(dumps(named)).model.limits.displacement.ends == ends
    assert loads(BEAM, ["limits.displacement=20 mm"]).model.limits.displacement == approx(0.02)


@pytest.mark.parametrize(
    ("text", "override", "message"),
    [
        (BEAM, "limits.displacement=span/1,000", "needs plain digits"),
        (BEAM, "limits.displacement=span/1.000", "divides the span by only 1"),
        (BEAM, "limits.displacement=height/300", "`span/250`"),
        (BEAM, "limits.parts.a={joints: [support_1], displacement: span/250}", "have no span"),
        (TRUSS, "limits.displacement=span/250", "they branch at joint"),
        (TRUSS, "limits.parts.sag.displacement.ends=[lower_1]", "none of its members reaches"),
    ],
    ids=range(6),
)
def test_refusals(text, override, message):
    with pytest.raises(InputError, match=message):
        loads(text, [override])
