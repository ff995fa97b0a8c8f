"""How long loads last, for materials that weaken and creep under them."""

from typing import Literal, NamedTuple, TypeAlias, get_args

from rkopt.parameters.units import Number

Duration: TypeAlias = Literal["permanent", "long", "medium", "short", "instantaneous"]
DURATIONS: tuple[Duration, ...] = get_args(Duration)
"""The classes of EN 1995-1-1, 2.3.1.2, longest first."""


class Creep(NamedTuple):
    """Displacements grow by `factor` times those under the lasting loads."""

    factor: Number
    lasting: Number
    """The share that lasts of a load that comes and goes, unless its `action` says."""
