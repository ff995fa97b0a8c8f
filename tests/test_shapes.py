"""The axes that annotations name are those that the arrays have."""

import subprocess
import sys
from pathlib import Path

import pytest

EXPERIMENTS = {
    "schlueter_vault": "a thrust line, fill and point loads",
    "reinforced_arch": "traffic, Eurocode 2 and buckling",
    "roche_guyon_standing": "lateral buckling, under traffic through hangers",
    "hawranek_400m": "second order",
    "dischinger_girder": "a template, stages, creep and jacks",
    "ten_bar_truss": "bars and displacements",
    "ten_bar_frequencies": "masses and vibration",
    "concrete_section": "a lone section",
    "water_tank": "a shell of revolution",
    "hypar_roof": "a membrane",
    "tests/structures/braced_hall.yaml": "bracing and wind",
}


@pytest.mark.slow
@pytest.mark.guard
def test_the_solvers_keep_to_their_annotations():
    command = [sys.executable, "-m", "tests.shapes", *EXPERIMENTS]
    ended = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
