"""Time and memory to analyse a frame and to take one gradient, at 20, 200 and 2,000 members.

Each case runs in a fresh process with no cache, so its first call includes compiling. PyNite, if it
is installed, analyses the same frames in the same run. The table goes to standard output.
"""

import importlib.util
import json
import os
import resource
import subprocess
import sys
import time

import numpy as np

SIZES = {20: (2, 4), 200: (12, 8), 2000: (62, 16)}
"""Members: bays and storeys."""
MODULUS, WIDTH, DEPTH, LOAD = 30e9, 0.4, 0.6, 30e3


def building(bays: int, storeys: int) -> tuple[dict, dict, list]:
    """Joints, the ends of each member, and the beams' names."""
    joints = {f"{i} {k}": (6.0 * i, 3.5 * k) for i in range(bays + 1) for k in range(storeys + 1)}
    floors = range(1, storeys + 1)
    columns = {f"c{i} {k}": (f"{i} {k - 1}", f"{i} {k}") for i in range(bays + 1) for k in floors}
    beams = {f"b{i} {k}": (f"{i} {k}", f"{i + 1} {k}") for i in range(bays) for k in floors}
    return joints, columns | beams, list(beams)


def ours(size: int, gradient: bool):
    import jax

    jax.config.update("jax_enable_x64", True)
    from rkopt import Distributed, Frame, Material, Member, Model, Rectangle, analyse

    joints, ends, beams = building(*SIZES[size])
    section = Rectangle(width=WIDTH, depth=DEPTH)
    frame = Frame(
        joints=joints,
        supports={name: "fixed" for name, (_, y) in joints.items() if y == 0},
        members={name: Member(from_=a, to=b, section=section) for name, (a, b) in ends.items()},
    )
    loads = {"floors": Distributed(members=beams, value=LOAD)}
    model = Model(structure=frame, material=Material(modulus=MODULUS), loads=loads)

    def sinking(model):
        return analyse(model).response.cases["total"].displacements[1].min()

    if gradient:  # by every number of the model
        return lambda: float(jax.grad(sinking)(model).material.modulus)
    return lambda: float(sinking(model))


def pynite(size: int):
    from Pynite import FEModel3D

    joints, ends, beams = building(*SIZES[size])

    def sinking():
        peer = FEModel3D()
        peer.add_material("concrete", MODULUS, MODULUS / 2.4, 0.2, 0)
        peer.add_section("rectangle", WIDTH * DEPTH, 1, WIDTH * DEPTH**3 / 12, 1)
        for name, (x, y) in joints.items():
            peer.add_node(name, x, y, 0)
            peer.def_support(name, y == 0, y == 0, True, True, True, y == 0)
        for name, (start, end) in ends.items():
            peer.add_member(name, start, end, "concrete", "rectangle")
        for name in beams:
            peer.add_member_dist_load(name, "FY", -LOAD, -LOAD)
        peer.analyze_linear(check_stability=False)
        return min(node.DY["Combo 1"] for node in peer.nodes.values())

    return sinking


def measure(job: str, size: int) -> dict:
    run = pynite(size) if job == "PyNite" else ours(size, job == "gradient")
    times = []
    for _ in range(2):
        start = time.perf_counter()
        value = run()
        times.append(time.perf_counter() - start)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return {"first": times[0], "again": times[1], "memory": memory, "value": value}


def main() -> None:
    jobs = ["PyNite"] * bool(importlib.util.find_spec("Pynite")) + ["analysis", "gradient"]
    print("| Members | Job | First call, s | Again, s | Again, over PyNite | Peak memory, GB |")
    print("|---|---|---|---|---|---|")
    for size in SIZES:
        found = {}
        for job in jobs:
            command = [sys.executable, __file__, job, str(size)]
            uncached = os.environ | {"JAX_ENABLE_COMPILATION_CACHE": "false"}
            row = found[job] = json.loads(subprocess.check_output(command, env=uncached))
            ratio = f"{row['again'] / found['PyNite']['again']:.2f}" if "PyNite" in found else ""
            cells = f"{row['first']:.1f} | {row['again']:.3f} | {ratio} | {row['memory']:.2f}"
            print(f"| {size:,} | {job} | {cells} |", flush=True)
        sinking = found["analysis"]["value"]
        np.testing.assert_allclose(found["gradient"]["value"], -sinking / MODULUS, rtol=1e-8)
        if "PyNite" in found:
            np.testing.assert_allclose(sinking, found["PyNite"]["value"], rtol=1e-8)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(json.dumps(measure(sys.argv[1], int(sys.argv[2]))))
    else:
        main()
