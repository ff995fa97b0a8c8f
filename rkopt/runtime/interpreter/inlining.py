"""From the equations of a jaxpr to a graph, with its calls written out and its loops as tapes."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress
from math import prod
from operator import itemgetter
from typing import Any, NamedTuple

import jax
import numpy as np
from jax.extend.core import ClosedJaxpr, JaxprEqn, Literal

from rkopt.runtime.interpreter import algebra, arranging, indexing, reducing  # noqa: F401
from rkopt.runtime.interpreter.control import Branches, Scan, While
from rkopt.runtime.interpreter.graph import Graph, Kernel, Node
from rkopt.runtime.interpreter.rules import RULES, Wanted, rule
from rkopt.runtime.interpreter.tape import Tape, captured_by, tape_of
from rkopt.runtime.interpreter.views import View, constant, spread

_BODY_OF_CALL = {
    "jit": "jaxpr",
    "closed_call": "call_jaxpr",
    "custom_jvp_call": "call_jaxpr",
    "custom_vjp_call": "call_jaxpr",
    "custom_vmap_call": "call",
}
"""The parameter that holds what each kind of call works out."""
_OF_NO_BEARING = frozenset(
    [
        "accuracy",
        "algorithm",
        "branches_platforms",
        "conjugate_a",
        "indices_are_sorted",
        "is_stable",
        "linear",
        "out_sharding",
        "precision",
        "preferred_element_type",
        "sharding",
        "unique_indices",
        "unroll",
        "update_consts",
        "update_jaxpr",
        "weak_type",
    ]
)
"""Parameters that only advise the compiler, or that repeat what the types say."""
_OFF_UNLESS_GIVEN = frozenset(("out_dtype", "subset_by_index"))
_MOST_ENTRIES = 4_000_000
"""In one array. NumPy holds in memory what a compiler fuses away, so larger work is compiled."""


def inlined(
    graph: Graph,
    function: ClosedJaxpr,
    arguments: Sequence[View],
    wanted: Sequence[bool] | None = None,
) -> list[View]:
    """The results of a function, or those that are `wanted`, with its calls added to the graph."""
    jaxpr = function.jaxpr
    results = jaxpr.outvars if wanted is None else list(compress(jaxpr.outvars, wanted))
    constants = [constant(graph, np.asarray(each)) for each in function.consts]
    views = dict(zip([*jaxpr.constvars, *jaxpr.invars], [*constants, *arguments], strict=True))

    def read(atom: Any) -> View:
        if isinstance(atom, Literal):
            return constant(graph, np.asarray(atom.val, atom.aval.dtype))  # type: ignore[attr-defined]
        return views[atom]

    for equation, used in _leading_to(results, jaxpr.eqns):
        operands = [read(atom) for atom in equation.invars]
        if (body := _body_of(equation)) is not None:
            found = inlined(graph, body, operands, used)
        else:
            found = list(compress(_results(graph, equation, operands), used))
        views.update(zip(compress(equation.outvars, used), found, strict=True))
    return [read(atom) for atom in results]


def _body_of(equation: JaxprEqn) -> ClosedJaxpr | None:
    """What a call works out; None for any other equation."""
    name = equation.primitive.name
    if name == "call_hi_primitive":  # JAX itself writes these out in its simpler primitives
        call = jax.jit(partial(equation.primitive.bind, **equation.params))
        return call.trace(*(atom.aval for atom in equation.invars)).lojax.jaxpr
    return equation.params[_BODY_OF_CALL[name]] if name in _BODY_OF_CALL else None


def _leading_to(
    results: Sequence[Any], equations: Sequence[JaxprEqn]
) -> list[tuple[JaxprEqn, list[bool]]]:
    """The equations that these results need, each with which of its own results are used."""
    needed = set(map(id, results))  # literals cannot be hashed
    found = []
    for equation in reversed(equations):
        if equation.effects:
            raise NotImplementedError("printing, or a call back to Python")
        used = [id(variable) in needed for variable in equation.outvars]
        if any(used):
            needed.update(map(id, equation.invars))
            found.append((equation, used))
    return found[::-1]


def new_argument(graph: Graph, like: Any) -> View:
    """Of the function, loop or branch that is being recorded, with this shape and type."""
    if 0 in like.shape:
        return _empty(graph, like)
    return View.of(Node(like.shape, graph.depth), like.dtype)


def _results(graph: Graph, equation: JaxprEqn, operands: Sequence[View]) -> Sequence[View]:
    name = equation.primitive.name
    types: list[Any] = [variable.aval for variable in equation.outvars]
    if all(0 in each.shape for each in types):
        return [_empty(graph, each) for each in types]
    if prod(types[0].shape) > _MOST_ENTRIES:
        raise NotImplementedError("an array that is too large")
    if name == "scatter" and equation.params["update_jaxpr"] is not None:
        raise NotImplementedError("a scatter that applies a function")

    parameters = {
        key: value
        for key, value in equation.params.items()
        if key not in _OF_NO_BEARING and not (value is None and key in _OFF_UNLESS_GIVEN)
    }
    found = RULES[name](Wanted(graph, types[0].shape, types[0].dtype), *operands, **parameters)
    if isinstance(found, View):
        return [found]
    return [_empty(graph, view) if 0 in view.shape else view for view in found]


def _empty(graph: Graph, like: Any) -> View:
    return constant(graph, np.zeros(like.shape, like.dtype))


class _Block(NamedTuple):
    """The inside of a loop or of a branch: one or more functions of the same arguments."""

    tapes: list[Tape]
    captured: list[Node]

    @classmethod
    def of(
        cls,
        graph: Graph,
        like: Sequence[Any],
        functions: Sequence[tuple[ClosedJaxpr, Sequence[View]]],
    ) -> "_Block":
        """Each function takes its own views from outside, and then arguments `like` these."""
        graph.depth += 1
        views = [new_argument(graph, each) for each in like]
        found = [inlined(graph, function, [*outer, *views]) for function, outer in functions]
        results = [[spread(graph, view) for view in each] for each in found]
        captured = captured_by([node for nodes in results for node in nodes], graph.depth)
        arguments = [*(view.node for view in views), *captured]
        tapes = [tape_of(arguments, nodes, graph.depth) for nodes in results]
        graph.depth -= 1
        return cls(tapes, captured)

    def called(
        self, graph: Graph, kernel: Kernel, operands: Sequence[View], like: Sequence[Any]
    ) -> list[View]:
        """The results, `like` these, of a kernel that runs its tapes."""
        arguments = [*(spread(graph, view) for view in operands), *self.captured]
        results = graph.call((), arguments, _made(kernel))
        return [
            View.of(graph.call(each.shape, [results], itemgetter, place), each.dtype)
            for place, each in enumerate(like)
        ]


def _made(kernel: Kernel) -> Callable[[], Kernel]:
    """Tapes cannot be hashed, so no two loops count as the same."""
    return lambda: kernel


@rule("while")
def _while(
    wanted: Wanted,
    *operands: View,
    cond_jaxpr: ClosedJaxpr,
    cond_nconsts: int,
    body_jaxpr: ClosedJaxpr,
    body_nconsts: int,
) -> list[View]:
    if cond_jaxpr.out_avals[0].shape:
        raise NotImplementedError("a loop of unknown length under `vmap`")
    of_test = operands[:cond_nconsts]
    of_body = operands[cond_nconsts : cond_nconsts + body_nconsts]
    carried = operands[cond_nconsts + body_nconsts :]
    block = _Block.of(wanted.graph, carried, [(cond_jaxpr, of_test), (body_jaxpr, of_body)])
    return block.called(wanted.graph, While(block.tapes), carried, carried)


@rule("scan")
def _scan(
    wanted: Wanted,
    *operands: View,
    jaxpr: ClosedJaxpr,
    length: int,
    reverse: bool,
    num_consts: int = 0,
    num_carry: int = 0,
    ft_in: Any = None,
    ft_out: Any = None,
) -> list[View]:
    """JAX 0.10 gives the two counts, and later releases the groups that they count."""
    graph = wanted.graph
    if ft_in is not None:
        num_consts, num_carry, _ = map(len, ft_in.unpack())
    changing = operands[num_consts:]
    stacked = [
        np.broadcast_to(np.zeros((), each.dtype), (length, *each.shape))
        for each in jaxpr.out_avals[num_carry:]
    ]
    if not length:
        return [*changing[:num_carry], *(_empty(graph, each) for each in stacked)]
    block = _Block.of(graph, jaxpr.in_avals[num_consts:], [(jaxpr, operands[:num_consts])])
    rows = range(length)[:: -1 if reverse else 1]
    scan = Scan(block.tapes, num_carry, len(changing) - num_carry, rows)
    return block.called(graph, scan, changing, [*changing[:num_carry], *stacked])


@rule("cond")
def _cond(
    wanted: Wanted, which: View, *operands: View, branches: Sequence[ClosedJaxpr]
) -> list[View]:
    graph = wanted.graph
    for number, branch in enumerate(branches):
        if which.is_everywhere(number):
            return inlined(graph, branch, operands)
    # As arguments, the operands keep the work of a branch inside it.
    block = _Block.of(graph, operands, [(branch, ()) for branch in branches])
    return block.called(graph, Branches(block.tapes), [which, *operands], branches[0].out_avals)


@rule("platform_index")
def _platform(wanted: Wanted, *, platforms: Sequence[Sequence[str] | None]) -> View:
    serve_a_cpu = [names is None or "cpu" in names for names in platforms]
    return constant(wanted.graph, np.array(serve_a_cpu.index(True), wanted.dtype))


@rule("custom_linear_solve")
def _linear_solve(wanted: Wanted, *operands: View, const_lengths: Any, jaxprs: Any) -> list[View]:
    """The operands are what each of its four functions captures, and then the right side."""
    first = const_lengths.matvec + const_lengths.vecmat
    captured = operands[first : first + const_lengths.solve]
    return inlined(wanted.graph, jaxprs.solve, [*captured, *operands[sum(const_lengths) :]])
