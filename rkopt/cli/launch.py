"""Hydra's part: its own options, and multiruns through any of its launchers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import hydra
from hydra._internal.callbacks import Callbacks
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.types import HydraContext
from omegaconf.errors import OmegaConfBaseException

from rkopt.cli import folders
from rkopt.cli.arguments import Job
from rkopt.cli.run import check, run
from rkopt.cli.shards import merge
from rkopt.cli.terminal import FAULT, Outcome, guarded, say
from rkopt.experiment import catalogue
from rkopt.parameters.record import InputError
from rkopt.runtime.configuration import configure


def run_folder(options: list[str], run: str) -> Path:
    """`hydra.run.dir`, with Hydra's interpolations resolved."""
    with _composed(options, run) as config:
        return Path(str(config.hydra.run.dir))


def multirun(jobs: list[Job], options: list[str]) -> int:
    """Check every job, run them all, and join the shards of each sweep. Returns the worst code."""
    wholes: dict[str, list[int]] = {}  # the jobs that are shards of one sweep, or else one job
    for number, (_, experiment) in enumerate(jobs):
        sharded = folders.shard_name(experiment)
        whole = folders.fingerprint(experiment.updated(shard=None)) if sharded else str(number)
        wholes.setdefault(whole, []).append(number)
    overrides = {}
    for place, numbers in enumerate(wholes.values()):
        for number in numbers:
            # A shard keeps its folder when it is run again without the others.
            shard = folders.shard_name(jobs[number].experiment)
            name = shard if shard and len(wholes) == 1 else Path(str(place), shard).as_posix()
            texts = {"job": name, "label": jobs[number].label}
            overrides[number] = [f"+number={number}", *(f"+{k}={_quoted(texts[k])}" for k in texts)]
    if not any(option.startswith("hydra.sweep.dir=") for option in options):
        options = [option.replace("hydra.run.dir=", "hydra.sweep.dir=") for option in options]
    with _composed(options, folders.run_name([job.experiment for job in jobs])) as config:
        here = config.hydra.runtime.choices["hydra/launcher"] == "basic"
        # A cluster's login node need not have the device that its jobs ask for.
        configure(jobs[0].experiment.settings.device if here else "auto")
        for first, *_ in wholes.values():
            check(jobs[first].experiment)
        try:
            launcher = _launcher(config, _Task(jobs))
            returns = launcher.launch([overrides[n] for n in sorted(overrides)], initial_job_idx=0)
        except RuntimeError as error:  # a job was killed, or there is no cluster
            say(f"rkopt: {error}\nrkopt: not every job finished: the same command resumes")
            return FAULT
    outcomes, places = zip(*(each.return_value for each in returns), strict=True)
    print()
    for job, outcome, place in zip(jobs, outcomes, places, strict=True):
        print(f"{place}  {job.label}: {outcome.words}")
    codes = [outcome.code for outcome in outcomes]
    for numbers in wholes.values():
        complete = 1 < jobs[numbers[0]].experiment.settings.shards == len(numbers)
        if complete and not any(codes[number] for number in numbers):
            merge([places[number] for number in numbers], None)
    return max(codes)


@dataclass
class _Task:
    """What a launcher calls, perhaps on another machine."""

    jobs: list[Job]

    def __call__(self, config: Any) -> tuple[Outcome, Path]:
        label, experiment = self.jobs[config.number]
        folder = Path(HydraConfig.get().runtime.output_dir)
        folder = folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder
        say(f"\nJob {config.number + 1} of {len(self.jobs)}: {label}")

        def work() -> Outcome:
            configure(experiment.settings.device)
            return run(experiment, folder)

        return guarded(work), folder


def _launcher(config: Any, task: _Task) -> Any:
    context = HydraContext(GlobalHydra.instance().config_loader(), Callbacks(config))
    return Plugins.instance().instantiate_launcher(context, task, config)


@contextmanager
def _composed(options: list[str], run: str) -> Iterator[Any]:
    options = [_literal(option) for option in options]
    try:
        with hydra.initialize_config_dir(str(catalogue.CONF), "rkopt", version_base="1.3"):
            config = hydra.compose("config", [*options, f"+run={_quoted(run)}"], True)
            # Jobs are composed afresh, perhaps later: fix the folder now.
            folder = f"hydra.sweep.dir={_quoted(str(config.hydra.sweep.dir))}"
            config.hydra.overrides.hydra.append(folder)
            yield config
    except (HydraException, OmegaConfBaseException) as error:
        cause = " ".join(str(error).partition("Config search path")[0].split())
        if "Could not find 'hydra/launcher/submitit" in cause:
            cause = "this launcher is not installed: pip install 'rkopt[slurm]'"
        raise InputError("hydra", cause) from None


def _literal(option: str) -> str:
    """Hydra's grammar wants quotes around a folder such as `Brücke (neu)`."""
    key, _, value = option.partition("=")
    if key.endswith("dir") and not value.startswith(("'", '"')):
        return f"{key}={_quoted(value.replace('${hydra.job.override_dirname}', '${label}'))}"
    return option


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()
