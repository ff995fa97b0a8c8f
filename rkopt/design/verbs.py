"""Analyse one design, or find the best."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import jax
import numpy as np

from rkopt.design.attempt import Attempt, Method
from rkopt.design.problem import Problem, problem_of
from rkopt.design.result import Analysis, Result
from rkopt.design.runtime import require_x64
from rkopt.design.validate import MOST_SEGMENTS, validate
from rkopt.design.verdict import conclude
from rkopt.optimisers import Optimiser, Sqp
from rkopt.parameters.choices import Free, Swept, find
from rkopt.parameters.packing import pack
from rkopt.parameters.record import InputError
from rkopt.structures.model import Model
from rkopt.structures.sharing import one_design

_MOST_REFINEMENTS = 2


def analyse(model: Model) -> Analysis:
    """The material, checks and response of a model with nothing free, in SI.

    It is pure, so `jax.jit`, `jax.grad` and `jax.vmap` apply, to any of the model's numbers. Input
    is checked only while no number is traced; after that, read `sound`.
    """
    require_x64()
    _refuse(model, Swept, "sweep")
    _refuse(model, Free, "optimise")
    layout, numbers = pack(model)
    if isinstance(numbers, np.ndarray):
        validate(model)
    return problem_of(layout).traced_analysis(numbers)


def optimise(
    model: Model,
    optimiser: Optimiser = Sqp(),  # noqa: B008
    *,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Choose the free numbers for the least objective within the limits.

    With nothing free this is an analysis. Bad input raises `InputError`; all else ends in a
    `Result`, whose `status` says whether to trust it. `progress` is told each stage in words.
    """
    require_x64()
    _refuse(model, Swept, "sweep")
    validate(model, optimiser)
    say, meshed = progress or (lambda _: None), model
    for refinements in range(_MOST_REFINEMENTS + 1):
        layout, numbers = pack(meshed)
        problem = problem_of(layout)
        report = problem.compiled("report", partial(_report, problem), once=True)
        outline = problem.compiled("outline", problem.outline, once=True)
        start = problem.variables.start(numbers)
        say("Compiling, unless a model like this one has run before")
        with ThreadPoolExecutor(2) as pool:
            method = Method(problem, optimiser) if problem.variables.count else None
            programs = [partial(each.program, numbers, start) for each in (report, outline)]
            for waiting in [
                pool.submit(p) for p in (method.prepare(numbers) if method else []) + programs
            ]:
                waiting.result()
        attempts = _attempts(method, numbers, say) if method else []
        best = min(attempts, key=Attempt.rank, default=None)
        segments = 2 * problem.mesh.segments
        if best is None or best.optimal or best.verdict.done or segments > MOST_SEGMENTS:
            break
        if refinements < _MOST_REFINEMENTS and best.search.settled:
            say(f"The re-check still fails: refining to {segments} segments")
            meshed = model.replace(analysis=model.analysis.replace(segments=segments))
        else:
            break
    fractions = start if best is None else best.fractions
    drawn = (outline(numbers, fractions), outline(numbers, start) if best else None)
    found = jax.tree.map(np.asarray, (*report(numbers, fractions), *drawn))
    return conclude(model, problem, numbers, attempts, *found)


def _attempts(method: Method, numbers: Any, say: Callable[[str], None]) -> list[Attempt]:
    optimiser = method.optimiser
    starts = method.problem.variables.starts(numbers, optimiser.starts, optimiser.seed)
    attempts = []
    for number, start in enumerate(starts, start=1):
        attempts.append(attempt := method.attempt(numbers, *method.begin(numbers, start)))
        reached = f"{method.problem.variables.indices.objective} {attempt.verdict.objective:.5g}"
        ended = f"{attempt.status()} after {attempt.search.steps} steps"
        say(f"Start {number} of {len(starts)}: {ended}, {reached}")
    return attempts


@one_design()
def _report(problem: Problem, numbers: Any, fractions: Any) -> tuple[Analysis, Any]:
    model = problem.filled(numbers, fractions)
    return problem.analysis(numbers, fractions), model.structure._buckle(
        model, problem.mesh.refined()
    )


def _refuse(model: Model, kind: type, verb: str) -> None:
    for key in find(model, kind):
        raise InputError(key, f"is {kind.__name__.lower()}: call `{verb}`, or give a number")
