"""From attempts to the table of a chunk, and from all the tables to a `Sweep`."""

import numpy as np

from rkopt.model.model import Model
from rkopt.runtime.stacks import joined, rows
from rkopt.search.attempt import Attempt
from rkopt.search.problem import Problem, problem_of
from rkopt.search.reservations import has_free_shape, has_valid_shape
from rkopt.search.result import Sweep
from rkopt.search.walk import pinned
from rkopt.sweeps import stored
from rkopt.sweeps.points import PointIndices, SweepPoints
from rkopt.sweeps.stored import StoredArrays


def table_of(
    problem: Problem, points: SweepPoints, indices: PointIndices, attempts: Attempt
) -> StoredArrays:
    """A row for each of these points, from its best attempt."""
    recheck = attempts.recheck
    numbers = points.numbers(indices)
    values = problem.values(numbers, attempts.end.fractions)
    columns = {stored.VOLUME: recheck.volume, stored.OBJECTIVE: recheck.objective}
    for key, places in problem.variables.places.items():
        columns[stored.VARIABLES + key] = values[:, places]
    for name, utilisation in recheck.utilisation.items():
        columns[stored.UTILISATION + name] = utilisation

    statuses = attempts.status()
    if has_free_shape(problem.layout.indices()):
        optima = np.flatnonzero(statuses == "optimal")
        variables = problem.variables
        structures = variables.fill_each(
            variables.indices.structure, numbers[optima], values[optima]
        )
        valid = np.fromiter(map(has_valid_shape, structures), bool)
        statuses[optima[~valid]] = "not_converged"

    table = {stored.INDEX: indices, stored.STATUS: stored.encode_statuses(statuses)}
    for name, column in columns.items():
        table[name] = np.array(column)
        table[name][~recheck.sound] = np.nan  # the numbers of a mechanism mean nothing
    return table


def collected(model: Model, points: SweepPoints, tables: list[StoredArrays]) -> Sweep:
    """The rows of all these tables, in the order of the points."""
    table = joined(with_every_check(tables)) if tables else _empty_table()
    table = rows(table, np.argsort(table[stored.INDEX]))
    indices = table[stored.INDEX]

    variables = _columns_under(table, stored.VARIABLES)
    if tables:  # joining has sorted them by key
        variables = {key: variables[key] for key in problem_of(points.layout).variables.places}

    typical = pinned(model)
    caveats = typical.structure.caveats(typical)
    warnings = list(caveats.warnings)
    if model.limits.buckling is None and model.structure.buckles:
        warnings.append("Buckling was not calculated: a sweep needs limits.buckling for that.")
    status = stored.decode_statuses(table[stored.STATUS])
    if not variables and stored.GAP not in table and "not_converged" in status:
        warnings.append("Points that are not converged are unresolved: run one alone to see why.")

    return Sweep(
        model=model,
        swept=dict(zip(points.keys, points.values[indices].T, strict=True)),
        shape=points.shape if len(indices) == points.count else indices.shape,
        status=status,
        volume=table[stored.VOLUME],
        objective=table[stored.OBJECTIVE],
        variables=variables,
        utilisation=_columns_under(table, stored.UTILISATION),
        not_checked=tuple(caveats.not_checked),
        warnings=tuple(warnings),
        profiles=_columns_under(table, stored.PROFILES),
        gap=table.get(stored.GAP),
    )


def with_every_check(tables: list[StoredArrays]) -> list[StoredArrays]:
    """A chunk that an earlier release saved may lack a check, whose utilisation is then NaN."""
    checks = {name for table in tables for name in table if name.startswith(stored.UTILISATION)}
    return [
        {name: np.full(len(table[stored.INDEX]), np.nan) for name in checks - table.keys()} | table
        for table in tables
    ]


def _empty_table() -> StoredArrays:
    """For a shard that gets nothing, where there are more shards than chunks."""
    return {
        stored.INDEX: np.zeros(0, int),
        stored.STATUS: np.zeros(0, int),
        stored.VOLUME: np.zeros(0),
        stored.OBJECTIVE: np.zeros(0),
    }


def _columns_under(table: StoredArrays, prefix: str) -> StoredArrays:
    return {
        name.removeprefix(prefix): column
        for name, column in table.items()
        if name.startswith(prefix)
    }
