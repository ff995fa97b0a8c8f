"""When does a hinged arch overtake a fixed one, on sand that settles as it gets wet?

A concrete road vault is designed for ever thicker layers under one abutment. The figure goes to
the folder given, or to outputs/.
"""

import sys
from itertools import takewhile
from pathlib import Path

import numpy as np
import plotting

import rkopt as rk
from rkopt import configure
from rkopt.formulas.sand import wetting_settlement

SPANS = (10.0, 20.0, 40.0)
SOIL = ("U0.06", "loose")
LAYERS = np.linspace(1e-4, 0.07, 8)  # as fractions of the span
SINKING = LAYERS * float(wetting_settlement(*SOIL, 1))
SOILS = ("U0.2", "U0.06", "M7")


def vault(span: float, supports: str, layer: float) -> rk.Model:
    """A strip 1 m wide. It is symmetric, so one abutment stands for either."""
    section = rk.Rectangle(width=1.0, depth=rk.Free(0.15, 2.5, points=6))
    sand = rk.WettedSand(
        joint="right", soil=SOIL[0], packing=SOIL[1], thickness=layer, optional=True
    )
    return rk.Model(
        structure=rk.Arch(
            span=span, rise_ratio=0.2, supports=supports, axis=rk.ThrustLine(), section=section
        ),
        material=rk.Material(modulus=30e9, unit_weight=25e3, expansion=1e-5),
        loads={
            "own": rk.SelfWeight(),
            "deck": rk.Distributed(value=20e3),
            "traffic": rk.Lane(value=9e3),
            "season": rk.Temperature(range=15.0),
            "sand": sand,
        },
        limits=rk.Limits(compression=10e6, tension=2e6),
        analysis=rk.Method(segments=12),
    )


def least_volume(span: float, supports: str, layer: float) -> float:
    """NaN unless a design is found that is also three times safe against buckling."""
    result = rk.optimise(vault(span, supports, layer))
    safe = result.status == "optimal" and result.buckling_factor >= 3
    found = f"{result.status}, {result.volume:.3f} m³, buckling factor {result.buckling_factor:.1f}"
    print(f"{span:g} m, {supports}, {layer:g} m of sand: {found}", file=sys.stderr)
    return result.volume if safe else np.nan


def fixed_volumes(span: float) -> np.ndarray:
    """For each layer, up to the first on which no design is found."""
    volumes = (least_volume(span, "fixed", layer) for layer in span * LAYERS)
    found = np.array(list(takewhile(np.isfinite, volumes)))
    # There are several minima, and a design for a thick layer serves on a thin one too.
    return np.minimum.accumulate(found[::-1])[::-1]


def overtaken(fixed: np.ndarray, hinged: float) -> float:
    """Settlement over span, where the fixed arch becomes the heavier or its designs end."""
    return np.interp(hinged, fixed, SINKING[: len(fixed)])


@plotting.styled()
def picture(fixed: dict[float, np.ndarray], hinged: dict[float, float]) -> bytes:
    figure, axes = plotting.panels([1.9], len(SPANS), across=0.45, top=0.6)
    for span, panel in zip(SPANS, axes, strict=True):
        sinking = 1000 * span * SINKING[: len(fixed[span])]
        lines = panel.plot(sinking, fixed[span], marker="o", markersize=2.5)
        lines.append(panel.axhline(hinged[span], **plotting.SERIES[1]))
        panel.set(title=f"Span {span:.0f} m", xlabel="Settlement (mm)")
    axes[0].set_ylabel("Least volume (m³/m)")
    figure.legend(lines, ["Fixed", "Two hinges"], loc="upper center", ncols=2)
    return plotting.png(figure)


def main(folder: Path) -> None:
    fixed = {s: fixed_volumes(s) for s in SPANS}
    # A two-hinged arch only tilts, so the thickest layer stands for all.
    hinged = {s: least_volume(s, "two_hinged", s * LAYERS[-1]) for s in SPANS}
    soils = [f"Loose {soil} (m)" for soil in SOILS]
    heads = ["Span (m)", "Fixed", "Two hinges", "Overtaken at (mm)", *soils]
    print("|", " | ".join(heads), "|\n" + "|---" * len(heads) + "|")
    for span in SPANS:
        sinking = span * overtaken(fixed[span], hinged[span])
        volumes = (f"{volume:.2f}" for volume in (fixed[span][0], hinged[span]))
        layers = (f"{sinking / wetting_settlement(soil, 'loose', 1):.1f}" for soil in SOILS)
        print("|", " | ".join([f"{span:.0f}", *volumes, f"{1000 * sinking:.0f}", *layers]), "|")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "wetted_sand.png").write_bytes(picture(fixed, hinged))


if __name__ == "__main__":
    configure()
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "outputs"))
