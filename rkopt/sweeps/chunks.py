"""The files of a sweep: each chunk whole or not at all, under a note of whose chunks they are."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from rkopt.parameters.record import InputError
from rkopt.runtime.files import atomic_write

Arrays = dict[str, Any]
_NOTE = "sweep.json"
_FORMAT = 1


class Folder:
    """With no path nothing is kept."""

    def __init__(self, path: str | Path | None) -> None:
        self.path = None if path is None else Path(path)

    def note(self) -> dict[str, Any] | None:
        """What `claim` wrote."""
        if self.path is None or not (self.path / _NOTE).exists():
            return None
        try:
            note = json.loads((self.path / _NOTE).read_text("utf-8"))
            if note["format"] <= _FORMAT:
                return {key: note[key] for key in ("identity", "settings", "chunks", "shard")}
        except (ValueError, KeyError, TypeError):
            raise InputError(str(self.path / _NOTE), "is damaged: delete its folder") from None
        raise InputError(str(self.path), "was written by a later rkopt: upgrade to resume it")

    def claim(self, note: dict[str, Any]) -> None:
        """Refuse a folder that holds the chunks of another sweep."""
        if self.path is None:
            return
        found = self.note()
        if (found or {}).get("identity") != note["identity"] and any(self.path.glob("*.npz")):
            cause = "holds points of a different sweep, which a changed one cannot resume"
            raise InputError(str(self.path), f"{cause}: name another folder")
        self._write(_NOTE, json.dumps({"format": _FORMAT, **note}).encode())

    def load(self, name: str) -> Arrays | None:
        """None if it is missing or damaged, so that it is solved again."""
        if self.path is None:
            return None
        try:
            with np.load(io.BytesIO((self.path / f"{name}.npz").read_bytes())) as arrays:
                return {key: arrays[key] for key in arrays.files}
        except (FileNotFoundError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def save(self, name: str, arrays: Arrays) -> None:
        if self.path is not None:
            content = io.BytesIO()
            np.savez(content, **arrays)
            self._write(f"{name}.npz", content.getvalue())

    def _write(self, name: str, content: bytes) -> None:
        assert self.path is not None
        atomic_write(self.path / name, content)
