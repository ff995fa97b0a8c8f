"""Do searches finish, and is what they call optimal safe? Seeded random tasks, by family.

    python experiments/benchmarks/random_tasks.py                      # a few of every family
    python experiments/benchmarks/random_tasks.py road_arch portal --count 40 --seed 7

Each task is one call of `optimise` with the default optimiser. The first optima of each family are
analysed again by its peer. Progress goes to standard error, with the overrides that repeat each
task, and the table to standard output. The exit code is 1 if any `optimal` is false.
"""

import argparse
import sys
import time
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from task_families import FAMILIES

import rkopt

STATUSES = ("optimal", "infeasible", "not_converged")
FALSE_ABOVE = 1.01
"""The utilisation in a peer that makes an `optimal` false. It allows for the peers' own errors:
their elements are straight and prismatic, and rkopt's limits hold to 1.001."""


@dataclass
class Tally:
    """How the tasks of one family ended."""

    statuses: Counter[str] = field(default_factory=Counter)
    starts: list[float] = field(default_factory=list)
    """The objective that each start reached; NaN if it did not end optimal."""
    reanalysed: list[float] = field(default_factory=list)
    """The highest utilisation that the peer found in each optimum of the sample."""

    def false_optima(self) -> int:
        """A peer that finds no number counts against the design."""
        return sum(not utilisation <= FALSE_ABOVE for utilisation in self.reanalysed)


def overrides_of(name: str, seed: int, task: int) -> list[str]:
    """The numbers of one task, in SI. They do not depend on which other tasks are run."""
    random = np.random.default_rng([seed, zlib.crc32(name.encode()), task])
    return [f"{key}={value:.5g}" for key, value in FAMILIES[name].draw(random).items()]


def run_family(name: str, count: int, seed: int, sample: int) -> Tally:
    family = FAMILIES[name]
    tally = Tally()
    for task in range(count):
        overrides = overrides_of(name, seed, task)
        started = time.perf_counter()
        result = rkopt.optimise(family.model(overrides))
        tally.statuses[result.status] += 1
        tally.starts += result.starts
        line = f"{name} {task}: {result.status} in {time.perf_counter() - started:.1f} s"

        if family.peer and result.status == "optimal" and len(tally.reanalysed) < sample:
            found = family.peer(result)
            tally.reanalysed.append(float(np.max(list(found.values()))))
            line += "".join(f", {limit} {value:.4f}" for limit, value in found.items())
        print(f"{line}; {' '.join(overrides)}", file=sys.stderr, flush=True)
    return tally


def table(tallies: dict[str, Tally]) -> str:
    """In Markdown."""
    headings = ["Family", "Tasks", *(f"`{status}`" for status in STATUSES), "Starts `optimal`"]
    headings += ["Re-analysed", "Peer's utilisation", "False `optimal`"]
    rows = [headings, ["---"] * len(headings)]
    rows += [[f"`{name}`", *_cells(tally)] for name, tally in tallies.items()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _cells(tally: Tally) -> list[str]:
    tasks = tally.statuses.total()
    counts = [tally.statuses[status] for status in STATUSES]
    cells = [str(tasks), *(f"{count} ({count / tasks:.0%})" if count else "0" for count in counts)]
    cells.append(f"{np.isfinite(tally.starts).mean():.0%}")
    if not tally.reanalysed:
        return [*cells, "0", "", ""]
    spread = f"{np.min(tally.reanalysed):.3f} to {np.max(tally.reanalysed):.3f}"
    return [*cells, str(len(tally.reanalysed)), spread, str(tally.false_optima())]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Optimise seeded random tasks, and check them.")
    parser.add_argument("families", nargs="*", help=f"all by default: {', '.join(FAMILIES)}")
    parser.add_argument("--count", type=int, default=4, help="tasks in each family")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--sample", type=int, default=4, help="optima of each to analyse again")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.families if name not in FAMILIES]:
        parser.error(f"no family is called {unknown[0]}: choose from {', '.join(FAMILIES)}")
    if options.count < 1 or options.seed < 0:
        parser.error("--count must be 1 or more, and --seed 0 or more")

    rkopt.configure()
    tallies = {
        name: run_family(name, options.count, options.seed, options.sample)
        for name in options.families or FAMILIES
    }
    print(table(tallies))
    return int(any(tally.false_optima() for tally in tallies.values()))


if __name__ == "__main__":
    sys.exit(main())
