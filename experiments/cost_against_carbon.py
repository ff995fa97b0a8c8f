"""What each kilogram of embodied carbon costs to save, in the Eurocode 2 portal.

    python experiments/cost_against_carbon.py [FIGURE.png]

A price on carbon is added to each material's cost. As it rises, the cheapest design moves along
the front of best trade-offs to the one of least carbon. Only numbers change, so it compiles once.
"""

import sys

import jax
from matplotlib.figure import Figure

from rkopt import Material, Model, optimise
from rkopt.experiment import load

PRICES = (0.0, 0.1, 0.3, 1.0, 3.0, 1e3)
"""Per kg of CO₂e. The last is so high that only carbon counts."""


def priced(model: Model, price: float) -> Model:
    def dearer(material: Material) -> Material:
        return material.replace(cost=material.cost + price * material.carbon)

    return model.replace(material=dearer(model.material), reinforcement=dearer(model.reinforcement))


def main() -> None:
    jax.config.update("jax_enable_x64", True)
    experiment, front = load("concrete_portal"), []
    print("carbon_price,status,cost,carbon_kg,concrete_m3,steel_kg")
    for price in PRICES:
        result = optimise(priced(experiment.model, price), experiment.settings.optimiser)
        concrete, steel = (result.quantities[name] for name in ("material", "reinforcement"))
        carbon = concrete["carbon"] + steel["carbon"]
        cost = result.objective - price * carbon
        amounts = f"{cost:.1f},{carbon:.1f},{concrete['volume']:.3f},{steel['mass']:.1f}"
        print(f"{price:g},{result.status},{amounts}", flush=True)
        if result.status == "optimal":
            front.append((carbon, cost, price))
    if len(sys.argv) > 1 and front:
        figure = Figure((5, 3), dpi=110, layout="constrained")
        axes = figure.subplots()
        axes.plot(*list(zip(*front, strict=True))[:2], "o-")
        for carbon, cost, price in front:
            words = {PRICES[0]: "least cost", PRICES[-1]: "least carbon"}.get(
                price, f"{price:g} per kg"
            )
            axes.annotate(words, (carbon, cost), (5, 4), textcoords="offset points", size=8)
        axes.set(xlabel="embodied carbon (kg CO₂e)", ylabel="cost")
        axes.margins(0.22)
        figure.savefig(sys.argv[1])


if __name__ == "__main__":
    main()
