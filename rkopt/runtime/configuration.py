"""The settings of the process: precision, device, threads and cache."""

import os
from typing import Literal

import jax

from rkopt.runtime import cache, devices


def configure(device: Literal["auto", "cpu", "gpu"] = "auto") -> None:
    """Set JAX up as the command does: float64, the device, and a cache of compiled code.

    The cache is the folder `$RKOPT_CACHE`, or else `rkopt` among the user's caches.
    """
    jax.config.update("jax_enable_x64", True)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small
    cache.enable()
    devices.select(device)


def require_x64() -> None:
    """Raise `RuntimeError` unless JAX works in double precision."""
    if not jax.config.jax_enable_x64:  # type: ignore[attr-defined]
        mend = 'call jax.config.update("jax_enable_x64", True) before making any array'
        raise RuntimeError(f"rkopt needs double precision: {mend}")
