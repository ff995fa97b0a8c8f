"""`make` builds no environment with the wrong Python, and keeps none that is broken."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")

# It answers as a Python of its version would, and notes what pip is asked to install.
PYTHON = """#!/bin/sh
case "$*" in
  --version) echo "Python {version}" ;;
  *version_info*) exit {unsupported} ;;
  *base_prefix*) echo "{version}" ;;
  "-m venv --clear .venv") rm -rf .venv; mkdir -p .venv/bin; cp "$0" .venv/bin/python
    cp "$0" .venv/bin/rkopt; touch .venv/pyvenv.cfg ;;
  "-m pip install"*) echo "{version}" >> installed ;;
esac
"""


@pytest.fixture
def make(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "Makefile", tmp_path)
    (tmp_path / "pyproject.toml").touch()
    for version, unsupported in (("3.9", 1), ("3.11", 0), ("3.12", 0)):
        script = tmp_path / f"python{version}"
        script.write_text(PYTHON.format(version=version, unsupported=unsupported))
        script.chmod(0o755)

    def run(*words):
        environment = {"PATH": os.environ["PATH"]}  # without the flags of an outer make
        command = ["make", "bridge", *words]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


def test_a_wrong_python_is_named_and_leaves_nothing(make, tmp_path):
    done = make("PYTHON=./python3.9")
    assert done.returncode != 0
    assert "needs Python 3.11 to 3.13, but ./python3.9 is Python 3.9" in done.stderr
    assert not (tmp_path / ".venv").exists()


def test_an_environment_is_kept_only_while_it_suits(make, tmp_path):
    subprocess.run(["./python3.9", "-m", "venv", "--clear", ".venv"], cwd=tmp_path, check=True)
    for words in (["PYTHON=./python3.11"], [], ["PYTHON=./python3.11"], ["PYTHON=./python3.12"]):
        assert make(*words).returncode == 0
    assert (tmp_path / "installed").read_text().split() == ["3.11", "3.12"]
