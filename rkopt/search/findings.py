"""All that the fine mesh says of the design that a search has ended at."""

import jax
import numpy as np
from jaxtyping import Float

from rkopt.model.estimate import Refinement
from rkopt.search.attempt import Attempt
from rkopt.search.conclusion import Findings
from rkopt.search.problem import Problem
from rkopt.search.resolution import Unresolved
from rkopt.search.result import Analysis


def refinement_of(analysis: Analysis) -> Refinement:
    """What it should be made again with more of."""
    if analysis.resolved or not analysis.sound:
        return "nothing"
    return Unresolved.of(analysis.errors, analysis.utilisation.values()).refinement().item()


def findings_of(
    problem: Problem, numbers: Float[np.ndarray, " numbers"], attempts: list[Attempt]
) -> Findings:
    """Of the best attempt, or of the model as given if nothing is free."""
    start = problem.variables.start(numbers)
    fractions = min(attempts, key=Attempt.rank).end.fractions if attempts else start
    draw = problem.outline_program
    outline = draw(numbers, fractions)
    start_outline = draw(numbers, start) if attempts else None
    report = problem.report_program(numbers, fractions)
    findings = Findings(np.asarray(fractions), *report, outline, start_outline)
    return jax.tree.map(np.asarray, findings)
