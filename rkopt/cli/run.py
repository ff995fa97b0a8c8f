"""One experiment, from its model to its run folder."""

from importlib import import_module
from pathlib import Path
from threading import Thread

from rkopt import report
from rkopt.cli import exit_codes, folders
from rkopt.cli.terminal import Outcome, progress_bar, say
from rkopt.experiment import Experiment, Settings, dumps
from rkopt.parameters.record import InputError
from rkopt.report.exports import check_exports
from rkopt.report.text.design import with_cautions
from rkopt.search.result import Result, Sweep
from rkopt.search.verbs import optimise
from rkopt.sweeps.run import sweep

_SWEEP_SETTINGS = ("sample", "shards", "precision")
_SOUND_STATUSES = ("optimal", "analysed")


def check(experiment: Experiment) -> None:
    """Refuse bad input before anything is compiled or written, and warn of what is unlikely."""
    for warning in experiment.warnings:  # first, since a missing unit may be why it is refused
        say(f"rkopt: warning: {warning}")
    experiment.validate()
    with experiment.blamed():
        check_exports(experiment.settings.exports, experiment.model)
        if not folders.is_sweep(experiment):
            _refuse_sweep_settings(experiment.settings)


def run(experiment: Experiment, folder: Path) -> Outcome:
    """Solve, write the folder and print the summary."""
    with folders.claimed(folder, experiment), experiment.blamed():
        if _draws(experiment):
            Thread(target=_load_matplotlib).start()
        if folders.is_sweep(experiment):
            return _run_sweep(experiment, folder)
        return _run_design(experiment, folder)


def _refuse_sweep_settings(settings: Settings) -> None:
    defaults = Settings()
    for key in _SWEEP_SETTINGS:
        if getattr(settings, key) != getattr(defaults, key):
            raise InputError(key, "is for sweeps: sweep a number with {from, to, count}")


def _run_design(experiment: Experiment, folder: Path) -> Outcome:
    result = optimise(experiment.model, experiment.settings.optimiser, progress=say)
    finish(experiment, result, folder)
    code = exit_codes.SUCCESS if result.status in _SOUND_STATUSES else exit_codes.DESIGN_FAILS
    words = f"{result.status}, {result.volume:.5g} m³"
    return Outcome(code, f"{words}, {with_cautions(result)}" if result.cautions else words)


def _run_sweep(experiment: Experiment, folder: Path) -> Outcome:
    """A sweep succeeds even where its points fail: its table says which did."""
    settings = experiment.settings
    shard = None if settings.shard is None else (settings.shard, settings.shards)
    with progress_bar() as progress:
        swept = sweep(
            experiment.model,
            settings.optimiser,
            sample=settings.sample,
            seed=settings.seed,
            precision=settings.precision,
            folder=folder / folders.CHUNKS,
            shard=shard,
            progress=progress,
        )
    finish(experiment, swept, folder)
    return Outcome(exit_codes.SUCCESS, f"{len(swept.status):,} points")


def _draws(experiment: Experiment) -> bool:
    return experiment.settings.figures and not folders.shard_name(experiment)


def _load_matplotlib() -> None:
    """While programs are read back and run, which needs no Python once LAPACK has been loaded."""
    import_module("rkopt.report.figures.style")


def finish(experiment: Experiment, result: Result | Sweep, folder: Path) -> None:
    """Write the results into the folder, and print their summary."""
    settings = experiment.settings
    if isinstance(result, Result):
        text = dumps(result.design, Settings(title=settings.title))
    else:
        text = dumps(experiment.model, settings)
    notes = report.write(
        folder,
        result,
        title=settings.title or experiment.name,
        experiment_yaml=text,
        figures=_draws(experiment),
        exports=settings.exports,
    )
    print(report.summary(result), *notes, f"Results are in {folder}", sep="\n", flush=True)
