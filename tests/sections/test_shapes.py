"""A shape's picture and its properties describe the same section."""

import numpy as np
import pytest
from pytest import approx

from rkopt.sections.shapes import Bar, BuiltUp, Generic, Pipe, Round
from tests.sections.samples import SHAPES

DRAWN = {
    **SHAPES,
    "round": Round(depth=0.5),
    "pipe": Pipe(depth=0.5, wall=0.05),
    "built_up": BuiltUp(width=0.2, depth=0.6, layers=3),
}


def area_and_first_moment(corners):
    """By the shoelace formula, about the top."""
    across, level = corners.T
    next_across, next_level = np.roll(corners, -1, axis=0).T
    cross = across * next_level - next_across * level
    return np.abs([cross.sum() / 2, cross @ (level + next_level) / 6])


@pytest.mark.parametrize("name", DRAWN)
def test_a_polygon_has_the_area_and_the_centroid_of_its_section(name):
    polygon, properties = DRAWN[name].polygon(), DRAWN[name].properties()
    holes = sum(map(area_and_first_moment, polygon.holes))
    area, first_moment = area_and_first_moment(polygon.outline) - holes
    assert area == approx(float(properties.gross_area), rel=1e-3 if DRAWN[name].is_round else 1e-12)
    assert first_moment / area == approx(float(properties.top))


def test_bars_and_joints_are_drawn_where_they_are():
    top, bottom = DRAWN["t"].polygon().bars
    assert top == approx((6e-4, 0.05, 0.9, 1.0))
    assert bottom == approx((25e-4, 0.65, 0.15, 0.25))
    assert [joint[0, 1] for joint in DRAWN["built_up"].polygon().joints] == approx([0.2, 0.4])


def test_a_section_known_by_its_properties_has_no_outline():
    assert not Bar(area=0.1).has_outline()
    assert not Generic(area=0.1, inertia=0.01, depth=0.5).has_outline()
