"""What buckling and second order each do to the volume of a 400 m arch.

    python experiments/hawranek_400m.py [FIGURE.png]

It prints a table, and draws the best correction of the axis with the depth that goes with it.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import cumulative_trapezoid

from rkopt import Method, Model, Result, configure, optimise
from rkopt.experiment import load

DASHES = (":", "--", "-")


def variants(model: Model) -> dict[str, Model]:
    first_order = model.replace(analysis=Method(order=1))
    # A limit that is too low to matter spares compiling the same problem without one.
    stress_alone = first_order.replace(limits=model.limits.replace(buckling=0.01))
    return {
        "first order, stress alone": stress_alone,
        "first order, buckling 3": first_order,
        "second order, buckling 3": model,
    }


def correction(result: Result) -> tuple[np.ndarray, np.ndarray]:
    """x, and how far the axis lies above the thrust line of its own dead load, in m."""
    x, y, area = (result.outline.columns[name][0] for name in ("x", "y", "area"))
    design, half = result.design, len(x) // 2
    deck = np.interp(abs(x / x[half] - 1), [0, 1], design.loads["deck"].value.through[::-1])
    weight = design.material.unit_weight * area * np.hypot(1, np.gradient(y, x, edge_order=2))
    hung = cumulative_trapezoid(cumulative_trapezoid(deck + weight, x, initial=0), x, initial=0)
    moment = hung[-1] * x / x[-1] - hung
    return x, y - y[half] * moment / moment[half]


def main(path: str = "outputs/hawranek_400m.png") -> None:
    configure()
    experiment = load("hawranek_400m")
    figure = Figure((7, 4.4), dpi=110, layout="constrained")
    above, deep = figure.subplots(2, sharex=True)
    print("| Design | Status | Volume (m³) | Buckling factor | Axis above the thrust line (m) |")
    print("|---|---|---|---|---|")
    for (name, model), dashes in zip(variants(experiment.model).items(), DASHES, strict=True):
        result = optimise(model, experiment.settings.optimiser)
        x, raised = correction(result)
        figures = f"{result.volume:.0f} | {result.buckling_factor:.2f}"
        print(
            f"| {name} | {result.status} | {figures} | {raised.min():z.2f} to {raised.max():.2f} |"
        )
        above.plot(x, raised, dashes, label=name)
        deep.plot(x, result.outline.columns["depth"][0], dashes)
    above.set(ylabel="axis above the\nthrust line (m)")
    deep.set(xlabel="x (m)", ylabel="depth (m)", ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)


if __name__ == "__main__":
    main(*sys.argv[1:2])
