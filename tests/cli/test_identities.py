"""Regression pins of version 0.1.0, by which its run folders and sweeps are found again."""

from pathlib import Path

from rkopt.cli import folders
from rkopt.cli.jobs import RunRequest
from rkopt.parameters.plain import fingerprint

FOOTBRIDGE = str(Path(__file__).with_name("footbridge.yaml"))
SPANS = "structure.span={from: 30, to: 60, count: 12}"


def experiments(*overrides):
    request = RunRequest.parse([FOOTBRIDGE, *overrides], multirun=True)
    return [job.experiment for job in request.jobs()]


def test_a_stored_sweep_keeps_its_identity():
    (experiment,) = experiments(SPANS)
    identity = fingerprint(experiment.model, None, 0, experiment.settings.optimiser, "float64")
    assert identity == "bc26f4cfcfde6d60397caae4fd97725b37b8c12c1307005ded80e0898c4f32d1"


def test_run_folders_keep_their_names():
    assert folders.run_name(experiments()).endswith("_980e")
    assert folders.run_name(experiments(SPANS)) == "footbridge/sweep_968bed251a5d"
    shards = experiments(SPANS, "structure.rise=6,9", "shards=2")
    assert folders.run_name(shards) == "footbridge/sweep_3a587467cdf3"


def test_a_run_keeps_its_heading_however_it_is_shown(tmp_path):
    for experiment in experiments() + experiments("title=Other", "figures=false", "exports=dxf"):
        with folders.claimed(tmp_path, experiment):
            heading = (tmp_path / "run.yaml").read_text("utf-8").splitlines()[0]
        assert heading == "# rkopt run 980e2dacdabe"
