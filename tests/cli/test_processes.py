"""The command shares its work among processes, which must change no digit of a result."""

import json
import os
import subprocess
import sys

import pytest

from rkopt.runtime import devices

pytestmark = [
    pytest.mark.slow,
    pytest.mark.guard,
    pytest.mark.skipif(sys.platform != "linux" or devices.cores() < 2, reason="it does not fork"),
]

COMMAND = """
import sys
from rkopt.cli import main
from rkopt.runtime import devices, processes, programs

def translate(function, *arguments, translate=programs.translate):
    print("translated here")
    return translate(function, *arguments)

programs.translate = translate
{change}
sys.exit(main())
"""
KILLED = """
fork = processes.PROCESSES.fork
processes.PROCESSES.fork = lambda count: fork(count) or processes.PROCESSES.tracer.stop()
"""


def run(folder, cache, change=""):
    words = ["experiment=optimum_tied_arch", "figures=false", f"hydra.run.dir={folder}"]
    done = subprocess.run(
        [sys.executable, "-c", COMMAND.format(change=change), *words],
        env=os.environ | {"RKOPT_CACHE": str(cache)},
        capture_output=True,
        text=True,
        check=True,
    )
    result = json.loads((folder / "result.json").read_text("utf-8"))
    found = [result[key] for key in ("status", "variables", "utilisation", "starts")]
    return found, done.stdout.count("translated here")


def test_one_core_two_cores_a_lost_process_and_a_warm_cache_agree_exactly(tmp_path):
    alone, translated_alone = run(tmp_path / "a", tmp_path / "1", "devices.cores = lambda: 1")
    shared, translated_shared = run(tmp_path / "b", tmp_path / "2")
    warm, translated_warm = run(tmp_path / "c", tmp_path / "2")
    lost, translated_lost = run(tmp_path / "d", tmp_path / "3", KILLED)

    assert alone[0] == "optimal"
    assert alone == shared == warm == lost
    assert translated_lost == translated_alone > translated_shared > translated_warm == 0
