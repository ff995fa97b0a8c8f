"""One member as a chain of straight, prismatic elements: its nodes, stiffnesses and loads."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from rkopt.mechanics.frames.dofs import MOMENT, NORMAL, ROTATION, TRANSLATIONS
from rkopt.report.exports.sampling import SampledCase, SampledFrame
from rkopt.report.vectors import Vector, cross, norm, turned

RIGID = 1e7
"""A rigid area is made this many times stiffer than its member is in bending."""
_COINCIDENT = 1e-8
"""Of the member's length: stations closer than this stand either side of one break."""
_SHORTEST_ELEMENT = 0.4
"""Of the longest segment: much shorter elements would spoil the other program's digits."""
_ROUNDING = 1e-9
"""Relative: values that differ by less are the same, and a smaller step in a load is none."""
_LOAD_ROUNDING = 1e-8
"""The same for a line load, which loses a digit as it is found from differences."""


class NodeStations(NamedTuple):
    """The first and the last station at a node: several crowd wherever a load breaks."""

    first: int
    last: int


class Element(NamedTuple):
    """A row of a script's `ELEMENTS`, in SI."""

    member: str | None
    """None for a link that stands for a spring or an inclined support."""
    start: str
    end: str
    modulus: float
    area: float
    inertia: float
    hinge_at_start: bool = False
    hinge_at_end: bool = False


