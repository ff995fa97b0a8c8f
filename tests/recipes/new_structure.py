"""A new structure that is no frame: a rod that hangs under a weight and its own."""

import tests.conftest  # noqa: F401 (sets JAX up)

# isort: split
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import jax.numpy as jnp
from pytest import approx, raises

import rkopt as rk
from rkopt.experiment import loads
from rkopt.model.check import stress_check
from rkopt.model.criterion import Criterion, evaluate_all
from rkopt.model.model import Structure
from rkopt.model.outline import Outline
from rkopt.model.solution import Assessment, Solution
from rkopt.parameters.units import Area, Force, Length


class Hanger(Structure):
    """A prismatic rod."""

    kind = "hanger"
    length: Length
    area: Area
    weight: Force

    def criteria(self):
        return [HangerTension()]

    def solve(self, model, mesh):
        return HangerSolution(
            model, self.weight / self.area + model.material.unit_weight * self.length
        )

    def outline(self, model, mesh):
        ends = jnp.array([[0.0, 1.0]])
        return Outline(members=("rod",), columns={"x": 0 * ends, "y": -self.length * ends})


@dataclass
class HangerSolution(Solution):
    model: rk.Model
    stress: float

    def assessment(self):
        rod = self.model.structure
        return Assessment({"material": rod.area * rod.length}, evaluate_all(rod.criteria(), self))


class HangerTension(Criterion):
    limits = ("tension",)

    def evaluate(self, solution):
        limit = solution.model.limits.tension
        return {} if limit is None else {"tension": stress_check(solution.stress, limit, None)}


ROD = """
structure: {kind: hanger, length: 100 m, weight: 200 kN, area: {min: 1 cm^2, max: 100 cm^2}}
material: {unit_weight: 78.5 kN/m^3}
limits: {tension: 160 MPa}
"""

if __name__ == "__main__":
    result = rk.optimise(loads(ROD).model)
    assert result.status == "optimal"
    assert result.volume == approx(100 * 200e3 / (160e6 - 78.5e3 * 100), rel=1e-3)
    with TemporaryDirectory() as folder:
        rk.report.write(folder, result)
        assert "tension" in (Path(folder) / "report.html").read_text("utf-8")

    swept = rk.sweep(loads(ROD, ["structure.weight={values: [100 kN, 200 kN]}"]).model)
    assert swept.volume == approx([result.volume / 2, result.volume], rel=1e-3)

    # Whatever it does not honour is refused.
    for override in ("limits.buckling=3", "loads.own={kind: self_weight}", "analysis.order=2"):
        with raises(rk.InputError, match="does not apply to this hanger"):
            loads(ROD, [override])
