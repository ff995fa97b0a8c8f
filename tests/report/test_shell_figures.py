"""The figures of shells show the numbers that they are given."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rkopt.report.figures import style
from rkopt.report.figures.shells import shell_figures
from rkopt.structures.shells import ShellResponse


def test_a_wall_is_drawn_with_its_thickness_ring_and_forces():
    s = np.linspace(0, 8, 9)[None]
    wall = {"s": s, "x": 0 * s + 6, "y": s, "slope": 0 * s + np.pi / 2, "thickness": 0.4 - s / 40}
    forces = {"N1": 0 * s, "N2": 6e4 * (8 - s), "M1": 5e4 * np.exp(-s), "M2": 1e4 * np.exp(-s)}
    rings = {"ring": np.array([6, 0, 1, 0.5])}
    response = ShellResponse(members=("wall",), columns=wall | forces, values={}, rings=rings)
    figures = shell_figures(None, response)
    outline, ring = figures["meridian"][1].axes[0].patches[:2]
    assert_allclose(
        outline.get_xy()[[0, 8, 9, 17]], [[6.2, 0], [6.1, 8], [5.9, 8], [5.8, 0]], 0, 1e-9
    )
    assert ring.get_bbox().bounds == (5.5, -0.25, 1, 0.5)
    axes = figures["forces"][1].axes[0]
    assert axes.get_ylabel() == "force (kN/m)"
    assert axes.lines[1].get_ydata()[0] == 480
    assert all(style.png(figure).startswith(b"\x89PNG") for _, figure in figures.values())


@pytest.mark.parametrize("shear", [0, 5e4])
def test_a_roof_is_drawn_even_where_its_forces_do_not_vary(shear):
    x, y = (values[:, None] for values in np.meshgrid(*[np.linspace(-10, 10, 9)] * 2))
    columns = {"x": x, "y": y, "z": x * y / 40, "N_min": 0 * x - shear, "N_max": 0 * x + shear}
    figures = shell_figures(None, ShellResponse(members=("roof",), columns=columns, values={}))
    assert figures["surface"][1].texts[0].get_text() == "20 m along x, 20 m along y, 5 m high"
    levels = figures["principal_forces"][1].axes[1].collections[0].levels
    assert levels[0] <= shear / 1e3 <= levels[-1]
    assert all(style.png(figure).startswith(b"\x89PNG") for _, figure in figures.values())
