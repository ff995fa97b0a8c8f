"""Whatever is written to design.yaml or run.yaml loads again, as the very same model."""

import sys

import jax
import numpy as np
import pytest

import rkopt as rk
from rkopt.experiment import Settings, dumps, load, presets
from rkopt.parameters.choices import substitute
from rkopt.parameters.packing import Variables, pack
from tests.experiment.test_writing import assert_identical

PIECES = [
    *("a", "B", "1", "0,5", "1e3", "no", "null", "~", ".", "kind", "min", "preset", "x.csv", " "),
    *("${a}", "\\${", "\\", "$", "#", ": ", "- ", ",", "[", "}", "'", '"', "&a", "!", "%", "<<"),
    *("\n", "\r", "\t", "\n```\n", "---", "\x1a", "\x85", "\u00a0", "\u00ad", "\u2028", "\ufeff"),
    *("O\u0308", "Ö", "桥", "\U0001f309", "long " * 30),
]


def reloaded(folder, *records):
    file = folder / "design.yaml"
    file.write_text(dumps(*records), "utf-8")
    return load(file)


def odd_names(random, count):
    names = set()
    while len(names) < count:
        names.add(
            "".join(PIECES[k] for k in random.integers(len(PIECES), size=random.integers(1, 4)))
        )
    return sorted(names)


def odd_size(random):
    """Any positive float, or a profile of them."""

    def one():
        ends = [5e-324, sys.float_info.max, 1e22, 1e-7, 30.125, 1]
        if random.random() < 0.3:
            return ends[random.integers(len(ends))]
        return 10 ** random.uniform(-300, 300)

    low, high = sorted([float(one()), float(one())])
    sizes = [
        one(),
        [one(), one(), one()],
        rk.Spline([one(), one(), one()]),
        rk.Polyline([one(), rk.Free(low, high), one()], at=(0, random.random(), 1)),
        rk.Free(low, high, start=[low, high], points=2),
        rk.Free(low, low),
    ]
    return sizes[random.integers(len(sizes))]


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("seed", range(40))
def test_odd_names_and_numbers_read_back(seed, tmp_path):
    random = np.random.default_rng(seed)
    start, end, member, many, section, material, deck, group, case, part = odd_names(random, 10)
    frame = rk.Frame(
        joints={start: (-0.0, 1e-200), end: (random.uniform(1, 9), rk.Same(start))},
        supports={start: "fixed", end: rk.Spring(y=10 ** random.uniform(-20, 20))},
        members={member: rk.Member(from_=start, to=end, section=section, material=material)},
        sections={section: rk.Generic(area=odd_size(random), inertia=odd_size(random), depth=1)},
        sets={many: [member]},
    )
    values = rk.Swept(random.uniform(1, 9, 3))
    model = rk.Model(
        structure=frame,
        materials={material: rk.Material(modulus=odd_size(random))},
        loads={deck: rk.Distributed(value=values, members=[many], group=group)},
        combinations={case: {deck: (0, random.random())}},
        limits=rk.Limits(parts={part: rk.Part(members=[member], combinations=[case], tension=0)}),
    )
    optimiser = [rk.Sqp, rk.Lbfgs][seed % 2](seed=2**70 + seed, tolerance=1e-10)
    settings = Settings(title=group, optimiser=optimiser)
    again = reloaded(tmp_path, model, settings)
    as_floats = jax.tree.map(lambda leaf: np.asarray(leaf, float), model)
    assert_identical((as_floats, settings), (again.model, again.settings))


@pytest.mark.parametrize("name", presets.names("experiment"))
def test_a_design_at_its_bounds_reads_back(name, tmp_path):
    random = np.random.default_rng(0)
    model = substitute(load(name).model, rk.Swept, lambda _, swept: swept.values[0])
    layout, numbers = pack(model)
    variables = Variables(layout)
    for _ in range(2):
        at_lower = random.random(variables.count) < 0.5
        design = variables.fill(
            variables.indices, numbers, np.where(at_lower, *variables.bounds(numbers))
        )
        assert_identical(design, reloaded(tmp_path, design).model)
