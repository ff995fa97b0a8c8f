"""What each command does."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from rkopt import report
from rkopt.cli import folders
from rkopt.cli.jobs import RunRequest
from rkopt.cli.parser import DESIGN
from rkopt.cli.run import check, run
from rkopt.cli.terminal import Outcome
from rkopt.experiment import dumps, presets
from rkopt.experiment.loading import locate
from rkopt.experiment.reading.text import read_text
from rkopt.parameters.choices import Free, find
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError
from rkopt.runtime.configuration import configure
from rkopt.runtime.runners import fork_processes

_RUN_DIR = "hydra.run.dir="


def dispatch(command: str, arguments: Namespace) -> Outcome:
    """Carry out a command with the arguments that its parser found."""
    if command == DESIGN:
        return _design(arguments)
    return _COMMANDS[command](arguments) or Outcome()


def _design(arguments: Namespace) -> Outcome:
    if arguments.words and not arguments.multirun:
        _check_first_word(arguments.words[0])
    request = RunRequest.parse(arguments.words, arguments.multirun)
    jobs = request.jobs()
    if request.multirun:
        from rkopt.cli.launch import multirun

        return Outcome(multirun(jobs, request.hydra))
    (job,) = jobs
    if find(job.experiment.model, Free) and not folders.is_sweep(job.experiment):
        fork_processes()  # now, before JAX has started any thread
    configure(job.experiment.settings.device)
    check(job.experiment)
    name = Path(folders.run_name([job.experiment]), folders.shard_name(job.experiment))
    return run(job.experiment, _run_folder(name.as_posix(), request.hydra))


def _check_first_word(word: str) -> None:
    """It may be a misspelt command."""
    if word.isalpha() and not Path(word).exists():
        known = [*_COMMANDS, *presets.names("experiment")]
        what = "command or shipped experiment"
        check_name("", word.casefold(), known, what, listed_in="`rkopt --help` and `rkopt list`")


def _run_folder(name: str, options: list[str]) -> Path:
    """Hydra is loaded only if it has more to do than to name a folder."""
    for option in options:
        if option.startswith(("hydra/launcher", "hydra.sweep")):
            raise InputError(option.partition("=")[0], "is for a multirun: add -m")
    given, others = _split_run_dir(options)
    pattern = presets.default_run_dir() if given is None else given
    folder = pattern.replace("${run}", name)
    if others or "${" in folder:
        from rkopt.cli.launch import run_folder

        return run_folder(options, name)
    return Path(folder)


def _split_run_dir(words: list[str]) -> tuple[str | None, list[str]]:
    """The last `hydra.run.dir` that is given, and the other words."""
    folder = None
    others = []
    for word in words:
        if word.startswith(_RUN_DIR):
            folder = folders.folder_named("hydra.run.dir", word.removeprefix(_RUN_DIR))
        else:
            others.append(word)
    return folder, others


def _list(arguments: Namespace) -> None:
    group = arguments.group.casefold().removesuffix("s")
    check_name("", group, presets.groups(), "group")
    listing = presets.listing(group)
    width = max(map(len, listing), default=0)
    for name, description in listing.items():
        print(f"{name:{width}}  {description}")


def _copy(arguments: Namespace) -> None:
    source = presets.find("experiment", arguments.name.removeprefix("experiment="), "")
    target = Path(arguments.file)
    if target.is_dir():
        target /= source.name
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(read_text(source))
    except FileExistsError:
        raise InputError(str(target), "exists already: name another file") from None
    print(f"Wrote {target}. Edit it, then run: rkopt {target}")


def _check(arguments: Namespace) -> None:
    configure("auto")
    request = RunRequest.parse(arguments.words, arguments.multirun)
    for label, experiment in request.jobs():
        check(experiment)
        if label:
            print(f"--- # {label}")
        print(dumps(experiment.model, experiment.settings), end="")


def _watch(arguments: Namespace) -> None:
    from rkopt.cli.watch import Watch

    request = RunRequest.parse(arguments.words, multirun=False)
    if request.multirun:
        raise InputError("hydra.mode", "a watch runs one experiment: sweep numbers instead")
    file = locate(request.sources[0])
    if file.is_relative_to(presets.CONF):
        copy = f"rkopt copy {file.stem}"
        raise InputError(file.stem, f"is shipped with rkopt: make a file to edit with `{copy}`")
    if not file.is_file():
        raise InputError(str(file), "there is no such file")
    overrides = request.single_overrides()
    path = _run_folder(folders.watch_name(file, overrides), request.hydra)
    Watch(file, overrides, folders.WatchFolder(path, file, overrides)).forever()


def _keys(arguments: Namespace) -> None:
    from rkopt.experiment.schema.keys_page import keys_page

    print(keys_page(), end="")


def _schema(arguments: Namespace) -> None:
    from rkopt.experiment.schema.json_schema import json_schema

    print(json_schema())


def _merge(arguments: Namespace) -> None:
    from rkopt.cli.shards import merge

    target, shards = _split_run_dir(arguments.words)
    if not shards:
        raise InputError("", "name the folders of the shards: see `rkopt merge --help`")
    configure("auto")
    merge([Path(shard) for shard in shards], None if target is None else Path(target))


def _compare(arguments: Namespace) -> None:
    words = list(arguments.words)
    chart = Path(words.pop() if words[-1].endswith(".png") else "comparison.png")
    if not words:
        raise InputError("", "name the folders of the sweeps: see `rkopt compare --help`")
    sweeps = [sweep for word in words for sweep in _sweeps_in(Path(word))]
    report.compare(sweeps, chart)
    print(f"Wrote {chart}")


def _check_gpu(arguments: Namespace) -> Outcome:
    from rkopt.cli.gpu_check import check_gpu

    return check_gpu(arguments.words)


def _sweeps_in(folder: Path) -> list[Path]:
    """A multirun's folder stands for its jobs, with 9 before 10."""
    tables = sorted(folder.glob("*/sweep.csv"), key=lambda path: (len(str(path)), path))
    if (folder / "sweep.csv").exists() or not tables:
        return [folder]
    return [table.parent for table in tables]


_COMMANDS: dict[str, Callable[[Namespace], Outcome | None]] = {
    "list": _list,
    "copy": _copy,
    "check": _check,
    "watch": _watch,
    "keys": _keys,
    "schema": _schema,
    "merge": _merge,
    "compare": _compare,
    "check-gpu": _check_gpu,
}
