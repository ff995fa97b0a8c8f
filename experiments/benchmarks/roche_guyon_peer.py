"""The rib of conf/experiment/roche_guyon.yaml, by SciPy's SLSQP over OpenSeesPy, without rkopt.

    pip install ".[benchmark]"
    python experiments/benchmarks/roche_guyon_peer.py

The rib is a polygon of prismatic members, whose stresses are limited at the nodes. Width, depth
and flange are the experiment's splines, of six values each. There is one start, in the middle of
the bounds. The limit on buckling is left out: it is far from active at rkopt's optimum.
"""

import time
from functools import cache

import numpy as np
from arch_peers import box, opensees_forces, spline_basis, stress_range, to_nodes
from scipy.optimize import minimize

TONNE = 9806.65  # N
SPAN = 161.0
RISE = 23.0
MODULUS = 2.2e6 * TONNE
UNIT_WEIGHT = 2.5 * TONNE
STRAIN = 1.1e-5 * 25
DECK = 4.6 * TONNE
LANE = 2 * TONNE
COMPRESSION = 1250 * TONNE
TENSION = 1.2e6
BOUNDS = {"width": (1.4, 3.0), "depth": (1.0, 4.0), "flange": (0.15, 0.45)}
CONTROLS = 6

SEGMENTS = 128
NODES = np.linspace(0, 1, SEGMENTS + 1)
LEFT_NODES = NODES[: SEGMENTS // 2 + 1]
AT_LEFT_NODES = spline_basis(LEFT_NODES, CONTROLS)
AT_MIDDLES = spline_basis((NODES[1:] + NODES[:-1]) / 2, CONTROLS)


def analysed(sizes):
    """The volume in m³, and the least and the greatest stresses in Pa.

    `sizes` has a row of control values for each of width, depth and flange.
    """
    x = SPAN * NODES
    y = 4 * RISE * NODES * (1 - NODES)
    area, inertia, _ = box(*(sizes @ AT_MIDDLES.T))
    volumes = area * np.hypot(np.diff(x), np.diff(y))
    forces = opensees_forces(x, y, area, inertia, MODULUS, STRAIN)

    plan = to_nodes(np.diff(x))
    dead = DECK * plan + UNIT_WEIGHT * to_nodes(volumes)
    angle = np.arctan(4 * RISE / SPAN * (1 - 2 * LEFT_NODES))
    area, _, section_modulus = box(*(sizes @ AT_LEFT_NODES.T))
    least, greatest = stress_range(forces, angle, area, section_modulus, dead, LANE * plan)
    return volumes.sum(), least, greatest


def sizes_of(logs):
    return np.exp(logs).reshape(len(BOUNDS), CONTROLS)


def lightest():
    """SciPy's result, in logarithms of the sizes, with the settings of `arch_peers.opensees`."""
    # Objective and constraints share each analysis of the finite differences.
    analysis = cache(lambda logs: analysed(sizes_of(logs)))

    def log_volume(logs):
        volume, _, _ = analysis(tuple(logs))
        return np.log(volume)

    def margins(logs):
        _, least, greatest = analysis(tuple(logs))
        return np.concatenate([1 + least / COMPRESSION, 1 - greatest / TENSION])

    bounds = np.repeat(list(BOUNDS.values()), CONTROLS, axis=0)
    return minimize(
        log_volume,
        np.log(bounds.mean(axis=1)),
        method="SLSQP",
        bounds=np.log(bounds),
        constraints={"type": "ineq", "fun": margins},
        options={"maxiter": 200, "ftol": 1e-6, "eps": 1e-6},
    )


def main():
    began = time.process_time()
    found = lightest()
    seconds = time.process_time() - began
    sizes = sizes_of(found.x)
    volume, least, greatest = analysed(sizes)
    print(f"{found.message}: {found.nit} iterations, {seconds:.0f} s of CPU time")
    print(f"Volume: {volume:.2f} m³")
    print(f"Utilisation in compression: {-least.min() / COMPRESSION:.4f}")
    print(f"Utilisation in tension: {greatest.max() / TENSION:.4f}")
    for name, values in zip(BOUNDS, sizes, strict=True):
        print(f"{name}, from springing to crown: {np.round(values, 3).tolist()} m")
    return 0 if found.success else 1


if __name__ == "__main__":
    raise SystemExit(main())
