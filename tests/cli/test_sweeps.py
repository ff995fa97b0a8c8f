import csv
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

SWEEP = ("footbridge.yaml", "figures=false", "structure.span={from: 30, to: 60, count: 12}")
# The command, which sends itself a signal once its third chunk is on disk.
STOPPING = """
import itertools, os, signal, sys, time
from rkopt.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
stop, replace, chunks = int(sys.argv.pop()), os.replace, itertools.count(1)
def replacing(draft, path):
    number = next(chunks) if os.path.basename(path).startswith("chunk_") else 0
    if number > 3:
        time.sleep(60)
    replace(draft, path)
    if number == 3:
        os.kill(os.getpid(), stop)
os.replace = replacing
sys.exit(main())
"""


def table(folder):
    return Path(folder, "sweep.csv").read_text()


def column(folder, name):
    return [row[name] for row in csv.DictReader(table(folder).splitlines())]


@pytest.fixture
def unbroken(rkopt):
    assert rkopt(*SWEEP, "hydra.run.dir=unbroken")[0] == 0
    return table("unbroken")


def test_a_sweep_shows_its_progress_and_tabulates_every_point(rkopt):
    code, _, err = rkopt(
        *SWEEP, "limits.compression={values: [1 MPa, 10 MPa]}", "hydra.run.dir=out"
    )
    assert code == 0
    assert "24/24" in err
    assert " points" in err
    assert column("out", "status")[-2:] == ["infeasible", "optimal"]
    span = np.array(column("out", "structure.span"), float)[1::2]
    depth = np.array(column("out", "structure.section.depth"), float)[1::2]
    assert depth == pytest.approx(np.hypot(50e3 * span**2 / 64, 25e3 * span) / 10e6, rel=2e-3)


def test_a_sobol_sample_follows_its_seed(rkopt):
    for folder, seed in [("a", 1), ("b", 1), ("c", 2)]:
        assert rkopt(*SWEEP, "sample=8", f"seed={seed}", f"hydra.run.dir={folder}")[0] == 0
    assert table("a") == table("b") != table("c")
    eighths = (np.array(column("a", "structure.span"), float) - 30) // (30 / 8)
    assert sorted(eighths) == list(range(8))


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize(("stop", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_the_same_command_resumes_a_stopped_sweep(rkopt, unbroken, stop, code):
    command = [sys.executable, "-c", STOPPING, *SWEEP, str(int(getattr(signal, stop)))]
    stopped = subprocess.run(command, capture_output=True, text=True, timeout=900)
    assert stopped.returncode == code
    assert "Traceback" not in stopped.stderr
    (folder,) = Path("outputs/footbridge").iterdir()
    assert not (folder / "sweep.csv").exists()

    code, _, err = rkopt(*SWEEP, "structure.rise=9", f"hydra.run.dir={folder}")
    assert (code, "different experiment" in err) == (2, True)
    code, _, err = rkopt(*SWEEP)
    assert (code, "Resuming" in err) == (0, True)
    assert table(folder) == unbroken


def test_an_unfinished_sweep_of_format_1_resumes(rkopt):
    """saved_sweep was written by version 0.1.0. Never write it again: add another beside it."""
    shutil.copytree(Path(__file__).with_name("saved_sweep"), "saved")
    code, _, err = rkopt("saved/run.yaml", "hydra.run.dir=saved")
    assert (code, "Resuming: 3 of 8" in err) == (0, True)
    span = np.array(column("saved", "structure.span"), float)
    depth = np.array(column("saved", "structure.section.depth"), float)
    assert depth == pytest.approx(np.hypot(50e3 * span**2 / 64, 25e3 * span) / 10e6, rel=2e-3)

    note = Path("saved/chunks/sweep.json")
    note.write_text(note.read_text().replace('"format": 1', '"format": 99'))
    code, _, err = rkopt("saved/run.yaml", "hydra.run.dir=saved")
    assert (code, "a later rkopt" in err) == (2, True)


def test_shards_run_through_submitit_and_merge_to_the_same_table(rkopt, unbroken):
    words = ("-m", *SWEEP, "shards=2", "hydra.sweep.dir=m", "hydra/launcher=submitit_local")
    assert rkopt(*words)[0] == 0
    assert table("m") == unbroken


def test_merging_names_the_shards_that_are_missing(rkopt, unbroken):
    words = ("-m", *SWEEP, "shards=4", "hydra.sweep.dir=m")
    assert rkopt(*words, "shard=0,2")[0] == 0
    code, _, err = rkopt("merge", "m")
    assert (code, "shards 1, 3" in err) == (2, True)
    assert not Path("m/sweep.csv").exists()

    assert rkopt(*words, "shard=3")[0] == 0
    assert rkopt(*SWEEP, "shards=4", "shard=1", "hydra.run.dir=elsewhere")[0] == 0
    assert rkopt("merge", "m", "elsewhere", "hydra.run.dir=whole")[0] == 0
    assert table("whole") == unbroken

    shutil.rmtree("elsewhere")
    assert (
        rkopt(*SWEEP, "structure.rise=9", "shards=4", "shard=1", "hydra.run.dir=elsewhere")[0] == 0
    )
    code, _, err = rkopt("merge", "m", "elsewhere")
    assert (code, "another sweep" in err) == (2, True)


def test_the_sweeps_of_a_multirun_are_drawn_in_one_chart(rkopt):
    assert rkopt("-m", *SWEEP, "structure.rise=6,9", "hydra.sweep.dir=m")[0] == 0
    assert rkopt("compare", "m", "all.png")[0] == rkopt("compare", "m/0", "m/1", "two.png")[0] == 0
    assert rkopt("compare", "m/0", "one.png")[0] == 0
    all_, two, one = (Path(f"{name}.png").read_bytes() for name in ("all", "two", "one"))
    assert all_ == two != one
