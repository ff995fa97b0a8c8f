import shutil
from pathlib import Path

import pytest

from rkopt.cli import main


@pytest.fixture
def rkopt(tmp_path, monkeypatch, capsys):
    """The command, run in an empty folder but for footbridge.yaml: code, output and errors."""
    shutil.copy(Path(__file__).with_name("footbridge.yaml"), tmp_path)
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(arguments), *capsys.readouterr())
