"""The least natural frequencies of an arch or a frame, across its plane."""

from rkopt.checks.frequency import Frequency
from rkopt.checks.lateral_buckling import off_centre
from rkopt.checks.solved import SolvedFrame
from rkopt.loads.masses import bodies, standing_loads
from rkopt.mechanics.vibration.lateral import LateralSpectrum
from rkopt.model.frame_model import FrameModel
from rkopt.model.model import Model


class LateralFrequency(Frequency):
    """Of lateral bending and twist, with the braces and warping."""

    limits = ("lateral_frequency",)
    limits_across = limits
    result = "lateral_frequencies"
    across = True

    def is_wanted(self, model: Model) -> bool:
        return model.limits.lateral_frequency is not None

    def spectrum(self, solution: SolvedFrame) -> LateralSpectrum:
        model, finished = solution.model, solution.first_order[-1].envelope
        standing = standing_loads(model, finished) if solution.is_second_order else None
        masses = bodies(model, finished.frame)
        basis = solution.lateral_basis()
        return LateralSpectrum(basis, finished, masses, self.count(solution), standing)

    def validate(self, described: FrameModel) -> None:
        super().validate(described)
        if self.is_wanted(described.model):
            cause = (
                "is not symmetric about its middle, so its shear centre is off its axis, "
                "which vibration across the plane does not cover"
            )
            described.refuse_members(f"limits.{self.key}", off_centre(described.geometry), cause)
