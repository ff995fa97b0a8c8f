import numpy as np
import pytest

from experiments import truss_layouts


@pytest.mark.parametrize("joints", [4, 5])
def test_the_lightest_truss_lies_between_michells_and_a_spoked_wheel(joints):
    sides = joints - 2
    wheel = sides * np.tan(np.pi / (2 * sides))
    assert truss_layouts.MICHELL < truss_layouts.ranked(joints)[0].volume < 1.001 * wheel
