"""The hall frame's optimum, beside the best prismatic frame and fully stressed resizing.

Resizing is what practitioners do: analyse, deepen or thin each part by its own stress, and repeat.
It cannot move a joint, so it is run for a row of rises and given the best. It has the same control
values as the optimiser, and the same limits.
"""

import jax
import numpy as np

from rkopt import Free, Model, Spline, analyse, configure, optimise
from rkopt.experiment import load

RISES = np.arange(0.5, 5.1, 0.5)
PARTS = {"column": 0, "beam": 2}
"""A member of each, which runs the same way as its values."""


def sized(hall: Model, rise: float | Free, depths: dict) -> Model:
    sections = {part: getattr(hall.structure, part).replace(depth=depths[part]) for part in PARTS}
    return hall.replace(structure=hall.structure.replace(rise=rise, **sections))


def prismatic(hall: Model) -> Model:
    depths = {part: getattr(hall.structure, part).depth.replace(points=None) for part in PARTS}
    return sized(hall, hall.structure.rise, depths)


@jax.jit
def stressed(model: Model) -> tuple:
    """The volume, the highest utilisation of any limit, and that of stress at each station."""
    analysis = analyse(model)
    least, most = analysis.response.stress
    local = jax.numpy.maximum(-least / model.limits.compression, most / model.limits.tension)
    return analysis.volume, jax.numpy.array([*analysis.utilisation.values()]).max(), local.max(0)


def fully_stressed(hall: Model, rise: float) -> float:
    """The volume, after the whole has been deepened as far as displacement or buckling needs."""
    bounds = {part: getattr(hall.structure, part).depth for part in PARTS}
    depths = {part: np.full(free.points, free.max / 2) for part, free in bounds.items()}

    def check(scale: float = 1.0) -> tuple:
        splines = {k: Spline((scale * depths[k]).clip(v.min, v.max)) for k, v in bounds.items()}
        return jax.device_get(stressed(sized(hall, rise, splines)))

    for _ in range(60):
        local = check()[2]
        for part, free in bounds.items():
            # Each control value answers for the stations nearest to where it has most effect.
            knots = np.pad(np.linspace(0, 1, free.points - 1), 1, mode="edge")
            stations = np.linspace(0, 1, local.shape[1])[:, None]
            nearest = np.abs(stations - (knots[1:] + knots[:-1]) / 2).argmin(1)
            worst = np.array([local[PARTS[part], nearest == k].max() for k in range(free.points)])
            depths[part] = (depths[part] * worst**0.35).clip(free.min, free.max)
    low, high = 0.5, 2.0
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (low, middle) if check(middle)[1] <= 1 else (middle, high)
    volume, utilisation, _ = check(high)
    return float(volume) if utilisation <= 1 else np.inf


def main() -> None:
    configure()
    hall = load("portal_hall").model
    best, plain = optimise(hall), optimise(prismatic(hall))
    assert best.status == plain.status == "optimal"
    rows = {
        "Best prismatic frame": (plain.volume, plain.variables["structure.rise"]),
        "Fully stressed resizing": min((fully_stressed(hall, rise), rise) for rise in RISES),
        "Optimum": (best.volume, best.variables["structure.rise"]),
    }
    print("| Design | Rise, m | Volume, m³ | Over the optimum |\n|---|---|---|---|")
    for name, (volume, rise) in rows.items():
        print(f"| {name} | {rise:.2f} | {volume:.2f} | {volume / best.volume - 1:.1%} |")


if __name__ == "__main__":
    main()
