"""The masses that vibrate with an arch or a frame, and the loads that stand on it meanwhile."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.loads.cases import frame_loads
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.vibration.masses import Body, weights
from rkopt.model.caveats import no_effect
from rkopt.model.frame_model import FrameModel
from rkopt.model.model import GRAVITY, Model
from rkopt.parameters.names import check_name, quoted
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number


def _own_mass(frame: DiscreteFrame) -> Float[Array, "members points"]:
    """In kg, at each Gauss point of the members that stand."""
    per_length = frame.unit_weight * frame.properties.gross_area / GRAVITY
    return per_length * frame.members.ds * frame.restraints.standing[:, None]


def bodies(model: Model, frame: DiscreteFrame) -> list[Body]:
    """The members' own, and one for each load under `masses`."""
    found = [Body(_own_mass(frame))]
    for name, share in model.masses.items():
        load = frame_loads(model)[name]
        if (weight := load.weight(frame)) is not None:
            along, at_joints = weights(frame, weight)
            per_newton = share * load.factor / GRAVITY
            attachment = load.attachment()
            height = None
            if attachment.height is not None:
                height = jnp.atleast_2d(attachment.height_at(frame.topology.profile(frame.along)))
            sways = attachment.through is None
            found.append(Body(along * per_newton, at_joints * per_newton, height, sways))
    return found


def standing_loads(model: Model, envelope: Envelope) -> Loadings:
    """The one loading that stands on it while it vibrates, with no factors of a combination."""
    shares = _standing_shares(model)
    of_cases = [0.0 if case.reversible else shares.get(case.load, 0.0) for case in envelope.cases]
    traffic = Loadings.none(envelope, 1).traffic
    for name, moving in envelope.moving.items():
        load = frame_loads(model)[name]
        if name in shares and (weight := load.weight(envelope.frame)) is not None:
            along, _ = weights(envelope.frame, weight)
            on_segments = envelope.frame.members.by_segment(along).sum(-1)[np.array(moving.chain)]
            traffic[name] = traffic[name].at[0, 0].set(shares[name] * load.factor * on_segments)
    return Loadings(jnp.array(of_cases, dtype=float)[:, None], traffic)


def _standing_shares(model: Model) -> dict[str, Number]:
    """Its own weight, its `masses`, and whatever else stays on in every combination."""
    shares: dict[str, Number] = {}
    for name, load in frame_loads(model).items():
        always = all(name in factors for factors in model.combinations.values())
        if name in model.masses:
            shares[name] = model.masses[name]
        elif load.is_own_weight or (always and not load.is_transient()):
            shares[name] = 1.0
    return shares


def validate_masses(described: FrameModel, key: str) -> None:
    """`key` is that which asks for frequencies."""
    model = described.model
    for name in model.masses:
        check_name(f"masses.{name}", name, model.loads, "load")
    has_area = ~described.geometry.members_where(lambda section: section.is_rigid())
    described.require_property(has_area, "unit_weight", key)

    weighs = False
    for name, share in model.masses.items():
        load = frame_loads(model)[name]
        if load.is_own_weight:
            if share != 1:
                raise InputError(f"masses.{name}", "the members' own mass always vibrates: omit it")
        elif (cause := load.why_massless()) is not None:
            raise InputError(f"masses.{name}", f"the load has no mass: {cause}")
        elif share > 0:
            weighs = True
    materials = set(np.array(described.geometry.made_of)[has_area])
    if not weighs and not any(model.all_materials()[name].unit_weight for name in materials):
        cause = "nothing has a mass: give the members a weight, or list loads under `masses`"
        raise InputError(key, cause)


def mass_warnings(model: Model) -> list[str]:
    """Of weights that stay on and that `masses` passes over, and of entries that do nothing."""
    warnings = []
    forgotten = []
    for name, load in frame_loads(model).items():
        if load.is_own_weight:
            if name in model.masses:
                warnings.append(no_effect(f"masses.{name}", "the members' own mass always counts"))
        elif name not in model.masses and not load.is_transient() and not load.why_massless():
            forgotten.append(name)
    if forgotten:
        missing = f"The frequencies leave out the mass of {quoted(forgotten)}, and may be too high"
        warnings.append(f"{missing}: give each a share under `masses`, even if it is 0.")
    return warnings
