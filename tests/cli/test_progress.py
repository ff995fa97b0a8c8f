"""What is shown while the command works: on a terminal, and in a log."""

import os
import re
import sys
import time

import pytest

from rkopt.cli.progress import shown_progress
from rkopt.runtime import activity


def work(pause):
    with shown_progress(counts_starts=True) as progress:
        with activity.compiling("search Sqp(starts=1)"):
            time.sleep(3 * pause)
        for search in activity.counted([lambda: time.sleep(pause)] * 2):
            search()
        progress.stage("Start 1 of 2: optimal")
        progress.stage("Refining")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_has_a_ticking_clock_and_then_one_bar(monkeypatch):
    screen, terminal = os.openpty()
    with open(terminal, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        work(0.4)
        print("end", file=stream, flush=True)
        shown = ""
        while "end" not in shown:
            shown += os.read(screen, 10_000).decode()
    os.close(screen)
    assert len(set(re.findall(r"Compiling search (\d\.\d) s", shown))) > 2
    assert "] 1/2 starts" in shown
    lines = [line.rpartition("\r")[2] for line in shown.split("\r\n")]
    left = [re.sub(r" in [\d.]+ s", "", line) for line in lines]
    assert left == ["Compiled search", "Refining", f"[{24 * '#'}] 2/2 starts", "end", ""]


def test_a_log_has_plain_lines(capsys):
    work(0)
    with shown_progress(counts_starts=False) as progress:
        progress.points(3, 8)
        progress.points(8, 8)
    log = capsys.readouterr().err
    assert log.replace("\n", "").isprintable()
    assert [line.partition(" in ")[0] for line in log.splitlines()] == [
        "Compiling search",
        "Compiled search",
        "Start 1 of 2: optimal",
        "Refining",
        "Resuming: 3 of 8 points are done",
        "8/8 points",
    ]
