"""Saint-Venant's torsion of a rectangle, a T and an I.

The formulas for thin walls can be far too high for thick ones, and an optimiser would find that.
So in a T or an I, Prandtl's stress function φ, with ∇²φ = -2, is a Fourier series in each layer: a
flange or the web. In a layer of width b and thickness t, with η from its middle and k = nπ/b,

    φ = φ₀ + Σ cos kz (Aₙ cosh kη / cosh(kt/2) + Bₙ sinh kη / sinh(kt/2)),    n odd

where φ₀ is that of the layer on its own, and Aₙ ± Bₙ are the terms of φ on its two faces. Across
each junction φ has a fixed shape and an unknown height a. With u the part of φ that a height of 1
adds, Ritz's method gives

    K a = 2 f,    J = Σ J₀ + 2 f·a,    K = ∫ ∇u·∇u dA,    f = ∫ u dA

The warping function is conjugate to φ, and so has the same terms.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.units import Number

_ODD = np.array([1.0, 3.0, 5.0])
"""The terms of a rectangle's series that are worked out. In the rest, tanh is 1."""
_REST = {power: np.sum(np.arange(7.0, 999.0, 2.0) ** -power) for power in (5, 6, 7)}

_N = np.arange(1.0, 48.0, 2.0)
"""Enough for a flange 50 times as wide as its web. Beyond that, the junction adds little."""
_SIGNS = np.sin(_N * np.pi / 2)
_JUNCTION = np.array([1.0, -0.11, 0.045, -0.025])
"""The terms of φ across a junction: between a parabola and the r^(2/3) of a re-entrant corner."""
_REACH = np.array([[1.0, 1.0, 0.0], [0.0, 1.0, 1.0]])
"""The layers that meet at each junction."""
_FACE = np.array([[1.0, -1.0, 0.0], [0.0, 1.0, -1.0]])
"""The sign of η there."""

SLIVER = 1e-6
"""Of the web's thickness: what is left of a size that a search has squeezed out."""

_ByLayer = Float[Array, "*points 3"]
_ByTerm = Float[Array, "*points 3 terms"]


class Torsion(NamedTuple):
    """J in m⁴, Cw in m⁶, and the depth of the shear centre below the top face."""

    constant: Number
    warping: Number
    shear_centre: Number


class Plates(NamedTuple):
    """Two flanges, and the web or the webs between them."""

    top_width: Number
    top_flange: Number
    web: Number
    """The thickness of one."""
    clear_depth: Number
    bottom_width: Number
    bottom_flange: Number


def of_rectangle(width: Number, depth: Number) -> Torsion:
    """With the long side l, the short side s, and Tₙ = tanh(nπl/2s) for odd n:

    J  = l s³/3 - 64 s⁴/π⁵ Σ Tₙ/n⁵
    Cw = l³s³/144 + 96 s⁶/π⁷ Σ Tₙ/n⁷ - 16 l s⁵/π⁶ Σ (3 - Tₙ²)/n⁶
    """
    # Unlike a maximum and a minimum, this keeps both slopes right in a square.
    is_wide = width > depth
    long, short = jnp.where(is_wide, width, depth), jnp.where(is_wide, depth, width)
    aspect = long / short
    tanh = jnp.tanh(aspect[..., None] * (_ODD * np.pi / 2))
    constant = aspect / 3 - 64 / np.pi**5 * (tanh @ _ODD**-5 + _REST[5])
    of_ends = 96 / np.pi**7 * (tanh @ _ODD**-7 + _REST[7])
    of_sides = 16 / np.pi**6 * ((3 - tanh**2) @ _ODD**-6 + 2 * _REST[6])
    warping = aspect**3 / 144 + of_ends - aspect * of_sides
    return Torsion(short**4 * constant, short**6 * warping, depth / 2)


def of_open(plates: Plates, flanges: int) -> Torsion:
    """Of an I. With one flange, the bottom one is left out."""
    return _of_open(Plates(*jnp.asarray(jnp.stack(jnp.broadcast_arrays(*plates)), float)), flanges)


@partial(jax.custom_jvp, nondiff_argnums=(1,))
def _of_open(plates: Plates, flanges: int) -> Torsion:
    return _by_series(plates, flanges)


@_of_open.defjvp
def _change_of_open(
    flanges: int, primals: tuple[Plates], tangents: tuple[Plates]
) -> tuple[Torsion, Torsion]:
    """Each point has its own six sizes, so the series is derived once, whatever else is free."""
    found, pull_back = jax.vjp(partial(_by_series, flanges=flanges), *primals)
    changes = jnp.stack(*tangents)

    def change_of(seed: Float[np.ndarray, " 3"]) -> Array:
        (slopes,) = pull_back(Torsion(*(jnp.full_like(found[0], each) for each in seed)))
        return (jnp.stack(slopes) * changes).sum(0)

    return found, Torsion(*map(change_of, np.eye(3)))


