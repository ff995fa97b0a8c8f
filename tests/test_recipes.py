"""Each recipe of docs/architecture.md adds its kind in one file, and the rest of rkopt follows.

They run in processes of their own, since a kind that is defined stays known to the file reader.
"""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RECIPES = ["load", "limit", "shape", "structure", "optimiser"]


@pytest.mark.slow
@pytest.mark.guard
@pytest.mark.parametrize("recipe", RECIPES)
def test_a_new_kind_needs_one_file(recipe):
    command = [sys.executable, "-m", f"tests.recipes.new_{recipe}"]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
