"""Functions that are compiled or translated once, and kept from one run to the next."""

import gc
import itertools
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Generic

import jax
import numpy as np

from rkopt.runtime import activity, devices
from rkopt.runtime import cache as disk
from rkopt.runtime.devices import Returned
from rkopt.runtime.interpreter.translation import Interpreted, Untranslatable, translate
from rkopt.runtime.processes import ProcessLostError

_CPU_OPTIONS: dict[str, Any] = {
    "xla_cpu_use_fusion_emitters": False,  # halves the time to compile, and runs as fast
    "xla_cpu_experimental_ynn_fusion_type": "",  # a library call costs more than our small sums
    "xla_cpu_prefer_vector_width": 512,
    "xla_cpu_multi_thread_eigen": False,  # each core has work of its own
}
_CPU_OPTIONS_FOR_ONE_RUN = {**_CPU_OPTIONS, "xla_backend_optimization_level": 0}
_CALLS_WORTH_COMPILING = 100
"""NumPy takes about as long over so many calls as XLA takes to compile."""


class Compiled(Generic[Returned]):
    """A function that is compiled on its first call, or read back from the cache on disk.

    JAX's own cache saves compiling but not tracing, which takes longer than a whole design. So the
    program itself is kept, under a `name` that says all that it depends on besides our source.
    """

    def __init__(
        self,
        function: Callable[..., Returned],
        name: str | None,
        once: bool = False,
        label: str = "program",
    ) -> None:
        """With no name nothing is kept. Code that runs only `once` is compiled with less care."""
        self._function = function
        self._name = name
        self._label = label
        self._options = _CPU_OPTIONS_FOR_ONE_RUN if once else _CPU_OPTIONS
        self._programs: dict[jax.Device, jax.stages.Compiled] = {}
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any) -> Returned:
        return self.program(*arguments)(*arguments)

    def program(self, *arguments: Any) -> jax.stages.Compiled:
        """For the device in use. Later calls must pass arguments of the same shapes and types."""
        with self._lock:
            device = devices.current()
            if device not in self._programs:
                self._programs[device] = self._load(device, arguments)
            return self._programs[device]

    def _load(self, device: jax.Device, arguments: tuple[Any, ...]) -> jax.stages.Compiled:
        path = None
        if self._name is not None:
            path = disk.path_of(repr((self._name, self._options)), device)
        kept = None if path is None else disk.load(path, device)
        if kept is not None:
            start_lapack()
            return kept

        options = None
        if device.platform == "cpu":
            options = dict(filter(_is_known, self._options.items()))
        with tracing(self._label):
            lowered = jax.jit(self._function).lower(*arguments)
            _jax_cache.hit = False
            program = lowered.compile(options)
        # What comes from JAX's own cache is serialised without its code, and would never run.
        if path is not None and not _jax_cache.hit:
            disk.store(path, program)
        return program


class Translated(Generic[Returned]):
    """A function that NumPy runs, for work that is over sooner than it could be compiled.

    It is kept on disk as a `Compiled` is, and falls back on one if it cannot be translated.
    """

    def __init__(
        self, function: Callable[..., Returned], name: str | None, label: str = "program"
    ) -> None:
        self._function = function
        self._name = name
        self._label = label
        self._compiled = Compiled(function, name, once=True, label=label)
        self._elsewhere: Future[Interpreted | None] | None = None
        self._found: tuple[Interpreted | None] | None = None
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any) -> Returned:
        return (self.program(*arguments) or self._compiled)(*arguments)

    def program(self, *arguments: Any) -> Interpreted | None:
        """None if it cannot be translated. Later calls must pass the same shapes and types."""
        with self._lock:
            if self._found is None:
                self._found = (self._load(arguments),)
            return self._found[0]

    def is_at_hand(self) -> bool:
        """Whether it has been translated before, here or in an earlier run."""
        path = self._path()
        return self._found is not None or (path is not None and path.exists())

    def expect(self, elsewhere: Future[Interpreted | None]) -> None:
        """Take the translation that another process is making, unless that fails."""
        self._elsewhere = elsewhere

    def _load(self, arguments: tuple[Any, ...]) -> Interpreted | None:
        if self._elsewhere is not None:
            with activity.compiling(self._label), suppress(ProcessLostError):
                return self._elsewhere.result()
        path = self._path()
        match None if path is None else disk.read(path):
            case [Interpreted() | None as kept]:
                return kept
        program = None
        with tracing(self._label), suppress(Untranslatable):
            program = translate(self._function, *arguments)
        if path is not None:
            disk.write(path, [program])
        return program

    def _path(self) -> Path | None:
        if self._name is None:
            return None
        return disk.path_of(f"{self._name} for NumPy {np.__version__}", devices.host())


