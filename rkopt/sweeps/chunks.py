"""The files of a sweep: each chunk whole or not at all, under a note of whose chunks they are."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rkopt.parameters.record import InputError
from rkopt.runtime.files import atomic_write
from rkopt.sweeps.stored import FORMAT, NOTE_FILE, StoredArrays


class SweepNote(NamedTuple):
    """Whose chunks a folder holds."""

    identity: str
    """The fingerprint of all that decides the results."""
    model: str
    """That of the model alone, which is all that `merge` is given."""
    sample: int | None
    seed: int
    chunks: int
    """How many the whole sweep is cut into."""
    shard: int
    shards: int

    def to_json(self) -> str:
        stored = {
            "format": FORMAT,
            "identity": self.identity,
            "settings": [self.model, self.sample, self.seed],
            "chunks": self.chunks,
            "shard": [self.shard, self.shards],
        }
        return json.dumps(stored)

    @classmethod
    def from_json(cls, text: str) -> "SweepNote | None":
        """None if it is in a later format."""
        stored = json.loads(text)
        if stored["format"] > FORMAT:
            return None
        model, sample, seed = stored["settings"]
        shard, shards = stored["shard"]
        return cls(stored["identity"], model, sample, seed, stored["chunks"], shard, shards)

    def owns(self, chunk: int) -> bool:
        """Whether this chunk falls to its shard."""
        return chunk % self.shards == self.shard


class ChunkFolder:
    """With no path nothing is kept."""

    def __init__(self, path: str | Path | None) -> None:
        self.path = None if path is None else Path(path)

    def note(self) -> SweepNote | None:
        """What `claim` wrote, if anything."""
        if self.path is None or not (self.path / NOTE_FILE).exists():
            return None
        try:
            note = SweepNote.from_json((self.path / NOTE_FILE).read_text("utf-8"))
        except (ValueError, KeyError, TypeError):
            raise InputError(str(self.path / NOTE_FILE), "is damaged: delete its folder") from None
        if note is None:
            raise InputError(str(self.path), "was written by a later rkopt: upgrade to resume it")
        return note

    def claim(self, note: SweepNote) -> None:
        """Write the note, but refuse a folder that holds the chunks of another sweep."""
        if self.path is None:
            return
        found = self.note()
        same_sweep = found is not None and found.identity == note.identity
        if not same_sweep and any(self.path.glob("*.npz")):
            cause = "holds points of a different sweep, which a changed one cannot resume"
            raise InputError(str(self.path), f"{cause}: name another folder")
        atomic_write(self.path / NOTE_FILE, note.to_json())

    def load(self, file: str) -> StoredArrays | None:
        """None if it is missing or damaged, so that it is solved again."""
        if self.path is None:
            return None
        try:
            content = io.BytesIO((self.path / file).read_bytes())
            with np.load(content) as arrays:
                return {name: arrays[name] for name in arrays.files}
        except (FileNotFoundError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def save(self, file: str, arrays: StoredArrays) -> None:
        if self.path is None:
            return
        content = io.BytesIO()
        by_name: dict[str, Any] = arrays  # or mypy takes a name for an option of `savez`
        np.savez(content, **by_name)
        atomic_write(self.path / file, content.getvalue())
