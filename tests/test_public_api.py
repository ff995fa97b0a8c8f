"""What a release offers keeps working, so no public name or argument changes unnoticed.

After adding to the API, run this file as a script to list it afresh. No line may ever be removed,
and a line may only gain optional arguments.
"""

import enum
import importlib
import inspect
import pkgutil
from pathlib import Path

import rkopt.formulas

PINNED = Path(__file__).with_name("public_api.txt")


def public_modules():
    yield from ("rkopt", "rkopt.experiment", "rkopt.report", "rkopt.sections")
    for module in pkgutil.iter_modules(rkopt.formulas.__path__, "rkopt.formulas."):
        if "._" not in module.name:
            yield module.name


def arguments(offered):
    """Names and kinds alone: annotations and defaults print differently in each Python."""
    if isinstance(offered, enum.EnumMeta):
        return f"[{', '.join(offered.__members__)}]"
    parameters = inspect.signature(offered).parameters.values()
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in parameters
        if not p.name.startswith("_")
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "…")


def listing():
    for module in map(importlib.import_module, public_modules()):
        for name in sorted(module.__all__):
            offered = getattr(module, name)
            called = inspect.isclass(offered) or inspect.isfunction(inspect.unwrap(offered))
            yield f"{module.__name__}.{name}{arguments(offered) if called else ''}", offered, called


def test_the_public_api_is_the_one_that_is_pinned():
    assert [line for line, _, _ in listing()] == PINNED.read_text("utf-8").splitlines()


def test_everything_public_says_what_it_is():
    assert not [line for line, offered, called in listing() if called and not offered.__doc__]


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line, _, _ in listing()), "utf-8")
