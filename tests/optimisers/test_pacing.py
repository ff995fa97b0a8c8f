"""A paced search is the plain one, which may also pause, give up and remember."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from rkopt.optimisers import Sqp
from rkopt.optimisers.optimiser import Incumbent, Pacing
from rkopt.optimisers.programme import Programme

SQP = Sqp(iterations=50)


@jax.jit
def minimise(state, radius=1.0):
    """The least x + 2 y within a circle about (2, 2) is 6 - √5 times its radius."""

    def evaluate(point):
        return point @ np.array([1.0, 2.0]), jnp.linalg.norm(point - 2)[None] - radius

    return SQP.minimise(Programme.of(evaluate, jnp.full(2, 4.0)), state)


def paced(allowance=50, to_beat=np.inf, at=(0.0, 0.0)):
    state = SQP.first_state(np.array([2.9, 1.9]), 1)
    no = np.array(False)
    incumbent = Incumbent(np.array(to_beat), np.array(at))
    pacing = Pacing(np.int32(allowance), incumbent, no, no, SQP.first_memory(state))
    return state._replace(pacing=pacing)


def objective(state):
    return float(state.history[state.steps - 1, 0])


def test_pauses_change_nothing():
    unbroken = minimise(paced())
    assert unbroken.settled and objective(unbroken) == pytest.approx(6 - 5**0.5, abs=1e-4)
    state, calls = minimise(paced(allowance=2)), 1
    while state.pacing.paused:
        state, calls = minimise(state), calls + 1
    assert state.settled and calls == -(-unbroken.steps // 2) > 2
    np.testing.assert_array_equal(state.history, unbroken.history)


def test_a_search_gives_up_only_if_it_cannot_beat_the_incumbent():
    whole = minimise(paced())
    winner = minimise(paced(to_beat=objective(whole) + 1e-3))
    assert winner.settled and not winner.pacing.outdone
    loser = minimise(paced(to_beat=objective(whole) - 0.5))
    assert loser.pacing.outdone and not loser.pacing.paused and loser.steps < whole.steps
    assert minimise(paced(to_beat=objective(whole) + 1e-3, at=whole.point)).pacing.outdone


def test_a_slight_change_of_the_limits_needs_no_new_linearisation():
    first = minimise(paced())
    # A radius of NaN spoils any evaluation, so the change is known from the constraints alone.
    second = minimise(first._replace(constraints=first.constraints + 2e-4), np.nan)
    assert second.settled and second.steps == first.steps + 1
    assert objective(second) - objective(first) == pytest.approx(2e-4 * 5**0.5, rel=0.02)
