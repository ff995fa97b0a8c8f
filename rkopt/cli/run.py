"""One experiment, from its model to its run folder."""

from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Thread

from rkopt import report
from rkopt.cli import exit_codes, folders
from rkopt.cli.progress import shown_progress
from rkopt.cli.terminal import Outcome, say
from rkopt.experiment import Experiment, Settings, dumps
from rkopt.parameters.record import InputError
from rkopt.report.exports import check_exports
from rkopt.report.text.design import with_cautions
from rkopt.runtime.activity import Listener, listening
from rkopt.search.result import Result, Sweep
from rkopt.search.verbs import optimise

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
        with listening(_MatplotlibLoader() if _draws(experiment) else Listener()):
            result = solve(experiment, folder / folders.CHUNKS)
        finish(experiment, result, folder)
    return _outcome(result)


def solve(experiment: Experiment, chunks: Path | None) -> Result | Sweep:
    """With its progress shown. A sweep keeps its points in the folder `chunks`, if there is one."""
    settings = experiment.settings
    single = not folders.is_sweep(experiment)
    with experiment.blamed(), shown_progress(counts_starts=single) as progress:
        if single:
            return optimise(experiment.model, settings.optimiser, progress=progress.stage)
        from rkopt.sweeps.run import sweep  # a single design need not wait for it

        return sweep(
            experiment.model,
            settings.optimiser,
            sample=settings.sample,
            seed=settings.seed,
            precision=settings.precision,
            folder=chunks,
            shard=None if settings.shard is None else (settings.shard, settings.shards),
            progress=progress.points,
        )


def _refuse_sweep_settings(settings: Settings) -> None:
    defaults = Settings()
    for key in _SWEEP_SETTINGS:
        if getattr(settings, key) != getattr(defaults, key):
            raise InputError(key, "is for sweeps: sweep a number with {from, to, count}")


def _outcome(result: Result | Sweep) -> Outcome:
    """A sweep succeeds even where its points fail: its table says which did."""
    if isinstance(result, Sweep):
        return Outcome(exit_codes.SUCCESS, f"{len(result.status):,} points")
    code = exit_codes.SUCCESS if result.status in _SOUND_STATUSES else exit_codes.DESIGN_FAILS
    words = f"{result.status}, {result.volume:.5g} m³"
    return Outcome(code, f"{words}, {with_cautions(result)}" if result.cautions else words)


def _draws(experiment: Experiment) -> bool:
    return experiment.settings.figures and not folders.shard_name(experiment)


class _MatplotlibLoader(Listener):
    """Loads it during the search, which leaves Python idle."""

    def __init__(self) -> None:
        self._thread = Thread(target=import_module, args=["rkopt.report.figures.style"])

    def queued_searches(self, count: int) -> None:
        with suppress(RuntimeError):  # it has been started
            self._thread.start()


def design_text(experiment: Experiment, result: Result | Sweep) -> str:
    """That of design.yaml. A sweep has no one design, so it repeats the experiment."""
    if isinstance(result, Sweep):
        return dumps(experiment.model, experiment.settings)
    return dumps(result.design, Settings(title=experiment.settings.title))


def finish(experiment: Experiment, result: Result | Sweep, folder: Path) -> None:
    """Write the results into the folder, and print their summary."""
    settings = experiment.settings
    notes = report.write(
        folder,
        result,
        title=settings.title or experiment.name,
        experiment_yaml=design_text(experiment, result),
        figures=_draws(experiment),
        exports=settings.exports,
    )
    print(report.summary(result), *notes, f"Results are in {folder}", sep="\n", flush=True)
