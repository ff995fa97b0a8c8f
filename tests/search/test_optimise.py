import pickle

import jax
import numpy as np
import pytest
import scipy.optimize

from rkopt import Adam, Free, InputError, Lbfgs, Model, Slsqp, Sqp, Swept, analyse, optimise
from rkopt.runtime import cache
from rkopt.runtime import programs as runtime
from rkopt.runtime.configuration import configure
from rkopt.search import two_mesh
from rkopt.search.problem import highest
from tests.search.toys import Ledge, lowest_valley, rafters, valleys

OPTIMISERS = pytest.mark.parametrize(
    "optimiser", [Sqp(), Slsqp(), Lbfgs(), Adam()], ids=lambda optimiser: optimiser.kind
)


@OPTIMISERS
def test_each_optimiser_finds_the_known_optimum_and_its_price(optimiser):
    found = optimise(rafters(), optimiser)
    assert found.status == "optimal" and found.volume == pytest.approx(0.8, rel=5e-4)
    assert found.variables["structure.height"] == pytest.approx(4, rel=5e-3)
    assert found.active == ("compression",) and not found.at_bounds
    assert found.shadow_prices["compression"] == pytest.approx(0.8 / 10e6, rel=1e-2)
    assert found.history.objective[-1] == pytest.approx(found.volume, rel=1e-3)


@OPTIMISERS
def test_an_impossible_task_names_the_limit_and_the_least_excess(optimiser):
    found = optimise(rafters(most=0.025), optimiser)
    least = 1e6 * np.hypot(4, 30) / (2 * 30 * 0.025) / 10e6
    assert found.status == "infeasible" and not found.shadow_prices
    assert found.utilisation["compression"] == pytest.approx(least, rel=2e-3)
    assert "compression is 20." in found.message and "in rafter at x =" in found.message


@OPTIMISERS
def test_a_peak_between_the_stations_of_the_search_is_designed_for(optimiser):
    found = optimise(rafters(bump=0.05), optimiser)
    assert found.status == "optimal" and found.volume == pytest.approx(0.84, rel=1e-3)
    assert found.governing["compression"].x == pytest.approx(1.0)


def test_the_mesh_is_refined_when_corrections_run_out(monkeypatch):
    monkeypatch.setattr(two_mesh, "_MOST_ROUNDS", 1)
    found = optimise(rafters(bump=0.05), Sqp(iterations=99))
    assert found.status == "optimal" and found.design.analysis.segments == 4
    assert found.volume == pytest.approx(0.84, rel=1e-3)


def test_a_search_that_is_cut_short_is_not_optimal():
    assert optimise(rafters(), Sqp(iterations=2, starts=1)).status == "not_converged"


def test_a_search_that_is_stuck_at_a_jump_does_not_call_the_task_impossible():
    found = optimise(Model(structure=Ledge(size=Free(0.5, 9.0, 0.9), jump=2.0)), Sqp(starts=1))
    assert found.status == "not_converged"


@pytest.mark.parametrize("optimiser", [Sqp(starts=1), Slsqp(starts=1)], ids=["sqp", "slsqp"])
def test_a_limit_that_nothing_presses_on_is_not_active_and_has_no_price(optimiser):
    found = optimise(Model(structure=Ledge(size=Free(0.5, 9.0, 0.9), jump=0.0)), optimiser)
    assert found.volume == pytest.approx(1.01, rel=1e-4) and found.active == ("size",)
    assert found.shadow_prices == pytest.approx({"size": 1.01, "idle": 0.0}, rel=1e-3)


def test_scipys_word_for_success_is_not_taken_on_a_slope(monkeypatch):
    def content(function, start, constraints, **_):
        multipliers = np.zeros(len(constraints[0]["fun"](start)))
        return scipy.optimize.OptimizeResult(x=start, success=True, multipliers=multipliers)

    monkeypatch.setattr(scipy.optimize, "minimize", content)
    assert optimise(rafters(), Slsqp(starts=1)).status == "not_converged"


def test_a_variable_on_its_bound_is_reported_and_the_design_analyses_alike():
    found = optimise(rafters(height=Free(0.5, 2.0)))
    assert found.at_bounds == {"structure.height": "max"}
    again = optimise(found.design)
    assert again.status == "analysed" and again.volume == pytest.approx(found.volume, rel=1e-12)
    assert again.utilisation == pytest.approx(found.utilisation, rel=1e-12)


