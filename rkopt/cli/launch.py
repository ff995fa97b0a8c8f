"""Hydra's part: its own options, and multiruns through any of its launchers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import hydra
from hydra._internal.callbacks import Callbacks
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from rkopt.cli import exit_codes, folders
from rkopt.cli.jobs import ExperimentJob
from rkopt.cli.run import check, run
from rkopt.cli.shards import merge
from rkopt.cli.terminal import Outcome, guarded, say
from rkopt.experiment import presets
from rkopt.parameters.record import InputError
from rkopt.runtime.configuration import configure


class _FinishedJob(NamedTuple):
    outcome: Outcome
    folder: Path


def run_folder(options: list[str], run_name: str) -> Path:
    """`hydra.run.dir`, with Hydra's interpolations resolved."""
    with _composed(options, run_name) as config:
        return Path(str(config.hydra.run.dir))


def multirun(jobs: list[ExperimentJob], options: list[str]) -> int:
    """Check every job, run them all, and join the shards of each sweep. Returns the worst code."""
    groups = _groups(jobs)
    run_name = folders.run_name([job.experiment for job in jobs])
    with _composed(_with_sweep_dir(options), run_name) as config:
        runs_here = config.hydra.runtime.choices["hydra/launcher"] == "basic"
        # A cluster's login node need not have the device that its jobs ask for.
        configure(jobs[0].experiment.settings.device if runs_here else "auto")
        for group in groups:
            check(jobs[group[0]].experiment)
        try:
            launcher = _launcher(config, _JobRunner(jobs))
            returns = launcher.launch(_job_overrides(jobs, groups), initial_job_idx=0)
        except RuntimeError as error:  # a job was killed, or there is no cluster
            say(f"rkopt: {error}\nrkopt: not every job finished: the same command resumes")
            return exit_codes.FAULT
    finished: list[_FinishedJob] = [each.return_value for each in returns]
    print()
    for job, (outcome, folder) in zip(jobs, finished, strict=True):
        print(f"{folder}  {job.label}: {outcome.words}")
    for group in groups:
        shards = jobs[group[0]].experiment.settings.shards
        _merge_if_complete([finished[number] for number in group], shards)
    return max(each.outcome.code for each in finished)


def _groups(jobs: list[ExperimentJob]) -> list[list[int]]:
    """The numbers of the jobs that are shards of one sweep. Any other job is a group alone."""
    groups: dict[str | int, list[int]] = {}
    for number, job in enumerate(jobs):
        if folders.shard_name(job.experiment):
            sweep = folders.identity(folders.unsharded(job.experiment))
            groups.setdefault(sweep, []).append(number)
        else:
            groups[number] = [number]
    return list(groups.values())


def _job_overrides(jobs: list[ExperimentJob], groups: list[list[int]]) -> list[list[str]]:
    """What Hydra is told of each job: its number, its folder and its label."""
    overrides = {}
    for place, group in enumerate(groups):
        for number in group:
            label, experiment = jobs[number]
            # A shard keeps its folder when it is run again without the others.
            shard = folders.shard_name(experiment)
            folder = shard if shard and len(groups) == 1 else Path(str(place), shard).as_posix()
            overrides[number] = [
                f"+number={number}",
                f"+job={_quoted(folder)}",
                f"+label={_quoted(label)}",
            ]
    return [overrides[number] for number in sorted(overrides)]


def _with_sweep_dir(options: list[str]) -> list[str]:
    """In a multirun, `hydra.run.dir` does for `hydra.sweep.dir`."""
    if any(option.startswith("hydra.sweep.dir=") for option in options):
        return options
    return [option.replace("hydra.run.dir=", "hydra.sweep.dir=") for option in options]


def _merge_if_complete(group: list[_FinishedJob], shards: int) -> None:
    succeeded = all(each.outcome.code == exit_codes.SUCCESS for each in group)
    if succeeded and shards > 1 and len(group) == shards:
        merge([each.folder for each in group], None)


@dataclass
class _JobRunner:
    """What a launcher calls, perhaps on another machine."""

    jobs: list[ExperimentJob]

    def __call__(self, config: DictConfig) -> _FinishedJob:
        label, experiment = self.jobs[config.number]
        folder = Path(HydraConfig.get().runtime.output_dir)
        # With `hydra.job.chdir`, a relative path would mean another folder once the job has ended.
        if folder.is_relative_to(Path.cwd()) and not HydraConfig.get().job.chdir:
            folder = folder.relative_to(Path.cwd())
        say(f"\nJob {config.number + 1} of {len(self.jobs)}: {label}")

        def work() -> Outcome:
            configure(experiment.settings.device)
            return run(experiment, folder)

        return _FinishedJob(guarded(work), folder)


def _launcher(config: DictConfig, runner: _JobRunner) -> Launcher:
    if not isinstance(config.hydra.launcher, DictConfig):
        raise InputError("hydra.launcher", "choose one as hydra/launcher=NAME, with a slash")
    context = HydraContext(GlobalHydra.instance().config_loader(), Callbacks(config))
    return Plugins.instance().instantiate_launcher(context, runner, config)


@contextmanager
def _composed(options: list[str], run_name: str) -> Iterator[DictConfig]:
    """Hydra's own configuration, with its errors as bad input."""
    overrides = [*map(_with_quoted_folder, options), f"+run={_quoted(run_name)}"]
    try:
        with hydra.initialize_config_dir(str(presets.CONF), "rkopt", version_base="1.3"):
            config = _compose(overrides)
            # Jobs are composed afresh, perhaps later: fix the folder now.
            folder = _quoted(str(config.hydra.sweep.dir))
            config.hydra.overrides.hydra.append(f"hydra.sweep.dir={folder}")
            yield config
    except (HydraException, OmegaConfBaseException) as error:
        message = str(error).partition("Config search path")[0]
        cause = " ".join(message.split())
        if "Could not find 'hydra/launcher/submitit" in cause:
            cause = "this launcher is not installed: pip install 'rkopt[slurm]'"
        raise InputError("hydra", cause) from None


def _compose(overrides: list[str]) -> DictConfig:
    try:
        return hydra.compose("config", overrides, return_hydra_config=True)
    except OmegaConfBaseException:  # some are also a KeyError
        raise
    except KeyError as error:
        raise InputError("hydra.job.env_copy", f"the environment has no {error}") from None


def _with_quoted_folder(option: str) -> str:
    """Hydra's grammar wants quotes around a folder such as `Brücke (neu)`."""
    key, _, value = option.partition("=")
    is_bare_subfolder = key.endswith("subdir") and not value.startswith(("'", '"'))
    if key not in folders.FOLDER_KEYS and not (is_bare_subfolder and value != "null"):
        return option
    # Hydra sees none of the experiment's overrides, so the label stands in for them.
    folder = value.replace("${hydra.job.override_dirname}", "${label}")
    return f"{key}={_quoted(folder)}"


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()
