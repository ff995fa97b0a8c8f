"""From the best choice to a result that names it, and says what it is worth."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rkopt.model.model import Model
from rkopt.parameters.choices import Free, find
from rkopt.parameters.keyed import slots_of
from rkopt.parameters.profiles import Spline
from rkopt.search.attempt import Attempt
from rkopt.search.conclusion import Findings, conclude
from rkopt.search.discrete.lists import Lists
from rkopt.search.discrete.trials import Trial
from rkopt.search.problem import Problem
from rkopt.search.reservations import qualified, refusal_of
from rkopt.search.result import History, Result, Status
from rkopt.search.verdict import worst_excess
from rkopt.sections.shapes import Profile

_STATUSES: dict[Status, Status] = {"analysed": "optimal", "violated": "infeasible"}
"""With no continuous number left, the best choice is concluded as an analysis."""
_NO_GAP = 5e-4
"""A choice may fall so far below the continuous optimum, within that search's tolerance."""


class Outcome(NamedTuple):
    """Of the search with one shape for each list."""

    lists: Lists
    problem: Problem
    best: Trial
    attempts: list[Attempt]
    findings: Findings
    continuous: float | None
    """The objective of the continuous optimum, if that search ended optimal."""
    history: list[tuple[float, float]]
    """The objective and the highest utilisation of each choice that was tried."""

    def design(self) -> Model:
        return self.problem.design(self.best.numbers, self.findings.fractions)


def result_of(model: Model, outcomes: Sequence[Outcome]) -> Result:
    """From the best of them."""
    outcome = min(outcomes, key=lambda each: each.best.rank())
    numbers = outcome.best.numbers
    result = conclude(model, outcome.problem, numbers, outcome.attempts, outcome.findings)
    optima = [each.continuous for each in outcomes if each.continuous is not None]
    objectives, utilisations = np.array([row for each in outcomes for row in each.history]).T
    result = replace(
        result,
        status=_STATUSES.get(result.status, result.status),
        continuous_objective=min(optima, default=None),
        history=History(objectives, utilisations),
    )
    return _with_verdict(_with_profiles(_with_numbers(result, outcome.lists)))


def _with_numbers(result: Result, lists: Lists) -> Result:
    """Those that were chosen, among the continuous ones."""
    slots = slots_of(result.design)
    variables = dict(result.variables)
    at_bounds = dict(result.at_bounds)
    for key in lists.numbers:
        value = slots[key].value
        variables[key] = np.asarray(value.spline) if isinstance(value, Spline) else float(value)
        if ends := lists.ends_reached(key, variables[key]):
            at_bounds[key] = ends
    in_order = {key: variables[key] for key in find(result.model, Free)}
    return replace(result, variables=in_order, at_bounds=at_bounds)


def _with_profiles(result: Result) -> Result:
    chosen = find(result.design, Profile)
    profiles = {}
    at_bounds = dict(result.at_bounds)
    for key, listed in find(result.model, Profile).items():
        if not listed.listed:
            continue
        profiles[f"{key}.name"] = str(chosen[key].name)
        lightest, *_, heaviest = (listed.with_entry(each).area() for each in 2 * listed.options())
        reached = {"min": chosen[key].area() <= lightest, "max": chosen[key].area() >= heaviest}
        if any(reached.values()):
            at_bounds[f"{key}.name"] = " and ".join(side for side in reached if reached[side])
    return replace(result, profiles=profiles, at_bounds=at_bounds)


def _with_verdict(result: Result) -> Result:
    refusal = refusal_of(result.design)
    if refusal is not None:
        message = f"No valid choice was found to meet the limits, so shorten the lists. {refusal}."
        return replace(result, status="not_converged", message=message)
    if result.status == "infeasible":
        excess = worst_excess(result.analysis, result.governing)
        opening = "No choice from the lists was found to meet the limits."
        return replace(result, message=f"{opening} In the nearest, {excess}.")
    if result.status != "optimal":
        return result
    unchecked = result.design.structure.caveats(result.design).unchecked
    message = f"The best choice found holds every limit on the finer mesh. {_worth(result)}"
    message = qualified(message, result.status, unchecked, None, list(result.cautions))
    return replace(result, message=message)


def _worth(result: Result) -> str:
    gap = result.gap
    unproved = "is not proved to be the least"
    if gap is None:
        return f"It {unproved}, and no continuous optimum was found to measure it by."
    if gap < -_NO_GAP:
        below = f"{-100 * gap:.2f} % below the continuous optimum that was found"
        return f"It is {below}, and {unproved}."
    ideal = ", whose profiles are ideal ones" if result.profiles else ""
    return f"It is {100 * max(gap, 0):.2f} % above the continuous optimum{ideal}, and {unproved}."
