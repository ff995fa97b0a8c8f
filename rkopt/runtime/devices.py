"""The CPU or the GPUs, and what they offer."""

import os
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar

import jax

from rkopt.parameters.record import InputError

Returned = TypeVar("Returned")

_ASSUMED_MEMORY = 2**31
"""In bytes, for a device that does not say how much it has."""


def select(platform: str) -> None:
    """Use the first device of this platform from now on. With `auto`, JAX chooses."""
    try:
        chosen = None if platform == "auto" else jax.devices(platform)[0]
    except RuntimeError:
        cause = "JAX finds no GPU: install rkopt[cuda] and its driver, or set device=cpu"
        raise InputError("device", cause) from None
    jax.config.update("jax_default_device", chosen)


def current() -> jax.Device:
    """The device in use."""
    chosen = jax.config.jax_default_device  # type: ignore[attr-defined]
    if chosen is None or isinstance(chosen, str):
        return jax.devices(chosen)[0]
    return chosen


def host() -> jax.Device:
    """The CPU, whichever device is in use; that device if JAX was told to do without the CPU."""
    device = current()
    if device.platform == "cpu":
        return device
    try:
        return jax.local_devices(backend="cpu")[0]
    except RuntimeError:
        return device


def for_batches() -> list[jax.Device]:
    """Those that are quicker at a batch of jobs than at the same jobs in turn: the GPUs in use."""
    platform = current().platform
    return [] if platform == "cpu" else jax.local_devices(backend=platform)


def run_on(device: jax.Device, job: Callable[[], Returned]) -> Returned:
    """For a new thread, which does not inherit the settings of a `with` block."""
    placement = nullcontext() if device == current() else jax.default_device(device)
    with jax.enable_x64(True), placement:
        return job()


def cores() -> int:
    """Those that this process may use, as under `taskset` or Slurm."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def memory() -> int:
    """The bytes that one batch may take: half of what the device offers."""
    statistics = current().memory_stats() or {}
    return statistics.get("bytes_limit", _ASSUMED_MEMORY) // 2
