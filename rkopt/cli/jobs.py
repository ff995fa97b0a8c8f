"""The files and overrides of a command line, as the experiments to run."""

import itertools
import math
import re
from pathlib import Path
from typing import NamedTuple

from rkopt.cli.folders import FOLDER_KEYS, folder_named
from rkopt.experiment import presets
from rkopt.experiment.compose import preset_group
from rkopt.experiment.loading import Experiment, locate, read
from rkopt.parameters.record import InputError

MOST_JOBS = 10_000

_DECIMAL_COMMA = re.compile(r"(?:^|,)[-+]?\d+,\d[\d.]*(?![\d.eE]) ?[^\d\s,]")  # as in 1,4 m
_QUOTE_OR_CHARACTER = re.compile(r"""(?<![\w'"])(?:"[^"]*"|'[^']*')|.""", re.DOTALL)
_CHOICE = re.compile(r"choice ?\((.*)\)", re.DOTALL)
_HYDRA_FUNCTION = re.compile(r"(range|choice|glob|sort|shuffle|interval|int|float)\(")
_ESCAPED = re.compile(r"\\([\\()\[\]{}:=, \t])")  # as Hydra writes these in text without quotes
_OTHER_SWEEPER = re.compile(
    r"hydra\.sweeper(\.params\b.*)?=.*|hydra/sweeper=(?!basic$).*", re.DOTALL
)


class ExperimentJob(NamedTuple):
    label: str
    """What sets it apart from the other jobs of a multirun."""
    experiment: Experiment


class RunRequest(NamedTuple):
    """What a command line asks to be run."""

    sources: list[str]
    """Files, or the names of shipped experiments."""
    overrides: list[str]
    hydra: list[str]
    """Overrides that belong to Hydra itself."""
    multirun: bool

    @classmethod
    def parse(cls, words: list[str], multirun: bool) -> "RunRequest":
        """From the words that are not options, in any order."""
        sources: list[str] = []
        overrides: list[str] = []
        hydra = []
        for word in words:
            key, equals, value = word.partition("=")
            if word.lstrip("+").casefold() == "hydra.mode=multirun":
                multirun = True
            elif _is_for_hydra(word):
                hydra.append(_hydra_option(word))
            elif key.lstrip("+") == "experiment" and equals:
                sources += _choices("experiment", value)
            elif _is_file(word):
                sources.append(word)
            elif equals or re.match(r"~\w", word):
                overrides.append(word)
            elif overrides and not word.endswith((".yaml", ".yml")):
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

    def jobs(self) -> list[ExperimentJob]:
        """One for each combination of the values that a multirun lists."""
        axes = [self.sources, *map(self._alternatives, self.overrides)]
        _check_count(math.prod(map(len, axes)))
        jobs = []
        for words in itertools.product(*axes):
            varied = [word for word, axis in zip(words, axes, strict=True) if len(axis) > 1]
            source, *overrides = words
            experiment = read(locate(source), overrides)
            jobs += self._shards(" ".join(varied), experiment)
            _check_count(len(jobs))
        return jobs

    def single_overrides(self) -> list[str]:
        """As the reader takes them, for a request that is no multirun."""
        return [self._alternatives(override)[0] for override in self.overrides]

    def _alternatives(self, override: str) -> list[str]:
        """An override for each value that this one lists."""
        key, _, value = override.partition("=")
        if not value or (key == "title" and not self.multirun):
            return [override]
        choices = _choices(key, value)
        alternatives = [f"{key}={choice}" for choice in choices]
        if len(choices) == 1:
            return alternatives
        may_be_decimal = _DECIMAL_COMMA.search(",".join(choices)) and ", " not in value
        if self.multirun and may_be_decimal:
            raise InputError(key, f"`{value}` is ambiguous: give each a unit, and decimals a point")
        if self.multirun:
            return alternatives
        if may_be_decimal and len(choices) == 2 and not _CHOICE.fullmatch(value):
            return [override]
        cause = "add -m for a run with each, put a list in [...], or write a decimal with a point"
        raise InputError(key, f"`{value}` is several values: {cause}")

    def _shards(self, label: str, experiment: Experiment) -> list[ExperimentJob]:
        settings = experiment.settings
        if settings.shards == 1 or settings.shard is not None:
            return [ExperimentJob(label, experiment)]
        if not self.multirun:
            raise InputError("shards", "add -m to run them all, or choose one with shard=0")
        return [
            ExperimentJob(f"{label} shard={shard}".strip(), experiment.updated(shard=shard))
            for shard in range(settings.shards)
        ]


def _is_for_hydra(word: str) -> bool:
    is_override = "=" in word or word.startswith("~")
    return is_override and re.match(r"[+~]*hydra[./]", word) is not None


def _hydra_option(word: str) -> str:
    """As Hydra is to be given it. Jobs are listed here, so its sweepers would have no effect."""
    key, _, value = word.partition("=")
    key = key.lstrip("+")
    if _OTHER_SWEEPER.fullmatch(f"{key}={value}"):
        cause = (
            "Hydra's sweepers are not used: list the values after -m, as in structure.span=40,50"
        )
        raise InputError(key, cause)
    if key in FOLDER_KEYS:
        return f"{key}={folder_named(key, value)}"
    return word


def _is_file(word: str) -> bool:
    try:
        return Path(word).is_file()
    except OSError:  # too long for a name
        return False


def _check_count(jobs: int) -> None:
    if jobs > MOST_JOBS:
        raise InputError("", f"a multirun has at most {MOST_JOBS:,} jobs: sweep numbers instead")


def _choices(key: str, value: str) -> list[str]:
    """The values that Hydra's `a,b`, `range(...)`, `choice(...)` and `glob(...)` stand for."""
    value = value.strip()
    if choice := _CHOICE.fullmatch(value):  # read here, as Hydra's grammar has no `N/mm²`
        return _separated(choice[1])
    if _HYDRA_FUNCTION.match(value):
        return _evaluated(key, value)
    return _separated(value)


def _separated(value: str) -> list[str]:
    """The pieces between those commas that stand in no quotes and no brackets."""
    choices = [""]
    depth = 0  # of brackets, within which a comma separates nothing
    for piece in _QUOTE_OR_CHARACTER.findall(value):
        if piece in "[{(":
            depth += 1
        elif piece in "]})":
            depth -= 1
        if piece == "," and depth == 0:
            choices.append("")
        else:
            choices[-1] += piece
    return [choice.strip() for choice in choices]


def _evaluated(key: str, call: str) -> list[str]:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.core.override_parser.types import Glob
    from hydra.errors import HydraException

    try:
        override = OverridesParser.create().parse_override(f"key={call}")
        pattern = override.value()
        if isinstance(pattern, Glob):
            choices = pattern.filter(presets.names(preset_group(key.lstrip("+")) or key))
        else:
            texts = itertools.islice(override.sweep_string_iterator(), MOST_JOBS + 1)
            choices = [_ESCAPED.sub(r"\1", text) for text in texts]
    except (HydraException, ValueError) as error:
        reason = str(error).splitlines()[0]
        if call.startswith(("range", "interval")):
            reason = "write range(first, end, step) in plain SI numbers, or {from, to, count}"
        raise InputError(key, f"cannot read `{call}`: {reason}") from None
    if not choices:
        raise InputError(key, f"`{call}` gives no values")
    return choices
