"""Predict laboratory tests of reinforced sections by Oengo's method and by Eurocode 2.

    python experiments/section_tests.py experiments/data/section_tests.csv

The file is in cm, kgf/cm², tf and tf·m; docs/validation/sections.md lists its columns. Predictions
go to standard output in the same units, and measured over predicted to standard error.
"""

import argparse
import csv
import sys
from pathlib import Path

import jax
import numpy as np

from rkopt.sections import Laws, Material, Regime, TSection, capacity, oengo_laws

CM, KGF_PER_CM2, TF = 0.01, 98066.5, 9806.65
NEVER_YIELDS = 1e6  # kgf/cm²


def specimen(row: dict[str, str]) -> dict[str, float]:
    """One row's inputs, with the blanks filled in."""

    def number(name: str, blank: float | None = None) -> float:
        text = (row.get(name) or "").strip()
        if not text and blank is not None:
            return blank
        try:
            value = float(text)
        except ValueError:
            raise ValueError(f"column `{name}` needs a number, not {text!r}") from None
        if not 0 <= value < np.inf or (value == 0 and name in ("b", "h", "fp", "f_cube", "e")):
            raise ValueError(f"column `{name}` must be positive and finite, not {text}")
        return value

    if row.get("loading") not in ("bending", "eccentric"):
        raise ValueError("column `loading` must be `bending` or `eccentric`")
    b, h, top_steel = number("b"), number("h"), number("As2", 0.0)
    web, yielding = number("b0", b), number("fy", NEVER_YIELDS)
    cover = number("h2") if top_steel else h / 10
    if cover >= h:
        raise ValueError("column `h2` must be less than `h`")
    return {
        "b": b,
        "h": h,
        "b0": web,
        "d0": h if web == b else min(number("d0"), h + cover),
        "As": number("As"),
        "As2": top_steel,
        "h2": cover,
        "e": number("e") if row["loading"] == "eccentric" else 0.0,
        "fp": number("fp") if (row.get("fp") or "").strip() else 0.8 * number("f_cube"),
        "fy": number("sig_hard", yielding),
        "fq": number("fq", yielding),
        "measured": number("measured", np.nan),
    }


@jax.jit
@jax.vmap
def predict(test: dict[str, jax.Array]) -> tuple[jax.Array, jax.Array]:
    """The failure load by Oengo and by Eurocode 2 with all factors 1, and the regime of each."""
    b, h, b0, d0, h2, e = (test[name] * CM for name in ("b", "h", "b0", "d0", "h2", "e"))
    fp, fy, fq = (test[name] * KGF_PER_CM2 for name in ("fp", "fy", "fq"))
    # The concrete below the tension steel is cracked, so its depth does not matter.
    section = TSection(
        width=b, web=b0, flange=d0, depth=h + h2, cover=h2,
        top_steel=test["As2"] * CM**2, bottom_steel=test["As"] * CM**2,
    )  # fmt: skip
    steel = Material(modulus=2.1e6 * KGF_PER_CM2, strength=fy, compressive_yield=fq)
    methods = (oengo_laws(Material(strength=fp), steel), Laws(fp, 2e-3, 3.5e-3, 2.0, 200e9, fy, fq))
    laws = jax.tree.map(lambda *both: jax.numpy.stack(both), *methods)
    thrust = (e > 0) * 1.0
    moment = 1 - thrust + thrust * (e - h + section.properties().top)
    failure = capacity(section, laws, -thrust, moment)
    return (failure.moment * (1 - thrust) - failure.normal * thrust) / TF, failure.regime


def read(path: Path) -> tuple[list[str], list[dict[str, float]]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    if not rows or "specimen" not in rows[0]:
        raise ValueError("it needs a header with the column `specimen`, and a row for each test")
    tests = []
    for line, row in enumerate(rows, start=2):
        try:
            tests.append(specimen(row))
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
    return [row["specimen"] for row in rows], tests


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path, help="a CSV file with one test in each row")
    path = parser.parse_args(arguments).file
    try:
        names, tests = read(path)
    except (OSError, ValueError, csv.Error) as error:
        parser.exit(2, f"{path}: {error}\n")
    jax.config.update("jax_enable_x64", True)
    columns = {name: np.array([test[name] for test in tests]) for name in tests[0]}
    loads, regimes = map(np.asarray, predict(columns))

    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["specimen", "oengo", "ec2"])
    table.writerows(
        [name, f"{a:.6g}", f"{b:.6g}"] for name, (a, b) in zip(names, loads, strict=True)
    )
    for name in np.array(names)[regimes[:, 0] == Regime.COMPRESSED]:
        print(
            f"{name}: all its steel is compressed, which is outside Oengo's method", file=sys.stderr
        )
    known = np.isfinite(columns["measured"])
    for method, predicted in zip(("oengo", "ec2"), loads.T, strict=True):
        if len(ratios := (columns["measured"] / predicted)[known]) > 1:
            spread = (
                f"mean {ratios.mean():.3f}, CoV {100 * ratios.std(ddof=1) / ratios.mean():.1f} %"
            )
            print(f"{method}: measured/predicted of {len(ratios)} tests: {spread}", file=sys.stderr)


if __name__ == "__main__":
    main()
