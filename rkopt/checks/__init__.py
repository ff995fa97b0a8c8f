"""The criteria of arches and frames. Each owns its limits, its rules and its caveats."""

from inspect import isabstract

from rkopt.checks.buckling import LinearBuckling
from rkopt.checks.displacement import Displacement
from rkopt.checks.equilibrium import DeformedEquilibrium
from rkopt.checks.fit import Fit
from rkopt.checks.frequency import Frequency
from rkopt.checks.lateral_buckling import LateralBuckling
from rkopt.checks.lateral_frequency import LateralFrequency
from rkopt.checks.members.criterion import MemberResistance
from rkopt.checks.resistance import Resistance
from rkopt.checks.slack import Slack
from rkopt.checks.slender import SlenderConcrete
from rkopt.checks.solved import FrameCriterion
from rkopt.checks.stress import Stress
from rkopt.checks.taper import Taper
from rkopt.checks.walls import WallBuckling

_FIRST = (
    Stress,
    Displacement,
    Resistance,
    Slack,
    Fit,
    LinearBuckling,
    DeformedEquilibrium,
    Taper,
    LateralBuckling,
    Frequency,
    WallBuckling,
    LateralFrequency,
    MemberResistance,
    SlenderConcrete,
)


def frame_criteria() -> list[FrameCriterion]:
    """One of each kind of `FrameCriterion`, in the order in which results list their checks."""
    kinds: list[type[FrameCriterion]] = [*_FIRST, *FrameCriterion.__subclasses__()]
    return [kind() for kind in dict.fromkeys(kinds) if not isabstract(kind)]
