"""What an arch or a frame reports of one design."""

from collections.abc import Mapping
from dataclasses import field
from typing import Any

import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, Shaped

from rkopt.checks.deflection import Deflection
from rkopt.mechanics.frames.actions import Effects
from rkopt.mechanics.frames.dofs import NORMAL, PLANE
from rkopt.mechanics.frames.restraints import Restraints
from rkopt.model.check import Check
from rkopt.model.solution import Response
from rkopt.model.vibration import Vibration
from rkopt.parameters.record import Record
from rkopt.structures.frames.influence_lines import Ordinates
from rkopt.structures.frames.response_across import ResponseAcross

ByStation = Float[Array | np.ndarray, "members stations"]

Columns = dict[str, Shaped[np.ndarray, " _rows"]]

_CROWDED = 1e-9
"""Stations this near, as a fraction of their member, stand about one break. Forces that differ by
this share are the same."""


class Elevation(Record):
    """What a figure needs besides the axis."""

    t: ByStation
    """The parameter of the axis."""
    cos: ByStation
    sin: ByStation
    top: ByStation
    """From the axis to the top face."""
    depth: ByStation
    joints: Float[Array | np.ndarray, "translations joints"]
    restraints: Restraints
    """Of the finished structure."""
    supports: Bool[Array | np.ndarray, " joints"]
    """The joints that have one in any stage."""


class Extremes(Record):
    """The least and the greatest under one combination, in SI.

    Each is taken alone, with traffic and optional loads at their worst for it.
    """

    envelope: Float[Array, "2 dofs members stations"]
    """N, V and M. They are NaN in a member that does not stand, or if equilibrium is lost."""
    reactions: Float[Array, "2 dofs joints"]


