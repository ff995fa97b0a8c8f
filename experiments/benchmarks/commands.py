"""Whole `rkopt` commands, timed by the clock."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

SPAN, LIMIT = "structure.span", "limits.compression"
GRID = (64, 32)
SCRATCH = tempfile.TemporaryDirectory()
_runs = count()


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    """The most that any one of its processes held."""
    folder: Path

    def column(self, name: str) -> np.ndarray:
        with (self.folder / "sweep.csv").open(encoding="utf-8") as file:
            cells = np.array([row[name] for row in csv.DictReader(file)])
        return cells if name == "status" else np.where(cells == "", "nan", cells).astype(float)

    def result(self) -> dict:
        return json.loads((self.folder / "result.json").read_text("utf-8"))

    def optimal(self) -> str:
        status = self.column("status")
        return f"{np.sum(status == 'optimal'):,} of {len(status):,} optimal"


def command(
    *words: str,
    source: str = "experiment=benchmark_arch",
    python: str = sys.executable,
    cache: str = "cache",
) -> Run:
    """The cache of each name was empty when the benchmark began."""
    folder = Path(SCRATCH.name, str(next(_runs)))
    line = [python, "-m", "rkopt", source, f"hydra.run.dir={folder}", *words]
    variables = os.environ | {"RKOPT_CACHE": str(Path(SCRATCH.name, cache))}
    if python != sys.executable:
        variables.pop("PYTHONPATH", None)
    with tempfile.TemporaryFile("w+") as log:
        began = time.perf_counter()
        process = subprocess.Popen(line, cwd=SCRATCH.name, env=variables, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 1):
            log.seek(0)
            sys.exit(log.read())
    return Run(seconds, usage.ru_maxrss / 1e6, folder)


def grid(spans: int, limits: int) -> tuple[str, str]:
    return (
        f"{SPAN}={{from: 60 m, to: 180 m, count: {spans}}}",
        f"{LIMIT}={{from: 12.5 MPa, to: 20 MPa, count: {limits}}}",
    )
