"""A new limit: on the rotation of members."""

import tests.conftest  # noqa: F401 (sets JAX up)

# isort: split
from pathlib import Path
from tempfile import TemporaryDirectory

from pytest import approx, raises

import rkopt as rk
from rkopt.checks.scope import at_stations, scopes
from rkopt.checks.solved import FrameCriterion
from rkopt.mechanics.frames.dofs import ROTATION
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.model.check import Check
from rkopt.parameters.units import Angle


class RotationLimits(rk.Limits):
    """A limit that ships has its key in `Limit` itself."""

    rotation: Angle | None = None


class Rotation(FrameCriterion):
    limits = ("rotation",)

    def evaluate(self, solution):
        frame, checks = solution.frame, {}
        for scope in scopes(solution):
            if (rows := scope.rows.get("rotation")) is not None:
                limit = scope.limit.rotation
                peaks = scope.peaks(
                    LinearResponse.of_movements([ROTATION], frame.members, rows), limit
                )
                checks[f"{scope.prefix}rotation"] = Check(
                    utilisation=peaks / limit,
                    limit=limit,
                    scale=limit,
                    unit="rad",
                    **at_stations(frame, rows),
                )
        return checks


if __name__ == "__main__":
    span, load, modulus, limits = 6.0, 20e3, 10e9, RotationLimits(rotation=0.01)
    beam = rk.Model(
        structure=rk.ContinuousBeam(
            spans=[span], section=rk.Rectangle(width=0.2, depth=rk.Free(0.1, 1.0))
        ),
        material=rk.Material(modulus=modulus),
        loads={"floor": rk.Distributed(value=load)},
        limits=limits,
        analysis=rk.Method(segments=2),
    )
    result = rk.optimise(beam, rk.Sqp(starts=1))
    inertia = load * span**3 / (24 * modulus * limits.rotation)
    assert (result.status, result.active) == ("optimal", ("rotation",))
    assert result.design.structure.section.depth == approx(
        (12 * inertia / 0.2) ** (1 / 3), rel=1e-3
    )
    with TemporaryDirectory() as folder:
        rk.report.write(folder, result)
        assert (Path(folder) / "utilisation.png").exists()

    # Structures that have no criterion for it refuse it.
    section = rk.CrossSection(section=rk.Rectangle(width=0.2, depth=0.4), forces=[(0.0, 1e4)])
    tube = rk.Tube(radius=2.0, length=10.0, thickness=0.1)
    for structure in (section, tube):
        with raises(rk.InputError, match=r"limits\.rotation: does not apply"):
            rk.analyse(rk.Model(structure=structure, material=beam.material, limits=limits))
