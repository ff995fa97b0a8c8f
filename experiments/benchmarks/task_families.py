"""The families of random_tasks.py. A family is one layout whose numbers vary, so it compiles once.

To add one, name a shipped experiment or write one in tasks/, give the ranges of its numbers in SI,
and say which peer can analyse its optima again.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import peer_frames
import peer_sections
import peer_shells

from rkopt import Model, Result
from rkopt.experiment import load

TASKS = Path(__file__).parent / "tasks"


class Between(NamedTuple):
    """Drawn evenly from a range; with `times`, as a multiple of a number drawn before it."""

    low: float
    high: float
    times: str | None = None


class Family(NamedTuple):
    """An experiment, the numbers of it that vary, and who checks its optima."""

    experiment: str | Path
    numbers: Mapping[str, Between]
    peer: Callable[[Result], dict[str, float]] | None = None
    """Gives an optimum's utilisations, by limit."""
    changes: Sequence[str] = ()
    """Overrides that all the tasks share."""

    def draw(self, random: np.random.Generator) -> dict[str, float]:
        drawn: dict[str, float] = {}
        for key, (low, high, times) in self.numbers.items():
            drawn[key] = random.uniform(low, high) * (drawn[times] if times else 1)
        return drawn

    def model(self, overrides: Sequence[str]) -> Model:
        return load(self.experiment, [*self.changes, *overrides]).model


SPAN = "structure.span"
NO_BUCKLING = "~limits.buckling"
"""It takes long to compile, and `slender_arch` covers it."""
SECTION_FORCES = {
    "structure.forces.span.1": Between(150e3, 900e3),
    "structure.forces.support.1": Between(-600e3, -100e3),
    "structure.forces.strut.0": Between(-4000e3, -500e3),
}

