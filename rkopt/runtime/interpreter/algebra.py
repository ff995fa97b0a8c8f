"""Products and factorisations of matrices. What cannot be factorised gives NaN, as in JAX."""

from collections.abc import Sequence
from functools import partial
from math import prod
from operator import itemgetter

import numpy as np
from scipy.linalg import blas, lapack

from rkopt.runtime.interpreter.elementwise import converted
from rkopt.runtime.interpreter.graph import Graph, Kernel, Node, Shape, given
from rkopt.runtime.interpreter.rules import Wanted, rule
from rkopt.runtime.interpreter.views import View, reshaped, spread

_PIVOT = np.dtype(np.int32)


@rule("dot_general")
def _dot(
    wanted: Wanted, left: View, right: View, *, dimension_numbers: Sequence[tuple[Shape, Shape]]
) -> View:
    graph, shape, dtype = wanted
    (left_summed, right_summed), (left_batch, right_batch) = dimension_numbers
    left, right = (converted(wanted, operand, dtype) for operand in (left, right))
    rows, left_free = _as_matrices(graph, left, left_batch, left_summed, summed_last=True)
    columns, right_free = _as_matrices(graph, right, right_batch, right_summed, summed_last=False)
    *_, height, terms = rows.shape
    batch = np.broadcast_shapes(rows.shape[:-2], columns.shape[:-2])
    kernel = np.multiply if terms == 1 else np.matmul
    product = graph.call((*batch, height, columns.shape[-1]), [rows, columns], given, kernel)
    return View.of(reshaped(graph, product, (*batch, *left_free, *right_free)), dtype, shape)


def _as_matrices(
    graph: Graph, operand: View, batch: Shape, summed: Shape, summed_last: bool
) -> tuple[Node, Shape]:
    """With its free axes merged into one, and its summed axes too; and the sizes of the former."""
    free = [axis for axis in range(len(operand.shape)) if axis not in (*batch, *summed)]
    order = [*batch, *free, *summed] if summed_last else [*batch, *summed, *free]
    node = spread(graph, operand.with_axes(order), [order.index(axis) for axis in summed])
    free_sizes = tuple(node.shape[order.index(axis)] for axis in free)
    sides = prod(free_sizes), prod(operand.shape[axis] for axis in summed)
    matrix = sides if summed_last else sides[::-1]
    return reshaped(graph, node, (*node.shape[: len(batch)], *matrix)), free_sizes


@rule("cholesky")
def _cholesky(wanted: Wanted, matrices: View) -> View:
    (factors,) = _by_matrix(wanted, [matrices], [wanted.shape], _lower_factor)
    return factors


def _lower_factor(matrix: np.ndarray) -> list[np.ndarray]:
    factorise = lapack.dpotrf if matrix.dtype == float else lapack.spotrf
    factor, failed = factorise(matrix, lower=True)
    return [factor * np.nan if failed else factor]


@rule("triangular_solve")
def _triangular_solve(
    wanted: Wanted,
    matrices: View,
    loads: View,
    *,
    left_side: bool,
    lower: bool,
    transpose_a: bool,
    unit_diagonal: bool,
) -> View:
    how = int(not left_side), int(lower), int(transpose_a), int(unit_diagonal)
    (solved,) = _by_matrix(wanted, [matrices, loads], [wanted.shape], _substituted, how)
    return solved


def _substituted(how: Shape, matrix: np.ndarray, loads: np.ndarray) -> list[np.ndarray]:
    solve = blas.dtrsm if matrix.dtype == float else blas.strsm
    return [solve(1.0, matrix, loads, *how)]


@rule("eigh")
def _eigh(wanted: Wanted, matrices: View, *, lower: bool, sort_eigenvalues: bool) -> list[View]:
    return _by_matrix(wanted, [matrices], [wanted.shape, wanted.shape[:-1]], _modes, lower)


def _modes(lower: bool, matrix: np.ndarray) -> list[np.ndarray]:
    if not np.isfinite(matrix).all():
        return [matrix * np.nan, matrix[0] * np.nan]
    values, vectors = np.linalg.eigh(matrix, "L" if lower else "U")
    return [vectors, values]


@rule("svd")
def _svd(wanted: Wanted, matrices: View, *, full_matrices: bool, compute_uv: bool) -> list[View]:
    if compute_uv:
        raise NotImplementedError("singular vectors")
    return _by_matrix(wanted, [matrices], [wanted.shape], _singular_values)


def _singular_values(matrix: np.ndarray) -> list[np.ndarray]:
    if not np.isfinite(matrix).all():
        return [matrix.diagonal() * np.nan]
    return [np.linalg.svd(matrix, compute_uv=False)]


@rule("lu")
def _lu(wanted: Wanted, matrices: View) -> list[View]:
    *batch, rows, columns = wanted.shape
    shapes = [wanted.shape, (*batch, min(rows, columns)), (*batch, rows)]
    factors, *rows_swapped = _by_matrix(wanted, [matrices], shapes, _pivoted_factors)
    return [factors, *(each._replace(dtype=_PIVOT) for each in rows_swapped)]


def _pivoted_factors(matrix: np.ndarray) -> list[np.ndarray]:
    factorise = lapack.dgetrf if matrix.dtype == float else lapack.sgetrf
    factors, pivots, _ = factorise(matrix)
    order = list(range(len(matrix)))
    for row, pivot in enumerate(pivots):
        order[row], order[pivot] = order[pivot], order[row]
    return [factors, pivots.astype(_PIVOT), np.array(order, _PIVOT)]


def _by_matrix(
    wanted: Wanted, operands: Sequence[View], shapes: Sequence[Shape], kernel: Kernel, *how: object
) -> list[View]:
    """The results, of these shapes, of a kernel that takes one matrix from each operand."""
    graph, _, dtype = wanted
    nodes = [spread(graph, operand) for operand in operands]
    results = graph.call((), nodes, partial, _for_each_matrix, kernel, how)
    parts = [graph.call(shape, [results], itemgetter, part) for part, shape in enumerate(shapes)]
    return [View.of(part, dtype) for part in parts]


def _for_each_matrix(kernel: Kernel, how: Shape, *operands: np.ndarray) -> list[np.ndarray]:
    lanes = max(map(len, operands))
    batch = lanes, *operands[0].shape[1:-2]
    stacks = [each if len(each) == lanes else each.repeat(lanes, axis=0) for each in operands]
    matrices = [stack.reshape(-1, *stack.shape[-2:]) for stack in stacks]
    found = [kernel(*how, *each) for each in zip(*matrices, strict=True)]
    return [np.array(part).reshape(batch + part[0].shape) for part in zip(*found, strict=True)]
