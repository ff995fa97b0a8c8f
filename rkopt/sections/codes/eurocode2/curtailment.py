"""Where bars that are curtailed are used most: at the end of the cap on the shifted moment.

Beside a peak of the moment the bars must carry M_max for some way (6.2.3(7)), while they thin out.
Beyond that the demand falls fast. So their utilisation u has a sharp ridge between two stations.

Let e be the excess of ΔF_td over its cap. The ridge is where that is zero, at the share
t = e₀ / (e₀ − e₁) of a segment.
"""

import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.parameters.units import Number
from rkopt.sections.checks import ByEntry, Forces, Reinforced
from rkopt.sections.codes.eurocode2.bending import excess_tension, pulled_bars
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.corners import at_least

_InSegments = Float[Array, "situations _entries rows segments"]

_LEAST_FALL = 0.01
"""Of the bars' yield force. Where the excess falls less in a segment, a search sees no ridge."""
_FADING = 4.0
"""The utilisation that a ridge loses by lying one whole segment outside its own."""
_BALANCED = 0.5
"""The depth of the stress block over d, beyond which bars do not yield and more add little."""


def ridges(section: Reinforced, laws: Laws, utilisation: ByEntry, slopes: Forces) -> _InSegments:
    """On a fine mesh, given the slopes of u by the forces. Minus infinity where there is none.

    At a ridge the tension lies above the straight line between its values at the two stations:

        u = (1 − t) u₀ + t u₁ + t (1 − t) |e₀ − e₁| ∂u/∂ΔF
    """
    first, last = _ends(excess_tension(section, laws))
    crosses = first * last < 0
    fall = jnp.where(crosses, first - last, 1.0)
    share = crosses * first / fall

    def at_ridge(values: ByEntry) -> _InSegments:
        return values[..., :-1] + share * jnp.diff(values)

    by_normal, _, by_moment = slopes
    by_tension = by_normal + by_moment * pulled_bars(section).below_axis
    raised_by = share * (1 - share) * abs(fall) * at_ridge(by_tension)
    return jnp.where(crosses, at_ridge(utilisation) + raised_by, -jnp.inf)


def estimated_ridges(section: Reinforced, laws: Laws, utilisation: ByEntry) -> _InSegments:
    """For a search: each fades smoothly as it leaves its segment.

    On a coarse mesh the moment may have changed its sign by the next station, whose u then says
    nothing. So it takes u under the cap, times the ratio of the moments of resistance. That reads
    a few per cent high, so that it prevails over the cubic, and the re-check takes back the rest.
    """
    bars = pulled_bars(section)
    yield_force = bars.area * laws.tensile_yield
    first, last = _ends(excess_tension(section, laws))
    forward = first > last
    least_fall = _LEAST_FALL * yield_force[..., 1:]
    fall = at_least(abs(first - last), least_fall)
    reach = jnp.where(forward, first, last) / fall
    share = section.corners.lesser(section.corners.greater(reach, 0.0, 1.0), 1.0, 1.0)

    depth = section.stack.effective_depth
    crushing_force = bars.compressed_width * laws.strength * depth
    block = section.corners.lesser(yield_force / crushing_force, _BALANCED, 1.0)
    growth = jnp.diff(jnp.log(crushing_force * depth * block * (1 - block / 2)))
    gained = share * jnp.where(forward, growth, -growth)

    astray = (reach - share) ** 2 + (least_fall / fall) ** 2
    return jnp.where(forward, *_ends(utilisation)) * jnp.exp(-gained) - _FADING * astray


def _ends(values: Number) -> tuple[_InSegments, _InSegments]:
    """Of each segment."""
    values = jnp.asarray(values)
    return values[..., :-1], values[..., 1:]
