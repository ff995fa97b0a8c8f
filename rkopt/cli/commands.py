"""What each form of the command line does."""

from collections.abc import Callable
from pathlib import Path

from rkopt.cli import folders
from rkopt.cli.arguments import Arguments
from rkopt.cli.run import check, run
from rkopt.cli.shards import merge
from rkopt.cli.terminal import Outcome
from rkopt.experiment import Experiment, catalogue, dumps
from rkopt.experiment.text import read_text
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError
from rkopt.runtime.configuration import configure

_RUN_DIR = "hydra.run.dir="


def dispatch(words: list[str]) -> Outcome:
    name, *rest = words
    if name in _COMMANDS:
        _COMMANDS[name](rest)
        return Outcome()
    if name.isalpha() and not Path(name).exists():
        known = [*_COMMANDS, *catalogue.names("experiment")]
        check_name("", name.casefold(), known, "command or shipped experiment")
    arguments = Arguments.parse(words)
    jobs = arguments.jobs()
    if arguments.multirun:
        from rkopt.cli.launch import multirun

        return Outcome(multirun(jobs, arguments.hydra))
    ((_, experiment),) = jobs
    configure(experiment.settings.device)
    check(experiment)
    return run(experiment, _run_folder(experiment, arguments.hydra))


def _run_folder(experiment: Experiment, options: list[str]) -> Path:
    """Hydra is loaded only if it has more to do than to name a folder."""
    name = Path(folders.run_name([experiment]), folders.shard_name(experiment)).as_posix()
    for option in options:
        if option.startswith(("hydra/launcher", "hydra.sweep")):
            raise InputError(option.partition("=")[0], "is for a multirun: add -m")
    given = [option.removeprefix(_RUN_DIR) for option in options if option.startswith(_RUN_DIR)]
    folder = [catalogue.config()["hydra"]["run"]["dir"], *given][-1].replace("${run}", name)
    if not folder:
        raise InputError("hydra.run.dir", "has no value: name a folder")
    if len(given) == len(options) and "${" not in folder and folder[0] not in "'\"":
        return Path(folder).expanduser()
    from rkopt.cli.launch import run_folder

    return run_folder(options, name)


def _expect(words: list[str], least: int, most: int, usage: str) -> None:
    if not least <= len(words) <= most or any(word.startswith("-") for word in words):
        raise InputError("", f"write it as `rkopt {usage}`")


def _list(words: list[str]) -> None:
    _expect(words, 0, 1, "list [GROUP]")
    group = words[0].casefold().removesuffix("s") if words else "experiment"
    check_name("", group, catalogue.groups(), "group")
    listing = catalogue.listing(group)
    for name, description in listing.items():
        print(f"{name:{max(map(len, listing))}}  {description}")


def _copy(words: list[str]) -> None:
    _expect(words, 1, 2, "copy NAME [FILE]")
    source = catalogue.find("experiment", words[0].removeprefix("experiment="), "")
    target = Path(words[1] if words[1:] else ".")
    target = target / source.name if target.is_dir() else target
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(read_text(source))
    except FileExistsError:
        raise InputError(str(target), "exists already: name another file") from None
    print(f"Wrote {target}. Edit it, then run: rkopt {target}")


def _check(words: list[str]) -> None:
    configure("auto")
    for label, experiment in Arguments.parse(words).jobs():
        check(experiment)
        print(
            f"--- # {label}\n" * bool(label) + dumps(experiment.model, experiment.settings), end=""
        )


def _keys(words: list[str]) -> None:
    from rkopt.experiment.reference import keys_page

    _expect(words, 0, 0, "keys")
    print(keys_page(), end="")


def _schema(words: list[str]) -> None:
    from rkopt.experiment.reference import json_schema

    _expect(words, 0, 0, "schema > rkopt.schema.json")
    print(json_schema())


def _merge(words: list[str]) -> None:
    targets = [Path(word.removeprefix(_RUN_DIR)) for word in words if word.startswith(_RUN_DIR)]
    words = [word for word in words if not word.startswith(_RUN_DIR)]
    _expect(words, 1, len(words), "merge FOLDER ... [hydra.run.dir=FOLDER]")
    configure("auto")
    merge([Path(word) for word in words], targets[-1] if targets else None)


def _compare(words: list[str]) -> None:
    from rkopt.report import compare

    chart = Path(words.pop() if words and words[-1].endswith(".png") else "comparison.png")
    _expect(words, 1, len(words), "compare FOLDER ... [CHART.png]")
    sweeps = []
    for folder in map(Path, words):  # a multirun's folder stands for its jobs
        jobs = sorted(folder.glob("*/sweep.csv"), key=lambda path: (len(str(path)), path))
        alone = (folder / "sweep.csv").exists() or not jobs
        sweeps += [folder] if alone else [table.parent for table in jobs]
    compare(sweeps, chart)
    print(f"Wrote {chart}")


_COMMANDS: dict[str, Callable[[list[str]], None]] = {
    "list": _list,
    "copy": _copy,
    "check": _check,
    "keys": _keys,
    "schema": _schema,
    "merge": _merge,
    "compare": _compare,
}
