"""Traces shipped experiments with every annotation checked, array shapes included.

Run it as `python -m tests.shapes EXPERIMENT...`: the checks must be in place before rkopt is
imported. Nothing is compiled.
"""

import inspect
import sys

import numpy as np
from beartype import BeartypeConf, FrozenDict, beartype
from jaxtyping import install_import_hook

import tests.conftest  # noqa: F401 (sets JAX up)

PACKAGES = ["mechanics", "loads", "checks", "model", "sections", "structures"]
LENIENT = BeartypeConf(hint_overrides=FrozenDict({float: float | int | np.number}))
"""Any plain number will do for a float."""


def check(function):
    """As `beartype`, but a description is left to validation: it takes lists and `Free`."""
    annotations = inspect.get_annotations(function).values()
    if function.__name__ == "__init__" and not any("jaxtyping" in repr(a) for a in annotations):
        return function
    return beartype(function, conf=LENIENT)


def trace(name):
    import jax

    from rkopt.experiment import load
    from rkopt.parameters.packing import pack
    from rkopt.search.problem import problem_of

    layout, numbers = pack(load(name).model)
    problem = problem_of(layout)
    fractions = problem.variables.start(numbers)
    for program in (problem.search, problem.report, problem.outline):
        jax.eval_shape(program, numbers, fractions)


def refuses_a_wrong_shape():
    import jax.numpy as jnp
    from jaxtyping import TypeCheckError
    from pytest import raises

    from rkopt.model.check import Check

    with raises(TypeCheckError):
        Check(utilisation=jnp.ones((2, 5)), x=jnp.ones(4))


if __name__ == "__main__":
    install_import_hook([f"rkopt.{package}" for package in PACKAGES], "__main__.check")
    refuses_a_wrong_shape()
    for experiment in sys.argv[1:]:
        trace(experiment)
