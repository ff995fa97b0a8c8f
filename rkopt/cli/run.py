"""One experiment, from its model to its run folder."""

from importlib import import_module
from pathlib import Path
from threading import Thread

from rkopt import report
from rkopt.cli import folders
from rkopt.cli.terminal import Outcome, progress_bar, say
from rkopt.experiment import Experiment, Settings, dumps
from rkopt.parameters.record import InputError
from rkopt.report.exports import check_exports
from rkopt.runtime.programs import start_lapack
from rkopt.search.result import Result, Sweep
from rkopt.search.verbs import optimise
from rkopt.sweeps.run import sweep


def check(experiment: Experiment) -> None:
    """Refuse bad input before anything is compiled or written, and warn of what is unlikely."""
    settings = experiment.settings
    for warning in experiment.warnings:  # first, since a missing unit may be why it is refused
        say(f"rkopt: warning: {warning}")
    experiment._validate()
    with experiment._source.blamed():
        check_exports(settings.exports, experiment.model)
        for key in () if folders.is_sweep(experiment) else ("sample", "shards", "precision"):
            if getattr(settings, key) != getattr(Settings(), key):
                raise InputError(key, "is for sweeps: sweep a number with {from, to, count}")


def run(experiment: Experiment, folder: Path) -> Outcome:
    """Solve, write the folder and print the summary."""
    model, settings = experiment.model, experiment.settings
    with folders.claimed(folder, experiment), experiment._source.blamed():
        if _draws(experiment):
            Thread(target=_load_matplotlib).start()
        if not folders.is_sweep(experiment):
            result = optimise(model, settings.optimiser, progress=say)
            finish(experiment, result, folder)
            code = int(result.status not in ("optimal", "analysed"))
            return Outcome(code, f"{result.status}, {result.volume:.5g} m³")
        with progress_bar() as progress:
            swept = sweep(
                model,
                settings.optimiser,
                sample=settings.sample,
                seed=settings.seed,
                precision=settings.precision,
                folder=folder / folders.CHUNKS,
                shard=None if settings.shard is None else (settings.shard, settings.shards),
                progress=progress,
            )
        finish(experiment, swept, folder)
        return Outcome(0, f"{len(swept.status):,} points")


def _draws(experiment: Experiment) -> bool:
    return experiment.settings.figures and not folders.shard_name(experiment)


def _load_matplotlib() -> None:
    """While programs are read back and run, which needs no Python once LAPACK has been loaded."""
    start_lapack()
    import_module("rkopt.report.figures.style")


def finish(experiment: Experiment, result: Result | Sweep, folder: Path) -> None:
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
