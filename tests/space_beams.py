"""Linear buckling of a plane structure as beam elements in space. It shares no code with ours.

The elements have twelve degrees of freedom, and the geometric stiffness of McGuire, Gallagher and
Ziemian's Matrix Structural Analysis. Loads stand on the nodes. Warping is a spring on the change in
the rate of twist from one element to the next. So the error falls with the square of the elements'
length, and `extrapolated` removes it.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy.linalg

X, Y, Z, RX, RY, RZ = range(6)
PINNED, FIXED = (X, Y, Z, RX, RY), range(6)
"""Both are fixed across the plane."""


class Constants(NamedTuple):
    area: float
    inertia: float
    lateral: float
    torsion: float
    warping: float = 0.0


def rectangle(width, depth):
    long, short = max(width, depth), min(width, depth)
    odd = np.arange(1, 40, 2)
    series = (np.tanh(odd * np.pi * long / short / 2) / odd**5).sum()
    torsion = long * short**3 / 3 * (1 - 192 * short / long / np.pi**5 * series)
    return Constants(width * depth, width * depth**3 / 12, depth * width**3 / 12, torsion)


def box(width, depth, web, flange, torsion):
    outer, hole = rectangle(width, depth), rectangle(width - 2 * web, depth - 2 * flange)
    return Constants(*np.subtract(outer, hole)[:3], torsion)


def extrapolated(factor, elements):
    """From `factor(elements)` on two meshes."""
    return 3 / (4 / factor(2 * elements) - 1 / factor(elements))


class Element(NamedTuple):
    dofs: np.ndarray
    turn: np.ndarray
    length: float
    section: Constants
    stiffness: np.ndarray
    bends: bool


class Beams:
    def __init__(self, modulus, shear_modulus):
        self.modulus, self.shear_modulus = modulus, shear_modulus
        self.nodes, self.elements, self.count = {}, [], 0
        self.held, self.springs, self.forces, self.strain = [], [], [], 0.0

    def at(self, point):
        """The degrees of freedom of the node there."""
        key = tuple(np.round(point, 7) + 0.0)
        if key not in self.nodes:
            self.nodes[key] = self.count + np.arange(6)
            self.count += 6
        return self.nodes[key]

    def line(self, points, section, hinged=False):
        """`section` may be a function of each element's middle. A hinge is at the last point."""
        first = len(self.elements)
        for start, end in pairwise(np.asarray(points, float)):
            self._add(start, end, section((start + end) / 2) if callable(section) else section)
        if hinged:
            self.elements[-1].dofs[-1] = self.count
            self.count += 1
        for one, other in pairwise(self.elements[first:]):
            rates = [(each.turn[6 + RX] - each.turn[RX]) / each.length for each in (one, other)]
            warping = (one.section.warping + other.section.warping) / (one.length + other.length)
            change = np.r_[-rates[0], rates[1]]
            self.springs.append((np.r_[one.dofs, other.dofs], change, self.modulus * warping))

    def bar(self, start, end, area):
        self._add(np.array(start, float), np.array(end, float), Constants(area, 0, 0, 0), False)

    def hold(self, point, dofs):
        self.held += [(self.at(point)[[dof]], [1.0]) for dof in dofs]

    def fork(self, point, tangent):
        self.hold(point, [Z])
        self.held.append((self.at(point)[[RX, RY]], tangent))

    def spring(self, point, stiffness):
        self.springs.append((self.at(point)[[Z]], np.ones(1), stiffness))

    def load(self, point, fx, fy, height=0.0, deck=None):
        self.forces.append((np.array(point, float), fx, fy, height, deck))

    def spread(self, points, weights, **how):
        """The weight of each element, half to either end."""
        on_nodes = (np.r_[weights, 0] + np.r_[0, weights]) / 2
        for point, weight in zip(points, on_nodes, strict=True):
            self.load(point, 0.0, -weight, **how)

    def factor(self, dofs=(Z, RX, RY)):
        """The lowest, among these degrees of freedom of each node."""
        elastic = self._elastic()
        geometric = self._geometric(self._end_forces(elastic))
        moves = self._free(elastic, self._numbers(dofs))
        # A joint of bars has only the stiffness that tension gives it, so the problem is shifted.
        shift = 1e-3 * bool((np.diag(moves.T @ elastic @ moves) == 0).any())
        matrices = [moves.T @ each @ moves for each in (-geometric, elastic + shift * geometric)]
        last = [moves.shape[1] - 1] * 2
        return shift + 1 / scipy.linalg.eigh(*matrices, eigvals_only=True, subset_by_index=last)[0]

    def end_forces(self, second_order=0.0):
        """On each element, in its own axes, with this share of the geometric stiffness."""
        elastic = self._elastic()
        first = self._end_forces(elastic)
        if not second_order:
            return first
        return self._end_forces(elastic + second_order * self._geometric(first))

    def _numbers(self, dofs):
        at_nodes = np.array(list(self.nodes.values()))
        of_hinges = np.setdiff1d(np.arange(self.count), at_nodes)
        return np.r_[at_nodes[:, dofs].ravel(), of_hinges if RZ in dofs else []].astype(int)

    def _free(self, elastic, numbers):
        """Columns of the movements that the supports allow. Rotations of bars' joints idle."""
        is_rotation = np.isin(numbers, self._numbers((RX, RY, RZ)))
        numbers = numbers[(np.diag(elastic)[numbers] > 0) | ~is_rotation]
        moves = np.eye(self.count)[:, numbers]
        for dofs, weights in self.held:
            reading = weights @ moves[dofs]
            pivot = np.abs(reading).argmax()
            if abs(reading[pivot]) > 1e-9:
                moves = np.delete(
                    moves - np.outer(moves[:, pivot], reading / reading[pivot]), pivot, 1
                )
        return moves

    def _add(self, start, end, section, bends=True):
        length = np.hypot(*(end - start))
        cos, sin = (end - start) / length
        turn = np.kron(np.eye(4), [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        stiffness = np.zeros((12, 12))
        pair = np.array([[1, -1], [-1, 1]]) / length
        stiffness[np.ix_([0, 6], [0, 6])] = self.modulus * section.area * pair
        stiffness[np.ix_([3, 9], [3, 9])] = self.shear_modulus * section.torsion * pair
        cubic = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
        for (dofs, arms), inertia in zip(_planes(length), section[1:3], strict=True):
            stiffness[dofs] = self.modulus * inertia / length**3 * cubic * arms
        dofs = np.r_[self.at(start), self.at(end)]
        self.elements.append(Element(dofs, turn, length, section, stiffness, bends))

    def _elastic(self):
        matrix = np.zeros((self.count, self.count))
        for each in self.elements:
            matrix[np.ix_(each.dofs, each.dofs)] += each.turn.T @ each.stiffness @ each.turn
        for dofs, weights, stiffness in self.springs:
            np.add.at(matrix, np.ix_(dofs, dofs), stiffness * np.outer(weights, weights))
        return matrix

    def _end_forces(self, elastic):
        """On each element, in its own axes."""
        loads = np.zeros(self.count)
        for point, fx, fy, height, _ in self.forces:
            loads[self.at(point)[[X, Y, RZ]]] += fx, fy, -fx * height
        stretch = np.eye(12)[6] * self.strain
        locked = [each.stiffness @ stretch * each.length for each in self.elements]
        for each, forces in zip(self.elements, locked, strict=True):
            loads[each.dofs] += each.turn.T @ forces
        moves = self._free(elastic, self._numbers((X, Y, RZ)))
        moved = moves @ np.linalg.solve(moves.T @ elastic @ moves, loads @ moves)
        return [
            each.stiffness @ each.turn @ moved[each.dofs] - forces
            for each, forces in zip(self.elements, locked, strict=True)
        ]

    def _geometric(self, end_forces):
        matrix = np.zeros((self.count, self.count))
        for each, forces in zip(self.elements, end_forces, strict=True):
            own = _geometric_stiffness(each, forces)
            matrix[np.ix_(each.dofs, each.dofs)] += each.turn.T @ own @ each.turn
        for point, fx, fy, height, deck in self.forces:
            force, arm = np.array([fx, fy, 0.0]), np.array([0.0, height, 0.0])
            own = np.zeros((6, 6))
            own[3:, 3:] = (
                force @ arm * np.eye(3) - (np.outer(force, arm) + np.outer(arm, force)) / 2
            )
            if deck is not None and abs(length := point[1] + height - deck) > 1e-9:
                sways = np.array([[1, 0, 0, 0, 0, -height], [0, 0, 1, height, 0, 0]])
                own -= fy / length * sways.T @ sways
            matrix[np.ix_(self.at(point), self.at(point))] += own
        return matrix


def _planes(length):
    """For bending in the plane and across it: the entries, and the lever arms of the rotations."""
    for dofs, sign in ([1, 5, 7, 11], 1), ([2, 4, 8, 10], -1):
        arms = np.array([1, sign * length] * 2)
        yield np.ix_(dofs, dofs), np.outer(arms, arms)


def _geometric_stiffness(element, forces):
    """For an element that has no torque and no lateral moment before it buckles."""
    length, section = element.length, element.section
    normal, first, second = forces[6], forces[5], forces[11]
    matrix = np.zeros((12, 12))
    shape = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30
    if not element.bends:
        shape = np.outer([1, 0, -1, 0], [1, 0, -1, 0])
    for dofs, arms in _planes(length):
        matrix[dofs] = normal / length * shape * arms
    polar = (section.inertia + section.lateral) / section.area
    matrix[np.ix_([3, 9], [3, 9])] = normal * polar / length * np.array([[1, -1], [-1, 1]])
    coupling = {
        (2, 3): first / length,
        (2, 9): second / length,
        (3, 4): -(2 * first - second) / 6,
        (3, 8): -first / length,
        (3, 10): -(first + second) / 6,
        (4, 9): -(first + second) / 6,
        (8, 9): -second / length,
        (9, 10): (first - 2 * second) / 6,
    }
    for (row, column), value in coupling.items():
        matrix[row, column] = matrix[column, row] = value
    return matrix
