"""A new shape of section, in one file: a triangle that stands on its base.

A shape gives its `kind`, its sizes and its `properties`. With those it serves in any frame or arch.
With a `polygon` too, it can be designed on its own and drawn.
"""

import tests.conftest  # noqa: F401

# isort: split

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from pytest import approx

import rkopt
from rkopt.experiment import loads
from rkopt.parameters.units import Number, Size
from rkopt.report import write
from rkopt.sections.shapes import Polygon, Properties, Section


class Triangle(Section):
    """An isosceles triangle with its apex at the top."""

    kind = "triangle"
    depth_key = "height"
    base: Size
    height: Size

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        area = self.base * self.height / 2
        return Properties.of(
            area=area,
            inertia=self.base * self.height**3 / 36,
            shear_area=5 / 6 * area,
            top=2 / 3 * self.height,
            depth=self.height,
        )

    def polygon(self) -> Polygon:
        half, height = float(self.base) / 2, float(self.height)
        return Polygon(np.array([[0.0, 0.0], [half, height], [-half, height]]))


class Square(Section):
    """The least that a shape can say: it has no outline, and no size for an inertia law to vary."""

    kind = "square"
    side: Size

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        area = self.side**2
        return Properties.of(
            area=area,
            inertia=area**2 / 12,
            shear_area=5 / 6 * area,
            top=self.side / 2,
            depth=self.side,
        )


ALONE = """
structure:
  kind: section
  section: {kind: triangle, base: 300 mm, height: 600 mm}
  forces: [[0, 45 kN*m]]
limits: {compression: 20 MPa, tension: 20 MPa}
"""
CANTILEVER = """
structure:
  kind: frame
  joints: {root: [0, 0], tip: [3, 0]}
  supports: {root: fixed}
  members:
    beam: {from: root, to: tip, section: {kind: triangle, base: 300 mm, height: 600 mm}}
material: {modulus: 30 GPa}
loads:
  end: {kind: point, joint: tip, force: [0, -15 kN]}
limits: {compression: 20 MPa, tension: 20 MPa}
analysis: {segments: 2}
"""
ARCH = """
structure:
  kind: arch
  span: 20 m
  rise: 5 m
  section: {kind: triangle, base: 300 mm, height: 600 mm}
  inertia_law: secant
material: {modulus: 30 GPa}
loads:
  deck: {kind: distributed, value: 20 kN/m}
limits: {compression: 20 MPa}
analysis: {segments: 4}
"""
APEX = 45e3 / (0.3 * 0.6**2 / 24) / 20e6
"""The utilisation of the apex under 45 kN·m. The base is half as far from the centroid."""


def reported(text, *figures):
    """The result of an experiment, once its report has been written with these figures."""
    result = rkopt.optimise(loads(text).model)
    with TemporaryDirectory() as folder:
        write(folder, result)
        written = {file.name for file in Path(folder).iterdir()}
    assert written >= {"report.html", *figures}, written
    return result


def refused_key(text, overrides):
    with pytest.raises(rkopt.InputError) as refusal:
        rkopt.analyse(loads(text, overrides).model)
    return refusal.value.key


if __name__ == "__main__":
    sagging = reported(ALONE, "section.png", "stresses.png").analysis
    assert sagging.utilisation == approx({"compression": APEX, "tension": APEX / 2})
    assert sagging.volume == approx(0.09)

    hogging = reported(CANTILEVER, "structure.png").analysis
    assert hogging.utilisation == approx({"compression": APEX / 2, "tension": APEX})

    # This arch springs at 45°, where I cos φ = const asks for √2 times the crown's inertia.
    arch = reported(ARCH, "structure.png", "sizes.png")
    assert arch.outline.columns["height"][0, 0] == approx(0.6 * 2 ** (1 / 6), rel=1e-4)

    square = ["structure.section={kind: square, side: 0.5}"]
    assert refused_key(ALONE, square) == "structure.section.kind"
    assert refused_key(ARCH, square).endswith("inertia_law")
    assert refused_key(ALONE, ["limits.check=eurocode2"]) == "limits.check"
