"""Frequencies of plane frames from many straight beam elements with consistent mass.

It shares nothing with rkopt. A node has (ux, uy, rz) in the plane, or (uz, rx, ry) across it.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import eigh

STIFFNESS = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
MASS = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
GEOMETRIC = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30
STRETCH = np.array([[1, -1], [-1, 1]])
EVEN = np.array([[2, 1], [1, 2]]) / 6
ALONG, BENDING = np.ix_([0, 3], [0, 3]), np.ix_([1, 2, 4, 5], [1, 2, 4, 5])


class BeamModel:
    def __init__(self, across=False):
        self.across = across
        self.nodes, self.fixed = {}, set()
        self.stiffness, self.mass, self.elements = [], [], []

    def dofs(self, point):
        node = self.nodes.setdefault(tuple(np.round(point, 7) + 0.0), len(self.nodes))
        return 3 * node + np.arange(3)

    def beam(self, points, properties):
        """`properties` gives, at a fraction of the way, EA or GJ, EI, and the mass per length.

        Across the plane it also gives the polar inertia per length.
        """
        for number, (start, end) in enumerate(pairwise(np.array(points, float))):
            along, bending, mass, *polar = properties((number + 0.5) / (len(points) - 1))
            length, turn, dofs = self._element(start, end)
            scale = np.outer(*[[1, length, 1, length]] * 2)
            k, m, g = np.zeros((3, 6, 6))
            k[ALONG], k[BENDING] = along / length * STRETCH, bending / length**3 * STIFFNESS * scale
            m[ALONG] = (polar[0] if polar else mass) * length * EVEN
            m[BENDING] = mass * length * MASS * scale
            g[BENDING] = GEOMETRIC * scale / length
            self._add(dofs, turn, k, m, g)

    def bar(self, start, end, axial, mass):
        length, turn, dofs = self._element(np.array(start, float), np.array(end, float))
        k, m, g = np.zeros((3, 6, 6))
        sideways = np.ix_([1, 4], [1, 4])
        m[sideways], g[sideways] = mass * length * EVEN, STRETCH / length
        if not self.across:
            k[ALONG], m[ALONG] = axial / length * STRETCH, mass * length * EVEN
        self._add(dofs, turn, k, m, g)

    def point_mass(self, point, mass, motions):
        """Each of the `motions` is how far the mass moves one way, per unit of the node's."""
        self.mass.append((self.dofs(point), mass * np.transpose(motions) @ motions))

    def spring(self, point, stiffnesses):
        self.stiffness.append((self.dofs(point), np.diag(stiffnesses)))

    def hold(self, point, components):
        self.fixed |= set(self.dofs(point)[components])

    def frequencies(self, count=4, loads=()):
        """In Hz. In the plane, `loads` are pairs of a point and its force, which stand on it."""
        stiffness, mass = self._assembled(self.stiffness), self._assembled(self.mass)
        free = [dof for dof in np.flatnonzero(np.diag(stiffness)) if dof not in self.fixed]
        kept = np.ix_(free, free)
        if loads:
            force, moved = np.zeros((2, len(mass)))
            for point, (x, y) in loads:
                force[self.dofs(point)[:2]] += x, y
            moved[free] = np.linalg.solve(stiffness[kept], force[free])
            pulled = [(dofs, pull @ moved[dofs] * g) for dofs, pull, g in self.elements]
            stiffness += self._assembled(pulled)
        inverse_squares = eigh(mass[kept], stiffness[kept], eigvals_only=True)[::-1][:count]
        return inverse_squares**-0.5 / (2 * np.pi)

    def _element(self, start, end):
        length = np.linalg.norm(end - start)
        cos, sin = (end - start) / length
        # To the stretch or the twist, the deflection, and its slope.
        in_plane = [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]
        across = [[0, cos, sin], [1, 0, 0], [0, sin, -cos]]
        turn = np.kron(np.eye(2), across if self.across else in_plane)
        return length, turn, np.concatenate([self.dofs(start), self.dofs(end)])

    def _add(self, dofs, turn, k, m, g):
        self.stiffness.append((dofs, turn.T @ k @ turn))
        self.mass.append((dofs, turn.T @ m @ turn))
        self.elements.append((dofs, k[3] @ turn, turn.T @ g @ turn))

    def _assembled(self, blocks):
        matrix = np.zeros((3 * len(self.nodes),) * 2)
        for dofs, block in blocks:
            matrix[np.ix_(dofs, dofs)] += block
        return matrix