def test_starts_that_disagree_call_for_more_and_the_best_is_kept():
    alone, several = (optimise(valleys(0.2), Sqp(starts=count)) for count in (1, 4))
    assert alone.volume > 1.4 * several.volume and len(several.starts) == 12
    assert several.volume == pytest.approx(lowest_valley(0.2), rel=3e-4)
    assert several.starts == optimise(valleys(0.2)).starts


def test_analyse_is_pure():
    def stress(height):
        return analyse(rafters(height=height, area=0.1)).utilisation["compression"]

    values, slopes = jax.jit(jax.vmap(jax.value_and_grad(stress)))(np.array([3.0, 4.0]))
    np.testing.assert_allclose(values, [5 / 6, 0.5**0.5])
    np.testing.assert_allclose(slopes, [-8 / 45, -8 / (16 * 32**0.5)])


def test_double_precision_is_required():
    with jax.enable_x64(False), pytest.raises(RuntimeError, match="double precision"):
        analyse(rafters(height=4.0, area=0.1))


def test_nan_survives_a_compiled_maximum():
    assert np.isnan(jax.jit(jax.vmap(highest))(np.full((256, 200), np.nan))).all()


@pytest.mark.parametrize(
    "model, key, cause",
    [
        (rafters(span=-1.0), "structure.span", "more than zero"),
        (rafters(load=np.nan), "structure.load", "finite"),
        (rafters(height=Free(3.0, 2.0)), "structure.height", "above its max"),
        (rafters(height=Free(1.0, 2.0, 3.0)), "structure.height.start", "between"),
        (rafters(height=Free(1.0, 2.0, points=3)), "structure.height", "cannot vary"),
        (rafters(area=Free(0.1, 0.2, points=99)), "structure.area.points", "from 2 to"),
        (rafters(span=Swept((4.0, 5.0))), "structure.span", "call `sweep`"),
        (rafters().replace(objective="cost"), "material.cost", "is missing"),
    ],
)
def test_bad_models_are_refused_by_key(model, key, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        optimise(model)
    assert refusal.value.key == key


def test_a_missing_gpu_is_bad_input():
    if jax.default_backend() != "cpu":
        pytest.skip("there is one")
    with pytest.raises(InputError, match="no GPU"):
        configure("gpu")


def test_a_program_is_read_back_untraced_and_remade_if_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("RKOPT_CACHE", str(tmp_path))
    traces, unique = [], float(hash(tmp_path) % 10**9)  # so that JAX's own cache cannot have it

    def run():
        program = runtime.Compiled(lambda x: traces.append(1) or x + unique, "sum")
        return float(np.asarray(program(np.array(2.0)))) - unique

    assert run() == run() == 2 and len(traces) == 1
    (kept,) = (tmp_path / "programs").iterdir()
    kept.write_bytes(pickle.dumps("something else"))
    assert run() == 2 and len(traces) == 2
    kept.parent.chmod(0o777)  # what others can write must not be run
    assert run() == 2 and len(traces) == 3


def test_a_program_that_jax_recalls_is_not_kept_without_its_code(tmp_path, monkeypatch):
    monkeypatch.setenv("RKOPT_CACHE", str(tmp_path))
    setting = "jax_persistent_cache_min_compile_time_secs"
    before = getattr(jax.config, setting)
    jax.config.update(setting, 0)
    try:
        for name in ("first", "recalled", "recalled"):
            program = runtime.Compiled(lambda x: jax.numpy.sin(x).sum(), name)
            assert program(np.ones(3)) == pytest.approx(3 * np.sin(1))
    finally:
        jax.config.update(setting, before)


def test_the_cache_skips_source_by_its_top_level_package(tmp_path):
    def digest_after_writing(name):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(name)
        return cache.source_digest(tmp_path)

    first = digest_after_writing("mechanics/element.py")
    assert digest_after_writing("report/figures/style.py") == first
    assert digest_after_writing("structures/report/table.py") != first


def test_a_users_optimiser_is_not_mistaken_for_an_earlier_one_of_its_name():
    def defined(settles):
        class Edited(Sqp):
            def minimise(self, programme, state):
                state = super().minimise(programme, state)
                return state._replace(settled=state.settled & settles)

        return Edited(starts=1)

    assert optimise(rafters(), defined(True)).status == "optimal"
    assert optimise(rafters(), defined(False)).status == "not_converged"
