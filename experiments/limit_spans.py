"""The best rise of a concrete rib, and how far it can span, for each kind of support.

A rib grows without bound as it nears the span at which it can only carry itself. The limit is
therefore taken where it weighs three times its deck and traffic. The figure goes to the folder
given, or to outputs/.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import plotting

import rkopt as rk

SUPPORTS = ("fixed", "one_hinged", "two_hinged", "three_hinged")
SPANS = np.geomspace(80, 1000, 9)
STRESSES = np.array([8e6, 12.5e6, 20e6])
DECK, TRAFFIC, UNIT_WEIGHT, HEAVY = 46e3, 20e3, 25e3, 3.0


class Chart(NamedTuple):
    """Arrays are [spans, stresses], and NaN where the design is not optimal."""

    rise_ratio: np.ndarray
    weight: np.ndarray
    """Of the rib, over that of its deck and traffic."""

    def limit_spans(self) -> list[float]:
        """For each stress; NaN if the chart does not reach it."""
        known = [np.isfinite(weight) for weight in self.weight.T]
        return [
            np.exp(np.interp(np.log(HEAVY), np.log(w[k]), np.log(SPANS[k]), np.nan, np.nan))
            for w, k in zip(self.weight.T, known, strict=True)
        ]


def rib(supports: str) -> rk.Model:
    box = rk.Box(
        width=rk.Free(1.4, 20.0),
        web=0.15,
        depth=rk.Free(0.8, 25.0, points=4),
        flange=rk.Free(0.12, 0.39, points=4),
    )
    axis = rk.SplineAxis(bulge=rk.Free(-0.3, 0.9, start=0.1, points=3))
    arch = rk.Arch(
        span=rk.Swept(tuple(SPANS)), rise_ratio=rk.Free(0.08, 0.6), supports=supports,
        axis=axis, section=box,
    )  # fmt: skip
    return rk.Model(
        structure=arch,
        material=rk.Material(modulus=30e9, unit_weight=UNIT_WEIGHT, expansion=1e-5),
        loads={
            "own": rk.SelfWeight(),
            "deck": rk.Distributed(value=DECK),
            "traffic": rk.Lane(value=TRAFFIC),
            "season": rk.Temperature(range=25.0),
        },
        limits=rk.Limits(compression=rk.Swept(tuple(STRESSES)), tension=1.25e6, buckling=3.0),
    )


def chart(supports: str) -> Chart:
    found = rk.sweep(rib(supports))
    weight = UNIT_WEIGHT * found.volume / ((DECK + TRAFFIC) * found.swept["structure.span"])
    columns, optimal = (found.variables["structure.rise_ratio"], weight), found.status == "optimal"
    print(f"{supports}: {optimal.sum()} of {len(optimal)} optimal", file=sys.stderr)
    return Chart(*(np.where(optimal, column, np.nan).reshape(found.shape) for column in columns))


@plotting.styled()
def picture(charts: dict[str, Chart]) -> bytes:
    figure, axes = plotting.panels([1.5, 1.7], len(STRESSES), across=0.45, gap=0.35, top=0.6)
    for k, (stress, above, below) in enumerate(zip(STRESSES, axes, axes[3:], strict=False)):
        for each, look in zip(charts.values(), plotting.SERIES, strict=False):
            above.plot(SPANS, each.rise_ratio[:, k], **look)
            below.plot(SPANS, each.weight[:, k], **look)
        below.axhline(HEAVY, **plotting.LIMIT)
        above.set(title=f"{stress / 1e6:g} MPa", xlim=(0, SPANS[-1]), ylim=(0, 0.6))
        below.set(xlabel="Span (m)", xlim=(0, SPANS[-1]), ylim=(0, 2 * HEAVY))
    axes[0].set_ylabel("Best rise over span")
    axes[3].set_ylabel("Weight over load carried")
    names = [name.replace("_", "-") for name in charts]
    figure.legend(axes[0].lines, names, loc="upper center", ncols=len(names))
    return plotting.png(figure)


def main(folder: Path) -> None:
    charts = {supports: chart(supports) for supports in SUPPORTS}
    heads = ["Supports", *(f"{stress / 1e6:g} MPa" for stress in STRESSES)]
    print("|", " | ".join(heads), "|\n" + "|---" * len(heads) + "|")
    for name, each in charts.items():
        cells = (
            f"{span:.0f} m, {np.nanmin(rise):.2f} to {np.nanmax(rise):.2f}"
            for span, rise in zip(each.limit_spans(), each.rise_ratio.T, strict=True)
        )
        print(f"| `{name}` |", " | ".join(cells), "|")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "limit_spans.png").write_bytes(picture(charts))


if __name__ == "__main__":
    rk.configure()
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "outputs"))