def _by_series(plates: Plates, flanges: int) -> Torsion:
    layers = _Layers.of(plates, flanges)
    on_face = _on_faces(layers)
    heights, gain = _junctions(layers, on_face)
    alone = of_rectangle(layers.width, layers.thickness).constant @ layers.counts
    of_load = 8 / np.pi * _SIGNS / _N / layers.wave**2
    even = on_face * (heights @ _REACH / 2)[..., None] - of_load
    odd = on_face * (heights @ _FACE / 2)[..., None]
    return Torsion(alone + gain, *_warping(layers, even, odd))


class _Layers(NamedTuple):
    """The top flange, the web and the bottom flange."""

    counts: Float[np.ndarray, " 3"]
    """Zero for one that is left out."""
    width: _ByLayer
    thickness: _ByLayer
    wave: _ByTerm
    """k."""
    tanh: _ByTerm
    """Of kt/2."""

    @classmethod
    def of(cls, plates: Plates, flanges: int) -> "_Layers":
        top_width, top, web, clear_depth, bottom_width, bottom = jnp.broadcast_arrays(*plates)
        clear_depth = jnp.maximum(clear_depth, SLIVER * web)
        width = jnp.stack([top_width, web, bottom_width], axis=-1, dtype=float)
        thickness = jnp.stack([top, clear_depth, bottom], axis=-1, dtype=float)
        wave = jnp.divide(np.pi * _N, width[..., None])
        tanh = jnp.tanh(wave * (thickness / 2)[..., None])
        return cls(np.array([1.0, 1.0, flanges - 1]), width, thickness, wave, tanh)


def _on_faces(layers: _Layers) -> _ByTerm:
    """The terms of the junction's shape, in each layer's own series."""
    share = layers.width[..., 1:2] / layers.width
    # A search may try a web that is wider than its flange.
    share = jnp.where(share > 1, 1.0, share)[..., None]
    own = _N[: len(_JUNCTION), None]
    waves = (share * _N)[..., None, :]
    overlaps = jnp.sinc((own - waves) / 2) / (own + waves)
    return share * (overlaps * (2 * own * _JUNCTION[:, None])).sum(-2)


def _junctions(layers: _Layers, on_face: _ByTerm) -> tuple[Float[Array, "*points 2"], Number]:
    """The heights a, and what they add to J."""
    energy = np.pi / 4 * _N * on_face**2
    of_even, of_odd = (energy * layers.tanh).sum(-1), (energy / layers.tanh).sum(-1)
    stiffness = (of_even + of_odd) @ _REACH.T
    areas = (2 * _SIGNS * on_face * layers.tanh / layers.wave**2).sum(-1)
    load = areas @ (_REACH.T * layers.counts[::2])
    coupling = (of_even - of_odd)[..., 1:2] * layers.counts[2]
    determinant = stiffness[..., :1] * stiffness[..., 1:] - coupling**2
    heights = 2 * (load * stiffness[..., ::-1] - coupling * load[..., ::-1]) / determinant
    return heights, 2 * (load * heights).sum(-1)


def _warping(layers: _Layers, even: _ByTerm, odd: _ByTerm) -> tuple[Number, Number]:
    """Cw, and the depth of the shear centre.

    About a pole in the top face, ω = y z + ω̃ in a layer whose middle is at the depth y, with

        ω̃ = z η + Σ sin kz (Aₙ sinh kη / cosh(kt/2) + Bₙ cosh kη / sinh(kt/2))

    Here Aₙ includes the terms of φ₀.
    """
    counts, width, thickness, wave, tanh = layers
    half = (thickness / 2)[..., None]
    crossed = 8 * _SIGNS * even / wave**3 * (half - tanh / wave)
    of_even = even**2 * (tanh / wave - half * (1 - tanh**2))
    of_odd = odd**2 * (1 / (tanh * wave) + half * (1 / tanh**2 - 1))
    of_series = crossed + (width / 2)[..., None] * (of_even + of_odd)
    squares = (width * thickness) ** 3 / 144 + of_series.sum(-1)
    moments = (4 * _SIGNS * odd / wave**3).sum(-1)
    inertias = thickness * width**3 / 12

    levels = thickness @ (np.triu(np.ones((3, 3))) - np.eye(3) / 2)
    centre = (levels * inertias + moments) @ counts / (inertias @ counts)
    arms = levels - centre[..., None]
    return (arms * (arms * inertias + 2 * moments) + squares) @ counts, centre
