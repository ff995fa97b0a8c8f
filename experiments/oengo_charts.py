"""H. Oengo's design chart for rectangles (1941), redrawn by a sweep of `kind: section`.

Each point is the least steel with which a section just fails under a moment M about its tension
steel and a thrust P. Dotted lines are his formula for steel that yields. The figure goes to the
folder given, or to outputs/.
"""

import sys
from pathlib import Path

import numpy as np
import plotting

import rkopt as rk

KGF = 98066.5  # Pa in 1 kgf/cm²
PRISM, YIELD = 200 * KGF, 2800 * KGF
COVER = 0.1
"""To the bars in either face. The width, and the depth h of the tension steel, are 1 m."""
MOMENTS = np.linspace(0.02, 0.7, 35)
"""M over fp b h²."""
THRUSTS = (0.0, 0.1, 0.2, 0.4)
"""P over fp b h."""


def least_steel(thrust: float, moments: np.ndarray = MOMENTS) -> np.ndarray:
    """The tension steel and the compression steel, as μ fy/fp; NaN unless optimal."""
    about_centroid = rk.Swept(tuple(PRISM * (moments - thrust * (1 - COVER) / 2)))
    bars = rk.Free(0.0, 0.12)
    section = rk.Rectangle(
        width=1.0, depth=1 + COVER, cover=COVER, top_steel=bars, bottom_steel=bars
    )
    found = rk.sweep(
        rk.Model(
            structure=rk.CrossSection(section=section, forces=[(-thrust * PRISM, about_centroid)]),
            material=rk.Material(strength=PRISM, modulus=2.1e5 * KGF, cost=1.0),
            reinforcement=rk.Material(strength=YIELD, modulus=2.1e6 * KGF, cost=100.0),
            limits=rk.Limits(check=rk.Oengo(safety=1.0)),
            objective="cost",
        )
    )
    areas = [found.variables[f"structure.section.{face}_steel"] for face in ("bottom", "top")]
    return np.where(found.status == "optimal", areas, np.nan) * YIELD / PRISM


def his_moment(steel: np.ndarray, thrust: float) -> np.ndarray:
    """With no compression steel. His charts take k/k₁ as 0.51."""
    return (steel + thrust) * (1 - 0.51 * (steel + thrust))


@plotting.styled()
def picture(found: dict[float, np.ndarray]) -> bytes:
    figure, (tension, compression) = plotting.panels([2.5], 2, top=0.55)
    for (thrust, steel), look in zip(
        found.items(), plotting.SERIES[:3] + plotting.SERIES[4:], strict=False
    ):
        bent = thrust * (1 - COVER) / 2 < MOMENTS  # below this the other face is in tension
        for axes, amounts in zip((tension, compression), steel, strict=True):
            axes.plot(MOMENTS[bent], amounts[bent], **look)
        yielding = np.linspace(0, 0.77 - thrust)
        his = tension.plot(his_moment(yielding, thrust), yielding, ":", color=plotting.INK)
    for axes, name in ((tension, "Tension"), (compression, "Compression")):
        axes.set(xlabel="M / (fp b h²)", ylabel=f"{name} steel, μ fy / fp", xlim=(0, MOMENTS[-1]))
        axes.grid()
    names = [*(f"P / (fp b h) = {thrust:g}" for thrust in found), "Oengo"]
    figure.legend([*compression.lines, *his], names, loc="upper center", ncols=5, columnspacing=1)
    return plotting.png(figure)


def main(folder: Path) -> None:
    found = {thrust: least_steel(thrust) for thrust in THRUSTS}
    print("| P / (fp b h) | Points optimal | His moment over ours, with tension steel alone |")
    print("|---|---|---|")
    for thrust, (tension, compression) in found.items():
        alone = (tension > 1e-3) & (compression < 1e-4)
        ratios = (his_moment(tension, thrust) / MOMENTS)[alone]
        solved = f"{np.isfinite(tension).sum()} of {len(tension)}"
        print(f"| {thrust:g} | {solved} | {ratios.min():.3f} to {ratios.max():.3f} |")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "oengo_charts.png").write_bytes(picture(found))


if __name__ == "__main__":
    rk.configure()
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "outputs"))
