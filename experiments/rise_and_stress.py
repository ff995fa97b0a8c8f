"""Boussiron's curves B and C: a rib's volume against its rise and against its allowable stress.

Vallette's formula stands beside the optimum, with Boussiron's coefficients for his type II. Both
have the site of La Roche-Guyon, an axis that suits the load, and jacks at the crown. The figure
goes to the folder given, or to outputs/.
"""

import sys
from pathlib import Path

import numpy as np
import plotting

from rkopt import Model, Swept, configure, sweep
from rkopt.experiment import load
from rkopt.formulas import funiculars, sizing

KGF = 98066.5  # Pa in 1 kgf/cm²
FLATNESS = np.array([2.5, 3, 3.5, 4, 5, 6, 7, 8])
"""Span over rise."""
STRESSES = np.array([80.0, 100, 125, 150, 200])
MEAN_SHARE = 0.714
"""The mean area over the springing's. He does not give it: it is fitted to one of his areas."""


def site() -> Model:
    """With room for the heavy ribs that a low stress needs."""
    room = ["depth.max=5 m", "width.max=6 m", "flange.max=0.5 m"]
    return load("roche_guyon_jacked", [f"structure.section.{bound}" for bound in room]).model


def vallette(model: Model, flatness: np.ndarray, stress: np.ndarray) -> np.ndarray:
    """The volume in m³, for a stress in kgf/cm²."""
    span, loads = model.structure.span, model.loads
    equation = sizing.section_equation(
        sizing.boussiron_coefficients("II"), span, span / flatness,
        loads["deck"].value, loads["traffic"].value, loads["season"].range,
    )  # fmt: skip
    length = funiculars.parabola_length(span, span / flatness)
    return MEAN_SHARE * np.asarray(sizing.springing_area(equation, stress * KGF) * length)


def optima(model: Model, flatness: np.ndarray, stresses: np.ndarray) -> np.ndarray:
    """Volumes, by flatness and stress; NaN where the design is not optimal."""
    arch = model.structure.replace(rise=Swept(tuple(model.structure.span / flatness)))
    limits = model.limits.replace(compression=Swept(tuple(stresses * KGF)))
    found = sweep(model.replace(structure=arch, limits=limits))
    return np.where(found.status == "optimal", found.volume, np.nan).reshape(found.shape)


@plotting.styled()
def picture(ours: np.ndarray, his: np.ndarray) -> bytes:
    figure, (by_rise, by_stress) = plotting.panels([2.3], 2, top=0.55)

    def pair(axes, x, pick, name, colour) -> list:
        return [
            (axes.plot(x, ours[pick], "o-", color=colour, markersize=3)[0], f"{name}: optimum"),
            (axes.plot(x, his[pick], "--", color=colour)[0], "Vallette"),
        ]

    entries = pair(by_rise, 1 / FLATNESS, np.s_[:, 0], "80 kgf/cm²", plotting.BLUE)
    entries += pair(by_rise, 1 / FLATNESS, np.s_[:, 2], "125 kgf/cm²", plotting.ORANGE)
    plotting.legend(by_rise, entries[::2] + entries[1::2], columns=2)
    entries = pair(by_stress, STRESSES, np.s_[6], "rise 1/7", plotting.BLUE)
    entries += pair(by_stress, STRESSES, np.s_[4], "rise 1/5", plotting.ORANGE)
    plotting.legend(by_stress, entries[::2] + entries[1::2], columns=2)
    by_rise.set(xlabel="Rise over span", ylabel="Volume (m³)", ylim=(0, None))
    by_stress.set(xlabel="Allowable stress (kgf/cm²)", ylabel="Volume (m³)", ylim=(0, None))
    return plotting.png(figure)


def main(folder: Path) -> None:
    model = site()
    ours = optima(model, FLATNESS, STRESSES)
    his = vallette(model, *np.meshgrid(FLATNESS, STRESSES, indexing="ij"))
    heads = ["Span over rise", *(f"{stress:g} kgf/cm²" for stress in STRESSES)]
    print("|", " | ".join(heads), "|\n" + "|---" * len(heads) + "|")
    for flatness, *rows in zip(FLATNESS, ours, his, strict=True):
        cells = (f"{a:.0f} ({b:.0f})" for a, b in zip(*rows, strict=True))
        print(f"| {flatness:g} |", " | ".join(cells), "|")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "rise_and_stress.png").write_bytes(picture(ours, his))


if __name__ == "__main__":
    configure()
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "outputs"))
