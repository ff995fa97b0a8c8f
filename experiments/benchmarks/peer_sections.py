"""Sections judged again: at failure by structuralcodes, and in service by fibres.

Reinforced sections must be rectangles. Not judged are the least and the most steel, and the
tension that shear adds to the bars, so an optimum may read below 1 here. structuralcodes works in
N and mm; everything else is in SI.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import jax
import numpy as np
from structuralcodes.codes import ec2_2004
from structuralcodes.geometry import RectangularGeometry, add_reinforcement
from structuralcodes.materials.basic import GenericMaterial
from structuralcodes.materials.concrete import ConcreteEC2_2004
from structuralcodes.materials.constitutive_laws import ElasticPlastic, ParabolaRectangle
from structuralcodes.sections import BeamSection

from rkopt import Limits, Model, Part, Rectangle, Result
from rkopt.sections import utilisation

Sizes = Mapping[str, np.ndarray]
"""The columns of design.csv, at some places."""

MM, MPA = 1e-3, 1e6
KGF_PER_CM2 = 98066.5
SHORTLIST = 8
"""The places that structuralcodes judges in bending. It is too slow for all, so rkopt's formula
ranks them, under the peer's forces."""
FIBRES = 200
NEWTON_STEPS = 25
STRUT_ANGLES = np.degrees(np.arctan(1 / np.linspace(1, 2.5, 151)))


class Reinforced(NamedTuple):
    """Rectangles with bars in both faces, each under one N, V and M about its middle."""

    width: np.ndarray
    depth: np.ndarray
    cover: np.ndarray
    top_steel: np.ndarray
    bottom_steel: np.ndarray
    stirrups: np.ndarray
    normal: np.ndarray
    shear: np.ndarray
    moment: np.ndarray

    @classmethod
    def of(cls, sizes: Sizes, forces: np.ndarray) -> "Reinforced":
        """As [loadings, places], from forces that are [3, loadings, places]."""
        columns = [sizes.get(name, 0.0) for name in cls._fields[:-3]]
        return cls(*np.broadcast_arrays(*columns, *forces))

    def at(self, index: tuple) -> "Reinforced":
        return Reinforced(*(values[index] for values in self))

    def worst_at_each_place(self, measure: np.ndarray) -> "Reinforced":
        return self.at((measure.argmax(0), np.arange(measure.shape[1])))


class NetSteel(ElasticPlastic):
    """Steel less the concrete that it displaces, which structuralcodes would count."""

    concrete: ParabolaRectangle

    def get_stress(self, eps: np.ndarray) -> np.ndarray:
        return super().get_stress(eps) - self.concrete.get_stress(eps)


def lone_section(result: Result) -> dict[str, float]:
    """The utilisations of a rectangle that is a structure of its own."""
    design = result.design
    section = design.structure.section
    given = {name: getattr(section, name) for name in Reinforced._fields[:-3]}
    sizes = {name: np.array([size]) for name, size in given.items() if size is not None}
    sizes["area"] = sizes["width"] * sizes["depth"]
    sizes["inertia"] = sizes["area"] * sizes["depth"] ** 2 / 12
    demands = [(*entry, 0.0)[:3] for entry in design.structure.forces.values()]
    normal, moment, shear = np.transpose(demands)
    return _judged(design, design.limits, sizes, np.array([normal, shear, moment])[..., None])


def in_members(
    design: Model, limit: Limits | Part, sizes: Sizes, forces: np.ndarray
) -> dict[str, float]:
    """Under N, V and M as [3, loadings, places], about the axis of the transformed section."""
    if design.reinforcement is None:
        return _judged(design, limit, sizes, forces)
    surplus = design.reinforcement.modulus / design.material.modulus - 1
    area = sizes["area"] + surplus * (sizes["top_steel"] + sizes["bottom_steel"])
    lever = sizes["depth"] / 2 - sizes["cover"]
    below_middle = surplus * (sizes["bottom_steel"] - sizes["top_steel"]) * lever / area
    normal, shear, moment = forces
    return _judged(design, limit, sizes, np.array([normal, shear, moment + normal * below_middle]))


