"""What the modes in the plane and those across it both offer."""

from abc import ABC, abstractmethod

from jaxtyping import Array, Float

from rkopt.mechanics.frames.loadings import Loadings


class Spectrum(ABC):
    """The slowest modes of a frame, the very slowest first."""

    inverse_square: Float[Array, " modes"]
    """μ = 1/ω², in s². Zero if there is no such mode, and negative if it is unstable."""

    @abstractmethod
    def movements(self) -> Float[Array, "modes 2 members stations"]:
        """To any scale: ux and uy, or across the plane uz and the twist."""

    @abstractmethod
    def truncation(self) -> Float[Array, " modes"]:
        """About the share by which each μ is off, for all that the polynomials miss."""

    @abstractmethod
    def softening(self, standing: Loadings) -> Float[Array, " modes"]:
        """The share of each ω² that one loading would take away, to first order."""
