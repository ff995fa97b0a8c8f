"""The glulam arch, checked again by beam elements and formulas that share no code with ours."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import BSpline

from rkopt import optimise
from rkopt.experiment import load
from tests.space_beams import RZ, Beams, X, Y, Z, rectangle

SPAN, ELEMENTS, BAYS = 45.0, 96, 12
BENDING, COMPRESSION, SHEAR, TENSION_ACROSS = 28e6, 28e6, 3.5e6, 0.5e6
MODULUS_05, SHEAR_MODULUS_05, MEAN_OVER_05 = 10.5e9, 540e6, 1.2
SNOW = {"none": [0] * 5, "even": [4.8e3] * 5, "drift": [0, 12e3, 0, 6e3, 0]}


def column_factor(slenderness):
    k = (1 + 0.1 * (slenderness - 0.3) + slenderness**2) / 2
    return np.minimum(1, 1 / (k + np.sqrt(k**2 - slenderness**2)))


def beam_factor(slenderness):
    return np.where(slenderness > 1.4, slenderness**-2, np.minimum(1, 1.56 - 0.75 * slenderness))


class Rib:
    """With the fifth-percentile moduli. Its sections are read at the nodes."""

    def __init__(self, rise, width, depths):
        self.width, self.radius = width, (SPAN**2 / 4 + rise**2) / (2 * rise)
        self.x = np.linspace(0, SPAN, ELEMENTS + 1)
        self.slope = np.arcsin((SPAN / 2 - self.x) / self.radius)
        self.points = np.c_[self.x, self.radius * (np.cos(self.slope) - 1) + rise]
        self.lengths = -self.radius * np.diff(self.slope)
        self.spline = BSpline(np.array([0, 0, 0, 1, 2, 2, 2]) * SPAN / 4, np.array(depths), 2)

    def depth(self, x, derivative=0):
        return self.spline(np.minimum(x, SPAN - x), derivative)

    def loaded(self, snow):
        beams, crown = Beams(MODULUS_05, SHEAR_MODULUS_05), ELEMENTS // 2
        for half, hinged in (self.points[: crown + 1], True), (self.points[crown:], False):
            beams.line(half, lambda middle: rectangle(self.width, self.depth(middle[0])), hinged)
        for end in 0, -1:
            beams.hold(self.points[end], [X, Y])
            beams.fork(self.points[end], [np.cos(self.slope[end]), np.sin(self.slope[end])])
        for point in self.points[:: ELEMENTS // BAYS]:
            beams.hold(point, [Z])
        middles = (self.x[1:] + self.x[:-1]) / 2
        dead = (4.6e3 * self.width * self.depth(middles) + 3.6e3) * self.lengths
        lying = np.interp(middles, np.linspace(0, SPAN, 5), snow) * SPAN / ELEMENTS
        beams.spread(self.points, 1.35 * dead + 1.5 * lying)
        return beams

    def utilisations(self, snow):
        beams = self.loaded(snow)
        reduction = (0.8 if any(snow) else 0.6) / 1.25
        depth = self.depth(self.x)
        area, modulus = self.width * depth, self.width * depth**2 / 6
        thrust, _, moment = at_nodes(beams.end_forces())
        pressed, bent = thrust / area / COMPRESSION, np.abs(moment) / modulus / BENDING
        bending = bent * self.bending_factor(depth, moment) / reduction

        in_plane = np.sqrt(1 / beams.factor((X, Y, RZ)) / pressed)
        across = np.sqrt(1 / beams.factor() / (pressed + bent))
        _, shear, swayed = at_nodes(beams.end_forces(second_order=1 / MEAN_OVER_05))
        sheared = 1.5 * np.abs(shear) / (0.67 * area) / (SHEAR * reduction)
        volume = 2 / 3 * (self.lengths @ (area[1:] + area[:-1]) / 2) / 2
        strength = 1.4 * (0.01 / volume) ** 0.2 * TENSION_ACROSS * reduction
        pulled = depth / (4 * self.radius) * swayed + 0.2 * np.abs(self.ridge() * swayed)
        return {
            "column": pressed / column_factor(in_plane) / reduction + bending,
            "lateral_stability": (
                pressed / column_factor(across) / reduction + bending / beam_factor(across)
            ),
            "shear": sheared,
            "across_grain": sheared + pulled / modulus / strength,
        }

    def ridge(self):
        """Half the fall in the slope of the depth, over half a depth of the axis."""
        turning = self.depth(self.x, 1) * np.abs(np.sin(self.slope)) / self.radius
        second = self.depth(self.x, 2) * np.cos(self.slope) ** 2 + turning
        return -second * self.depth(self.x) / 4

    def bending_factor(self, depth, moment):
        """The lamellas are so little bent that kr is 1. The sawn edge may be that in tension."""
        ratio = depth / self.radius
        slope = self.depth(self.x, 1) * np.cos(self.slope)
        sawn = np.hypot(1, np.hypot(slope * 28 / (0.75 * 3.5), slope**2 * 28 / 0.5))
        ridge = np.maximum(self.ridge(), 0)
        apex = 1 + 1.4 * ridge + 5.4 * ridge**2
        size_factor = np.clip((0.6 / depth) ** 0.1, 1, 1.1)
        return (1 + 0.35 * ratio + 0.6 * ratio**2) * np.maximum(sawn, apex) / size_factor


def at_nodes(end_forces):
    """Thrust, shear and sagging moment: the mean of the elements on either side."""
    forces = np.array(end_forces)
    starts, ends = forces[:, [0, 1, 5]] * [1, 1, -1], forces[:, [6, 7, 11]] * [-1, -1, 1]
    found = (np.r_[starts, ends[-1:]] + np.r_[starts[:1], ends]).T / 2
    found[:2, [0, -1]] += found[:2, [0, -1]] - found[:2, [1, -2]]  # out to the springings
    return found


@pytest.mark.slow
@pytest.mark.guard
def test_the_optimum_stands_up_to_an_independent_check():
    result = optimise(load("glulam_arch").model)
    assert result.status == "optimal"
    assert not result.cautions

    arch = result.design.structure
    rib = Rib(float(arch.rise), float(arch.section.width), arch.section.depth.spline)
    cases = [rib.utilisations(snow) for snow in SNOW.values()]
    found = {name: max(case[name].max() for case in cases) for name in cases[0]}
    ours = {name: float(np.max(result.analysis.checks[name].utilisation)) for name in found}
    assert max(found.values()) == approx(1, abs=0.015)
    assert found == approx(ours, abs=0.025)
