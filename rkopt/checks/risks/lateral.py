"""The caution `lateral_buckling`: a low factor across the plane, which no limit holds."""

from collections.abc import Mapping, Sequence

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.checks.risks.buckling import how_near, least_factor, remedy
from rkopt.checks.risks.margins import bears_on_safety, covered_by_code, figure, under
from rkopt.checks.solved import SolvedFrame
from rkopt.mechanics.frames.envelope import DesignSituation, Envelope
from rkopt.mechanics.frames.lateral.frame import LateralFrame
from rkopt.mechanics.stability.lateral.basis import LateralBasis, count_lateral_terms
from rkopt.mechanics.stability.lateral.bifurcation import lateral_bifurcations
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.model.risk import Caution, Risk, Screening, Unscreened
from rkopt.parameters.names import some

NAME = "lateral_buckling"

_KEY = "limits.lateral_buckling"
_MOST_SCREENED = 500
"""Terms of all pieces together. With more, screening would take seconds."""
_ROUGHLY = 1.005
"""The factor is screened with few terms, so this much below its threshold is let pass."""
_DESCRIBE = "If more holds it, give structure.lateral_supports and structure.bracing."


class LateralRisk(Risk[FrameModel]):
    """Of the situations that `limits.lateral_buckling` leaves out.

    A frame that would be a mechanism across its plane, as a portal on pins is, belongs to a
    building that holds it. So it is screened with its joints braced, and that is said.
    """

    titles: tuple[str, ...]
    combinations: tuple[str, ...]
    inverse_factors: Float[Array | np.ndarray, " situations"]
    member: Int[Array | np.ndarray, ""]
    """The row of the member that does most to buckle it."""
    braced: Bool[Array | np.ndarray, " joints"]
    """The joints of any mechanism."""
    solved: Bool[Array | np.ndarray, ""]

    def screen(self, described: FrameModel, checks: Mapping[str, Check]) -> Screening:
        geometry, model = described.geometry, described.model
        if covered_by_code(described, NAME)[geometry.bends()].all():
            return Screening()
        if not self.solved:
            phrase = (
                "lateral buckling, as it is a mechanism across its plane: give structure.bracing"
            )
            return Screening(not_screened=[phrase])

        assumed = model.structure.assumed_across(model, holds_bars=True)
        not_screened = []
        if (braced := self.braced & ~geometry.restraints.supported).any():
            joints = some(np.array(geometry.topology.joints)[braced])
            assumed.append(f"a brace at {joints}")
            not_screened.append(
                f"toppling across its plane, where it is a mechanism until braces hold {joints}: "
                "give structure.bracing"
            )
        if (caution := self._caution(described, assumed)) is not None:
            return Screening({NAME: caution}, not_screened)
        phrase = f"what the screening of lateral buckling assumed: {'; '.join(assumed)}"
        return Screening(not_screened=not_screened, not_checked=[phrase] if assumed else [])

    def _caution(self, described: FrameModel, assumed: list[str]) -> Caution | None:
        limit = described.model.limits.lateral_buckling
        worst = int(np.argmax(self.inverse_factors))
        if not self.inverse_factors[worst] * least_factor(limit, holds=False) > _ROUGHLY:
            return None
        factor = 1 / float(self.inverse_factors[worst])
        member = described.topology.members[int(self.member)]
        sentences = [
            f"It buckles sideways {how_near(factor)}: the factor is {figure(factor)}"
            f"{under(self.titles[worst])}, most of all in `{member}`."
        ]
        if assumed:
            sentences += [f"That assumes {'; '.join(assumed)}.", _DESCRIBE]
        sentences.append(remedy(_KEY, limit, self.combinations[worst]))
        return Caution(factor, " ".join(sentences))


def left_to_screen(solved: SolvedFrame) -> list[DesignSituation]:
    """The situations that bear on safety, less those that the limit holds under."""
    limits = solved.model.limits
    is_limited = limits.lateral_buckling is not None
    return [
        each
        for each in solved.first_order
        if bears_on_safety(limits, each.combination)
        and not (is_limited and limits.holds_under(each.combination))
    ]


def lateral_risk(solved: SolvedFrame, situations: Sequence[DesignSituation]) -> Risk:
    """The weakest mode alone is found, and joints that only bars reach are taken as held."""
    by_standing: dict[bytes, LateralFrame] = {}
    frames: dict[Envelope, LateralFrame] = {}
    for envelope, _, _ in situations:
        key = envelope.frame.restraints.standing.tobytes()
        if key not in by_standing:
            by_standing[key] = LateralFrame(envelope.frame, solved.mesh, braces_loose=True)
        frames[envelope] = by_standing[key]
    if (
        max(count_lateral_terms(each) * each.bends.sum() for each in frames.values())
        > _MOST_SCREENED
    ):
        return Unscreened(phrase=f"lateral buckling, which in so large a frame needs {_KEY}")

    bases = {frame: LateralBasis(frame, holds_bars=True) for frame in by_standing.values()}
    found = lateral_bifurcations(situations, lambda each: bases[frames[each]], roughly=True)
    tried = [(situation, ratios.max()) for each in found for situation, _, ratios in each.tried()]
    by_stage = jnp.stack([each.inverse_factors.max() for each in found])
    finite = [jnp.isfinite(each.inverse_factors).all() for each in found]
    return LateralRisk(
        titles=tuple(situation.title for situation, _ in tried),
        combinations=tuple(situation.combination for situation, _ in tried),
        inverse_factors=jnp.stack([greatest for _, greatest in tried]),
        member=jnp.stack([each.driving_member() for each in found])[by_stage.argmax()],
        braced=jnp.stack([frame.braced for frame in bases]).any(0),
        solved=jnp.stack([*finite, *(frame.stable for frame in bases)]).all(),
    )
