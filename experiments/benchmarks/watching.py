"""How soon `rkopt watch` answers a changed number, beside one OpenSeesPy + SLSQP solve."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from benchmarks import arch_peers

SPANS = (90, 110, 130, 150, 170)
STRESS = 12.5e6


class Answer(NamedTuple):
    """Seconds from a save, by the clock."""

    verdict: float
    """Until it is printed."""
    files: float
    """Until result.json has been written."""
    figures: float
    """Until the report is whole."""
    volume: float


def answers(spans: Sequence[float]) -> list[Answer]:
    """Of one watch of `benchmark_arch`, for each span in turn. Its first run is not timed."""
    with tempfile.TemporaryDirectory() as scratch:
        file, folder = Path(scratch, "arch.yaml"), Path(scratch, "out")
        rkopt = [sys.executable, "-m", "rkopt"]
        subprocess.run([*rkopt, "copy", "benchmark_arch", file], check=True, capture_output=True)
        text = file.read_text("utf-8")
        with subprocess.Popen(
            [*rkopt, "watch", file, f"hydra.run.dir={folder}"],
            env={"RKOPT_CACHE": str(Path(scratch, "cache")), **os.environ},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        ) as watch:
            try:
                _wait_for("Waiting", watch.stderr)
                edits = [text.replace("span: 161 m", f"span: {span} m") for span in spans]
                return [_answer(file, edit, folder, watch.stderr) for edit in edits]
            finally:
                watch.terminate()  # a job in the background ignores Ctrl-C


def watch() -> None:
    """Print the comparison."""
    found = answers(3 * SPANS)
    verdict, files, figures, _ = np.mean(found, axis=0)
    solves = [arch_peers.timed(arch_peers.opensees, span, STRESS, STRESS)[0] for span in SPANS]
    theirs = np.mean([seconds for _, seconds in solves])
    print(f"A watched design with a new span: its verdict in {verdict:.2f} s")
    print(f"  result.json in {files:.2f} s, and the report with its figures in {figures:.2f} s")
    print(
        f"  OpenSeesPy + SLSQP: {theirs:.2f} s, so rkopt takes {files / theirs:.2f} times as long"
    )


def _answer(file: Path, text: str, folder: Path, log: IO[str]) -> Answer:
    result = folder / "result.json"
    before = result.stat().st_mtime_ns
    saved = time.perf_counter()
    file.write_text(text, "utf-8")
    _wait_for("Answered", log)
    verdict = time.perf_counter() - saved
    while result.stat().st_mtime_ns == before:
        time.sleep(0.002)
    files = time.perf_counter() - saved
    _wait_for("Waiting", log)
    figures = time.perf_counter() - saved
    return Answer(verdict, files, figures, json.loads(result.read_text("utf-8"))["volume"])


def _wait_for(word: str, log: IO[str]) -> None:
    for line in log:
        if line.startswith(word):
            return
        if line.startswith("rkopt:"):
            sys.exit(line)
    sys.exit("the watch has ended")
