"""Whole commands beside the same commands of release 0.1.0, in turn on the same cores.

The release is installed from this repository's history into an environment of its own, with the
same JAX. To use one that is already there, name its Python in `RKOPT_RELEASE_PYTHON`.
"""

import os
import subprocess
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
from benchmarks.commands import GRID, SCRATCH, Run, command, grid

RELEASE = "3a4b074"
FIRST_DESIGNS = ("benchmark_arch", "ten_bar_truss", "portal_hall", "concrete_portal")
EDITS = {
    "supports": ("portal_hall", "structure.supports=fixed"),
    "hinges": ("benchmark_arch", "structure.supports=three_hinged"),
    "optional": ("portal_hall", "loads.snow.optional=false"),
    "a load's members": ("portal_hall", "loads.snow.members=[rafter_1]"),
    "a combination's loads": ("concrete_portal", "~combinations.wind_leads.snow"),
}


@cache
def release_python() -> str:
    if given := os.environ.get("RKOPT_RELEASE_PYTHON"):
        return given
    environment = Path(SCRATCH.name, "release")
    source = environment.with_suffix(".zip")
    repository = Path(__file__).parents[2]
    subprocess.run(["git", "archive", "-o", source, RELEASE], cwd=repository, check=True)
    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    python = str(environment / "bin" / "python")
    packages = [source, f"jax=={version('jax')}"]
    subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
    return python


def both(experiment: str, *words: str, cache: str = "") -> tuple[Run, Run]:
    """Ours and the release's, each with a cache for this experiment alone."""
    source = f"experiment={experiment}"
    cache = cache or experiment
    theirs = command(*words, source=source, python=release_python(), cache=f"release {cache}")
    return command(*words, source=source, cache=cache), theirs


def compared(label: str, ours: Run, theirs: Run) -> float:
    ratio = ours.seconds / theirs.seconds
    times = f"{ours.seconds:.1f} s against {theirs.seconds:.1f} s, ratio {ratio:.2f}"
    print(f"  {label}: {times}; {ours.gigabytes:.2f} GB against {theirs.gigabytes:.2f} GB")
    return ratio


@cache
def first(experiment: str) -> tuple[Run, Run]:
    return both(experiment)


def first_runs() -> None:
    print("First runs with an empty cache, beside the release")
    ratios = [compared(name, *first(name)) for name in FIRST_DESIGNS]
    print(f"  mean ratio of those: {np.mean(ratios):.2f}")
    compared("dischinger_tied_arch", *first("dischinger_tied_arch"))


def edits() -> None:
    print("After an edit that is not of a number, beside the release")
    for label, (experiment, edit) in EDITS.items():
        first(experiment)
        compared(f"{label} of {experiment}", *both(experiment, edit))


def warm_runs() -> None:
    print("With a warm cache, beside the release")
    for name in (*FIRST_DESIGNS, "reinforced_arch"):
        first(name)
        compared(name, *both(name))


def sweeps() -> None:
    print("The sweep of 2,048 points, beside the release")
    compared("empty cache", *both("benchmark_arch", *grid(*GRID), cache="sweep"))
    ours, theirs = both("benchmark_arch", *grid(*GRID), cache="sweep")
    compared("warm cache", ours, theirs)
    excess = ours.column("volume") / theirs.column("volume") - 1
    agreeing = np.mean(np.abs(excess) <= 0.002)
    print(f"  {ours.optimal()}; {100 * agreeing:.1f} % of volumes within 0.2 % of the release's")
    print(f"  the others reach from {100 * excess.min():+.2f} to {100 * excess.max():+.2f} %")
