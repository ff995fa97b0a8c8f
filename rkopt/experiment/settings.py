"""The keys of an experiment that say how it is run, not what is designed."""

from typing import Literal

from rkopt.optimisers import Optimiser, Sqp
from rkopt.parameters.record import InputError, Record

MOST_SHARDS = 10_000


class Settings(Record):
    """How an experiment is run."""

    title: str | None = None
    """Heads the report, in place of the file's name."""
    optimiser: Optimiser = Sqp()
    device: Literal["auto", "cpu", "gpu"] = "auto"
    figures: bool = True
    """Whether figures are drawn. They take most of the time of a repeated design."""
    exports: tuple[Literal["dxf", "pynite", "opensees"], ...] = ()
    """Further files for an arch or a frame: a drawing, or a model for another program."""
    precision: Literal["float64", "float32"] = "float64"
    """Of a sweep's search. Every point is re-checked in float64."""
    sample: int | None = None
    """Sweeps this many Sobol points within the swept ranges, in place of the grid."""
    seed: int = 0
    """Of that sample."""
    shards: int = 1
    """Splits a sweep into this many jobs."""
    shard: int | None = None
    """The one job to run, counted from 0. A multirun runs all, unless told."""

    def validate(self) -> None:
        if self.sample is not None and self.sample < 1:
            raise InputError("sample", "must be 1 or more")
        if self.seed < 0:
            raise InputError("seed", "must be 0 or more")
        if not 1 <= self.shards <= MOST_SHARDS:
            raise InputError("shards", f"must be from 1 to {MOST_SHARDS:,}")
        if self.shard is not None and not 0 <= self.shard < self.shards:
            cause = f"must be from 0 to {self.shards - 1}, one less than `shards`"
            raise InputError("shard", cause)
