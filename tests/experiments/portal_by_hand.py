"""A tapered steel portal to EN 1993-1-1 by 6.3.4, in plain NumPy: it shares no code with rkopt.

Short prismatic beam elements give the forces at second order, and the factors of buckling in the
plane and across it. Across it each node has w, the rotation vector and the rate of twist. Units
are N and m.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

E, G, FY = 210e9, 210e9 / 2.6, 355e6
GAUSS = (np.polynomial.legendre.leggauss(3)[0] + 1) / 2, np.array([5, 8, 5]) / 18


class Plates(NamedTuple):
    """Of each element, or at each node."""

    h: np.ndarray
    b: np.ndarray
    tw: np.ndarray
    tf: np.ndarray

    def constants(self):
        """A, Iy, Iz, It and Iw."""
        h, b, tw, tf = self
        hw = h - 2 * tf
        return (
            2 * b * tf + hw * tw,
            (b * h**3 - (b - tw) * hw**3) / 12,
            (2 * tf * b**3 + hw * tw**3) / 12,
            2 / 3 * (b - 0.63 * tf) * tf**3 + hw * tw**3 / 3,
            tf * b**3 * (h - tf) ** 2 / 24,
        )


def hermite(t, length):
    """The cubics for an end's value and slope, and their first two derivatives."""
    scale = np.array([1, length, 1, length])
    values = [1 - 3 * t**2 + 2 * t**3, t - 2 * t**2 + t**3, 3 * t**2 - 2 * t**3, t**3 - t**2]
    slopes = [6 * t**2 - 6 * t, 1 - 4 * t + 3 * t**2, 6 * t - 6 * t**2, 3 * t**2 - 2 * t]
    bends = [12 * t - 6, 6 * t - 4, 6 - 12 * t, 6 * t - 2]
    return values * scale, slopes * scale / length, bends * scale / length**2


def axes(nodes):
    chords = np.diff(nodes, axis=0)
    lengths = np.hypot(*chords.T)
    return lengths, *(chords.T / lengths)


def inverse_factor(softening, stiffness, free):
    block = np.ix_(free, free)
    return eigh(softening[block], stiffness[block], eigvals_only=True)[-1]


def in_plane(nodes, plates, line_loads, normal):
    """On pins: N, V and M at the ends of each element, and 1/αcr, with these N in the geometry."""
    area, inertia, *_ = plates.constants()
    size, bending = 3 * len(nodes), np.ix_([1, 2, 4, 5], [1, 2, 4, 5])
    stiffness, softening, loads, kept = (
        np.zeros((size, size)),
        np.zeros((size, size)),
        np.zeros(size),
        [],
    )
    for k, (length, cos, sin) in enumerate(zip(*axes(nodes), strict=True)):
        turn = np.kron(np.eye(2), [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        own, soft = np.zeros((2, 6, 6))
        own[np.ix_([0, 3], [0, 3])] = E * area[k] / length * np.array([[1, -1], [-1, 1]])
        for t, weight in zip(*GAUSS, strict=True):
            _, slope, bend = hermite(t, length)
            own[bending] += weight * length * E * inertia[k] * np.outer(bend, bend)
            soft[bending] -= weight * length * normal[k] * np.outer(slope, slope)
        along, across = turn[:2, :2] @ line_loads[k] * length / 2
        fixed = np.array([along, across, across * length / 6, along, across, -across * length / 6])
        own_dofs = slice(3 * k, 3 * k + 6)
        stiffness[own_dofs, own_dofs] += turn.T @ own @ turn
        softening[own_dofs, own_dofs] += turn.T @ soft @ turn
        loads[own_dofs] += turn.T @ fixed
        kept.append(((own - soft) @ turn, fixed))
    free = np.delete(np.arange(size), [0, 1, size - 3, size - 2])
    moved = np.zeros(size)
    moved[free] = np.linalg.solve((stiffness - softening)[np.ix_(free, free)], loads[free])
    ends = np.array([own @ moved[3 * k : 3 * k + 6] - fixed for k, (own, fixed) in enumerate(kept)])
    forces = np.stack([ends[:, :3] * [-1, 1, -1], ends[:, 3:] * [1, -1, 1]], axis=2)
    return forces.swapaxes(0, 1), inverse_factor(softening, stiffness, free)


def across_plane(nodes, plates, forces, braced, corners):
    """1/αcr,op on forks. Warping is free at the `corners`, and `braced` nodes are held in z."""
    area, inertia, lateral, torsion, warping = plates.constants()
    size = 4 * len(nodes) + len(corners)
    stiffness, softening = np.zeros((2, size, size))
    for k, (length, cos, sin) in enumerate(zip(*axes(nodes), strict=True)):
        # From w, rx, ry and φ' to w, w' and to φ, φ'.
        to_sway = np.kron(np.eye(2), [[1, 0, 0, 0], [0, sin, -cos, 0]])
        to_twist = np.kron(np.eye(2), [[0, cos, sin, 0], [0, 0, 0, 1]])
        dofs = np.arange(4 * k, 4 * k + 8)
        if k in corners:
            dofs[3] = 4 * len(nodes) + corners.index(k)
        for t, weight in zip(*GAUSS, strict=True):
            shapes = np.array(hermite(t, length))
            (_, slope, bend), (twist, rate, change) = shapes @ to_sway, shapes @ to_twist
            normal, shear, moment = forces[:, k] @ [1 - t, t]
            strain = E * lateral[k] * np.outer(bend, bend) + G * torsion[k] * np.outer(rate, rate)
            strain += E * warping[k] * np.outer(change, change)
            polar = (inertia[k] + lateral[k]) / area[k]
            work = normal * (np.outer(slope, slope) + polar * np.outer(rate, rate))
            work += moment * (np.outer(twist, bend) - np.outer(slope, rate))
            work -= shear * np.outer(twist, slope)
            stiffness[np.ix_(dofs, dofs)] += weight * length * strain
            softening[np.ix_(dofs, dofs)] -= weight * length * (work + work.T) / 2
    last = 4 * (len(nodes) - 1)
    held = [*(4 * node for node in braced), 2, last + 2]
    return inverse_factor(softening, stiffness, np.delete(np.arange(size), held))


def reduction(slenderness, imperfection):
    phi = (1 + imperfection * (slenderness - 0.2) + slenderness**2) / 2
    return np.minimum(1 / (phi + np.sqrt(phi**2 - slenderness**2)), 1)


def general_method(nodes, at_nodes, line_loads, braced, corners):
    """The left side of (6.63) at both ends of each element, whose `Plates` are [elements, 2]."""
    plates = Plates(*(each.mean(1) for each in at_nodes))
    first, _ = in_plane(nodes, plates, line_loads, np.zeros(len(line_loads)))
    across = across_plane(nodes, plates, first, braced, corners)
    area, inertia, *_ = at_nodes.constants()
    lean = np.clip(2 / np.sqrt(np.ptp(nodes[:, 1])), 2 / 3, 1) / 200
    found = []
    for sense in (1, -1):
        leaning = nodes + np.outer(nodes[:, 1], [sense * lean, 0])
        (normal, _, moment), nearness = in_plane(leaning, plates, line_loads, first[0].mean(1))
        n = np.maximum(-normal / (area * FY), 1e-12)
        bow = 0.34 * np.maximum(np.sqrt(nearness / n) - 0.2, 0) * n / (1 - nearness)
        used = n + abs(moment) * at_nodes.h / (2 * inertia * FY) + bow
        found.append(used / reduction(np.sqrt(across / used), 0.76))
    return np.max(found, axis=0)
