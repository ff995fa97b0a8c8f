"""How fast rkopt designs, as ratios to other tools on the same cores in the same run.

    pip install ".[benchmark]"
    python experiments/benchmark.py [PART ...]

All parts run unless some are named. Beside other tools: design, watch, sweep, analyses, sections
and frames. Beside the release: first_runs, edits, warm_runs and sweeps. Alone: scale and float32.

rkopt is timed as the whole command, on a GPU if there is one. The peers are timed on a
sample of the same points, without their start-up, and with every core at work.
"""

import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each core has a process of its own

import numpy as np
from benchmarks import arch_peers, release
from benchmarks.commands import GRID, LIMIT, SPAN, Run, command, grid
from benchmarks.watching import watch

CORES = len(os.sched_getaffinity(0))


@cache
def first() -> Run:
    return command()


@cache
def chart() -> Run:
    command(*grid(*GRID))  # to fill the cache
    return command(*grid(*GRID))


def on_all_cores(function, *arguments) -> np.ndarray:
    with ProcessPoolExecutor(CORES) as pool:
        return np.array(list(pool.map(function, *arguments)))


def design() -> None:
    print(f"First design, with an empty cache: {first().seconds:.1f} s")
    spans, ours, theirs, excess = (90, 110, 130, 150, 170), [], [], []
    for span in 3 * spans:
        run = command(f"{SPAN}={span}")
        (volume, seconds), _ = arch_peers.timed(arch_peers.opensees, span, 12.5e6, 12.5e6)
        ours.append(run.seconds)
        theirs.append(seconds)
        excess.append(run.result()["volume"] / volume - 1)
    bare = np.mean([command(f"{SPAN}={span}", "figures=false").seconds for span in spans])
    ours, theirs = np.mean(ours), np.mean(theirs)
    print(f"A design with a new span: {ours:.2f} s, or {bare:.2f} s without figures")
    print(f"  OpenSeesPy + SLSQP: {theirs:.2f} s, so rkopt takes {ours / theirs:.2f} times as long")
    print(f"  rkopt's volumes over theirs: {spread(np.array(excess))}")
    used = [rechecked(span) for span in spans]
    print(f"  their utilisation on rkopt's fine mesh: {min(used):.3f} to {max(used):.3f}")


def rechecked(span: float) -> float:
    """The peers check their nodes alone, and so end lighter than their limits allow."""
    rise, *sizes = np.exp(arch_peers.opensees(span, 12.5e6)[1]).tolist()
    splines = {"depth": sizes[: arch_peers.CONTROLS], "flange": sizes[arch_peers.CONTROLS :]}
    words = [f"structure.section.{name}={{spline: {values}}}" for name, values in splines.items()]
    run = command(f"{SPAN}={span}", f"structure.rise={rise}", *words, "figures=false")
    return max(run.result()["utilisation"].values())


def sweep() -> None:
    run = chart()
    spans, limits, volumes = (run.column(name) for name in (SPAN, LIMIT, "volume"))
    rate = len(volumes) / run.seconds
    print(f"Sweep: {run.seconds:.1f} s, {rate:.0f} optima/s, {run.optimal()}")
    # Each point of the sample has a next limit, which the peer also solves from that optimum.
    points = np.random.default_rng(0).permutation(np.flatnonzero(limits < limits.max()))
    peers = {
        "OpenSeesPy + SLSQP": (arch_peers.opensees, 16),
        "CasADi + IPOPT": (arch_peers.casadi, 96),
    }
    for name, (peer, size) in peers.items():
        at = points[:size]
        found = on_all_cores(arch_peers.timed, [peer] * size, spans[at], limits[at], limits[at + 1])
        for k, start in enumerate(("the usual start", "a solved neighbour")):
            volume, seconds = found[:, k].T
            theirs = CORES / seconds.mean()
            print(f"  {name}, from {start}: {theirs:.2f} optima/s, rkopt {rate / theirs:.1f} times")
            solved = f"{np.isfinite(volume).sum()} of {size} converged"
            print(
                f"    {solved}; rkopt's volumes over theirs: {spread(volumes[at + k] / volume - 1)}"
            )


def analyses() -> None:
    source, words = str(first().folder / "design.yaml"), ("figures=false", *grid(256, 128))
    command(*grid(2, 2), "figures=false", source=source)
    rate = 256 * 128 / command(*words, source=source).seconds
    theirs = CORES / on_all_cores(opensees_seconds, range(CORES)).mean()
    print(f"Analyses with envelopes: {rate:,.0f} a second")
    print(f"  OpenSeesPy: {theirs:,.0f} a second, rkopt {rate / theirs:.1f} times")


def opensees_seconds(_: int) -> float:
    arch_peers.opensees_design(arch_peers.START, 161, 12.5e6)
    began = time.perf_counter()
    for span in np.linspace(60, 180, 300):
        arch_peers.opensees_design(arch_peers.START, span, 12.5e6)
    return (time.perf_counter() - began) / 300


def scale() -> None:
    small, large = chart(), command(*grid(160, 128))
    print(f"Ten times the points: {large.seconds:.0f} s, {large.optimal()}")
    memory = f"peak memory {small.gigabytes:.2f} GB, then {large.gigabytes:.2f} GB"
    print(f"  {large.seconds / small.seconds:.1f} times as long; {memory}")


def float32() -> None:
    double = chart()
    command(*grid(2, 2), "precision=float32")
    single = command(*grid(*GRID), "precision=float32")
    print(f"float32: {single.seconds / double.seconds:.2f} times as long, {single.optimal()}")
    print(
        f"  volumes over float64's: {spread(single.column('volume') / double.column('volume') - 1)}"
    )


def spread(excess: np.ndarray) -> str:
    least, median, most = 100 * np.nanpercentile(excess, [0, 50, 100])
    return f"median {median:+z.2f} %, from {least:+z.2f} to {most:+z.2f} %"


def script(name: str) -> None:
    subprocess.run(
        [sys.executable, Path(__file__).parent / "benchmarks" / f"{name}.py"], check=True
    )


BESIDE_THE_RELEASE = (release.first_runs, release.edits, release.warm_runs, release.sweeps)
PARTS = {
    part.__name__: part
    for part in (design, watch, sweep, analyses, scale, float32, *BESIDE_THE_RELEASE)
}
SCRIPTS = ("sections", "frames")

if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    known = [*PARTS, *SCRIPTS]
    if unknown := [name for name in sys.argv[1:] if name not in known]:
        sys.exit(f"there is no part `{unknown[0]}`: choose from {', '.join(known)}")
    print(f"{CORES} cores")
    for name in sys.argv[1:] or known:
        PARTS[name]() if name in PARTS else script(name)
