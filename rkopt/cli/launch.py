"""Hydra's part: its own options, and multiruns through any of its launchers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rkopt.cli import folders
from rkopt.cli.arguments import Job
from rkopt.cli.run import check, run
from rkopt.cli.shards import merge
from rkopt.cli.terminal import FAULT, Outcome, guarded, say
from rkopt.design import runtime
from rkopt.experiment import catalogue
from rkopt.parameters.record import InputError


def run_folder(options: list[str], run: str) -> Path:
    """`hydra.run.dir`, with Hydra's interpolations resolved."""
    with _composed(options, run) as config:
        return Path(str(config.hydra.run.dir))


def multirun(jobs: list[Job], options: list[str]) -> int:
    """Check every job, run them all, and join the shards of each sweep. Returns the worst code."""
    wholes = [folders.fingerprint(job.experiment._with(shard=None)) for job in jobs]
    numbers = {whole: number for number, whole in enumerate(dict.fromkeys(wholes))}
    alone = len(numbers) == 1 and folders.shard_name(jobs[0].experiment)
    # A shard keeps its folder when it is run again without the others.
    names = [
        Path("" if alone else str(numbers[whole]), shard).as_posix()
        if (shard := folders.shard_name(job.experiment))
        else str(number)
        for number, (job, whole) in enumerate(zip(jobs, wholes, strict=True))
    ]
    if not any(option.startswith("hydra.sweep.dir=") for option in options):
        options = [option.replace("hydra.run.dir=", "hydra.sweep.dir=") for option in options]
    with _composed(options, folders.run_name([job.experiment for job in jobs])) as config:
        here = config.hydra.runtime.choices["hydra/launcher"] == "basic"
        # A cluster's login node need not have the device that its jobs ask for.
        runtime.configure(jobs[0].experiment.settings.device if here else "auto")
        for job in dict(zip(wholes, jobs, strict=True)).values():
            check(job.experiment)
        overrides = [
            [f"+number={number}", f"+job={_quoted(name)}", f"+label={_quoted(job.label)}"]
            for number, (job, name) in enumerate(zip(jobs, names, strict=True))
        ]
        try:
            returns = _launcher(config, _Task(jobs)).launch(overrides, initial_job_idx=0)
        except RuntimeError as error:  # a job was killed, or there is no cluster
            say(f"rkopt: {error}\nrkopt: not every job finished: the same command resumes")
            return FAULT
    outcomes, places = zip(*(each.return_value for each in returns), strict=True)
    print()
    for job, outcome, place in zip(jobs, outcomes, places, strict=True):
        print(f"{place}  {job.label}: {outcome.words}")
    codes = [outcome.code for outcome in outcomes]
    for whole in numbers:
        mine = [index for index, other in enumerate(wholes) if other == whole]
        shards = jobs[mine[0]].experiment.settings.shards
        if 1 < shards == len(mine) and not any(codes[index] for index in mine):
            merge([places[index] for index in mine], None)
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
            runtime.configure(experiment.settings.device)
            return run(experiment, folder)

        return guarded(work), folder


def _launcher(config: Any, task: _Task) -> Any:
    from hydra._internal.callbacks import Callbacks
    from hydra.types import HydraContext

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
            config.hydra.overrides.hydra = [
                *OmegaConf.to_object(config.hydra.overrides.hydra),
                folder,
            ]  # type: ignore[misc]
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
    from hydra.core.override_parser.types import Quote, QuotedString

    return QuotedString(text, Quote.single).with_quotes()
