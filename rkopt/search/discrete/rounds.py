"""From the continuous optimum to a choice: survey a design, propose another, try it, repeat."""

from collections.abc import Callable

import numpy as np
from jaxtyping import Float

from rkopt.search.discrete.proposal import Combinations
from rkopt.search.discrete.survey import Survey
from rkopt.search.discrete.trials import Picks, Trial, Trials

_NARROW, _WIDE = 2, 4
"""Reaches, in options on either side."""
_MOST_ROUNDS = 30
"""Of one descent."""
_PATIENCE = 6
"""A descent ends after so many rounds that found nothing better."""
_LEAST_GAIN = 1e-6
"""The share of the objective that a proposal must promise to save."""
_LEAST_GAIN_IF_MIXED = 3e-4
"""The same with continuous numbers, whose searches end with about so much left to gain."""


class Rounds:
    """The discrete search in one layout."""

    def __init__(self, trials: Trials, say: Callable[[str], None]) -> None:
        self._trials = trials
        self._say = say
        self._best: Survey | None = None
        self.tried: dict[Picks, tuple[float, float]] = {}
        """In their order, each with its objective and its highest utilisation."""

    def best_from(self, continuous: Trial) -> Trial:
        """The lightest that was found to hold, or else the nearest to holding."""
        start = Survey(self._trials, continuous)
        if continuous.analysed.sound:
            self._descend(start, _NARROW)
            self._descend(start, _WIDE)
        if self._best is None:
            middle = tuple(len(choice.options) // 2 for choice in self._trials.choices)
            self._try(middle, continuous.fractions)
        # Ending here, the search leaves no single change within reach that would gain.
        while (best := self._best) is not None and best.base.analysed.sound:
            self._descend(best, _WIDE)
            if self._best is best or not best.base.holds:
                break
        assert self._best is not None
        return self._best.base

    def _descend(self, survey: Survey, reach: int) -> None:
        """Each proposal is surveyed in its turn, whether it holds or not."""
        in_vain = 0
        for _ in range(_MOST_ROUNDS):
            combinations = Combinations(survey, reach, len(self._trials.choices))
            proposal = combinations.best(self._to_beat(), self.tried)
            if proposal is None:
                return
            proposed = self._try(proposal.picks, proposal.fractions)
            in_vain = 0 if proposed is self._best else in_vain + 1
            if in_vain >= (_PATIENCE if proposal.should_hold else 1):
                return
            if proposed.base.analysed.sound:
                survey = proposed

    def _try(self, picks: Picks, fractions: Float[np.ndarray, " variables"]) -> Survey:
        least = self._least()
        trial = self._trials.tried(picks, fractions, least)
        self.tried[picks] = trial.objective, trial.worst
        measure = self._trials.problem.variables.indices.objective
        verdict = "holds" if trial.holds else "fails"
        reached = f"{measure} {trial.objective:.5g}, utilisation {trial.worst:.3f}"
        self._say(f"Choice {len(self.tried)} {verdict}: {reached}")

        survey = Survey(self._trials, trial)
        if self._best is None or trial.rank() < self._best.base.rank():
            self._best = survey
        return survey

    def _least(self) -> float:
        """The objective of the best that holds; infinite while none does."""
        return self._best.base.objective if self._best and self._best.base.holds else np.inf

    def _to_beat(self) -> float:
        is_mixed = self._trials.problem.variables.count > 0
        return self._least() * (1 - (_LEAST_GAIN_IF_MIXED if is_mixed else _LEAST_GAIN))
