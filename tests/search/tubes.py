"""A Warren truss of round tubes to Eurocode 3, with a free depth, and its least volume."""

import numpy as np

import rkopt as rk

YIELD, MODULUS = 355e6, 210e9
LOWEST, HIGHEST = 0.8, 4.0
TUBES = rk.Profile(name=rk.OneOf("CHS"))


def tube_task(seed):
    """Of four panels in three groups, and its least volume under its load and under 0.5 % more.

    The check's sway imperfection adds a little to the forces, which the hand calculation lacks.
    """
    panel, load = np.random.default_rng(seed).uniform([3, 30e3], [6, 200e3])
    bottom = {f"B{k}": (k * panel, 0) for k in range(5)}
    top = {f"T{k}": ((k - 0.5) * panel, rk.Same("T1")) for k in range(2, 5)}
    top = {"T1": (panel / 2, rk.Free(LOWEST, HIGHEST)), **top}
    ends = {
        "top": [(f"T{k}", f"T{k + 1}") for k in range(1, 4)],
        "bottom": [(f"B{k}", f"B{k + 1}") for k in range(4)],
        "web": [(f"B{k - side}", f"T{k}") for k in range(1, 5) for side in (0, 1)],
    }
    frame = rk.Frame(
        joints=bottom | top,
        supports={"B0": "pinned", "B4": "roller"},
        bracing={"purlins": rk.Braces(joints=[*top, "B1", "B2", "B3"])},
        sections=dict.fromkeys(ends, TUBES),
        members={
            first + last: rk.Member(from_=first, to=last, section=group, hinges=["from", "to"])
            for group, pairs in ends.items()
            for first, last in pairs
        },
    )
    model = rk.Model(
        structure=frame,
        material=rk.Material(modulus=MODULUS, strength=YIELD, poisson=0.3),
        loads={"roof": rk.Point(joints=list(top), force=(0, -load))},
        limits=rk.Limits(check="eurocode3"),
    )
    return model, least_volume(panel, load), least_volume(panel, 1.005 * load)


def least_volume(panel, load):
    """The truss is determinate, so at each depth every group takes its lightest adequate tube."""
    depth = np.linspace(LOWEST, HIGHEST, 3201)
    diagonal = np.hypot(panel / 2, depth)
    chords = 2 * load * panel / depth
    volumes = (
        3 * panel * least_area(chords, panel)
        + 4 * panel * least_area(chords, 0)
        + 8 * diagonal * least_area(2 * load * diagonal / depth, diagonal)
    )
    return volumes.min()


def least_area(force, length):
    """Of a tube that buckles over this length, on curve a. A tie has none, and no class."""
    outer, wall = np.array([entry.dimensions for entry in TUBES.options()]).T[..., None]
    area = np.pi * wall * (outer - wall)
    radius = np.hypot(outer, outer - 2 * wall) / 4
    slenderness = length / radius / np.pi * np.sqrt(YIELD / MODULUS)
    phi = (1 + 0.21 * (slenderness - 0.2) + slenderness**2) / 2
    reduction = np.minimum(1 / (phi + np.sqrt(phi**2 - slenderness**2)), 1)
    is_stocky = (outer / wall <= 90 * 235e6 / YIELD) | np.equal(length, 0)
    return np.where((reduction * area * YIELD >= force) & is_stocky, area, np.inf).min(0)
