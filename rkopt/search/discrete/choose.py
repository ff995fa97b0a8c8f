"""The whole search of a model with choices: relax them, choose, and conclude."""

from collections.abc import Callable

import numpy as np

from rkopt.model.model import Model
from rkopt.optimisers import Optimiser
from rkopt.parameters.keyed import slots_of
from rkopt.parameters.packing import pack
from rkopt.runtime.stacks import rows
from rkopt.search.attempt import Attempt
from rkopt.search.discrete.lists import Lists
from rkopt.search.discrete.outcome import Outcome, result_of
from rkopt.search.discrete.rounds import Rounds
from rkopt.search.discrete.stocks import Kinds, Stocks
from rkopt.search.discrete.trials import Trial, Trials
from rkopt.search.findings import findings_of, refinement_of
from rkopt.search.multistart import refining, search_from_all_starts
from rkopt.search.problem import MOST_REFINEMENTS, Problem, problem_of
from rkopt.search.result import Result
from rkopt.search.room import with_room
from rkopt.search.single import SingleDesign
from rkopt.search.two_mesh import TwoMeshSearch
from rkopt.search.validate import validate

_Say = Callable[[str], None]


def choose(model: Model, optimiser: Optimiser, say: _Say) -> Result:
    """For a valid model with nothing swept."""
    roomy = with_room(model)
    stocks = Stocks(roomy)
    outcomes: dict[Kinds, Outcome] = {}

    def search(kinds: Kinds) -> None:
        if kinds not in outcomes:
            outcomes[kinds] = _searched(Lists(roomy, stocks.of(kinds)), optimiser, say)

    first = list(stocks.first())
    if len(first) > 1:  # the model was validated in one of its shapes alone
        for kinds in first:
            validate(Lists(model, stocks.of(kinds)).chosen())
    for kinds in first:
        search(kinds)
    holding = [outcome.design() for outcome in outcomes.values() if outcome.best.holds]
    if holding:
        search(stocks.lightest_of(holding))
    return result_of(model, list(outcomes.values()))


class _Relaxation:
    """The continuous optimum."""

    def __init__(self, lists: Lists, optimiser: Optimiser, say: _Say) -> None:
        layout, packed = pack(lists.relaxed())
        self._numbers = np.asarray(packed)
        self._search = TwoMeshSearch(problem_of(layout), optimiser)
        self._attempt: Attempt | None = None
        if self.problem.variables.count:  # each list may have one profile
            self._search, attempts = search_from_all_starts(self._search, self._numbers, say)
            self._attempt = min(attempts, key=Attempt.rank)

    @property
    def problem(self) -> Problem:
        return self._search.problem

    def objective(self) -> float | None:
        """None unless it is optimal."""
        if self._attempt is None or self._attempt.status() != "optimal":
            return None
        return float(self._attempt.recheck.objective)

    def as_trial(self, trials: Trials) -> Trial:
        """In the numbers and the variables of the chosen model."""
        fractions = np.asarray(self._attempt.end.fractions if self._attempt else [])
        slots = slots_of(self.problem.design(self._numbers, fractions))
        options = [np.array([slots[key].value for key in each.keys]) for each in trials.choices]
        own = np.zeros(trials.problem.variables.count)
        for key, places in trials.problem.variables.places.items():
            own[places] = fractions[self.problem.variables.places[key]]
        return trials.as_it_is(trials.numbers_with(options), own)


def _searched(lists: Lists, optimiser: Optimiser, say: _Say) -> Outcome:
    """On the first mesh that resolves the best choice."""
    say("Searching between the entries of the lists")
    relaxation = _Relaxation(lists, optimiser, say)
    chosen = lists.chosen()
    method = relaxation.problem.variables.indices.analysis  # it may have been refined
    analysis = chosen.analysis.updated(segments=method.segments, terms=method.terms)
    layout, numbers = pack(chosen.updated(analysis=analysis))
    problem = problem_of(layout)

    for refinements in range(MOST_REFINEMENTS + 1):
        trials = Trials(problem, np.asarray(numbers), lists.choices(), optimiser)
        rounds = Rounds(trials, say)
        best = rounds.best_from(relaxation.as_trial(trials))
        attempts = _attempts(trials, best)
        findings = findings_of(problem, best.numbers, attempts)
        wanted = refinement_of(findings.analysis)
        if attempts:
            wanted = min(attempts, key=Attempt.rank).refinement().item()
        finer = problem.finer(wanted)
        if finer is None or refinements == MOST_REFINEMENTS:
            break
        problem = finer
        say(refining(problem))
    history = list(rounds.tried.values())
    return Outcome(lists, problem, best, attempts, findings, relaxation.objective(), history)


def _attempts(trials: Trials, best: Trial) -> list[Attempt]:
    """At its continuous numbers: the one from its neighbour and, if that fails, the usual ones."""
    if best.attempt is None:
        return []
    if best.attempt.optimal:
        return [best.attempt]
    starts = trials.search.starts(best.numbers)
    usual = SingleDesign(trials.search, best.numbers).attempts(starts)
    return [best.attempt, *(rows(usual, row) for row in range(len(starts)))]
