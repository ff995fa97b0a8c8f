"""Compiled programs on disk, and all that decides whether a kept one is still right."""

import hashlib
import os
import pickle
import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
import jaxlib
from jax.experimental import serialize_executable

from rkopt.runtime.files import atomic_write

_FOLDER_VARIABLE = "RKOPT_CACHE"
_MOST_KEPT = 300
"""Beyond so many programs, those that were used longest ago are deleted."""
_NEVER_TRACED = ("cli", "experiment", "report")
"""The top-level packages whose source cannot change a program."""
_WRITABLE_BY_OTHERS = 0o022


def enable() -> None:
    """Keep programs among the user's caches, unless another folder has been named."""
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    os.environ.setdefault(_FOLDER_VARIABLE, str(caches / "rkopt"))


def watches(kind: type) -> bool:
    """Whether a change to this class would be noticed. Code that uses any other is not kept."""
    package = kind.__module__.partition(".")[0]
    return package in ("rkopt", "builtins", "collections")


def path_of(name: str, device: jax.Device) -> Path | None:
    """Where the program of this name belongs; None if there is no cache that can be trusted."""
    root = os.environ.get(_FOLDER_VARIABLE)
    if not root:
        return None
    folder = Path(root) / "programs"
    if not _make_private(folder):
        return None
    backend = device.client.platform_version  # for a GPU, that of CUDA
    products = jax.config.jax_default_matmul_precision  # type: ignore[attr-defined]
    key = repr((name, _environment(), backend, products, device.device_kind, device.id))
    return folder / hashlib.sha256(key.encode()).hexdigest()


def load(path: Path, device: jax.Device) -> jax.stages.Compiled | None:
    """None if it is missing or damaged."""
    with suppress(Exception):  # whatever is wrong with it, it can be made again
        code, takes, gives, numbers = read(path)
        by_number = {one.id: one for one in device.client.local_devices()}
        spanned = [by_number[number] for number in numbers]
        return serialize_executable.deserialize_and_load(
            code, takes, gives, backend=device.client, execution_devices=spanned
        )
    return None


def store(path: Path, program: jax.stages.Compiled) -> None:
    with suppress(Exception):  # a program that cannot be kept only costs time
        spanned = program.runtime_executable().local_devices()  # type: ignore[union-attr]
        numbers = [device.id for device in spanned]  # one program may span several GPUs
        write(path, (*serialize_executable.serialize(program), numbers))


def read(path: Path) -> Any:
    """What was written there; None if it is missing or damaged."""
    with suppress(Exception):
        kept = pickle.loads(path.read_bytes())
        path.touch()
        return kept
    return None


def write(path: Path, program: object) -> None:
    """Keep this, and make room for it."""
    with suppress(Exception):  # a cache that cannot be written only costs time
        atomic_write(path, pickle.dumps(program, pickle.HIGHEST_PROTOCOL))
        newest_first = sorted(path.parent.iterdir(), key=lambda file: -file.stat().st_mtime)
        for old in newest_first[_MOST_KEPT:]:
            old.unlink()


def source_digest(package: Path) -> str:
    """Of all the source in a package that a program may be traced from."""
    digest = hashlib.sha256()
    for file in sorted(package.rglob("*.py")):
        top_level = file.relative_to(package).parts[0]
        if top_level not in _NEVER_TRACED:
            digest.update(file.read_bytes())
    return digest.hexdigest()


def _make_private(folder: Path) -> bool:
    """What is in the folder gets run, so nobody else may be able to write there."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return False
    if os.name != "posix":
        return True
    return status.st_uid == os.getuid() and not status.st_mode & _WRITABLE_BY_OTHERS


@cache
def _environment() -> str:
    """Our source, the releases of what we trace, JAX's flags, and the processor's instructions."""
    source = source_digest(Path(__file__).parents[1])
    processor = (platform.machine(), _instruction_sets())
    versions = (platform.python_version(), jax.__version__, jaxlib.__version__, version("optax"))
    return repr((source, processor, versions, os.environ.get("XLA_FLAGS")))


def _instruction_sets() -> str:
    """As Linux lists them for x86 or for ARM; empty elsewhere."""
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        for line in lines:
            if line.startswith(("flags", "Features")):
                return line
    return ""
