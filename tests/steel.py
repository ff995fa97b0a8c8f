"""Small steel structures as experiment files, and their utilisations."""

from functools import cache

import jax
import numpy as np

from rkopt import analyse
from rkopt.experiment import loads
from rkopt.runtime.programs import Translated

MEMBER = """
structure:
  kind: frame
  joints: {{A: [0, 0], B: [{length}, 0]}}
  supports: {{A: pinned, B: roller}}
  members:
    bar: {{from: A, to: B, section: {section}}}
  {more}
material: {{strength: {strength} MPa, modulus: 210 GPa, poisson: 0.2963}}
loads:
  start: {{kind: point, joint: A, moment: {start} kN*m}}
  end: {{kind: point, joint: B, force: [{normal} kN, 0], moment: {end} kN*m}}
  side: {{kind: distributed, value: {side} kN/m{height}}}
limits: {{check: {check}}}
"""


def member(section, strength, length, compression=0, moments=(0, 0), side=0, **keys):
    """Pin-ended and on forks. The end `moments` are positive when sagging; kN and m."""
    if "{" not in section:
        section = f"{{kind: profile, name: {section}}}"
    keys = {"more": "", "height": "", "check": "eurocode3"} | keys
    forces = {"normal": -compression, "start": -moments[0], "end": moments[1], "side": side}
    text = MEMBER.format(section=section, strength=strength, length=length, **forces, **keys)
    return loads(text).model


def _checks(model):
    return {name: check.utilisation for name, check in analyse(model).checks.items()}


@cache
def _program(layout):
    return Translated(_checks, None)


def utilisations(model):
    """Every entry of every check. Models of one layout share a trace."""
    return jax.tree.map(np.asarray, _program(jax.tree.structure(model))(model))


def highest(model):
    return {name: float(each.max()) for name, each in utilisations(model).items()}
