"""The roof truss in catalogue sizes, beside "first adequate section, repeat".

That is what practitioners do: analyse, give each group the lightest section that carries its
forces, and repeat until nothing changes. If the truss then sags too far, both chords step up. It
cannot move a joint, so it is run at the usual depth of span/12, and then at a row of depths.
"""

import numpy as np
from benchmarks.peer_truss import GROUPS, Tube, Warren

from rkopt import Model, OneOf, Profile, Result, configure, optimise
from rkopt.experiment import load

USUAL_DEPTH = 2.5
DEPTHS = np.arange(1.0, 4.01, 0.25)
NAMES = [entry.name for entry in Profile(name=OneOf(["SHS"])).options()]
"""Lightest first."""
MOST_ROUNDS = 100


def first_adequate(depth: float) -> tuple[float, dict[str, str]]:
    """The mass, and the section of each group."""
    tubes = [Tube.named(name) for name in NAMES]
    chosen = dict.fromkeys(GROUPS, 0)
    least = dict(chosen)
    for _ in range(MOST_ROUNDS):
        checked = Warren(depth).checked({group: tubes[k] for group, k in chosen.items()})
        adequate = {
            group: next(
                k for k in range(least[group], len(tubes)) if demand.utilisation(tubes[k]) <= 1
            )
            for group, demand in checked.demands.items()
        }
        if adequate != chosen:
            chosen = adequate
        elif checked.sag > 1:
            least |= {chord: chosen[chord] + 1 for chord in ("top", "bottom")}
        else:
            return checked.mass, {group: NAMES[k] for group, k in chosen.items()}
    raise RuntimeError(f"the sections do not settle at a depth of {depth} m")


def with_sections(model: Model, depth: float, names: dict[str, str]) -> Model:
    sections = {group: Profile(name=name) for group, name in names.items()}
    return model.replace(structure=model.structure.replace(depth=depth, **sections))


def row(method: str, result: Result) -> str:
    truss = result.design.structure
    sections = ", ".join(getattr(truss, group).name.removeprefix("SHS ") for group in GROUPS)
    worst = max(map(float, result.analysis.utilisation.values()))
    mass = float(result.analysis.objective)
    return f"| {method} | {float(truss.depth):.2f} | {sections} | {mass:,.0f} | {worst:.3f} |"


def main() -> None:
    configure()
    model = load("roof_truss").model
    fixed = model.replace(structure=model.structure.replace(depth=USUAL_DEPTH))
    by_hand = {float(depth): first_adequate(depth) for depth in DEPTHS}
    best = min(by_hand, key=lambda depth: by_hand[depth][0])
    models = {
        "First adequate, at span/12": with_sections(model, USUAL_DEPTH, by_hand[USUAL_DEPTH][1]),
        "rkopt, at span/12": fixed,
        f"First adequate, best of {len(DEPTHS)} depths": with_sections(
            model, best, by_hand[best][1]
        ),
        "rkopt, depth free": model,
    }
    print("| Method | Depth, m | Top, bottom, diagonals, end diagonals | Mass, kg | Utilisation |")
    print("|---|---|---|---|---|")
    for method, each in models.items():
        print(row(method, optimise(each)))


if __name__ == "__main__":
    main()
