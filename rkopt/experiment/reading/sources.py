"""The files that an experiment was read from, and whether any has been saved since."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

_MOST_COMPARED = 100_000
"""In bytes. A smaller file is compared itself, as two saves may get the same time."""


class FileState(NamedTuple):
    """An editor may write into a file, or put another in its place."""

    inode: int
    modified: int
    size: int
    contents: bytes | None

    @classmethod
    def of(cls, path: Path) -> "FileState | None":
        """None if there is no file that can be read."""
        try:
            status = path.stat()
            is_small = path.is_file() and status.st_size <= _MOST_COMPARED
            contents = path.read_bytes() if is_small else None
        except (OSError, ValueError):
            return None
        return cls(status.st_ino, status.st_mtime_ns, status.st_size, contents)


class SourceFiles:
    """Each as it was just before it was read, so that no save can be missed."""

    def __init__(self) -> None:
        self.as_read: dict[Path, FileState | None] = {}

    def now(self) -> dict[Path, FileState | None]:
        return {path: FileState.of(path) for path in self.as_read}

    def changed(self) -> bool:
        return self.now() != self.as_read

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Note every file that is asked for, whether or not it is there."""
        token = _recording.set(self)
        try:
            yield
        finally:
            _recording.reset(token)


_recording: ContextVar[SourceFiles | None] = ContextVar("recording", default=None)


def note_source(path: Path) -> None:
    """Called before a file is read."""
    sources = _recording.get()
    if sources is not None and path not in sources.as_read:
        sources.as_read[path] = FileState.of(path)
