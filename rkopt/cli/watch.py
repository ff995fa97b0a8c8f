"""`rkopt watch`: one process that runs a file again whenever it, or a table of it, is saved.

It stays alive, so it imports nothing twice and keeps its compiled programs at hand.
"""

import time
from datetime import datetime
from pathlib import Path
from typing import NoReturn

from rkopt import report
from rkopt.cli.folders import WatchFolder
from rkopt.cli.run import check, design_text, solve
from rkopt.cli.terminal import Outcome, guarded, say
from rkopt.experiment import Experiment
from rkopt.experiment.loading import read
from rkopt.experiment.reading.sources import SourceFiles
from rkopt.parameters.record import InputError
from rkopt.report.folder import ResultFiles
from rkopt.report.live import REPORT, LiveReport
from rkopt.report.text.page import Picture
from rkopt.runtime.configuration import configure
from rkopt.search.repeats import Repeats
from rkopt.search.result import Result, Sweep

_POLL = 0.02
"""In seconds, between two looks at the files. Polling works on every system and every drive."""
_SAVING = 0.5
"""In seconds: for so long, a file that is missing or empty may be in the middle of a save."""


class Watch:
    """Runs of one file, which all go into one folder."""

    def __init__(self, file: Path, overrides: list[str], folder: WatchFolder) -> None:
        self._file = file
        self._overrides = overrides
        self._folder = folder
        self._report = LiveReport(folder.path, file.stem)
        self._sources = SourceFiles()
        self._repeats = Repeats()
        self._pictures: list[Picture] = []

    def forever(self) -> NoReturn:
        """Until Ctrl-C."""
        say(f"Watching {self._file}. Open {self._folder.path / REPORT}. Ctrl-C ends it.")
        try:
            while True:
                self._run_once()
                self._wait_for_a_save()
        finally:
            self._report.close()

    def _run_once(self) -> None:
        say(f"\n{datetime.now():%H:%M:%S} Running {self._file}")
        self._report.working()
        self._sources = SourceFiles()
        outcome = guarded(self._run)
        if outcome.message:
            self._report.failed(outcome.message)
        if not self._sources.changed():
            say("Waiting for the next save.")

    def _run(self) -> Outcome:
        began = time.perf_counter()
        with self._sources.recording():
            experiment = read(self._file, self._overrides)
        if experiment.settings.shards > 1:
            raise InputError("shards", "a watched sweep runs whole: leave it out")
        configure(experiment.settings.device)
        check(experiment)
        with self._repeats.run():
            result = solve(experiment, chunks=None)
        if self._sources.changed():
            say("The file was saved again during the run, so its result is dropped.")
        else:
            print(report.summary(result), flush=True)
            say(f"Answered in {time.perf_counter() - began:.2f} s.")
            self._write(experiment, result)
        return Outcome()

    def _write(self, experiment: Experiment, result: Result | Sweep) -> None:
        """The tables and the report at once, and then the figures unless a save is waiting."""
        settings = experiment.settings
        files = ResultFiles(self._folder.path, result, settings.title or experiment.name)
        self._folder.record(experiment)
        try:
            for note in files.write_tables(design_text(experiment, result), settings.exports):
                print(note, flush=True)
            self._folder.keep_only(files.names)
            pictures: list[Picture] = []
            if settings.figures:
                self._report.drawing(files.page(self._pictures))
                pictures = files.write_figures(lambda: not self._sources.changed())
            if not self._sources.changed():
                self._pictures = pictures
                self._report.show(files.page(pictures))
        finally:
            self._folder.keep_only(files.names)

    def _wait_for_a_save(self) -> None:
        """Until the files have changed, and stand still again."""
        while (seen := self._sources.now()) == self._sources.as_read:
            self._repeats.catch_up()
            time.sleep(_POLL)
        patience_ends = time.monotonic() + _SAVING
        while time.monotonic() < patience_ends:
            time.sleep(_POLL / 2)
            before, seen = seen, self._sources.now()
            if seen == before and all(state is not None and state.size for state in seen.values()):
                return
