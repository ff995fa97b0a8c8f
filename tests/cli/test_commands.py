import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from rkopt.cli.jobs import RunRequest
from rkopt.cli.terminal import Outcome
from rkopt.experiment import dumps, load, loads, presets


def test_help_is_ours_and_does_not_wait_for_jax():
    command = [sys.executable, "-X", "importtime", "-m", "rkopt", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "rkopt experiment=roche_guyon" in done.stdout
    assert " jax" not in done.stderr


COMMANDS = ("list", "copy", "check", "keys", "schema", "merge", "compare")


@pytest.mark.parametrize("words", [(), ("help",), ("-h",), ("nothing.yaml", "--fast", "--help")])
def test_the_help_lists_every_command(rkopt, words):
    code, out, err = rkopt(*words)
    assert (code, err) == (0, "")
    assert set(COMMANDS) <= set(out.split())


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_its_own_help(rkopt, command):
    code, out, _ = rkopt(command, "--help")
    assert code == 0
    assert out.startswith(f"usage: rkopt {command}")


@pytest.mark.parametrize("words", [(), ("list",), ("footbridge.yaml",)])
def test_the_version_may_be_asked_for_anywhere(rkopt, words):
    assert rkopt(*words, "--version") == (0, f"rkopt {version('rkopt')}\n", "")


@pytest.mark.parametrize("flag", ["-m", "--multirun", "hydra.mode=MULTIRUN"])
@pytest.mark.parametrize("place", range(3))
def test_a_multirun_may_be_asked_for_anywhere(rkopt, flag, place):
    words = ["footbridge.yaml", "structure.span=50,60"]
    words.insert(place, flag)
    code, out, _ = rkopt("check", *words)
    assert (code, out.count("--- # structure.span=")) == (0, 2)


def test_list_has_a_line_on_each(rkopt):
    for words, group in [((), "experiment"), (("optimisers",), "optimiser")]:
        code, out, _ = rkopt("list", *words)
        lines = [line.split(maxsplit=1) for line in out.splitlines()]
        assert code == 0
        assert [name for name, _ in lines] == presets.names(group)


def test_a_copy_is_commented_runs_as_it_is_and_overwrites_nothing(rkopt):
    assert rkopt("copy", "roche_guyon", "mine.yaml")[0] == 0
    assert Path("mine.yaml").read_text(encoding="utf-8").startswith("# ")
    assert dumps(load("mine.yaml").model) == dumps(load("roche_guyon").model)
    before = Path("footbridge.yaml").read_text()
    assert rkopt("copy", "roche_guyon", "footbridge.yaml")[0] == 2
    assert Path("footbridge.yaml").read_text() == before


def test_a_file_named_like_a_shipped_experiment_is_the_users_own(rkopt):
    Path("footbridge.yaml").rename("roche_guyon.yaml")
    assert loads(rkopt("check", "roche_guyon.yaml")[1]).model.structure.span == 40
    assert loads(rkopt("check", "experiment=roche_guyon")[1]).model.structure.span == 161


def test_schema_and_keys(rkopt):
    assert "structure" in json.loads(rkopt("schema")[1])["properties"]
    assert "| `rise_ratio` |" in rkopt("keys")[1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nothing.yaml"], "nothing.yaml: there is no such file"),
        (["experiment=roche"], "no experiment `roche`"),
        (["lst"], "did you mean `list`"),
        (["optimiser=adam"], "name a file"),
        (["footbridge.yaml", "--fast"], "no option `--fast`"),
        (["footbridge.yaml", "experiment=roche_guyon"], "give one experiment"),
        (["footbridge.yaml", "structure.span=50", "m"], 'structure.span="50 m"'),
        (["footbridge.yaml", "structure.span=60,80"], "add -m"),
        (["footbridge.yaml", "optimiser=adam,lbfgs"], "add -m"),
        (["footbridge.yaml", "structure.span=-1"], "footbridge.yaml, command line: structure.span"),
        (["footbridge.yaml", "sample=8"], "sample: is for sweeps"),
        (["footbridge.yaml", "shards=2"], "add -m"),
        (["footbridge.yaml", "shards=2", "shard=2"], "shard: must be from 0 to 1"),
        (["footbridge.yaml", "hydra.run.dir=footbridge.yaml"], "is a file"),
        (["footbridge.yaml", "hydra.run.dir=footbridge.yaml/x"], "footbridge.yaml"),
        (["footbridge.yaml", "hydra.run.dr=x"], "hydra.run.dr"),
        (["footbridge.yaml", "hydra/launcher=submitit_local"], "add -m"),
        (["-m", "footbridge.yaml", "hydra/launcher=nonesuch"], "nonesuch"),
        (["-m", "footbridge.yaml", "limits.compression=10,12 MPa"], "ambiguous"),
        (["-m", "footbridge.yaml", "structure.span=40,-1"], "structure.span"),
        (["-m", "footbridge.yaml", "structure.span=range(1,99999)"], "at most 10,000 jobs"),
        (["-m", "footbridge.yaml", "structure.span=range(40 m,50 m)"], "plain SI numbers"),
        (["footbridge.yaml", "structure.span=choice(40,50 m)"], "add -m"),
        (["-m", "footbridge.yaml", "+hydra.sweeper.params={a: '1,2'}"], "list the values"),
        (["-m", "footbridge.yaml", "hydra.sweeper.params.a.b=1,2"], "list the values"),
        (["-m", "footbridge.yaml", "hydra/sweeper=optuna"], "sweepers are not used"),
        (["-m", "footbridge.yaml", "hydra.launcher=submitit_local"], "with a slash"),
        (["-m", "footbridge.yaml", "hydra.job.env_copy=[NO_SUCH]"], "has no 'NO_SUCH'"),
        (["-m", "footbridge.yaml", "hydra.sweep.dir="], "name a folder"),
        (["merge", "."], "holds no shard"),
        (["merge"], "rkopt merge --help"),
        (["merge", "hydra.run.dir=x"], "name the folders"),
        (["compare", "x.png"], "name the folders"),
        (["copy"], "required: NAME"),
        (["copy", "dome", "a.yaml", "b.yaml"], "write it as `rkopt copy NAME [FILE]`"),
        (["keys", "-m"], "no option `-m`"),
        (["footbridge.yaml", "--multi"], "no option `--multi`"),
        (["-m"], "name a file"),
    ],
    ids=str,
)
def test_bad_input_is_one_line_and_leaves_nothing_behind(rkopt, words, message):
    code, out, err = rkopt(*words)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["footbridge.yaml"]


