"""A new load: snow that has drifted onto the right half of an arch."""

import tests.conftest  # noqa: F401 (sets JAX up)

# isort: split
from pathlib import Path
from tempfile import TemporaryDirectory

import jax.numpy as jnp
from pytest import approx

from rkopt import optimise, report
from rkopt.experiment import loads
from rkopt.loads import MemberLoad
from rkopt.mechanics.frames.actions import spread
from rkopt.model.caveats import Caveats
from rkopt.parameters.units import LineLoad


class Drift(MemberLoad):
    """A downward force per metre of plan, on the second half of each member."""

    kind = "drift"
    value: LineLoad

    def actions(self, frame):
        drifted = self.on_members(frame, self.value) * (frame.along > 0.5)
        return spread(frame.members, 0.0, -drifted * jnp.abs(frame.members.cos))

    def caveats(self, described, name):
        return Caveats(not_checked=["snow that drifts the other way"])


ARCH = """
structure:
  kind: arch
  span: 40
  rise: 8
  supports: three_hinged
  section: {kind: rectangle, width: 1, depth: 0.5}
material: {modulus: 30 GPa}
loads: {snow: {kind: drift, value: 20 kN/m}}
limits: {compression: 10 MPa}
analysis: {segments: 4}
"""

if __name__ == "__main__":
    result = optimise(loads(ARCH).model)
    thrust = result.analysis.response.cases["snow"].reactions[0, 0]
    assert thrust == approx(20e3 * 40**2 / (16 * 8))

    # It makes no claim to be symmetric, so both halves are checked, as the response covers both.
    assert result.analysis.checks["compression"].rows == (0, 1)
    assert result.utilisation["compression"] == approx(
        result.analysis.response.peak_compression / 10e6
    )
    assert result.utilisation["compression"] > 20e3 * 40**2 / 64 / (0.5**2 / 6) / 10e6
    assert result.status == "violated"
    assert "snow that drifts the other way" in result.not_checked
    with TemporaryDirectory() as folder:
        report.write(folder, result)
        assert (Path(folder) / "structure.png").exists()
