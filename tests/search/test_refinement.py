"""What the verbs do with a solution that estimates its own error."""

import jax
import numpy as np
import pytest

from rkopt import Free, Limits, Model, Sqp, Swept, analyse, least_volume, optimise, sweep
from rkopt.experiment import load
from rkopt.model.check import Check
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.solution import Assessment, Buckling
from rkopt.parameters.packing import pack
from rkopt.parameters.units import Ratio, Size
from rkopt.search.problem import problem_of
from rkopt.sweeps.workers import Workers
from tests.search.toys import Assessed, Toy


class Blurred(Toy):
    """It needs a `size` of 1, but a mesh of n segments reads too little by `blur`/n⁸."""

    honours = ("analysis.segments",)
    size: Size
    blur: Ratio

    def default_segments(self, model):
        return 1

    def assess(self, model, mesh):
        missed = self.blur / mesh.segments**8
        error = ErrorEstimate(
            size=missed, subject="its size", cause="of blur", refined_by="segments", remedy="Focus."
        )
        check = Check(utilisation=1 / (1 + missed) / self.size)
        return Assessment({"material": self.size}, {"size": check}, errors=(error,))


def blurred(size, blur):
    return Model(structure=Blurred(size=size, blur=blur))


MILD, HOPELESS = 0.1, 1e7
BLURS = Swept([0.0, MILD, 20.0, HOPELESS])


def test_a_design_with_nothing_free_is_refined_or_said_to_be_unresolved():
    found = optimise(blurred(0.95, MILD))
    assert found.status == "violated" and found.design.analysis.segments == 2
    assert optimise(blurred(1.05, 0.0)).design.analysis.segments is None

    found = optimise(blurred(0.95, HOPELESS))
    assert found.status == "not_converged" and "holds" not in found.message
    assert found.message.endswith("its size may be far off, because of blur. Focus.")


def test_analyse_refines_unless_it_is_traced():
    model = blurred(0.95, MILD)
    assert analyse(model).resolved and analyse(model).utilisation["size"] > 1.05
    assert not jax.jit(analyse)(model).resolved
    assert not jax.jit(lambda: analyse(model))().resolved


@pytest.mark.slow
@pytest.mark.guard
def test_an_optimum_is_refined_or_is_not_called_one():
    size, one = Free(0.1, 10.0), Sqp(starts=1)
    found = optimise(blurred(size, MILD), one)
    assert found.status == "optimal" and found.volume == pytest.approx(1, rel=1e-3)
    found = optimise(blurred(size, HOPELESS), one)
    assert found.status == "not_converged" and "unresolved" in found.message
    assert np.isnan(least_volume(blurred(size, HOPELESS), one))


def test_each_point_of_a_sweep_is_refined_as_far_as_it_needs():
    found = sweep(blurred(0.95, BLURS))
    assert found.status.tolist() == ["violated"] * 3 + ["not_converged"]
    assert found.utilisation["size"][:3] == pytest.approx(1 / 0.95, rel=1e-3)
    assert any("unresolved" in warning for warning in found.warnings)


@pytest.mark.slow
@pytest.mark.guard
def test_so_is_each_optimum_of_a_sweep():
    found = sweep(blurred(Free(0.1, 10.0), BLURS), Sqp(starts=1))
    assert found.status.tolist() == ["optimal"] * 3 + ["not_converged"]
    assert found.volume[:3] == pytest.approx(1, rel=1e-3)


@pytest.mark.slow
@pytest.mark.guard
def test_an_optimum_that_is_barely_unresolved_needs_no_finer_search(monkeypatch):
    class Barely(Blurred):
        """Its estimate is three times its error."""

        def assess(self, model, mesh):
            found = super().assess(model, mesh)
            return found._replace(
                errors=[each.updated(size=3 * each.size) for each in found.errors]
            )

    searched = set()
    run = Workers._finished
    monkeypatch.setattr(
        Workers, "_finished", lambda self, job: searched.add(self.problem) or run(self, job)
    )
    model = Model(structure=Barely(size=Free(0.1, 10.0), blur=Swept([0.0, 1.5e-3])))
    found = sweep(model, Sqp(starts=1))
    assert found.status.tolist() == ["optimal"] * 2 and len(searched) == 1
    assert found.volume == pytest.approx(1, rel=1e-4)


class Buckles(Assessed):
    def buckling(self):
        return Buckling(np.array(1.5))


class Post(Toy):
    honours = ("limits.buckling",)
    size: Size

    def solve(self, model, mesh):
        return Buckles(Assessment({"material": self.size}, {}))


@pytest.mark.parametrize(
    ("limit", "advice"),
    [
        (None, " Set limits.buckling, usually to 3."),
        (1.0, " The limit is 1, where 3 is usual."),
        (3.0, ""),
    ],
)
def test_nobody_is_told_to_set_a_buckling_limit_that_is_set(limit, advice):
    found = optimise(Model(structure=Post(size=1.0), limits=Limits(buckling=limit)))
    assert found.warnings == (f"It buckles with little to spare: the factor is 1.50.{advice}",)


@pytest.mark.parametrize("name", ["benchmark_arch", "portal_hall", "dischinger_girder", "dome"])
def test_a_model_whose_shape_is_free_can_be_refined(name):
    problem = problem_of(pack(load(name).model)[0])
    finer = problem.finer("segments")
    assert finer.mesh.segments == 2 * problem.mesh.segments
    assert finer.variables.count == problem.variables.count
    more_terms = problem.finer("terms")
    assert (more_terms is None) == (name == "dome")