class SampledMember:
    """One row of a sampled frame. An element runs from the station `start` to the station `end`."""

    def __init__(self, frame: SampledFrame, row: int) -> None:
        self._frame = frame
        self._row = row
        self._curved = frame.curved[row]
        self._lengths = np.asarray(frame.members.lengths[row])
        self._compliance = np.asarray(frame.members.compliance[:, row])
        self._modulus = np.asarray(frame.members.modulus[row])
        self.offset = np.asarray(frame.members.offset[row])

    def places(self) -> tuple[list[NodeStations], bool]:
        """Where its nodes stand, and whether the elements between them are exact.

        Both ends and every break in a load get a node. So does every station between two of
        those, unless one element is exact there.
        """
        distance = np.concatenate([[0], self._lengths.cumsum()])
        candidates = _distinct_places(distance)
        outermost = (0, len(candidates) - 1)
        needed = [
            k for k, place in enumerate(candidates) if place.first < place.last or k in outermost
        ]
        shortest = _SHORTEST_ELEMENT * self._lengths.max()
        places = candidates[:1]
        exact = True
        for previous, following in pairwise(needed):
            end = candidates[following].first
            if not self._is_exact(candidates[previous].last, end):
                exact = False
                for place in candidates[previous + 1 : following]:
                    behind = distance[place.first] - distance[places[-1].last]
                    ahead = distance[end] - distance[place.first]
                    if min(behind, ahead) > shortest:
                        places.append(place)
            places.append(candidates[following])
        return places, exact

    def stiffness(self, start: int, end: int) -> tuple[float, float, float]:
        """Modulus, area and inertia that give the element the member's own flexibility."""
        lengths = self._lengths[start:end]
        member_length = self._lengths.sum()
        modulus = self._modulus[start:end] @ lengths / lengths.sum()
        compliance = self._compliance[:, start:end] @ lengths / lengths.sum()
        axial = compliance[NORMAL]
        bending = compliance[MOMENT]
        if not axial:
            # A rigid bar does not bend either, so it is measured against the softest member.
            softest = self._frame.members.compliance[NORMAL].max() or 1 / modulus
            axial = (bending * member_length**2 or 10 * softest) / RIGID
        if not bending:
            # A bar's inertia changes no force, as it is hinged at both ends.
            bending = 100 * axial / member_length**2
        return modulus, 1 / (modulus * axial), 1 / (modulus * bending)

    def node_load(self, case: SampledCase, place: NodeStations) -> Float[np.ndarray, " dofs"]:
        """Fx, Fy and Mz at a node: the step that the wrench takes there."""
        wrench = np.asarray(case.wrench[self._row])
        step = wrench[place.last] - (wrench[place.first] if place.first else 0)
        step[ROTATION] -= cross(self.offset[place.first], step[TRANSLATIONS])
        return step * (np.abs(step) > _ROUNDING * np.abs(wrench).max(0))

    def line_load(self, case: SampledCase, start: int, end: int) -> Float[np.ndarray, " 4"]:
        """qx and qy at either end of the linear load that has the real one's force and moment.

        With the resultant F on a chord of length L, the ends carry F/L - d and F/L + d. Across
        the chord, the moment M about its middle gives d = 6 M / L². Along the chord, the load up
        to a fraction t exceeds t F by d L t (t - 1), which is read at the middle station.
        """
        offset = self.offset
        wrench = np.asarray(case.wrench[self._row])
        chord = offset[end] - offset[start]
        length = float(norm(chord))
        resultant = wrench[end] - wrench[start]
        force = resultant[TRANSLATIONS]
        moment = resultant[ROTATION] - cross((offset[start] + offset[end]) / 2, force)
        slope = 6 * moment / length**3 * turned(chord)
        if end - start > 1 and not self._curved:
            middle = (start + end) // 2
            share = norm(offset[middle] - offset[start]) / length
            surplus = (wrench[middle] - wrench[start] - share * resultant)[TRANSLATIONS] @ chord
            slope += surplus / (share * (share - 1) * length**3) * chord
        loads = np.concatenate([force / length - slope, force / length + slope])
        return loads * (np.abs(loads) > _LOAD_ROUNDING * np.abs(loads).max())

    def fixed_end_forces(
        self, case: SampledCase, start: int, end: int, element: Element, is_last: bool
    ) -> Float[np.ndarray, " 3"]:
        """N and the end moments that free strains and jacks cause if the nodes cannot move."""
        chord = self.offset[end] - self.offset[start]
        length = float(norm(chord))
        lengths = self._lengths[start:end]
        free = lengths @ np.asarray(case.strains[self._row, start:end])
        stretch = free[NORMAL] * length / lengths.sum()
        rotations = np.full(2, free[MOMENT] / 2)
        if is_last:
            gap_stretch, gap_rotations = self._lack_of_fit(case, chord)
            stretch += gap_stretch
            rotations += gap_rotations
        normal = -element.modulus * element.area * stretch / length
        return np.array([normal, *_fixed_end_moments(element, length, rotations)])

    def hinge_moments(
        self, case: SampledCase, places: tuple[NodeStations, NodeStations], element: Element
    ) -> Float[np.ndarray, " 3"]:
        """Fixed-end forces that move a moment at a hinged end from the node onto the element.

        Half of it is carried over to the other end, unless that is hinged too.
        """
        hinged = np.array([element.hinge_at_start, element.hinge_at_end])
        at_start, at_end = (self.node_load(case, place)[ROTATION] for place in places)
        moments = np.array([-at_start, at_end]) * hinged
        return np.array([0.0, *np.where(hinged, moments, -moments[::-1] / 2)])

    def _lack_of_fit(
        self, case: SampledCase, chord: Vector
    ) -> tuple[float, Float[np.ndarray, " 2"]]:
        """A gap forced into a member is a misfit of its far end, which the last element takes.

        Returns the stretch and the end rotations of that element, which has this chord.
        """
        stretch, start_rotation, end_rotation = np.asarray(case.lack_of_fit[self._row])
        whole = self.offset[-1]
        misfit = stretch * whole / norm(whole) + start_rotation * turned(whole)
        length = float(norm(chord))
        chord_rotation = cross(chord, misfit) / length**2
        rotations = np.array([chord_rotation, start_rotation + end_rotation - chord_rotation])
        return misfit @ chord / length, rotations

    def _is_exact(self, start: int, end: int) -> bool:
        """Whether one element is exact here: straight, prismatic and linearly loaded."""
        if self._curved or _varies(self._compliance[:, start:end]):
            return False
        distance = np.concatenate([[0], self._lengths[start:end].cumsum()])
        # The resultant of a linear load is a quadratic in the distance.
        powers = np.vander(distance / distance[-1], 3)
        for case in self._frame.cases.values():
            if _varies(np.asarray(case.strains[self._row, start:end]).T):
                return False
            force = np.asarray(case.wrench[self._row, start : end + 1, TRANSLATIONS])
            fitted = powers @ np.linalg.lstsq(powers, force)[0]
            if np.abs(fitted - force).max() > _LOAD_ROUNDING * np.abs(force).max():
                return False
        return True


def _distinct_places(distance: Float[np.ndarray, " stations"]) -> list[NodeStations]:
    apart = np.diff(distance, prepend=-np.inf) > _COINCIDENT * distance[-1]
    firsts = np.flatnonzero(apart).tolist()
    return [
        NodeStations(first, following - 1)
        for first, following in pairwise([*firsts, len(distance)])
    ]


def _varies(values: Float[np.ndarray, "dofs segments"]) -> bool:
    return bool((np.ptp(values, axis=1) > _ROUNDING * np.abs(values).max(1)).any())


def _fixed_end_moments(
    element: Element, length: float, rotations: Float[np.ndarray, " 2"]
) -> Float[np.ndarray, " 2"]:
    """The moments that undo these end rotations: L / 6EI [[2, 1], [1, 2]] M = -rotations."""
    flexibility = np.array([[2, 1], [1, 2]]) * length / (6 * element.modulus * element.inertia)
    rigid = ~np.array([element.hinge_at_start, element.hinge_at_end])
    moments = np.zeros(2)
    moments[rigid] = np.linalg.solve(flexibility[np.ix_(rigid, rigid)], -rotations[rigid])
    return moments
