"""What a single design needs of the fine mesh, which a second process can trace meanwhile."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import jax
import numpy as np
from jaxtyping import Float

from rkopt.optimisers import Sqp
from rkopt.parameters.packing import Layout
from rkopt.runtime.configuration import configure
from rkopt.runtime.interpreter.translation import Interpreted
from rkopt.runtime.processes import PROCESSES
from rkopt.runtime.programs import Translated, tracing
from rkopt.search.problem import problem_of
from rkopt.search.recheck import SearchedPoint
from rkopt.search.two_mesh import TwoMeshSearch

_Numbers = Float[np.ndarray, " numbers"]


def recheck_program(search: TwoMeshSearch) -> Translated[Any]:
    """It runs only a few times, so it is compiled only if NumPy cannot run it."""
    return search.problem.programs.translated("re-check", search.recheck)


def translate_all(search: TwoMeshSearch, numbers: _Numbers) -> None:
    """Ahead of their use."""
    for place in range(len(_in_order(search))):
        _translated(search, numbers, place)


def trace_elsewhere(search: TwoMeshSearch, numbers: _Numbers) -> None:
    """Hand them to the tracer, if there is one, and trace the coarse mesh while it works."""
    tracer = PROCESSES.tracer
    problem = search.problem
    if tracer is None or search.fine_shapes.is_at_hand():
        return
    waiting = ThreadPoolExecutor(1)
    for place, program in enumerate(_in_order(search)):
        request = partial(_translated_by_tracer, problem.layout, numbers, place)
        program.expect(waiting.submit(tracer.call, request))
    waiting.shutdown(wait=False)

    # JAX remembers this trace, which is most of the search's.
    with tracing("derivatives"):
        jax.eval_shape(jax.jacfwd(problem.search, 1), numbers, problem.variables.start(numbers))


def _in_order(search: TwoMeshSearch) -> list[Translated[Any]]:
    """In which they are needed."""
    programs = [search.fine_shapes, recheck_program(search)]
    if search.reported:
        programs += [search.problem.outline_program, search.problem.report_program]
    return programs


def _translated(search: TwoMeshSearch, numbers: _Numbers, place: int) -> Interpreted | None:
    program = _in_order(search)[place]
    fractions = search.problem.variables.start(numbers)
    if program is search.fine_shapes:
        return program.program()
    if program is recheck_program(search):
        zeros = np.zeros(search.constraint_count)
        return program.program(numbers, SearchedPoint(fractions, zeros, zeros))
    return program.program(numbers, fractions)


def _translated_by_tracer(layout: Layout, numbers: _Numbers, place: int) -> Interpreted | None:
    jax.config.update("jax_platforms", "cpu")  # a GPU's memory is the parent's
    configure()
    # None of these programs has the optimiser in it.
    return _translated(TwoMeshSearch(problem_of(layout), Sqp(), reported=True), numbers, place)
