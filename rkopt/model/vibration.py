"""How a design vibrates freely."""

import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.record import Record

_Hertz = Float[Array | np.ndarray, " modes"]

_NOTABLE_SHORTFALL = 0.02
"""Of a limit on frequency. Masses and moduli are not known any better."""


class Vibration(Record):
    """The slowest modes in the plane, or those across it."""

    key: str
    """Of its limit, under `limits`."""
    frequencies: _Hertz
    """In Hz, lowest first. Infinite where no further mass can move, and zero if it has buckled."""
    limits: _Hertz
    """The least that each may be; zero if none is set."""
    under_load: _Hertz
    """An estimate of each with the effect of the forces from the standing loads."""
    modes: Float[Array | np.ndarray, "modes 2 members stations"]
    """To any scale: ux and uy, or across the plane uz and the twist in radians."""
    across: bool = False
    """Whether they are those across the plane."""

    def warnings(self) -> list[str]:
        """If a limit holds only because the forces are left out. Not for `jit`."""
        least = (1 - _NOTABLE_SHORTFALL) * np.asarray(self.limits)
        misled = (np.asarray(self.under_load) < least) & (np.asarray(self.frequencies) >= least)
        if not misled.any():
            return []
        mode = misled.argmax()
        fall = f"from {self.frequencies[mode]:.3g} Hz to about {self.under_load[mode]:.3g} Hz"
        lowered = f"The standing loads lower mode {mode + 1} {fall}, below `limits.{self.key}`"
        return [f"{lowered}. Set `analysis.order: 2` to count that, or raise the limit."]