FAMILIES = {
    # Eurocode 3
    "steel_frame": Family(
        TASKS / "steel_frame.yaml",
        {
            SPAN: Between(6, 20),
            "structure.height": Between(3, 8),
            "loads.roof.value": Between(4e3, 25e3),
            "loads.wind.value": Between(1e3, 6e3),
        },
    ),
    "steel_strut": Family(
        TASKS / "steel_strut.yaml",
        {
            "structure.joints.B.0": Between(2, 12),
            "loads.thrust.force.0": Between(-2000e3, -50e3),
            "loads.side.value": Between(200, 20e3),
        },
    ),
    # Eurocode 2
    "zoned_beam": Family(
        TASKS / "zoned_beam.yaml",
        {
            "structure.spans.0": Between(5, 9),
            "structure.spans.1": Between(0.8, 1.2, times="structure.spans.0"),
            "loads.floor.value": Between(10e3, 30e3),
            "loads.people.value": Between(5e3, 20e3),
        },
    ),
    "slender_portal": Family(
        TASKS / "slender_portal.yaml",
        {
            "structure.span": Between(6, 10),
            "structure.height": Between(4, 8),
            "loads.roof.value": Between(30e3, 90e3),
        },
    ),
    "road_arch": Family(
        "reinforced_arch",
        {
            SPAN: Between(20, 50),
            "structure.rise": Between(0.14, 0.3, times=SPAN),
            "loads.deck.value": Between(30e3, 100e3),
        },
        peer_frames.first_order,
        [NO_BUCKLING],
    ),
    "portal": Family(
        "concrete_portal",
        {
            SPAN: Between(8, 16),
            "structure.height": Between(3.5, 8),
            "loads.roofing.value": Between(10e3, 35e3),
            "loads.snow.value": Between(3e3, 18e3),
            "loads.wind_from_left.value": Between(2e3, 9e3),
        },
        peer_frames.first_order,
        [NO_BUCKLING],
    ),
    "floor_beam": Family(
        TASKS / "floor_beam.yaml",
        {
            "structure.spans.0": Between(5, 9),
            "structure.spans.1": Between(0.7, 1.3, times="structure.spans.0"),
            "loads.slab.value": Between(10e3, 35e3),
            "loads.people.value": Between(6e3, 25e3),
        },
        peer_frames.first_order,
    ),
    "section_eurocode2": Family(
        TASKS / "section.yaml",
        {**SECTION_FORCES, "structure.forces.support.2": Between(50e3, 500e3)},
        peer_sections.lone_section,
        ["limits.check=eurocode2", "+structure.section.stirrups={min: 1e-4, max: 3e-3}"],
    ),
    # The other checks of a section
    "section_cracked": Family(
        TASKS / "section.yaml",
        SECTION_FORCES,
        peer_sections.lone_section,
        ["limits.check=cracked_stress"],
    ),
    "section_oengo": Family(
        TASKS / "section.yaml",
        {**SECTION_FORCES, "limits.check.safety": Between(1.5, 2.2)},
        peer_sections.lone_section,
        ["limits.check={kind: oengo, safety: 2}"],
    ),
    "section_edge_stress": Family(
        TASKS / "plain_section.yaml",
        {**SECTION_FORCES, "limits.tension": Between(4e6, 12e6)},
        peer_sections.lone_section,
    ),
    # Arches and frames
    "box_arch": Family(
        "benchmark_arch",
        {
            SPAN: Between(60, 180),
            "loads.deck.value": Between(30e3, 70e3),
            "loads.traffic.value": Between(10e3, 25e3),
            "limits.compression": Between(12e6, 20e6),
        },
        peer_frames.first_order,
    ),
    "slender_arch": Family(
        TASKS / "slender_arch.yaml",
        {
            SPAN: Between(40, 100),
            "structure.rise": Between(0.14, 0.3, times=SPAN),
            "loads.deck.value": Between(20e3, 80e3),
            "limits.buckling": Between(3, 8),
        },
        peer_frames.first_order,
    ),
    "second_order_arch": Family(
        TASKS / "slender_arch.yaml",
        {
            SPAN: Between(40, 100),
            "structure.rise": Between(0.14, 0.3, times=SPAN),
            "loads.snow.value": Between(2e3, 12e3),
        },
        peer_frames.second_order,
        [NO_BUCKLING, "+analysis.order=2"],
    ),
    "hall": Family(
        "portal_hall",
        {
            SPAN: Between(12, 24),
            "structure.height": Between(4, 8),
            "loads.snow.value": Between(2e3, 8e3),
            "limits.displacement": Between(0.02, 0.06),
        },
        peer_frames.first_order,
        [NO_BUCKLING],
    ),
    "truss": Family(
        "ten_bar_truss",
        {
            "loads.weights.force.0": Between(-150e3, 150e3),
            "loads.weights.force.1": Between(-500e3, -200e3),
            "limits.displacement": Between(0.05, 0.2),
        },
        peer_frames.first_order,
    ),
    "tied_arch": Family(
        TASKS / "tied_arch.yaml",
        {
            SPAN: Between(30, 80),
            "loads.slab.value": Between(20e3, 60e3),
            "loads.crowd.value": Between(5e3, 25e3),
        },
        peer_frames.first_order,
    ),
    "staged_girder": Family(
        "dischinger_girder",
        {
            "structure.spans.0": Between(50, 80),
            "loads.finishes.value": Between(20e3, 45e3),
            "loads.traffic.value": Between(30e3, 70e3),
        },
        changes=[NO_BUCKLING],
    ),
    # Eurocode 5
    "glulam_arch": Family(
        "glulam_arch",
        {
            SPAN: Between(38, 45),
            "loads.roofing.value": Between(2e3, 6e3),
            "loads.snow.value": Between(3e3, 9e3),
            "loads.drift.value.1": Between(6e3, 16e3),
        },
    ),
    "glulam_beam": Family(
        TASKS / "glulam_beam.yaml",
        {
            "structure.spans.0": Between(5, 14),
            "structure.spans.1": Between(0.6, 1.2, times="structure.spans.0"),
            "loads.roofing.value": Between(1.5e3, 8e3),
            "loads.snow.value": Between(1e3, 10e3),
        },
    ),
    "glulam_portal": Family(
        TASKS / "glulam_portal.yaml",
        {
            SPAN: Between(12, 18),
            "structure.height": Between(3.5, 6),
            "loads.snow.value": Between(2e3, 8e3),
            "loads.wind.value": Between(1e3, 4e3),
        },
    ),
    # Shells
    "dome": Family(
        "dome", {"structure.radius": Between(25, 35), "loads.snow.value": Between(500, 2500)}
    ),
    "tank": Family(
        "water_tank",
        {"structure.capacity": Between(1000, 7000), "limits.tension": Between(1.6e6, 2.5e6)},
        peer_shells.tank,
        ["~structure.thickness.points", "structure.thickness.max=1.2"],
    ),
    "hypar": Family(
        "hypar_roof",
        {
            "structure.length": Between(14, 26),
            "structure.width": Between(0.8, 1.2, times="structure.length"),
            "loads.snow.value": Between(500, 2000),
        },
    ),
    "barrel": Family(
        "barrel_roof",
        {
            SPAN: Between(16, 30),
            "structure.width": Between(7.2, 9),
            "loads.snow.value": Between(500, 1500),
        },
    ),
    "bar_truss": Family(
        TASKS / "bar_truss.yaml",
        {
            SPAN: Between(18, 40),
            "loads.snow.value": Between(400, 1500),
            "limits.parts.sag.displacement.span_over": Between(200, 500),
        },
    ),
    "tube": Family(
        TASKS / "tube.yaml",
        {"structure.length": Between(15, 40), "loads.deck.value": Between(10e3, 60e3)},
        peer_shells.tube,
    ),
}
