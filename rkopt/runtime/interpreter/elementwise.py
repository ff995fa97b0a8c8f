"""The primitives that work entry by entry."""

from functools import partial
from operator import methodcaller

import numpy as np

from rkopt.runtime.interpreter.graph import Kernel, given
from rkopt.runtime.interpreter.rules import RULES, Wanted, rule
from rkopt.runtime.interpreter.views import View, compact, constant

_AWAY_FROM_ZERO = 0
"""Of JAX's two ways to round a half. The other is to the even neighbour."""


def entrywise(kernel: Kernel, wanted: Wanted, *operands: View) -> View:
    """An operand with no axes stands for every entry."""
    graph, shape, dtype = wanted
    nodes = [compact(graph, each if each.shape else each.broadcast(shape, ())) for each in operands]
    compact_shape = tuple(map(max, zip(*[node.shape for node in nodes], strict=True)))
    return View.of(graph.call(compact_shape, nodes, given, kernel), dtype, shape)


def _logistic(x: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-x))


def _reciprocal_root(x: np.ndarray) -> np.ndarray:
    return 1 / np.sqrt(x)


def _clamp(lower: np.ndarray, x: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return np.minimum(np.maximum(x, lower), upper)


def _sorts_before(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """With NaN after every number."""
    return (x < y) | (np.isnan(y) & ~np.isnan(x))


def _sorts_no_later(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return (x <= y) | np.isnan(y)


def _truncated_quotient(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return (x - np.fmod(x, y)) // y


def _rounded_away_from_zero(x: np.ndarray) -> np.ndarray:
    whole = np.trunc(x)
    return np.where(np.abs(x - whole) >= 1 / 2, whole + np.sign(x), whole)


def _saturated(dtype: np.dtype, x: np.ndarray) -> np.ndarray:
    """As integers. NaN gives zero, and what is out of range the nearest that there is."""
    limits = np.iinfo(dtype)
    within = np.where(np.isnan(x), 0, np.maximum(x, limits.min)).astype(dtype)
    return np.where(x >= limits.max, limits.max, within)


_NAMED_ALIKE = (
    "abs ceil cbrt cos cosh exp exp2 expm1 floor log log1p nextafter sign sin sinh sqrt square tan "
    "tanh acos acosh asin asinh atan atan2 atanh"
)
_KERNELS: dict[str, Kernel] = {
    **{name: getattr(np, name) for name in _NAMED_ALIKE.split()},
    "and": np.bitwise_and,
    "clamp": _clamp,
    "eq": np.equal,
    "ge": np.greater_equal,
    "gt": np.greater,
    "is_finite": np.isfinite,
    "le": np.less_equal,
    "le_to": _sorts_no_later,
    "logistic": _logistic,
    "lt": np.less,
    "lt_to": _sorts_before,
    "max": np.maximum,
    "min": np.minimum,
    "ne": np.not_equal,
    "neg": np.negative,
    "not": np.invert,
    "or": np.bitwise_or,
    "rem": np.fmod,
    "rsqrt": _reciprocal_root,
    "xor": np.bitwise_xor,
}
RULES.update({name: partial(entrywise, kernel) for name, kernel in _KERNELS.items()})


@rule("add", "add_any")
def _add(wanted: Wanted, x: View, y: View) -> View:
    return _unless_neutral(np.add, 0, wanted, x, y)


@rule("sub")
def _subtract(wanted: Wanted, x: View, y: View) -> View:
    return _filled(wanted, x) if y.is_everywhere(0) else entrywise(np.subtract, wanted, x, y)


@rule("mul")
def _multiply(wanted: Wanted, x: View, y: View) -> View:
    return _unless_neutral(np.multiply, 1, wanted, x, y)


@rule("div")
def _divide(wanted: Wanted, x: View, y: View) -> View:
    return entrywise(np.divide if wanted.dtype.kind == "f" else _truncated_quotient, wanted, x, y)


@rule("pow")
def _power(wanted: Wanted, x: View, y: View) -> View:
    return entrywise(np.power, wanted, x, converted(wanted, y, wanted.dtype))


@rule("integer_pow")
def _integer_power(wanted: Wanted, x: View, *, y: int) -> View:
    """By squaring, which is many times faster than NumPy's power."""
    if y < 0:
        return entrywise(np.reciprocal, wanted, _integer_power(wanted, x, y=-y))
    if y == 0:
        return _filled(wanted, constant(wanted.graph, np.ones((), wanted.dtype)))
    root = _integer_power(wanted, x, y=y // 2)
    square = _multiply(wanted, root, root)
    return _multiply(wanted, square, x) if y % 2 else square


@rule("round")
def _round(wanted: Wanted, x: View, *, rounding_method: int) -> View:
    away = rounding_method == _AWAY_FROM_ZERO
    return entrywise(_rounded_away_from_zero if away else np.rint, wanted, x)


@rule("select_n")
def _select(wanted: Wanted, which: View, *cases: View) -> View:
    for number, case in enumerate(cases):
        if which.is_everywhere(number):
            return case
    if which.dtype == bool:
        return entrywise(np.where, wanted, which, *reversed(cases))
    chosen = cases[0]
    for number, case in enumerate(cases[1:], start=1):
        threshold = constant(wanted.graph, np.array(number, which.dtype))
        reached = entrywise(np.greater_equal, wanted, which, threshold)
        chosen = entrywise(np.where, wanted, reached, case, chosen)
    return chosen


@rule("convert_element_type")
def _convert(wanted: Wanted, x: View, *, new_dtype: np.dtype) -> View:
    return converted(wanted, x, new_dtype)


def converted(wanted: Wanted, x: View, dtype: np.dtype) -> View:
    if x.dtype == dtype:
        return x
    node = compact(wanted.graph, x)
    if x.dtype.kind == "f" and dtype.kind in "iu":
        node = wanted.graph.call(node.shape, [node], partial, _saturated, dtype)
    else:
        node = wanted.graph.call(node.shape, [node], methodcaller, "astype", dtype)
    return View.of(node, dtype, x.shape)


def _unless_neutral(kernel: Kernel, neutral: int, wanted: Wanted, x: View, y: View) -> View:
    """Derivatives are full of sums with zero and products with one."""
    if x.is_everywhere(neutral):
        return _filled(wanted, y)
    if y.is_everywhere(neutral):
        return _filled(wanted, x)
    return entrywise(kernel, wanted, x, y)


def _filled(wanted: Wanted, operand: View) -> View:
    return operand.broadcast(wanted.shape, range(len(operand.shape)))
