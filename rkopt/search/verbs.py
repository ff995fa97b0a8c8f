"""Analyse one design, or find the best."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import numpy as np

from rkopt.model.model import Model
from rkopt.optimisers import Optimiser, Sqp
from rkopt.parameters.choices import Free, Swept, find
from rkopt.parameters.packing import pack
from rkopt.parameters.record import InputError
from rkopt.runtime.configuration import require_x64
from rkopt.runtime.programs import Compiled
from rkopt.runtime.threads import in_background
from rkopt.search.problem import MOST_REFINEMENTS, Problem, problem_of
from rkopt.search.result import Analysis, Result
from rkopt.search.two_mesh import Attempt, Method
from rkopt.search.validate import validate
from rkopt.search.verdict import conclude
from rkopt.search.workers import Workers, pool, rows
from rkopt.sweeps.continuation import Tries


def analyse(model: Model) -> Analysis:
    """The material, checks and response of a model with nothing free, in SI.

    It is pure, so `jax.jit`, `jax.grad` and `jax.vmap` apply, to any of the model's numbers. Input
    is checked only while no number is traced; after that, read `sound`.
    """
    require_x64()
    refuse(model, Swept, "sweep")
    refuse(model, Free, "optimise")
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
    refuse(model, Swept, "sweep")
    validate(model, optimiser)
    say, (layout, numbers) = progress or (lambda _: None), pack(model)
    problem, attempts = problem_of(layout), list[Attempt]()
    fractions = start = problem.variables.start(numbers)
    say("Compiling, unless a model like this one has run before")
    if problem.variables.count:
        in_background(partial(each.program, numbers, start) for each in _programs(problem))
    with pool(optimiser.starts) as threads:
        if problem.variables.count:
            workers, attempts = search(Workers(Method(problem, optimiser), threads), numbers, say)
            problem = workers.method.problem
            fractions = min(attempts, key=Attempt.rank).end.fractions
    report, outline = _programs(problem)
    drawn = (outline(numbers, fractions), outline(numbers, start) if attempts else None)
    found = jax.tree.map(np.asarray, (*report(numbers, fractions), *drawn))
    return conclude(model, problem, numbers, attempts, *found)


def _programs(problem: Problem) -> tuple[Compiled, Compiled]:
    return (
        problem.compiled("report", problem.report, once=True),
        problem.compiled("outline", problem.outline, once=True),
    )


def search(
    workers: Workers, numbers: Any, say: Callable[[str], None]
) -> tuple[Workers, list[Attempt]]:
    """An attempt from each start, on the first mesh that is fine enough, and who made them."""
    for left in range(MOST_REFINEMENTS, -1, -1):
        tries, problem = Tries(1), workers.method.problem
        tries.add(tries.points, workers.cold(numbers[None]))
        if tries.doubtful(workers.method).any():
            tries.add(tries.points, workers.cold(numbers[None], further=True))
        attempts = [rows(tries.attempts, k) for k in range(len(tries.attempts.steps))]
        for number, attempt in enumerate(attempts, start=1):
            reached = f"{problem.variables.indices.objective} {attempt.verdict.objective:.5g}"
            ended = f"{attempt.status()} after {attempt.steps} steps"
            say(f"Start {number} of {len(attempts)}: {ended}, {reached}")
        if not (left and min(attempts, key=Attempt.rank).too_coarse and (finer := workers.finer())):
            break
        workers = finer
        say(f"The re-check still fails: refining to {2 * problem.mesh.segments} segments")
    return workers, attempts


def refuse(model: Model, kind: type, verb: str) -> None:
    for key in find(model, kind):
        raise InputError(key, f"is {kind.__name__.lower()}: call `{verb}`, or give a number")
