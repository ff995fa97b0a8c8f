"""`rkopt check-gpu`: one sweep on the GPUs and on the CPU, compared and timed."""

import time
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool

from rkopt.cli import exit_codes, folders
from rkopt.cli.jobs import RunRequest
from rkopt.cli.run import check
from rkopt.cli.terminal import Outcome, say
from rkopt.experiment import Experiment
from rkopt.parameters.record import InputError
from rkopt.runtime import devices
from rkopt.runtime.configuration import configure
from rkopt.search.attempt import AGREEMENT
from rkopt.search.result import Sweep
from rkopt.search.two_mesh import Precision
from rkopt.sweeps.run import sweep

_BENCHMARK = [
    "experiment=benchmark_arch",
    "structure.span={from: 60 m, to: 180 m, count: 64}",
    "limits.compression={from: 12.5 MPa, to: 20 MPa, count: 32}",
]
_LEAST_AGREEING = 0.99
"""Rounding may tip a point between two minima into the other, on any device."""
_MOST_LISTED = 10


class _Timed(NamedTuple):
    found: Sweep
    first: float
    """The seconds of a run that compiles or reads back its programs."""
    again: float


def check_gpu(words: list[str]) -> Outcome:
    """Of the sweep that these words describe, or else of the benchmark's. Nothing is written."""
    request = RunRequest.parse(words or _BENCHMARK, multirun=False)
    if request.hydra or request.multirun:
        raise InputError("", "check-gpu takes one sweep, and none of Hydra's options")
    experiment = request.jobs()[0].experiment
    if not folders.is_sweep(experiment):
        raise InputError("", "only sweeps run on a GPU: sweep a number with {from, to, count}")
    configure("gpu")
    check(experiment)

    gpus = devices.for_batches()
    names = f"GPU ({len(gpus)} × {gpus[0].device_kind})", f"CPU ({devices.cores()} cores)"
    on_gpu = _timed(experiment, names[0], experiment.settings.precision)
    configure("cpu")
    on_cpu = _timed(experiment, names[1], "float64")

    for name, timed in zip(names, (on_gpu, on_cpu), strict=True):
        print(f"{name}: {timed.again:.3g} s, after a first run of {timed.first:.3g} s")
    print(f"The GPU takes {on_gpu.again / on_cpu.again:.2f} times as long as the CPU alone.")
    return _verdict(on_gpu.found, on_cpu.found)


def _timed(experiment: Experiment, name: str, precision: Precision) -> _Timed:
    settings = experiment.settings
    seconds = []
    for run in ("first", "second"):
        say(f"{name}: {run} run")
        began = time.perf_counter()
        with experiment.blamed():
            found = sweep(
                experiment.model,
                settings.optimiser,
                sample=settings.sample,
                seed=settings.seed,
                precision=precision,
            )
        seconds.append(time.perf_counter() - began)
    return _Timed(found, *seconds)


def _verdict(on_gpu: Sweep, on_cpu: Sweep) -> Outcome:
    agree = _agreeing(on_gpu, on_cpu)
    within = f"in their status, and within {100 * AGREEMENT:g} % in their numbers"
    print(f"{agree.sum():,} of {len(agree):,} points agree {within}.")
    for point in np.flatnonzero(~agree)[:_MOST_LISTED]:
        place = ", ".join(f"{key} = {values[point]:.5g}" for key, values in on_cpu.swept.items())
        print(f"  {place}: GPU {_described(on_gpu, point)}, CPU {_described(on_cpu, point)}")
    if agree.mean() >= _LEAST_AGREEING:
        print("The GPU's results match the CPU's.")
        return Outcome()
    print("The GPU's results do not match the CPU's: use device=cpu, and please report this.")
    return Outcome(exit_codes.DESIGN_FAILS)


def _agreeing(first: Sweep, second: Sweep) -> Bool[np.ndarray, " points"]:
    """A failed search ends nowhere in particular, and equal optima may differ in their slack."""
    close = np.isclose(first.objective, second.objective, rtol=AGREEMENT, atol=0)
    if not first.variables:
        for name, utilisation in first.utilisation.items():
            other = second.utilisation[name]
            close &= np.isclose(utilisation, other, AGREEMENT, AGREEMENT, equal_nan=True)
    has_numbers = np.isin(second.status, ("optimal", "analysed", "violated"))
    return (first.status == second.status) & (close | ~has_numbers)


def _described(found: Sweep, point: int) -> str:
    return f"{found.status[point]} with {found.model.objective} {found.objective[point]:.5g}"
