from collections import Counter
from itertools import combinations

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt.formulas import trusses

# Layouts for each row of Kraus's table. He omits 1410, 3111, 06100 and 32101.
KRAUS = {
    3: "3:1",
    4: "22:1",
    5: "140:1 221:1 302:1",
    6: "0600:2 1410:3 2220:4 2301:1 3030:1 3111:1 4002:1",
    7: "06100:4 14200:17 15010:4 22300:14 23110:12 24001:1 30400:2 31210:6 32020:4 32101:2 "
    "40120:1 40201:1 41011:1 50002:1",
}


def laman(bars, joints):
    return all(
        sum(a in part and b in part for a, b in bars) <= 2 * size - 3
        for size in range(2, joints)
        for part in combinations(range(joints), size)
    )


@pytest.mark.parametrize(("joints", "count"), [(3, 1), (4, 1), (5, 3), (6, 13), (7, 70)])
def test_every_layout_is_listed_once(joints, count):
    rows = (row.split(":") for row in KRAUS[joints].split())
    expected = {tuple(map(int, digits)): int(graphs) for digits, graphs in rows}
    layouts = trusses.layouts(joints)
    assert len(layouts) == count
    assert Counter(map(trusses.joint_counts, layouts)) == expected
    assert trusses.possible_joint_counts(joints) == list(expected)
    assert all(map(trusses.is_determinate, layouts))


def test_rank_agrees_with_lamans_count():
    random, pairs = np.random.default_rng(3), list(combinations(range(7), 2))
    drawn = [[pairs[i] for i in random.choice(21, 11, replace=False)] for _ in range(100)]
    verdicts = [trusses.is_determinate(bars) for bars in drawn]
    assert verdicts == [laman(bars, 7) for bars in drawn]
    assert 10 < sum(verdicts) < 90


def test_a_sound_layout_can_move_in_a_special_position():
    """Two triangles joined by three parallel bars."""
    bars = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (0, 3), (1, 4), (2, 5)]
    joints = np.array([[0, 0], [1, 1], [0, 2], [4, 0], [3, 1], [4, 2.0]])
    assert trusses.is_determinate(bars)
    assert trusses.mechanisms(joints, bars) == trusses.mechanisms(joints + 1e6, bars) == 1
    joints[4, 1] += 1e-3
    assert trusses.mechanisms(joints, bars) == 0


def test_a_triangle_carries_its_apex():
    def forces(height):
        joints, loads = [[0, 0], [5, 0], [2.5, height]], [[0, 0], [0, 0], [0, -20]]
        return trusses.bar_forces(joints, [(0, 1), (0, 2), (1, 2)], loads)

    assert forces(2.0).tolist() == approx([12.5, -16.0078, -16.0078], rel=1e-5)
    assert jax.jacrev(forces)(2.0)[0] == approx(-6.25)


def test_too_many_joints_are_refused():
    with pytest.raises(ValueError, match="2 to 7 joints, not 8"):
        trusses.layouts(8)