class CompiledIfRepeated(Generic[Returned]):
    """As `jax.jit`, but NumPy answers the first calls that are not traced."""

    def __init__(self, function: Callable[[Any], Returned]) -> None:
        self._compiled = jax.jit(function)
        self._translated = Translated(self._compiled, None)
        self._calls = itertools.count()

    def __call__(self, argument: Any) -> Returned:
        if isinstance(argument, jax.core.Tracer) or next(self._calls) >= _CALLS_WORTH_COMPILING:
            return self._compiled(argument)
        program = self._translated.program(argument)
        if program is None:
            return self._compiled(argument)
        return jax.device_put(program(argument))


class Programs:
    """The compiled functions that belong to one thing, each under a name of its own."""

    def __init__(self, identify: Callable[[], str | None]) -> None:
        """`identify` says all that is static in that thing, or None if nothing may be kept."""
        self._identify = cache(identify)
        self._by_name: dict[str, Compiled] = {}
        self._translated: dict[str, Translated] = {}

    def compiled(
        self, name: str, function: Callable[..., Returned], keep: bool = True
    ) -> Compiled[Returned]:
        """The one compilation of a function, whose `name` must say all else that is static in it.

        Without `keep` it lasts only as long as the process.
        """
        if name not in self._by_name:
            # Of two threads that come here at once, the first wins.
            self._by_name.setdefault(
                name, Compiled(function, self._in_full(name, keep), label=name)
            )
        return self._by_name[name]

    def translated(
        self, name: str, function: Callable[..., Returned], keep: bool = True
    ) -> Translated[Returned]:
        """Likewise its one translation."""
        if name not in self._translated:
            program = Translated(function, self._in_full(name, keep), label=name)
            self._translated.setdefault(name, program)
        return self._translated[name]

    def constant(self, name: str, find: Callable[[], int], keep: bool = True) -> int:
        """A number that takes a trace to find, and so is kept like a program."""
        return int(self.translated(name, find, keep)())

    def _in_full(self, name: str, keep: bool) -> str | None:
        identity = self._identify() if keep else None
        return None if identity is None else identity + name


@contextmanager
def tracing(label: str) -> Iterator[None]:
    """It is shown, and it collects no garbage: the many objects of a trace all stay alive."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with activity.compiling(label):
            yield
    finally:
        if was_collecting:
            gc.enable()


@cache
def start_lapack() -> None:
    """JAX loads LAPACK when it first lowers a call to it, which a kept program never does.

    Only a lowering for the CPU will do, whichever device is in use now.
    """
    jax.jit(jax.lax.linalg.cholesky).trace(np.eye(1)).lower(lowering_platforms=("cpu",))


@cache
def _is_known(option: tuple[str, Any]) -> bool:
    """XLA's options come and go with its releases."""
    try:
        jax.jit(lambda: 0).lower().compile(dict([option]))
    except jax.errors.JaxRuntimeError:
        return False
    return True


_jax_cache = threading.local()
"""Its `hit` says whether this thread's last program came from JAX's own cache."""


def _note_hit(event: str, **_: str | int) -> None:
    if event == "/jax/compilation_cache/cache_hits":
        _jax_cache.hit = True


jax.monitoring.register_event_listener(_note_hit)
