"""Classical laws for how an arch stiffens from its crown to its springings.

ξ runs from -1 at one springing to 1 at the other. Each law deepens the section as given, until
I cos φ is the law's multiple of its own inertia.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import jax.numpy as jnp

from rkopt.formulas.arches import reduced_inertia
from rkopt.parameters.record import Record
from rkopt.parameters.units import Factor, Number

_STEEPEST = 0.01
"""The least cos φ: a half circle stands upright at its springings, where no law has a bound."""


class InertiaLaw(Record, ABC):
    """A law for I cos φ along the span."""

    kind: ClassVar[str]

    @abstractmethod
    def reduced(self, along: Number) -> Number:
        """I cos φ over its value at the crown, at these fractions of the span."""

    def stiffening(self, along: Number, cos: Number) -> Number:
        """The factor on the inertia of the section as given."""
        return self.reduced(along) / jnp.maximum(cos, _STEEPEST)


class Secant(InertiaLaw):
    """I cos φ is constant: Boussiron's type I."""

    kind = "secant"

    def reduced(self, along: Number) -> Number:
        return jnp.ones_like(along)


class Ritter(InertiaLaw):
    """Ritter and Strassner: 1/(I cos φ) falls as 1 - (1 - n)·|ξ|^power."""

    kind = "ritter"
    n: Factor
    """I cos φ at the crown over that at the springings."""
    power: Factor = 1.0

    def reduced(self, along: Number) -> Number:
        return reduced_inertia(along, 1 / self.n, self.power)


class Chalos(InertiaLaw):
    """Chalos: 1/(I cos φ) falls as 1 - (1 - 1/ratio)·|ξ|^power."""

    kind = "chalos"
    ratio: Factor = 5.0
    """I cos φ at the springings over that at the crown; Boussiron's type II is below 1."""
    power: Factor = 2.0

    def reduced(self, along: Number) -> Number:
        return reduced_inertia(along, self.ratio, self.power)
