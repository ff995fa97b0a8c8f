"""Analyse one design, or find the best."""

from collections.abc import Callable
from functools import partial

import jax
import numpy as np
from jaxtyping import Float

from rkopt.model.model import Model
from rkopt.model.risk import Caution
from rkopt.optimisers import Optimiser, Sqp
from rkopt.parameters.choices import Free, Swept
from rkopt.parameters.packing import pack
from rkopt.runtime.configuration import require_x64
from rkopt.search.conclusion import Findings, conclude
from rkopt.search.findings import findings_of, refinement_of
from rkopt.search.multistart import refining, search_from_all_starts, stay_silent
from rkopt.search.problem import MOST_REFINEMENTS, Problem, problem_of
from rkopt.search.result import Analysis, Result
from rkopt.search.room import with_room
from rkopt.search.two_mesh import TwoMeshSearch
from rkopt.search.validate import choices_in, refuse_any, refuse_choices, validate


def analyse(model: Model) -> Analysis:
    """The material, checks and response of a model with nothing free, in SI.

    It is pure, so `jax.jit`, `jax.grad` and `jax.vmap` apply, to any of the model's numbers. All
    input is checked but the values of traced numbers; with those, read `sound`. The mesh is
    refined where it must be, but only while nothing is traced; otherwise, read `resolved`.
    Likewise only an analysis of plain numbers has `cautions`.
    """
    require_x64()
    refuse_any(model, Swept, "sweep")
    refuse_choices(model, "call `optimise`, or give one of them")
    refuse_any(model, Free, "optimise")
    validate(model)
    layout, numbers = pack(with_room(model))
    problem = problem_of(layout)
    analysis = problem.traced_analysis(numbers)
    if isinstance(numbers, jax.core.Tracer) or isinstance(analysis.resolved, jax.core.Tracer):
        return analysis
    for _ in range(MOST_REFINEMENTS):
        finer = problem.finer(refinement_of(analysis))
        if finer is None:
            break
        problem = finer
        analysis = problem.traced_analysis(numbers)
    return analysis.screened_by(partial(_cautions_of, model))


def optimise(
    model: Model,
    optimiser: Optimiser = Sqp(),  # noqa: B008
    *,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Choose the free numbers, and from any lists, for the least objective within the limits.

    With nothing free this is an analysis. Bad input raises `InputError`; all else ends in a
    `Result`, whose `status` says whether to trust it. `progress` is told each stage in words.
    """
    require_x64()
    refuse_any(model, Swept, "sweep")
    validate(model, optimiser)
    say = progress or stay_silent
    if choices_in(model):
        from rkopt.search.discrete.choose import choose  # SciPy's MILP is slow to load

        return choose(model, optimiser, say)
    layout, packed = pack(with_room(model))
    numbers = np.asarray(packed)
    problem = problem_of(layout)

    say("Compiling, unless a model like this one has run before")
    if not problem.variables.count:
        problem, findings = _resolved_findings(problem, numbers, say)
        return conclude(model, problem, numbers, [], findings)
    search = TwoMeshSearch(problem, optimiser, reported=True)
    search, attempts = search_from_all_starts(search, numbers, say)
    problem = search.problem
    return conclude(model, problem, numbers, attempts, findings_of(problem, numbers, attempts))


def _cautions_of(model: Model) -> dict[str, Caution]:
    return optimise(model).cautions


def _resolved_findings(
    problem: Problem, numbers: Float[np.ndarray, " numbers"], say: Callable[[str], None]
) -> tuple[Problem, Findings]:
    """Of a model with nothing free, on the first mesh that resolves it and its buckling."""
    findings = findings_of(problem, numbers, [])
    for _ in range(MOST_REFINEMENTS):
        refinement = refinement_of(findings.analysis)
        if refinement == "nothing" and findings.has_rough_buckling():
            refinement = "terms"
        finer = problem.finer(refinement)
        if finer is None:
            break
        problem = finer
        say(refining(problem))
        findings = findings_of(problem, numbers, [])
    return problem, findings