@pytest.mark.parametrize(
    ("override", "spans"),
    [
        ("structure.span=50,60", [50, 60]),
        ("structure.span=50 m,6000 cm", [50, 60]),
        ("structure.span='50,5 m',60", [50.5, 60]),
        ("structure.span=range(50,71,10)", [50, 60, 70]),
        ("structure.span=choice(50,60)", [50, 60]),
        ("structure.span=choice(50 m, 6·10³ cm)", [50, 60]),
        ("structure.span=sort(60 m,50 m)", [50, 60]),
        ("structure={span: 50, rise: 5},{span: 60}", [50, 60]),
    ],
)
def test_a_multirun_lists_values_as_hydra_does(rkopt, override, spans):
    jobs = RunRequest.parse(["footbridge.yaml", override], multirun=True).jobs()
    assert [job.experiment.model.structure.span for job in jobs] == spans


def test_a_multirun_takes_every_combination(rkopt):
    words = ["footbridge.yaml", "optimiser=glob(s*)", "structure.span=50,60", "title=T"]
    assert [job.label for job in RunRequest.parse(words, multirun=True).jobs()] == [
        f"optimiser={name} structure.span={span}" for name in ("slsqp", "sqp") for span in (50, 60)
    ]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["hydra.run.dir=~/x"], ["x"]),
        (["+hydra.run.dir='~/a b'", "hydra.job.name=other"], ["a b"]),
        (["-m", "structure.span=40,50", "hydra.sweep.dir=~/x"], ["x/0", "x/1"]),
        (["-m", "hydra.run.dir=~/x", "hydra.job.chdir=true"], ["x/0"]),
    ],
    ids=str,
)
def test_a_tilde_is_the_home_folder(rkopt, monkeypatch, tmp_path_factory, words, expected):
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HOME", str(home))
    used = []

    def run(experiment, folder):
        used.append(folder)
        return Outcome()

    monkeypatch.setattr("rkopt.cli.commands.run", run)
    monkeypatch.setattr("rkopt.cli.launch.run", run)
    assert rkopt("footbridge.yaml", *words)[0] == 0
    assert used == [home / folder for folder in expected]
    assert [path.name for path in Path().iterdir()] == ["footbridge.yaml"]
