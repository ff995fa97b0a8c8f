"""The best combination of single changes, by a mixed-integer linear programme (MILP).

Each change c has a weight y_c, and those of one group add up to 1. An option's weight is 0 or 1;
a continuous number may lie between its moves. With f and u the objective and one utilisation as
they are, and f_c and u_c after the change c alone:

    minimise    Σ (f_c / f - 1) y_c,   or  Σ log(f_c / f) y_c  if the changes do not add up
    subject to  u + Σ_others (u_c - u) y_c  ≤  Σ_owner (u / u_c) y_c      for each utilisation

The owner is the choice that moves that utilisation most. So the left side reads as a member's
force, which the others change by adding to it, and the right side as its resistance. For any one
change alone this is exact.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float
from scipy.optimize import Bounds, LinearConstraint, milp

from rkopt.search.discrete.survey import Changes, Survey
from rkopt.search.discrete.trials import WITHIN, Picks

_MOST_NODES = 1000
"""Of branch and bound. A limit on its time would make results depend on the machine."""
_PRICE_OF_EXCESS = 1e3
"""While no design holds: the share of the objective that a unit of utilisation is worth."""
_LEAST_FOR_A_RATIO = 0.05
"""A utilisation that falls below this is no ratio of a force to a resistance."""
_NEGLIGIBLE = 1e-7
"""A smaller change of a utilisation is rounding, which would only fill the matrix."""
_MOST_SOLUTIONS = 10
"""Of one programme, each with the rows that the last one broke."""
_ROWS_ADDED = 50

_stdout_lock = threading.Lock()


class Proposal(NamedTuple):
    picks: Picks
    fractions: Float[np.ndarray, " variables"]
    should_hold: bool


class Combinations:
    """Of the changes to one design that are within a reach."""

    def __init__(self, survey: Survey, reach: int, choices: int) -> None:
        base = survey.base
        self._changes = changes = survey.changes(reach)
        self._choices = choices
        self._objective = base.objective
        groups = np.arange(choices + len(base.fractions))
        self._members = changes.groups == groups[:, None]
        self._costs = self._cost_of(changes.objectives)
        effects = _effects(survey.utilisations, changes, self._members[:choices])
        room = np.maximum(WITHIN - survey.utilisations, 0 if base.holds else -np.inf)

        greatest = sum(effects[:, each].max(1, initial=-np.inf) for each in self._members)
        can_fail = greatest > room
        self._effects = effects[can_fail]
        self._room = room[can_fail]
        self._in_use = _likely_rows(self._effects, self._room)

    def best(self, below: float, tried: Collection[Picks]) -> Proposal | None:
        """The least that should hold with an objective `below` this, and has not been tried.

        If that is infinite, the one that should come nearest to holding.
        """
        if not self._members.any(1).all():  # no option of some choice has a solution
            return None
        for _ in range(_MOST_SOLUTIONS):
            solution = self._solved(below, tried)
            if solution is None:
                return None
            weights, excess = solution[:-1], solution[-1]
            broken = self._effects @ weights - self._room - excess
            if not self._use_more_rows(broken):
                break
        values = self._members @ (weights * self._changes.to)
        picks = values[: self._choices].round().astype(int)
        fractions = values[self._choices :].clip(0, 1)
        return Proposal(tuple(picks.tolist()), fractions, bool(excess < _NEGLIGIBLE))

    def _cost_of(self, objectives: Float[np.ndarray, "*each"]) -> Float[np.ndarray, "*each"]:
        """In logarithms a product is exact, and a sum errs towards proposing too much."""
        ratios = objectives / self._objective
        return np.asarray(ratios - 1 if self._changes.add_up else np.log(ratios))

    def _solved(self, below: float, tried: Collection[Picks]) -> np.ndarray | None:
        """The weights, and then the excess over the limits. None if there are none."""
        constraints = [
            LinearConstraint(_with_column(self._members, 0), 1, 1),
            LinearConstraint(
                _with_column(self._effects[self._in_use], -1), ub=self._room[self._in_use]
            ),
            LinearConstraint(_with_column(self._costs[None], 0), ub=self._cost_of(np.array(below))),
            LinearConstraint(_with_column(self._cuts(tried), 0), ub=self._choices - 1),
        ]
        # With 1 shared among the groups, the solver's relative gap is one of the whole objective.
        costs = np.append(self._costs + 1 / len(self._members), _PRICE_OF_EXCESS)
        whole = np.append(self._changes.groups < self._choices, False)
        upper = np.append(np.ones_like(self._costs), np.inf if np.isinf(below) else 0)
        with _stdout_closed():
            solution = milp(
                costs,
                integrality=whole,
                bounds=Bounds(0, upper),
                constraints=constraints,
                options={"node_limit": _MOST_NODES},
            ).x
        return None if solution is None else np.where(whole, solution.round(), solution)

    def _cuts(self, tried: Collection[Picks]) -> Bool[np.ndarray, "tried changes"]:
        """The changes that make up each combination that has been tried, and could recur."""
        groups, to = self._changes.groups, self._changes.to
        picks = np.reshape(list(tried), (len(tried), self._choices))
        is_option = groups < self._choices
        cuts = is_option & (picks[:, np.where(is_option, groups, 0)] == to)
        return cuts[cuts.sum(1) == self._choices]

    def _use_more_rows(self, broken: Float[np.ndarray, " rows"]) -> bool:
        """Those that are broken by most, and one alone of any that are broken alike."""
        candidates = np.flatnonzero((broken > WITHIN - 1) & ~self._in_use)
        _, rising = np.unique(broken[candidates].round(8), return_index=True)
        self._in_use[candidates[rising[-_ROWS_ADDED:]]] = True
        return bool(len(candidates))


def _effects(
    now: Float[np.ndarray, " entries"],
    changes: Changes,
    options: Bool[np.ndarray, "choices changes"],
) -> Float[np.ndarray, "entries changes"]:
    """What each change adds to the left side of each constraint, less what it adds to the right."""
    after = changes.utilisations
    added = after - now[:, None]
    influence = np.array([np.abs(added[:, each]).max(1, initial=0.0) for each in options])
    owned = options[influence.argmax(0)]
    least = np.minimum(now, after.min(1, initial=np.inf, where=owned))
    as_resistance = owned & (least > _LEAST_FOR_A_RATIO)[:, None]
    effects = added / np.where(as_resistance, after, 1)
    return np.where(np.abs(effects) > _NEGLIGIBLE, effects, 0.0)


def _likely_rows(
    effects: Float[np.ndarray, "rows changes"], room: Float[np.ndarray, " rows"]
) -> Bool[np.ndarray, " rows"]:
    """The row that each change alone takes nearest to failing, of those that it makes worse.

    A frame has thousands of rows, at neighbouring stations, and few of them ever matter.
    """
    likely = np.zeros(len(room), bool)
    if len(room):
        nearness = np.where(effects > 0, effects - room[:, None], -np.inf)
        likely[nearness.argmax(0)] = True
        likely[room.argmin()] = True
    return likely


def _with_column(matrix: np.ndarray, value: float) -> Float[np.ndarray, "rows columns"]:
    return np.column_stack([matrix, np.full(len(matrix), float(value))])


@contextmanager
def _stdout_closed() -> Iterator[None]:
    """HiGHS prints some notes from C++, whatever it is told."""
    with _stdout_lock, open(os.devnull, "w") as nowhere:
        _flush()
        try:
            kept = os.dup(1)
        except OSError:  # there is no standard output
            yield
            return
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            _flush_c()
            os.dup2(kept, 1)
            os.close(kept)


def _flush() -> None:
    if sys.stdout is not None:
        sys.stdout.flush()
    _flush_c()


def _flush_c() -> None:
    with suppress(OSError, TypeError, AttributeError):  # Windows has no such library
        ctypes.CDLL(None).fflush(None)