class FrameResponse(Response):
    """In SI. The two halves of an arch are two members."""

    members: tuple[str, ...]
    joints: tuple[str, ...]
    x: ByStation
    y: ByStation
    cases: dict[str, Effects]
    """Each load that has one position and sign, and their sum `total`, less loads in a group."""
    envelope: Float[Array | np.ndarray, "2 dofs members stations"]
    """The least and the greatest N, V and M, each taken alone."""
    stress: Float[Array | np.ndarray, "2 faces members stations"]
    """The least and the greatest stress in the top and bottom faces, their corners included."""
    influence_lines: dict[str, Ordinates]
    elevation: Elevation
    combinations: dict[str, Extremes]
    """Of the finished structure. A model with no combinations has one, named `all`."""
    stages: dict[str, dict[str, Extremes]]
    """Likewise after each stage, by its name."""
    deflection: Deflection | None = None
    """The shape that governs. Only a result's response has it."""
    natural_modes: dict[str, Vibration] = field(default_factory=dict)
    """By the name of their frequencies, if those are asked for."""
    across: ResponseAcross | None = None
    """What the loads across the plane do, if there are any."""

    @property
    def frequencies(self) -> Float[ArrayLike, " modes"] | None:
        """In the plane, in Hz, lowest first. None without `limits.frequency` or `masses`."""
        found = self.natural_modes.get("frequencies")
        return None if found is None else found.frequencies

    @property
    def lateral_frequencies(self) -> Float[ArrayLike, " modes"] | None:
        """Likewise across the plane. None without `limits.lateral_frequency`."""
        found = self.natural_modes.get("lateral_frequencies")
        return None if found is None else found.frequencies

    def vibrations(self) -> Mapping[str, Vibration]:
        return self.natural_modes

    @property
    def peak_compression(self) -> Float[ArrayLike, ""]:
        """The largest compressive stress under any arrangement of the loads, as positive."""
        return -self.stress[0].min()

    @property
    def peak_tension(self) -> Float[ArrayLike, ""]:
        """The largest tensile stress; negative if there is compression everywhere."""
        return self.stress[1].max()

    def along_members(self, check: Check) -> Float[np.ndarray, "members stations"]:
        """A check's highest utilisation at each station; NaN in the members that it leaves out."""
        highest = np.full(np.shape(self.x), np.nan)
        utilisation = np.asarray(check.utilisation)
        highest[list(check.rows)] = utilisation.reshape(-1, *utilisation.shape[-2:]).max(0)
        return highest

    def forces_table(self) -> dict[str, Shaped[np.ndarray, " rows"]]:
        by_case = np.array([case.forces for case in self.cases.values()])
        kept = self._distinct_stations(by_case)
        count = len(self.cases)
        forces = np.concatenate(by_case[:, :, kept], axis=1)
        return {
            "load": np.repeat(list(self.cases), kept.sum()),
            "member": np.tile(np.repeat(self.members, kept.sum(1)), count),
            "x": np.tile(np.asarray(self.x)[kept], count),
            "y": np.tile(np.asarray(self.y)[kept], count),
            **dict(zip(PLANE.forces, forces, strict=True)),
        }

    def further_tables(self) -> dict[str, Columns]:
        tables = {"envelopes.csv": self._envelopes_table(self.combinations)}
        if self.stages:
            by_stage = {name: self._envelopes_table(each) for name, each in self.stages.items()}
            tables["stage_envelopes.csv"] = _joined("stage", by_stage)
        if self.across is not None:
            tables["across.csv"] = self._table_across(self.across)
        return tables

    def summary(self) -> dict[str, Any]:
        supported = np.asarray(self.elevation.restraints.supported)
        every = np.ones(len(self.joints), bool)
        cases = self.cases.items()
        summary: dict[str, Any] = {
            "reactions": {name: self._by_joint(c.reactions, supported) for name, c in cases},
            "displacements": {name: self._by_joint(c.displacements, every) for name, c in cases},
            "combinations": self._reactions_by_combination(self.combinations),
        }
        if self.stages:
            stages = self.stages.items()
            summary["stages"] = {name: self._reactions_by_combination(s) for name, s in stages}
        if self.across is not None:
            summary["across"] = self.across.summary(self.joints)
        return summary

    def _reactions_by_combination(self, combinations: Mapping[str, Extremes]) -> dict[str, Any]:
        found = {}
        for name, extremes in combinations.items():
            least, greatest = (
                self._by_joint(r, self.elevation.supports) for r in extremes.reactions
            )
            reactions = {joint: {"min": least[joint], "max": greatest[joint]} for joint in least}
            found[name] = {"reactions": reactions}
        return found

    def _envelopes_table(self, combinations: Mapping[str, Extremes]) -> Columns:
        """With no rows for a member that does not stand, nor for an equilibrium that is lost."""
        tables = {}
        for name, extremes in combinations.items():
            envelope = np.asarray(extremes.envelope)
            kept = self._distinct_stations(envelope) & ~np.isnan(envelope[0, NORMAL])
            table = {
                "member": np.repeat(self.members, kept.sum(1)),
                "x": np.asarray(self.x)[kept],
                "y": np.asarray(self.y)[kept],
            }
            for force, (least, greatest) in zip(PLANE.forces, envelope.swapaxes(0, 1), strict=True):
                table |= {f"{force}_min": least[kept], f"{force}_max": greatest[kept]}
            tables[name] = table
        return _joined("combination", tables)

    def _table_across(self, across: ResponseAcross) -> Columns:
        tables = {}
        for name, extremes in across.combinations.items():
            kept = self._distinct_stations(np.asarray(extremes.envelope))
            kept &= np.asarray(self.elevation.restraints.standing)[:, None]
            columns = {"x": np.asarray(self.x), "y": np.asarray(self.y), **across.columns(name)}
            tables[name] = {"member": np.repeat(self.members, kept.sum(1))}
            tables[name] |= {heading: values[kept] for heading, values in columns.items()}
        return _joined("combination", tables)

    def _by_joint(
        self,
        values: Float[Array | np.ndarray, "dofs joints"],
        wanted: Bool[Array | np.ndarray, " joints"],
    ) -> dict[str, list[float]]:
        rows = np.asarray(values).T + 0.0  # so that no zero is negative
        return {self.joints[joint]: rows[joint].tolist() for joint in np.flatnonzero(wanted)}

    def _distinct_stations(
        self, forces: Float[np.ndarray, "curves dofs members stations"]
    ) -> Bool[np.ndarray, "members stations"]:
        """Of those crowded about a break, the first; and the last too if a force jumps there."""
        apart = np.diff(np.asarray(self.elevation.t), prepend=-1, append=2) > _CROWDED
        kept = apart[:, :-1].copy()
        for member, last in zip(*np.nonzero(apart[:, 1:] & ~kept), strict=True):
            first = np.flatnonzero(kept[member, :last])[-1]
            own = forces[:, :, member]
            jump = np.abs(own[..., last] - own[..., first]).max()
            kept[member, last] = jump > _CROWDED * np.abs(own).max()
        return kept


class ArchResponse(FrameResponse):
    """That of an arch, which is also drawn along its span."""

    def along_members(self, check: Check) -> Float[np.ndarray, "members stations"]:
        """Its right half is not checked where it mirrors the left."""
        left, right = super().along_members(check)
        return np.stack([left, right if len(check.rows) > 1 else left[::-1]])


def _joined(key: str, tables: Mapping[str, Columns]) -> Columns:
    """Tables one below another, with their names in a first column `key`."""
    parts = list(tables.values())
    names = np.repeat(list(tables), [len(table["member"]) for table in parts])
    return {key: names} | {
        name: np.concatenate([table[name] for table in parts]) for name in parts[0]
    }