def _judged(
    design: Model, limit: Limits | Part, sizes: Sizes, forces: np.ndarray
) -> dict[str, float]:
    normal, _, moment = forces
    bending = np.nan_to_num(np.abs(moment) * sizes["depth"] / 2 / sizes["inertia"])  # 0 in a bar
    found = {}
    if limit.compression is not None:
        found["compression"] = (bending - normal / sizes["area"]).max() / limit.compression
    if limit.tension is not None:
        found["tension"] = (bending + normal / sizes["area"]).max() / limit.tension
    if limit.check is not None:
        found |= CHECKS[limit.check.kind](design, limit, Reinforced.of(sizes, forces))
    return found


def _eurocode2(design: Model, limit: Limits | Part, loaded: Reinforced) -> dict[str, float]:
    """Bending with the least eccentricity of 6.1(4), and shear."""
    code = limit.check
    concrete = ConcreteEC2_2004(
        design.material.strength / MPA, alpha_cc=code.alpha_cc, gamma_c=code.gamma_c
    )
    least = np.maximum(-loaded.normal, 0) * np.maximum(loaded.depth / 30, 0.02)
    raised = np.copysign(np.maximum(abs(loaded.moment), least), loaded.moment)
    eccentric = loaded._replace(moment=raised)
    yield_stress = design.reinforcement.strength / code.gamma_s
    bending = _bending(design, limit, eccentric, concrete.constitutive_law, yield_stress)

    shears = []
    for sense in (1, -1):
        sheared = loaded.worst_at_each_place(sense * loaded.shear)
        for place in np.ndindex(sheared.shear.shape):
            section = sheared.at(place)
            shears.append(abs(section.shear) / _shear_resistance(section, concrete, yield_stress))
    return {"bending": bending, "shear": max(shears)}


def _oengo(design: Model, limit: Limits | Part, loaded: Reinforced) -> dict[str, float]:
    """With the strains of his equations (33) and (34), and steel that does not harden."""
    prism = design.material.strength / KGF_PER_CM2
    law = ParabolaRectangle(
        fc=design.material.strength / MPA,
        eps_0=-(0.546 + 0.00364 * prism) / 1000,
        eps_u=-(3.5 + 200 / prism) / 1000,
    )
    share = _bending(design, limit, loaded, law, design.reinforcement.strength)
    return {"safety": limit.check.safety * share}


def _cracked_stress(design: Model, limit: Limits | Part, loaded: Reinforced) -> dict[str, float]:
    """The n-method against its default limits, by Newton's method on the plane of stress."""
    ratio = design.reinforcement.modulus / design.material.modulus
    # A face's stress is worst with the moment about some point between the two kerns or beyond.
    levers = np.linspace(-1, 1, 9)[:, None, None] * loaded.depth / 2
    measures = [sense * loaded.moment + levers * loaded.normal for sense in (1, -1)]
    places = np.arange(loaded.depth.shape[1])
    loaded = loaded.at((np.concatenate(measures).argmax(1), places))

    fibres = loaded.depth[..., None] * ((np.arange(FIBRES) + 0.5) / FIBRES - 0.5)
    bars = (loaded.depth / 2 - loaded.cover)[..., None] * [-1, 1]
    levels = np.concatenate([fibres, bars], axis=-1)
    shapes = np.stack([np.ones_like(levels), levels], axis=-2)
    fibre_area = (loaded.width * loaded.depth / FIBRES)[..., None]
    bar_areas = np.stack([loaded.top_steel, loaded.bottom_steel], axis=-1)
    load = np.stack([loaded.normal, loaded.moment], axis=-1)[..., None]
    compressed = np.ones(levels.shape, bool)
    for _ in range(NEWTON_STEPS):
        in_concrete, at_bars = np.split(compressed, [FIBRES], axis=-1)
        areas = np.concatenate([fibre_area * in_concrete, bar_areas * (ratio - at_bars)], axis=-1)
        plane = np.linalg.solve((shapes * areas[..., None, :]) @ shapes.swapaxes(-1, -2), load)
        stresses = (plane * shapes).sum(-2)
        compressed = stresses < 0

    at_middle, gradient = np.moveaxis(plane[..., 0], -1, 0)
    compression = abs(gradient) * loaded.depth / 2 - at_middle
    tension = ratio * stresses[..., FIBRES:]
    return {
        "concrete_stress": compression.max() / (0.6 * design.material.strength),
        "steel_stress": tension.max() / (0.8 * design.reinforcement.strength),
    }


