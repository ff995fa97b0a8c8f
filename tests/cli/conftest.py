import shutil
from pathlib import Path

import pytest

# Importing it closes all logging handlers. Once optax is loaded, that would close pytest's output.
import submitit  # noqa: F401

from rkopt.cli import main


@pytest.fixture
def rkopt(tmp_path, monkeypatch, capsys):
    """The command, run in an empty folder but for footbridge.yaml: code, output and errors."""
    shutil.copy(Path(__file__).with_name("footbridge.yaml"), tmp_path)
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(arguments), *capsys.readouterr())
