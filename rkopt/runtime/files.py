"""Writing a file whole or not at all."""

import os
import secrets
from pathlib import Path


def atomic_write(path: str | Path, content: str | bytes) -> None:
    """Write the whole file or leave what was there. Text is UTF-8, with its own line ends."""
    path = Path(path)
    if isinstance(content, str):
        content = content.encode(errors="backslashreplace")
    path.parent.mkdir(parents=True, exist_ok=True)
    # The draft lies beside the file, as a rename is atomic only within one file system.
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        draft.write_bytes(content)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
