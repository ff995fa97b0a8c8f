"""`rkopt watch`, with its user's saves made at chosen moments."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from threading import Event

import pytest

from rkopt.cli import watch as watch_module
from rkopt.cli.watch import Watch
from rkopt.search.repeats import Repeats

WATCH = ("watch", "footbridge.yaml", "figures=false", "hydra.run.dir=out")
FILE = Path("footbridge.yaml")
INTERRUPTIBLE = """
import signal, sys
from rkopt.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
sys.exit(main())
"""


def edit(old, new, file=FILE):
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")


def volume(folder="out"):
    return json.loads(Path(folder, "result.json").read_text("utf-8"))["volume"]


def report():
    return Path("out/report.html").read_text("utf-8")


@pytest.fixture
def watched(rkopt, monkeypatch):
    """The command, whose user runs on to the next `yield` after each run, and at last stops it."""

    def run(user, *words):
        wait = Watch._wait_for_a_save

        def after_the_user(watch):
            if next(user, "stop") == "stop":
                raise KeyboardInterrupt
            assert watch._sources.changed()
            wait(watch)

        with monkeypatch.context() as patch:
            patch.setattr(Watch, "_wait_for_a_save", after_the_user)
            return rkopt(*words)

    return run


def test_every_save_is_run_and_a_bad_one_waits(rkopt, watched):
    def user():
        first = volume()
        edition = Path("out/report.edition.js").read_text()
        assert edition.split('"')[1] in report()
        assert "script-src 'nonce-" in report()
        edit("span:", "<spann>:")
        yield
        assert "Out of date" in report()
        assert "structure.&lt;spann&gt;: is not a key" in report()
        assert Path("out/report.edition.js").read_text() != edition
        # As an editor that puts a new file in its place.
        Path("draft").write_text(FILE.read_text().replace("<spann>: 40", "span: 44"))
        os.replace("draft", FILE)
        yield
        assert "Out of date" not in report()
        assert volume() > 1.1 * first

    code, out, err = watched(user(), *WATCH, "limits.compression=12 MPa")
    assert (code, out.count("Optimal"), "the watch has ended" in err) == (130, 2, True)
    assert "footbridge.yaml, line 4: structure.<spann>: is not a key" in err

    assert rkopt(*WATCH[1:3], "limits.compression=12 MPa", "hydra.run.dir=plain")[0] == 0
    for file in Path("plain").iterdir():
        if file.name != "run.yaml":
            assert file.read_bytes() == Path("out", file.name).read_bytes(), file.name


def test_a_save_during_a_run_is_not_lost(watched, monkeypatch):
    solve = watch_module.solve

    def saved_meanwhile(experiment, chunks):
        if "40 m" in FILE.read_text():
            before = FILE.stat()
            edit("40 m", "44 m")
            os.utime(FILE, ns=(before.st_atime_ns, before.st_mtime_ns))  # as on a coarse clock
        return solve(experiment, chunks)

    def user():
        assert not Path("out/result.json").exists()
        assert "Out of date" in report()
        yield
        assert "span: 44" in Path("out/design.yaml").read_text()

    monkeypatch.setattr(watch_module, "solve", saved_meanwhile)
    _, out, err = watched(user(), *WATCH)
    assert (out.count("Optimal"), "saved again" in err) == (1, True)


def test_a_table_is_watched_even_before_it_exists(watched):
    def user():
        assert "axis.csv: there is no such file" in report()
        Path("axis.csv").write_text("x,y\n0,0\n20,8\n")
        yield
        assert "structure.axis" in report()
        assert "no such file" not in report()
        edit("20,8", "20,9", Path("axis.csv"))
        yield

    _, _, err = watched(user(), *WATCH, "structure.axis={kind: table, points: axis.csv}")
    assert err.count("Running") == 3


def test_files_that_no_longer_apply_are_removed_and_no_others(watched):
    def user():
        assert list(Path("out").glob("*.dxf"))
        Path("out/notes.txt").write_text("mine")
        edit("exports: [dxf]", "")
        yield

    edit("limits:", "exports: [dxf]\nlimits:")
    assert watched(user(), *WATCH)[0] == 130
    assert not list(Path("out").glob("*.dxf"))
    assert Path("out/notes.txt").exists()


def test_a_watch_and_other_runs_keep_out_of_each_others_folders(rkopt, watched):
    assert rkopt(*WATCH[1:3], "hydra.run.dir=plain")[0] == 0
    assert rkopt(*WATCH[:3], "hydra.run.dir=plain")[0] == 2
    assert watched(iter(()), *WATCH)[0] == 130
    assert rkopt(*WATCH[1:])[0] == 2
    assert rkopt(*WATCH, "structure.span=41")[0] == 2
    assert watched(iter(()), *WATCH)[0] == 130


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.yaml"], "no such file"),
        (["roche_guyon"], "rkopt copy roche_guyon"),
        (["footbridge.yaml", "structure.span=40,50,60"], "several values"),
    ],
)
def test_a_command_that_no_edit_could_mend_is_refused(rkopt, words, cause):
    code, _, err = rkopt("watch", *words)
    assert (code, cause in err) == (2, True)


@pytest.mark.slow
@pytest.mark.guard
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_the_process_draws_its_figures_and_ends_on_ctrl_c(rkopt):
    command = [sys.executable, "-c", INTERRUPTIBLE, "watch", "footbridge.yaml", "hydra.run.dir=out"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        try:
            waits = (line for line in process.stderr if line.startswith(b"Waiting"))
            next(waits)
            first = volume()
            edit("40 m", "44 m")
            next(waits)
        finally:
            process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert (process.returncode, volume() > first) == (130, True)
    assert ("<figure>" in report(), "<script" in report()) == (True, False)


def test_a_slow_search_is_compiled_at_first_and_after_a_later_edit_has_its_answer():
    repeats = Repeats()
    first, second, quick = (Event() for _ in range(3))
    with repeats.run():
        assert repeats.compiles(first, 1.0, first.set)
        assert not repeats.compiles(quick, 0.1, quick.set)
    with repeats.run():
        assert not repeats.compiles(second, 1.0, second.set)
    repeats.catch_up()
    repeats._background.join()
    assert second.is_set()
    assert repeats.compiles(second, 1.0, second.set)
    assert not quick.is_set()
