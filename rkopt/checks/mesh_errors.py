"""The errors that its mesh leaves in the solution of an arch or a frame."""

from collections.abc import Mapping

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.solved import SolvedFrame
from rkopt.mechanics.frames.dofs import ROTATION
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.mesh_errors import quadrature
from rkopt.model.check import Check
from rkopt.model.estimate import MORE_SEGMENTS, ErrorEstimate, between_stations

_LEAST_DEFORMATION = 1e-7
"""A strain, or a rotation in radians. A load that causes less is of no account."""
_FEWEST_STEPS = 16
"""In a span under traffic. With fewer, kinks can hide a peak from `between_stations`."""


def mesh_errors(solved: SolvedFrame, checks: Mapping[str, Check]) -> list[ErrorEstimate]:
    """Of the peaks between the stations, of the integrals, and of the positions of traffic."""
    frame = solved.frame
    finished = solved.first_order[-1].envelope
    stations = frame.members.segments + 1
    along_members = [
        check for check in checks.values() if np.shape(check.utilisation)[-1:] == (stations,)
    ]
    of_integrals = ErrorEstimate(
        size=_integration_error(finished),
        members=frame.topology.members,
        subject="the deformation",
        cause="the section changes too fast for the mesh",
        refined_by="segments",
        remedy=MORE_SEGMENTS,
    )
    of_traffic = ErrorEstimate(
        size=_traffic_error(solved),
        subject="the envelope of the traffic",
        cause="it is known at too few stations",
        refined_by="segments",
        remedy=MORE_SEGMENTS,
    )
    errors = [between_stations(along_members, solved.mesh), of_integrals, of_traffic]
    if solved.needs_across and frame.holds.inner is not None:
        of_braces = ErrorEstimate(
            size=jnp.asarray(frame.holds.crowded, float),
            subject="the stiffness across the plane",
            cause="a member has no room for all its braces",
            refined_by="nothing",
            remedy="Give that bracing `most_bays`.",
        )
        errors.append(of_braces)
    return errors


def _integration_error(envelope: Envelope) -> Float[Array, " members"]:
    """In each member's deformation, as a share of the largest under the same load."""
    members = envelope.frame.members
    strains = members.strains(envelope.effects.forces)
    # A curvature times the length is a rotation, which compares with a strain.
    strains = strains.at[ROTATION].multiply(members.ds.sum(-1, keepdims=True))
    steps = jnp.diff(members.at_stations(members.t))
    deformation, error = quadrature(
        members.by_segment(strains), members.at_stations(strains), steps
    )
    largest = deformation.sum(0).max(-1, keepdims=True) + _LEAST_DEFORMATION
    return (error.sum(0) / largest).max(0, initial=0.0)


def _traffic_error(solved: SolvedFrame) -> Float[Array, ""]:
    """In a span of n steps, the moment under an axle peaks up to 1/n² above its stations."""
    geometry = solved.frame.geometry
    chains = {load.chain for each in solved.first_order for load in each.envelope.moving.values()}
    error = 0.0
    for rows in map(list, chains):
        supports = geometry.restraints.supported[np.unique(geometry.topology.ends[:, rows])].sum()
        steps = solved.mesh.segments * solved.mesh.split * len(rows) / max(supports - 1, 1)
        if geometry.bends()[rows].any() and steps < _FEWEST_STEPS:
            error = max(error, 1 / steps**2)
    return jnp.asarray(error)
