"""The kernel of a sweep lowers for CUDA. That takes no GPU, and says nothing of its speed."""

import jax
import numpy as np
import pytest

from rkopt import Bar, Free, Limits, Material, Model, Rectangle, SelfWeight, Sqp, Truss
from rkopt.experiment import load
from rkopt.model.model import Structure
from rkopt.optimisers.optimiser import Incumbent
from rkopt.parameters.packing import pack
from rkopt.search.problem import Problem
from rkopt.search.two_mesh import TwoMeshSearch
from rkopt.search.walk import pinned
from rkopt.structures.shells import Tube
from rkopt.structures.templates.buildings import ClosedBox
from rkopt.structures.templates.template import Template
from rkopt.sweeps.lanes import Jobs, Request

SEARCHED = {
    "arch": "benchmark_arch",
    "frame": "ten_bar_truss",
    "section": "concrete_section",
    "dome": "dome",
    "tank": "water_tank",
    "roof": "hypar_roof",
    "barrel": "barrel_roof",
    "tube": Tube(radius=2.0, thickness=Free(0.05, 0.3), length=50.0, supports=(22.0,)),
}
ANALYSED = {
    "portal": "portal_hall",
    "closed_box": ClosedBox(
        span=6.0, height=4.0, **dict.fromkeys(["wall", "roof"], Rectangle(width=1.0, depth=0.4))
    ),
    "truss": Truss(
        span=12.0,
        depth=1.5,
        panels=4,
        **dict.fromkeys(["top", "bottom", "diagonals"], Bar(area=1e-3)),
    ),
    "continuous_beam": "timber_beam",
    "girder": "dischinger_girder",
    "tied_arch": "dischinger_tied_arch",
    "deck_arch": "optimum_deck_arch",
    "suspension": "dischinger_suspension",
}
"""Templates become frames, so their search is the frame's, and their kernel is lowered without."""


def model_of(source):
    if isinstance(source, str):
        return load(source).model
    concrete = Material(modulus=30e9, poisson=0.2, unit_weight=25e3)
    limits = Limits(compression=10e6)
    return Model(structure=source, material=concrete, loads={"own": SelfWeight()}, limits=limits)


def lowered(model, precision="float64", open_loops=None):
    """One pass of a batch: the search, if anything is free, and the re-check."""
    layout, numbers = pack(model)
    search = TwoMeshSearch(Problem(layout), Sqp(), precision)
    numbers = np.stack([numbers] * 2)
    starts = search.cold(np.full((2, search.problem.variables.count), 0.5))
    request = Request(np.arange(2), numbers, starts, Incumbent(np.ones(2), starts.fractions))
    state, shift, *_ = Jobs.begun(search, request).rounds

    def one_pass(numbers, shift, state):
        if search.problem.variables.count:
            state = search.search(numbers, shift, state)
        return state, search.recheck(numbers, search.reached(numbers, state))

    batch = jax.jit(jax.vmap(one_pass))
    if open_loops is not None:  # of unknown length, so that each turn returns to the host
        assert str(batch.trace(numbers, shift, state).jaxpr).count("while[") == open_loops
    exported = jax.export.export(batch, platforms=["cuda"])(numbers, shift, state)
    text = exported.mlir_module()
    assert exported.platforms == ("cuda",) and "callback" not in text and "lapack" not in text
    assert "gesvd" not in text  # CUDA would take a large one matrix by matrix
    return text


def test_every_kind_is_listed():
    def kinds(base):
        own = {vars(base).get("kind")} if base.__module__.startswith("rkopt.") else set()
        return own.union(*map(kinds, base.__subclasses__()))

    assert kinds(Structure) - kinds(Template) - {None} == SEARCHED.keys()
    assert kinds(Template) - {None} == ANALYSED.keys()


@pytest.mark.parametrize("kind", SEARCHED)
def test_a_whole_search_lowers(kind):
    model = model_of(SEARCHED[kind])
    assert model.structure.kind == kind
    # The arch stands for all in single precision, with its re-check in double.
    # Its only open loops are the steps of a pass and those of its QP.
    text = lowered(model, "float32", open_loops=2) if kind == "arch" else lowered(model)
    assert "stablehlo.while" in text and "cusolver" in text and "xf64>" in text
    if kind == "arch":
        assert "17x17xf32>" in text
        # A product at the default precision would be rounded to TF32.
        products = [line for line in text.splitlines() if "dot_general" in line and "f32>" in line]
        assert products and all("HIGHEST, HIGHEST" in line for line in products)


@pytest.mark.parametrize("kind", ANALYSED)
def test_a_template_lowers(kind):
    model = pinned(model_of(ANALYSED[kind]))
    assert model.structure.kind == kind and "cusolver" in lowered(model)


@pytest.mark.slow
def test_a_search_with_buckling_and_second_order_lowers():
    assert "cusolver" in lowered(model_of("hawranek_400m"))
