"""Free strains: from temperature, and from shrinkage."""

from typing import Annotated

import jax.numpy as jnp

from rkopt.loads.frame_load import MemberLoad
from rkopt.loads.glyphs import Canvas, Glyphs, listed
from rkopt.mechanics.frames.actions import Actions, stretched
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.model.caveats import Caveats
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.names import some
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number, TemperatureChange, Unit


class Temperature(MemberLoad):
    """A change of temperature from that at which the structure was closed."""

    kind = "temperature"
    imposes_movement = True
    change: TemperatureChange | None = None
    """Warming is positive."""
    range: Annotated[Number, Unit("K", "non_negative", plausible=(0, 200))] | None = None
    """A further change of this size, up or down, whichever is worse."""
    gradient: TemperatureChange | None = None
    """How much warmer the top face is than the bottom, linear through the centroid."""

    def actions(self, frame: DiscreteFrame) -> Actions | None:
        if self._is_only_a_range():
            return None
        change = 0.0 if self.change is None else self.change
        gradient = 0.0 if self.gradient is None else self.gradient
        expansion = frame.expansion * self.on_members(frame, 1.0)
        depth = jnp.where(frame.properties.depth > 0, frame.properties.depth, jnp.inf)
        return stretched(frame.members, expansion * change, -expansion * gradient / depth)

    def reversible_actions(self, frame: DiscreteFrame) -> Actions | None:
        if self.range is None:
            return None
        return stretched(frame.members, frame.expansion * self.on_members(frame, self.range))

    def is_symmetric(self) -> bool:
        return True

    def is_transient(self) -> bool:
        return super().is_transient() or self._is_only_a_range()

    def validate(self) -> None:
        if self._is_only_a_range() and self.range is None:
            raise InputError("", "give a `change`, a `range` or a `gradient`")

    def validate_on(self, described: FrameModel, key: str) -> None:
        super().validate_on(described, key)
        loaded = described.topology.mask(self.members)
        described.require_property(loaded, "expansion", key)
        if self.gradient is not None:
            no_depth = described.geometry.members_where(lambda s: s.hides_bending_stress())
            cause = "needs a `depth` for a gradient"
            described.refuse_members(f"{key}.gradient", loaded & no_depth, cause)

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        if self.gradient is None:
            return Caveats()
        topology, bends = described.topology, described.geometry.bends()
        bars = [each for each in self.members if not bends[topology.mask([each])].any()]
        if bends.any() and not bars:
            return Caveats()
        fault = f"`loads.{name}.gradient` has no effect in {some(bars or topology.members)}"
        return Caveats(warnings=[f"{fault}: a bar has no depth, and stays straight."])

    def glyphs(self, canvas: Canvas) -> Glyphs:
        forms = {"{:+.3g} K": self.change, "±{:.3g} K": self.range, "top {:+.3g} K": self.gradient}
        words = [form.format(float(size)) for form, size in forms.items() if size is not None]
        return super().glyphs(canvas)._replace(label=listed(words))

    def _is_only_a_range(self) -> bool:
        return self.change is None and self.gradient is None


class Shrinkage(MemberLoad):
    """A free shortening."""

    kind = "shrinkage"
    grows_with_creep = True
    imposes_movement = True
    strain: Annotated[Number, Unit("", "non_negative", most=0.05)]
    """0.0002 is 0.2 mm/m."""

    def actions(self, frame: DiscreteFrame) -> Actions:
        return stretched(frame.members, -self.on_members(frame, self.strain))

    def is_symmetric(self) -> bool:
        return True

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        cables = described.topology.named(described.geometry.cables)
        if self.members or not cables:
            return Caveats()
        doubt = f"{name} also shortens cables such as {cables[0]}: list the concrete members."
        return Caveats(warnings=[doubt])
