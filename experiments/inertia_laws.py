"""Boussiron's five types of arch at La Roche-Guyon, beside the free optimum.

Each gets its lightest box. Width and flanges vary freely; the depth follows the inertia law in
the three fixed types, and is free in the others. The figure goes to the folder given, or outputs/.
"""

import sys
from pathlib import Path
from typing import get_type_hints

import numpy as np
import plotting

from rkopt import Box, Chalos, Free, Generic, Model, Result, configure, optimise
from rkopt.experiment import load
from rkopt.formulas import arches

# Supports, Chalos' ratio and power, and the crown inertia in m⁴ that goes with Boussiron's figures.
TYPES = {
    "Type I": ("fixed", 1.0, 2.0, 4.0),
    "Type II": ("fixed", 0.22, 3.0, 1.85),
    "Type III": ("fixed", 5.0, 2.0, 0.8),
    "Two hinges": ("two_hinged", 1.0, 2.0, 1.85),
    "Three hinges": ("three_hinged", 1.0, 2.0, 1.85),
}
FREE = "Free optimum"

Inertia = get_type_hints(Generic, include_extras=True)["inertia"]
"""The type of a section's inertia, with its unit and range, so that it can be free."""


class RuledBox(Box):
    """A box that is as deep as the inertia law demands, whatever its width and flanges."""

    crown_inertia: Inertia

    def stiffened(self, factor: np.ndarray) -> Box:
        return super().stiffened(factor * self.crown_inertia / self.properties().inertia)


def roche_guyon() -> Model:
    """With room for thicker flanges, which types I and II need. He compares stresses alone."""
    site = load("roche_guyon", ["structure.section.flange.max=0.8"]).model
    return site.replace(limits=site.limits.replace(buckling=None))


def of_type(site: Model, name: str) -> Model:
    supports, ratio, power, _ = TYPES[name]
    arch = site.structure.replace(supports=supports)
    if supports == "fixed":
        sizes = {size: getattr(arch.section, size) for size in ("width", "web", "flange")}
        box = RuledBox(**sizes, depth=2.0, crown_inertia=Free(0.1, 8.0, start=2.0))
        arch = arch.replace(section=box, inertia_law=Chalos(ratio=ratio, power=power))
    return site.replace(structure=arch)


def his_envelope(site: Model, name: str, at: np.ndarray) -> np.ndarray:
    """The largest |M| from traffic and temperature, in closed form with his inertias."""
    supports, ratio, power, inertia = TYPES[name]
    span, rise, material = site.structure.span, site.structure.rise, site.material
    arch = arches.ParabolicArch(span, rise, supports, ratio, power, material.modulus * inertia)
    lane = arches.lane_load(arch, site.loads["traffic"].value, at)
    heat = arches.free_strain(arch, material.expansion * site.loads["season"].range, at)
    return np.abs(lane.moment) + np.abs(heat.moment)


def left_half(result: Result) -> tuple[np.ndarray, np.ndarray]:
    """x, and the largest |M| under all loads."""
    response = result.analysis.response
    return response.x[0], np.abs(response.envelope[:, 2, 0]).max(0)


def table(site: Model, results: dict[str, Result]) -> str:
    rows = [
        "| Arch | His peak, mean M (MN m) | Ours | Volume (m³) | Buckling factor | Status |",
        "|---|---|---|---|---|---|",
    ]
    for name, result in results.items():
        x, moment = left_half(result)
        lines = [his_envelope(site, name, x / (2 * x[-1])) if name in TYPES else None, moment]
        his, ours = (
            "" if m is None else f"{m.max() / 1e6:.1f}, {np.trapezoid(m, x) / x[-1] / 1e6:.1f}"
            for m in lines
        )
        figures = f"{result.volume:.0f} | {result.buckling_factor:.1f}"
        rows.append(f"| {name} | {his} | {ours} | {figures} | {result.status} |")
    return "\n".join(rows)


@plotting.styled()
def picture(site: Model, results: dict[str, Result]) -> bytes:
    figure, (his, ours, depths, volumes) = plotting.panels([1.8, 1.8], 2, gap=0.75, top=0.6)
    entries = []
    for (name, result), look in zip(results.items(), plotting.SERIES, strict=True):
        x, moment = left_half(result)
        look = look if name in TYPES else {"color": plotting.RED, "linewidth": 2}
        if name in TYPES:
            his.plot(x, his_envelope(site, name, x / (2 * x[-1])) / 1e6, **look)
        entries.append((ours.plot(x, moment / 1e6, **look)[0], name))
        depths.plot(*(result.outline.columns[key][0] for key in ("x", "depth")), **look)
        bar = volumes.bar(name.replace(" ", "\n"), result.volume, color=look["color"])
        volumes.bar_label(bar, fmt="%.0f")
    titles = {his: "With his inertias: |M| (MN m)", ours: "At least volume: |M| (MN m)"}
    for axes, title in (titles | {depths: "At least volume: depth (m)"}).items():
        axes.set(title=title, xlabel="From springing to crown (m)", xlim=(0, x[-1]), ylim=(0, None))
    volumes.set_title("Least volume (m³)")
    volumes.tick_params("x", labelsize=7)
    figure.legend(*zip(*entries, strict=True), loc="upper center", ncols=len(entries))
    return plotting.png(figure)


def main(folder: Path) -> None:
    site = roche_guyon()
    results = {name: optimise(of_type(site, name)) for name in TYPES}
    results[FREE] = optimise(site)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "inertia_laws.png").write_bytes(picture(site, results))
    print(table(site, results))


if __name__ == "__main__":
    configure()
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "outputs"))
