"""A command line as the experiments to run."""

import itertools
import math
import re
from pathlib import Path
from typing import NamedTuple

from rkopt.experiment import catalogue
from rkopt.experiment.loading import Experiment, locate, read
from rkopt.parameters.record import InputError

MOST_JOBS = 10_000

_DECIMAL_COMMA = re.compile(r"(?:^|,)[-+]?\d+,\d[\d.]*(?![\d.eE]) ?[^\d\s,]")  # as in 1,4 m
_PIECES = re.compile(r"""(?<![\w'"])(?:"[^"]*"|'[^']*')|.""", re.DOTALL)


class Job(NamedTuple):
    label: str
    """What sets it apart from the other jobs of a multirun."""
    experiment: Experiment


class Arguments(NamedTuple):
    sources: list[str]
    overrides: list[str]
    hydra: list[str]
    """Overrides that belong to Hydra itself."""
    multirun: bool

    @classmethod
    def parse(cls, words: list[str]) -> "Arguments":
        sources, overrides, hydra, multirun = [], [], [], False
        for word in words:
            key, equals, value = word.partition("=")
            if word in ("-m", "--multirun", "hydra.mode=MULTIRUN"):
                multirun = True
            elif word.startswith("-"):
                raise InputError("", f"there is no option `{word}`: see `rkopt --help`")
            elif re.match(r"[+~]*hydra[./]", word) and (equals or word[0] == "~"):
                hydra.append(word)
            elif key.lstrip("+") == "experiment" and equals:
                sources += _choices("experiment", value)
            elif (equals or re.match(r"~\w", word)) and not _is_file(word):
                overrides.append(word)
            elif overrides and not _is_file(word) and not word.endswith((".yaml", ".yml")):
                key, _, value = overrides[-1].partition("=")
                raise InputError(key, f'quote a value with spaces: {key}="{value} {word}"')
            else:
                sources.append(word)
        if not sources:
            cause = "name a file, or a shipped experiment as experiment=NAME: see `rkopt list`"
            raise InputError("", cause)
        if len(sources) > 1 and not multirun:
            raise InputError("", f"give one experiment, or add -m to run {' and '.join(sources)}")
        return cls(sources, overrides, hydra, multirun)

    def jobs(self) -> list[Job]:
        """One for each combination of the values that a multirun lists."""
        axes = [self.sources, *map(self._alternatives, self.overrides)]
        _limit(math.prod(map(len, axes)))
        jobs = []
        for choice in itertools.product(*axes):
            label = [word for word, axis in zip(choice, axes, strict=True) if len(axis) > 1]
            jobs += self._shards(" ".join(label), read(locate(choice[0]), choice[1:]))
            _limit(len(jobs))
        return jobs

    def _alternatives(self, override: str) -> list[str]:
        key, _, value = override.partition("=")
        choices = [value] if key == "title" and not self.multirun else _choices(key, value)
        if len(choices) == 1:
            return [f"{key}={choices[0]}" if value else override]
        decimal = _DECIMAL_COMMA.search(",".join(choices)) and ", " not in value
        if self.multirun and not decimal:
            return [f"{key}={choice}" for choice in choices]
        if self.multirun:
            raise InputError(key, f"`{value}` is ambiguous: give each a unit, and decimals a point")
        if decimal and len(choices) == 2:
            return [override]
        cause = "add -m for a run with each, put a list in [...], or write a decimal with a point"
        raise InputError(key, f"`{value}` is several values: {cause}")

    def _shards(self, label: str, experiment: Experiment) -> list[Job]:
        settings = experiment.settings
        if settings.shards == 1 or settings.shard is not None:
            return [Job(label, experiment)]
        if not self.multirun:
            raise InputError("shards", "add -m to run them all, or choose one with shard=0")
        return [
            Job(f"{label} shard={shard}".strip(), experiment.updated(shard=shard))
            for shard in range(settings.shards)
        ]


def _is_file(word: str) -> bool:
    try:
        return Path(word).is_file()
    except OSError:  # too long for a name
        return False


def _limit(jobs: int) -> None:
    if jobs > MOST_JOBS:
        raise InputError("", f"a multirun has at most {MOST_JOBS:,} jobs: sweep numbers instead")


def _choices(key: str, value: str) -> list[str]:
    """The values that Hydra's `a,b`, `range(...)`, `choice(...)` and `glob(...)` stand for."""
    if re.match(r"(range|choice|glob|sort)\(", value):
        return _called(key, value)
    choices, depth = [""], 0
    for piece in _PIECES.findall(value):
        depth += (piece in "[{(") - (piece in "]})")
        if piece == "," and not depth:
            choices.append("")
        else:
            choices[-1] += piece
    return [choice.strip() for choice in choices]


def _called(key: str, value: str) -> list[str]:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.core.override_parser.types import Glob
    from hydra.errors import HydraException

    try:
        override = OverridesParser.create().parse_override(f"key={value}")
        if isinstance(pattern := override.value(), Glob):
            choices = pattern.filter(catalogue.names(key.lstrip("+")))
        else:
            choices = list(itertools.islice(override.sweep_string_iterator(), MOST_JOBS + 1))
    except (HydraException, ValueError) as error:
        raise InputError(key, f"cannot read `{value}`: {str(error).splitlines()[0]}") from None
    if not choices:
        raise InputError(key, f"`{value}` gives no values")
    return choices
