"""What the command is waiting for, on standard error.

A terminal has one line that is drawn again and again. A pipe or a log gets plain lines.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

from rkopt.cli.terminal import say
from rkopt.runtime import activity

_TICK = 0.1
"""In seconds: how often a terminal's line is drawn."""
_LOG_PAUSE = 10.0
"""In seconds, between the lines of a sweep in a log."""
_WORTH_A_LINE = 0.5
"""In seconds. A program that compiles faster leaves no trace in a terminal."""
_BAR_WIDTH = 24
_USUAL_COLUMNS = 80


class Progress(activity.Listener):
    """Plain lines. Any thread may call it."""

    _SHOWN_OTHERWISE: ClassVar[tuple[str, ...]] = ("Compiling",)
    """How those stages of a search begin that are shown in another way."""

    def __init__(self, counts_starts: bool) -> None:
        """A sweep counts its points instead."""
        self._counts_starts = counts_starts
        self._lock = threading.RLock()
        self._compiling: list[tuple[str, float]] = []
        """Each program, and when it began."""
        self._done = self._total = self._resumed = 0
        self._counted_from = self._last_line = time.monotonic()
        self._closed = False

    def stage(self, words: str) -> None:
        """Of the search for one design."""
        if not words.startswith(self._SHOWN_OTHERWISE):
            self._line(words)

    def points(self, done: int, total: int) -> None:
        """Of a sweep. Points that were resumed do not count in the rate."""
        with self._lock:
            if not self._total:
                self._resumed = done
                if done:
                    self._line(f"Resuming: {done:,} of {total:,} points are done")
            self._done, self._total = done, total
            self._counted()

    def began_compiling(self, program: str) -> None:
        with self._lock:
            self._compiling.append((program, time.monotonic()))
            self._began(program)

    def ended_compiling(self, program: str) -> None:
        with self._lock:
            entry = next(entry for entry in self._compiling if entry[0] == program)
            self._compiling.remove(entry)
            if self._done == self._resumed:  # compiling is no part of the rate
                self._counted_from = time.monotonic()
            self._ended(program, time.monotonic() - entry[1])

    def queued_searches(self, count: int) -> None:
        with self._lock:
            self._total += count * self._counts_starts

    def ended_search(self) -> None:
        with self._lock:
            self._done += self._counts_starts

    def close(self) -> None:
        """A program may still be compiling in the background, and is then not mentioned."""
        with self._lock:
            if self._total and not self._counts_starts:
                self._line(self._tally())
            self._closed = True

    def _began(self, program: str) -> None:
        self._line(f"Compiling {program}")

    def _ended(self, program: str, seconds: float) -> None:
        self._line(f"Compiled {program} in {seconds:.1f} s")

    def _counted(self) -> None:
        if self._done < self._total and time.monotonic() - self._last_line > _LOG_PAUSE:
            self._line(self._tally())

    def _line(self, text: str) -> None:
        with self._lock:
            if not self._closed:
                say(text)
                self._last_line = time.monotonic()

    def _tally(self) -> str:
        seconds = time.monotonic() - self._counted_from
        noun = "starts" if self._counts_starts else "points"
        tally = f"{self._done:,}/{self._total:,} {noun} in {_duration(seconds)}"
        solved = self._done - self._resumed
        if self._counts_starts or not solved or not seconds:
            return tally
        tally += f", {solved / seconds:,.1f} a second"
        left = seconds * (self._total - self._done) / solved
        return f"{tally}, {_duration(left)} to go" if left else tally


class _TerminalProgress(Progress):
    """The programs that are compiling, with their clocks, and one bar."""

    _SHOWN_OTHERWISE = ("Compiling", "Start ")

    def __init__(self, counts_starts: bool) -> None:
        super().__init__(counts_starts)
        self._drawn = 0
        """The length of the line that is on the screen."""
        threading.Thread(target=self._tick, daemon=True).start()

    def close(self) -> None:
        with self._lock:
            if self._total:
                self._line(self._bar())
            self._draw("")
            self._closed = True

    def _began(self, program: str) -> None:
        self._draw(self._status())

    def _ended(self, program: str, seconds: float) -> None:
        if seconds >= _WORTH_A_LINE:
            super()._ended(program, seconds)

    def _counted(self) -> None:
        """The next tick draws it."""

    def _line(self, text: str) -> None:
        with self._lock:
            self._draw("")
            super()._line(text)

    def _tick(self) -> None:
        while not self._closed:
            time.sleep(_TICK)
            with self._lock:
                self._draw(self._status())

    def _status(self) -> str:
        now = time.monotonic()
        clocks = [f"{program} {now - began:.1f} s" for program, began in self._compiling]
        parts = [f"Compiling {', '.join(clocks)}"] if clocks else []
        if self._total and (self._done > self._resumed or not clocks):
            parts.insert(0, self._bar())
        return "   ".join(parts)

    def _bar(self) -> str:
        filled = _BAR_WIDTH * self._done // self._total
        return f"[{'#' * filled:.<{_BAR_WIDTH}}] {self._tally()}"

    def _draw(self, text: str) -> None:
        """By a carriage return and spaces alone, which every terminal knows. It must not wrap."""
        if self._closed or not (text or self._drawn):
            return
        text = text[: _columns() - 1]
        sys.stderr.write(f"\r{text:{self._drawn}}" + ("" if text else "\r"))
        sys.stderr.flush()
        self._drawn = len(text)


@contextmanager
def shown_progress(counts_starts: bool) -> Iterator[Progress]:
    """In the form that suits standard error."""
    progress = (_TerminalProgress if sys.stderr.isatty() else Progress)(counts_starts)
    try:
        with activity.listening(progress):
            yield progress
    finally:
        progress.close()


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or _USUAL_COLUMNS
    except OSError:
        return _USUAL_COLUMNS


def _duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    minutes, seconds = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {seconds} s"
    return f"{minutes // 60} h {minutes % 60} min"
