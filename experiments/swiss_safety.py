"""The real safety of sections designed to the Swiss allowable stresses of 1935, after H. Oengo.

    python experiments/swiss_safety.py [FIGURE.png]

It is the failure load over the load that the n-method permits, for a rectangle with one layer of
steel. The same rules leave some sections twice as safe as others.
"""

import sys

import jax
import jax.numpy as jnp
import numpy as np
from matplotlib.figure import Figure

from rkopt.sections import Material, Rectangle, cracked_stresses, oengo_laws, utilisation

KGF = 98066.5  # Pa in 1 kgf/cm²
GRADES = {"normal": (220, 2400, 70, 1400), "high": (300, 3500, 100, 1700)}
"""The cube strength and the yield stress, then the allowable stress of each, in kgf/cm²."""
LOADS = {"bending": 0.0, "e/h = 1.5": 1 / 1.5, "e/h = 1": 1.0}
"""Each with h / e, where the steel is h deep and the thrust stands e from it."""


@jax.jit
def _judge(ratios: jax.Array, grade: jax.Array, lever: float) -> tuple[jax.Array, jax.Array]:
    """The safety, and the steel's share of its allowable stress less the concrete's."""
    cube, yielding, concrete_limit, steel_limit = grade * KGF
    steel = Material(modulus=2.1e6 * KGF, strength=yielding)
    laws = oengo_laws(Material(strength=0.8 * cube), steel)
    forces = (-lever, 1 - 0.45 * lever)  # a unit moment about the steel

    def one(ratio: jax.Array) -> tuple[jax.Array, jax.Array]:
        section = Rectangle(width=1.0, depth=1.1, cover=0.1, bottom_steel=ratio)
        stress = cracked_stresses(section, *forces, 10.0)
        edge, bars = stress.compression, stress.bottom_steel
        # The concrete may take a twentieth of what the steel leaves unused, up to 20 kgf/cm².
        shares = [
            bars / steel_limit,
            (edge + bars / 20) / (concrete_limit + steel_limit / 20),
            edge / (concrete_limit + 20 * KGF),
        ]
        safety = jnp.array(shares).max() / utilisation(section, laws, *forces)
        return safety, shares[0] - edge / concrete_limit

    return jax.vmap(one)(ratios)


def safety_factors(grade: str, lever: float) -> tuple[np.ndarray, np.ndarray, int]:
    """Steel ratios, the safety at each, and the index of that where both limits are reached."""
    ratios = np.geomspace(5e-4, 0.07, 4000)
    factors, lead = map(np.asarray, _judge(ratios, np.array(GRADES[grade], float), float(lever)))
    return ratios, factors, int(np.abs(lead).argmin())


def main() -> None:
    jax.config.update("jax_enable_x64", True)
    figure = Figure((7, 3), dpi=110, layout="constrained")
    print("grade,load,balanced_steel_percent,balanced_safety,greatest_safety")
    for grade, axes in zip(GRADES, figure.subplots(1, 2, sharey=True), strict=True):
        for (load, lever), dashes in zip(LOADS.items(), ("-", "--", "-."), strict=True):
            ratios, factors, k = safety_factors(grade, lever)
            print(f"{grade},{load},{100 * ratios[k]:.3f},{factors[k]:.2f},{factors.max():.2f}")
            axes.plot(100 * ratios, factors, dashes, marker="o", markevery=[k], label=load)
        axes.set(title=f"{grade} grade", xlabel="steel (%)", ylabel="failure load / permitted load")
        axes.label_outer()
    axes.legend(frameon=False, title="dots: both limits reached")
    if len(sys.argv) > 1:
        figure.savefig(sys.argv[1])


if __name__ == "__main__":
    main()
