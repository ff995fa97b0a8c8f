"""The best rise of the La Roche-Guyon rib, once it has to be stable sideways and to carry wind.

Each curve is `roche_guyon_standing` at several rises, with some of its demands taken away. The
figure goes to the folder given, or to outputs/.
"""

import sys
from pathlib import Path

import numpy as np
import plotting

from rkopt import Sqp, configure, optimise
from rkopt.experiment import load

RISES = np.array([19.0, 23, 27, 31, 35, 40, 45, 52])
BUILT = 23.0
"""Both in m."""
SITE = ["structure.section.width.max=5 m", "limits.buckling=3"]
"""Room for the wide ribs that a high rise needs, and the same factor in the plane as across it."""
FAR_BELOW = -1e6
"""In m. Hangers from a deck so far below stay vertical, so the loads keep their direction."""
NO_LIMIT = 0.01
"""A lateral factor that every rib exceeds."""


def variants() -> dict[str, list[str]]:
    """Overrides of numbers alone, so that all share one compiled search."""
    calm = ["loads.wind.value=0 kN/m"]
    plumb = [f"loads.{name}.through.level={FAR_BELOW} m" for name in ("deck", "traffic")]
    return {
        "in its plane alone": [*calm, f"limits.lateral_buckling={NO_LIMIT}"],
        "lateral factor 3, hangers": calm,
        "lateral factor 3, no hangers": calm + plumb,
        "lateral factor 3, hangers, wind": [],
    }


def volume(overrides: list[str], rise: float) -> float:
    """NaN if the design is not optimal."""
    sizes = [f"structure.rise={rise} m", *SITE]
    found = optimise(load("roche_guyon_standing", overrides + sizes).model, Sqp(starts=2))
    return found.volume if found.status == "optimal" else np.nan


@plotting.styled()
def picture(curves: dict[str, np.ndarray]) -> bytes:
    figure, (axes,) = plotting.panels([2.8], top=0.55)
    entries = []
    for name, volumes in curves.items():
        (line,) = axes.plot(RISES, volumes)
        best = np.nanargmin(volumes)
        axes.plot(RISES[best], volumes[best], "o", color=line.get_color(), markersize=4)
        entries.append((line, name))
    axes.axvline(BUILT, color=plotting.GREY, linewidth=0.6)
    axes.annotate(" as built", (BUILT, 0.95), xycoords=("data", "axes fraction"))
    axes.set(xlabel="Rise (m), over a span of 161 m", ylabel="Volume (m³)")
    plotting.legend(axes, entries, columns=2)
    return plotting.png(figure)


def main(folder: Path) -> None:
    curves = {
        name: np.array([volume(overrides, rise) for rise in RISES])
        for name, overrides in variants().items()
    }
    print("| Rise (m) |", " | ".join(curves), "|\n" + "|---" * (len(curves) + 1) + "|")
    for rise, *row in zip(RISES, *curves.values(), strict=True):
        print(f"| {rise:g} |", " | ".join(f"{each:.0f}" for each in row), "|")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "best_rise.png").write_bytes(picture(curves))


if __name__ == "__main__":
    configure()
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "outputs"))