CHECKS: dict[str, Callable[[Model, Limits | Part, Reinforced], dict[str, float]]] = {
    "eurocode2": _eurocode2,
    "oengo": _oengo,
    "cracked_stress": _cracked_stress,
}


def _bending(
    design: Model, limit: Limits | Part, loaded: Reinforced, law: ParabolaRectangle, fy: float
) -> float:
    """The highest share of the failure load, as N and M grow in proportion."""
    laws = limit.check.laws(design.material, design.reinforcement)

    def at_one_place(sizes: dict[str, float], normal: np.ndarray, moment: np.ndarray) -> jax.Array:
        return utilisation(Rectangle(**sizes), laws, normal, moment)

    sizes = {name: getattr(loaded, name)[0] for name in Reinforced._fields[:5]}
    guesses = np.asarray(jax.vmap(at_one_place)(sizes, loaded.normal.T, loaded.moment.T)).T
    worst = loaded.worst_at_each_place(guesses)
    steel = NetSteel(E=design.reinforcement.modulus / MPA, fy=fy / MPA, eps_su=1.0)
    steel.concrete = law
    shortlist = np.argsort(-guesses.max(0))[:SHORTLIST]
    return max(_share(worst.at(place), steel, guesses[:, place].max()) for place in shortlist)


def _share(section: Reinforced, steel: NetSteel, guess: float) -> float:
    """The root u of M / u = M_Rd(N / u), by a secant from near the guess."""
    concrete = GenericMaterial(2500, steel.concrete)
    geometry = RectangularGeometry(section.width / MM, section.depth / MM, concrete, concrete=True)
    lever = (section.depth / 2 - section.cover) / MM
    for area, level in ((section.top_steel, lever), (section.bottom_steel, -lever)):
        diameter = np.sqrt(4 * area / np.pi) / MM
        geometry = add_reinforcement(geometry, (0, level), diameter, GenericMaterial(7850, steel))
    calculator = BeamSection(geometry).section_calculator

    def excess(share: float) -> float:
        turn = np.pi * (section.moment < 0)
        failure = calculator.calculate_bending_strength(theta=turn, n=section.normal / share)
        return section.moment / share + failure.m_y * MM

    first, second = guess, 1.01 * guess
    at_first = excess(first)
    return first - at_first * (second - first) / (excess(second) - at_first)


def _shear_resistance(section: Reinforced, concrete: ConcreteEC2_2004, fywd: float) -> float:
    """The better of the concrete alone and of the stirrups at the best of many angles."""
    web = section.width / MM
    depth = (section.depth - section.cover) / MM
    area = web * section.depth / MM
    bars = (section.bottom_steel if section.moment > 0 else section.top_steel) / MM**2
    if abs(section.moment) < 1e-3 * abs(section.shear) * section.depth:  # at a hinge
        bars = max(section.top_steel, section.bottom_steel) / MM**2
    fck, fcd = concrete.fck, concrete.fcd()
    best = ec2_2004.VRdc(fck, depth, bars, web, -section.normal, area, fcd)
    lever = min(0.9 * depth, depth - section.cover / MM)
    for angle in STRUT_ANGLES.clip(21.8015, 45):
        ties = ec2_2004.VRds(section.stirrups / MM, 1.0, lever, angle, fywd / MPA, gamma_s=1.0)
        struts = ec2_2004.VRdmax(web, lever, fck, angle, 0.0, area, fcd)
        best = max(best, min(ties, struts))
    return best
