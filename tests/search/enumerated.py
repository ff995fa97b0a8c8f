"""Random tasks with lists, and their least volume from every combination, in NumPy alone."""

from itertools import product

import numpy as np

import rkopt as rk

MODULUS = 200e9
JOINTS = np.array([[8.0, 4], [8, 0], [4, 4], [4, 0], [0, 4], [0, 0]])
BARS = np.array([[4, 2], [2, 0], [5, 3], [3, 1], [2, 3], [0, 1], [4, 3], [5, 2], [2, 1], [3, 0]])
GROUPS = np.array([0, 1, 2, 1, 1, 1, 3, 4, 3, 4])


def truss_task(seed):
    """The ten-bar truss in five groups of ten areas, and its least volume; None if none holds."""
    random = np.random.default_rng(seed)
    areas = 1e-4 * np.cumprod(np.append(3, random.uniform(1.1, 1.7, 9)))
    forces = random.uniform([-40e3, -90e3], [40e3, -10e3], (2, 2))
    stress, movement = random.uniform([150e6, 0.015], [300e6, 0.06])
    frame = rk.Frame(
        joints={f"J{place}": tuple(joint) for place, joint in enumerate(JOINTS)},
        supports={"J4": "pinned", "J5": "pinned"},
        sections={f"g{group}": rk.Bar(area=rk.OneOf(areas)) for group in range(5)},
        members={
            f"m{bar}": rk.Member(from_=f"J{first}", to=f"J{last}", section=f"g{GROUPS[bar]}")
            for bar, (first, last) in enumerate(BARS)
        },
    )
    model = rk.Model(
        structure=frame,
        material=rk.Material(modulus=MODULUS),
        loads={
            "tip": rk.Point(joint="J1", force=tuple(forces[0])),
            "middle": rk.Point(joint="J3", force=tuple(forces[1])),
        },
        limits=rk.Limits(compression=0.7 * stress, tension=stress, displacement=movement),
    )

    chords = JOINTS[BARS[:, 1]] - JOINTS[BARS[:, 0]]
    lengths = np.hypot(*chords.T)
    strains = np.zeros((10, 6, 2))
    strains[range(10), BARS[:, 1]] = chords / lengths[:, None] ** 2
    strains[range(10), BARS[:, 0]] = -chords / lengths[:, None] ** 2
    strains = strains[:, :4].reshape(10, 8)
    loads = np.concatenate([[0, 0], forces[0], [0, 0], forces[1]])
    volumes = np.array(list(product(areas, repeat=5)))[:, GROUPS] * lengths
    of_bars = MODULUS * np.einsum("bi,bj->bij", strains, strains)
    movements = np.linalg.solve(np.tensordot(volumes, of_bars, 1), loads)
    stresses = MODULUS * movements @ strains.T
    holds = (stresses.max(1) <= stress) & (stresses.min(1) >= -0.7 * stress)
    holds &= np.abs(movements).max(1) <= movement
    return model, volumes.sum(1)[holds].min() if holds.any() else None


def beam_task(seed):
    """A simple beam with a list of widths and a depth in steps, and its least volume."""
    random = np.random.default_rng(seed)
    span, load, stress, sag = random.uniform([3, 4e3, 10e6, 0.008], [7, 15e3, 20e6, 0.03])
    widths = np.array([0.06, 0.08, 0.1, 0.12, 0.14, 0.16, 0.2])
    deepest = random.choice([0.32, 0.4, 0.6])
    section = rk.Rectangle(width=rk.OneOf(widths), depth=rk.Free(0.12, deepest, step=0.04))
    model = rk.Model(
        structure=rk.Frame(
            joints={"A": (0, 0), "B": (span, 0)},
            supports={"A": "pinned", "B": "roller"},
            members={"beam": rk.Member(from_="A", to="B", section=section)},
        ),
        material=rk.Material(modulus=11e9),
        loads={"floor": rk.Distributed(value=load)},
        limits=rk.Limits(compression=stress, tension=stress, displacement=sag),
    )
    width, depth = np.meshgrid(widths, np.arange(0.12, deepest + 0.01, 0.04))
    holds = load * span**2 / 8 <= stress * width * depth**2 / 6
    holds &= 5 * load * span**4 / 384 <= sag * 11e9 * width * depth**3 / 12
    return model, span * (width * depth)[holds].min() if holds.any() else None
