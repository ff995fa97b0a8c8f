"""The commands, their arguments and their help. Nothing here may import JAX."""

import argparse
from typing import NoReturn

DESIGN = "design"
"""The command that has no word of its own: `rkopt my_bridge.yaml`."""

_USAGE = """\
rkopt [-m] FILE [key=value ...]
       rkopt COMMAND ..."""
_EXAMPLES = """\
rkopt: what is the least material that carries this?

Design
  rkopt experiment=roche_guyon                  run a shipped experiment
  rkopt my_bridge.yaml                          run your own file
  rkopt my_bridge.yaml hydra.run.dir=out        ... and say where the results go
  rkopt watch my_bridge.yaml                    ... or run it again at every save

Change any key as key=value; key=null leaves it out
  rkopt my_bridge.yaml structure.span="120 m" limits.compression="10 MPa"
  rkopt my_bridge.yaml structure.rise="{min: 15 m, max: 40 m}"              free a number
  rkopt my_bridge.yaml structure.span="{from: 60 m, to: 180 m, count: 25}"  sweep it
  rkopt my_bridge.yaml optimiser=lbfgs objective=mass device=cpu figures=false

Several runs (Hydra's multirun)
  rkopt -m my_bridge.yaml structure.supports=fixed,two_hinged
  rkopt -m my_sweep.yaml shards=8 hydra/launcher=submitit_slurm
"""
_EPILOGUE = """\
`rkopt COMMAND --help` says what a command takes.

Exit code
  0 optimal or analysed    1 violated, infeasible or not converged    2 bad input
"""


class UsageError(Exception):
    """A command line that fits no command."""


class _Parser(argparse.ArgumentParser):
    """It never ends the process, so that `main` can return an exit code."""

    def __init__(self, prog: str, usage: str | None = None, description: str | None = None) -> None:
        super().__init__(
            prog,
            usage,
            description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            add_help=False,
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}: see `{self.prog} --help`")


class CommandLine:
    """The words after `rkopt`, as a command and its arguments."""

    def __init__(self, words: list[str]) -> None:
        self._overview = _Parser("rkopt", _USAGE, _EXAMPLES)
        self._overview.epilog = _EPILOGUE
        _add_multirun(self._overview)
        _add_questions(self._overview)
        self._commands = _add_commands(self._overview)
        if words in ([], ["help"]):
            words = ["--help"]
        self.command = words[0] if words[0] in self._commands else DESIGN
        self._words = words if self.command == DESIGN else words[1:]

    def answer(self) -> str | None:
        """The help or the version, if either is asked for, whatever the other words are."""
        questions = _Parser("rkopt")
        _add_questions(questions)
        asked, _ = questions.parse_known_args(self._words)
        if asked.help:
            return self._commands.get(self.command, self._overview).format_help()
        if asked.version:
            from importlib.metadata import version

            return f"rkopt {version('rkopt')}\n"
        return None

    def arguments(self) -> argparse.Namespace:
        """Options may stand anywhere among the other words. Raises `UsageError`."""
        if self.command == DESIGN:
            parser = _Parser("rkopt")
            _add_experiments(parser)
        else:
            parser = self._commands[self.command]
        arguments, surplus = parser.parse_known_intermixed_args(self._words)
        options = [word for word in surplus if word.startswith("-")]
        if options:
            parser.error(f"there is no option `{options[0]}`")
        if surplus:
            raise UsageError(f"write it as `{parser.usage}`")
        return arguments


def _add_commands(overview: _Parser) -> dict[str, _Parser]:
    commands = overview.add_subparsers(title="commands", metavar="COMMAND", prog="rkopt")

    def add(name: str, takes: str, summary: str) -> _Parser:
        usage = f"rkopt {name} {takes}".strip()
        return commands.add_parser(name, usage=usage, description=summary, help=summary)

    listing = add("list", "[GROUP]", "list the shipped experiments, or a group of presets")
    listing.add_argument(
        "group",
        nargs="?",
        default="experiments",
        metavar="GROUP",
        help="experiments, materials, codes, optimisers or objectives",
    )

    copy = add("copy", "NAME [FILE]", "copy a shipped experiment, as a commented starting file")
    copy.add_argument("name", metavar="NAME", help="one of `rkopt list`")
    copy.add_argument(
        "file", nargs="?", default=".", metavar="FILE", help="a new file, or a folder to put it in"
    )

    check = add("check", "[-m] FILE [key=value ...]", "check a file, and print it as read, in SI")
    _add_experiments(check)

    watch = add("watch", "FILE [key=value ...]", "run a file again whenever it is saved")
    watch.add_argument(
        "words",
        nargs="+",
        metavar="FILE",
        help="a file, and any changes to it as key=value; Ctrl-C ends the watch",
    )

    add("keys", "", "print every key, with its unit and default")
    add("schema", "> rkopt.schema.json", "print a JSON Schema, for completion in an editor")

    merge = add(
        "merge",
        "FOLDER ... [hydra.run.dir=FOLDER]",
        "join the shards of a sweep, or name those that are missing",
    )
    merge.add_argument(
        "words",
        nargs="+",
        metavar="FOLDER",
        help="a shard, or a folder of shards; the whole sweep goes above them, or to hydra.run.dir",
    )

    compare = add("compare", "FOLDER ... [CHART.png]", "draw several sweeps in one chart")
    compare.add_argument(
        "words",
        nargs="+",
        metavar="FOLDER",
        help="a sweep, or a multirun of sweeps; the chart is comparison.png unless it is named",
    )

    gpu = add("check-gpu", "[FILE [key=value ...]]", "compare a sweep on the GPU and the CPU")
    gpu.add_argument(
        "words",
        nargs="*",
        metavar="FILE",
        help="a sweep, and any changes to it as key=value; by default the benchmark's",
    )
    return dict(commands.choices)


def _add_experiments(parser: _Parser) -> None:
    parser.add_argument(
        "words",
        nargs="*",
        metavar="FILE",
        help="a file, or experiment=NAME, and any changes to it as key=value",
    )
    _add_multirun(parser)


def _add_multirun(parser: _Parser) -> None:
    parser.add_argument(
        "-m",
        "--multirun",
        action="store_true",
        help="take every combination of the values listed as key=a,b",
    )


def _add_questions(parser: _Parser) -> None:
    parser.add_argument("-h", "--help", action="store_true", help="show this help")
    parser.add_argument("--version", action="store_true", help="show the version")
