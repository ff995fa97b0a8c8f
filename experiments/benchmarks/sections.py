"""Moment capacities per second, against structuralcodes at equal accuracy.

    python experiments/benchmarks/sections.py

Both solve the same random Eurocode 2 columns in this one process. Times are CPU time over all
threads, so neither gains from more cores. Building structuralcodes' sections and meshes, and
rkopt's compiling, are left out. Errors are against structuralcodes' exact (Marin) integration.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import numpy as np
from structuralcodes.geometry import RectangularGeometry, add_reinforcement
from structuralcodes.materials.basic import GenericMaterial
from structuralcodes.materials.concrete import ConcreteEC2_2004
from structuralcodes.materials.constitutive_laws import ElasticPlastic
from structuralcodes.sections import BeamSection

from rkopt.sections import Eurocode2, Material, Rectangle, moment_capacity

BATCH, COMPARED, COVER = 10_000, 5, 0.05
CONCRETE = ConcreteEC2_2004(30, alpha_cc=1.0)


class NetSteel(ElasticPlastic):
    """Steel less the concrete that it displaces, as in rkopt. It serves for the errors alone."""

    def get_stress(self, eps: Any) -> Any:
        return super().get_stress(eps) - CONCRETE.constitutive_law.get_stress(eps)


@jax.jit
@jax.vmap
def ours(width: Any, depth: Any, top: Any, bottom: Any, normal: Any) -> jax.Array:
    section = Rectangle(width=width, depth=depth, cover=COVER, top_steel=top, bottom_steel=bottom)
    laws = Eurocode2().laws(Material(strength=30e6), Material(strength=500e6, modulus=200e9))
    return moment_capacity(section, laws, normal).moment


def theirs(case: np.ndarray, law: type, **options: Any) -> Callable[[], float]:
    """One capacity, ready to be timed. structuralcodes works in N and mm."""
    width, depth, top, bottom, normal = case * [1e3, 1e3, 1e6, 1e6, 1]
    steel = GenericMaterial(7850, law(E=200e3, fy=500 / 1.15, eps_su=1.0))
    geometry, level = RectangularGeometry(width, depth, CONCRETE), depth / 2 - 1e3 * COVER
    for area, z in ((top, level), (bottom, -level)):
        geometry = add_reinforcement(geometry, (0, z), np.sqrt(4 * area / np.pi), steel)
    calculator = BeamSection(geometry, **options).section_calculator
    return lambda: -calculator.calculate_bending_strength(n=normal).m_y / 1e3


def seconds(run: Callable[[], Any]) -> float:
    """The best of three, after one run that compiles or meshes."""
    times = []
    for _ in range(4):
        start = time.process_time()
        run()
        times.append(time.process_time() - start)
    return min(times[1:])


def main() -> None:
    jax.config.update("jax_enable_x64", True)
    random = np.random.default_rng(0)
    width, depth = random.uniform(0.25, 0.6, BATCH), random.uniform(0.4, 1.0, BATCH)
    top, bottom, thrust = random.uniform([1e-3, 2e-3, 0], [1e-2, 2e-2, 12e6], (BATCH, 3)).T
    cases = np.array([width, depth, *(width * depth * v for v in (top, bottom, -thrust))])
    few = cases.T[:COMPARED]
    exact = np.array([theirs(case, NetSteel, integrator="marin")() for case in few])

    own = seconds(lambda: ours(*cases).block_until_ready()) / BATCH
    rows = {"rkopt": (own, np.asarray(ours(*cases))[:COMPARED])}
    rivals = {"marin": partial(theirs, integrator="marin")}
    for size in (1e-2, 1e-3):
        rivals[f"fiber, mesh {size:g}"] = partial(theirs, integrator="fiber", mesh_size=size)
    for name, rival in rivals.items():
        each = np.mean([seconds(rival(case, ElasticPlastic)) for case in few])
        rows[f"structuralcodes {name}"] = (each, [rival(case, NetSteel)() for case in few])

    print(f"{'':34}{'per second':>12}{'worst error':>13}{'rkopt is':>12}")
    for name, (each, moments) in rows.items():
        error = np.abs(moments / exact - 1).max()
        print(f"{name:34}{1 / each:12,.0f}{error:13.1e}{each / own:10,.0f} ×")


if __name__ == "__main__":
    main()
