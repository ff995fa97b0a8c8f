"""Precision, devices, and compiled code that is kept from one run to the next."""

import hashlib
import os
import pickle
import platform
import threading
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any, Literal

import jax
import jaxlib
import numpy as np
from jax.experimental import serialize_executable

from rkopt.parameters.record import InputError
from rkopt.runtime.files import atomic_write

_MOST_KEPT = 300
_OFTEN: dict[str, Any] = {
    "xla_cpu_use_fusion_emitters": False,  # halves the time to compile, and runs as fast
    "xla_cpu_experimental_ynn_fusion_type": "",  # a library call costs more than our small sums
    "xla_cpu_prefer_vector_width": 512,
    "xla_cpu_multi_thread_eigen": False,  # each core has work of its own
}
_ONCE: dict[str, Any] = {**_OFTEN, "xla_backend_optimization_level": 0}


def configure(device: Literal["auto", "cpu", "gpu"] = "auto") -> None:
    """Set JAX up as the command does: float64, the device, and a cache of compiled code.

    The cache is the folder `$RKOPT_CACHE`, or else `rkopt` among the user's caches.
    """
    jax.config.update("jax_enable_x64", True)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    os.environ.setdefault("RKOPT_CACHE", str(caches / "rkopt"))
    try:
        chosen = None if device == "auto" else jax.devices(device)[0]
    except RuntimeError:
        cause = "JAX finds no GPU: install rkopt[cuda] and its driver, or set device=cpu"
        raise InputError("device", cause) from None
    jax.config.update("jax_default_device", chosen)


def require_x64() -> None:
    if not jax.config.jax_enable_x64:  # type: ignore[attr-defined]
        mend = 'call jax.config.update("jax_enable_x64", True) before making any array'
        raise RuntimeError(f"rkopt needs double precision: {mend}")


def device() -> Any:
    """The one in use."""
    chosen = jax.config.jax_default_device  # type: ignore[attr-defined]
    return jax.devices(chosen)[0] if isinstance(chosen, str | None) else chosen


def on_device(where: Any, function: Callable[..., Any], *arguments: Any) -> Any:
    """For a new thread, which does not inherit the settings of a `with` block."""
    with jax.enable_x64(True), nullcontext() if where == device() else jax.default_device(where):
        return function(*arguments)


def memory() -> int:
    """The bytes that one batch may take: half of what the device offers."""
    return (device().memory_stats() or {}).get("bytes_limit", 2**31) // 2


class Compiled:
    """A function that is compiled on its first call, or read back from the cache on disk.

    JAX's own cache saves compiling but not tracing, which takes longer than a whole design. So the
    program itself is kept, under a `name` that says all that it depends on besides our source.
    """

    def __init__(self, function: Callable[..., Any], name: str | None, once: bool = False) -> None:
        """With no name nothing is kept. Code that runs only `once` is compiled with less care."""
        self._function, self._name, self._options = function, name, _ONCE if once else _OFTEN
        self._programs: dict[Any, Any] = {}
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any) -> Any:
        return self.program(*arguments)(*arguments)

    def program(self, *arguments: Any) -> Any:
        """Later calls must pass arguments of the same shapes and types."""
        with self._lock:
            if (where := device()) not in self._programs:
                self._programs[where] = self._load(where, arguments)
            return self._programs[where]

    def _load(self, where: Any, arguments: Any) -> Any:
        path = self._path(where)
        if path is not None:
            with suppress(Exception):  # whatever is wrong with it, it can be made again
                code, takes, gives = pickle.loads(path.read_bytes())
                program = serialize_executable.deserialize_and_load(
                    code, takes, gives, backend=where.client, execution_devices=[where]
                )
                start_lapack()
                path.touch()
                return program
        lowered = jax.jit(self._function).lower(*arguments)
        options = dict(filter(_known, self._options.items())) if where.platform == "cpu" else None
        _recalled.program = False
        program = lowered.compile(options)
        # What comes from JAX's own cache is serialised without its code, and would never run.
        if path is not None and not _recalled.program:
            with suppress(Exception):  # a cache that cannot be written only costs time
                _store(path, pickle.dumps(serialize_executable.serialize(program)))
        return program

    def _path(self, where: Any) -> Path | None:
        if self._name is None or not (folder := os.environ.get("RKOPT_CACHE")):
            return None
        key = repr((self._name, _fingerprint(), where.device_kind, where.id, self._options))
        path = Path(folder) / "programs" / hashlib.sha256(key.encode()).hexdigest()
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            found = path.parent.stat()
        except OSError:
            return None
        # What is in it gets run, so nobody else may be able to write there.
        private = os.name != "posix" or (found.st_uid == os.getuid() and not found.st_mode & 0o022)
        return path if private else None


@cache
def _known(option: tuple[str, Any]) -> bool:
    """XLA's options come and go with its releases."""
    try:
        jax.jit(lambda: 0).lower().compile(dict([option]))
    except jax.errors.JaxRuntimeError:
        return False
    return True


_recalled = threading.local()


def _note_recall(event: str, **_: Any) -> None:
    if event == "/jax/compilation_cache/cache_hits":
        _recalled.program = True


jax.monitoring.register_event_listener(_note_recall)


def _store(path: Path, content: bytes) -> None:
    atomic_write(path, content)
    for old in sorted(path.parent.iterdir(), key=lambda file: -file.stat().st_mtime)[_MOST_KEPT:]:
        old.unlink()


@cache
def start_lapack() -> None:
    """JAX loads LAPACK when it first lowers a call to it, which a kept program never does."""
    jax.jit(jax.lax.linalg.cholesky).lower(np.eye(1))


@cache
def _fingerprint() -> str:
    """Our source, JAX's release and flags, and the processor's instructions."""
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        if file.parent.name not in ("cli", "experiment", "exports", "report"):
            digest.update(file.read_bytes())
    processor = [platform.machine()]
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        processor += [next((line for line in lines if line.startswith(("flags", "Feat"))), "")]
    versions = (platform.python_version(), jax.__version__, jaxlib.__version__)
    return repr((digest.hexdigest(), processor, versions, os.environ.get("XLA_FLAGS")))
