"""rkopt's sections rebuilt in structuralcodes, which works in N and mm. Arguments are SI."""

import numpy as np
from shapely import box, union_all
from structuralcodes.codes import ec2_2004 as code
from structuralcodes.geometry import SurfaceGeometry, add_reinforcement
from structuralcodes.materials.basic import GenericMaterial
from structuralcodes.materials.concrete import ConcreteEC2_2004
from structuralcodes.materials.constitutive_laws import ElasticPlastic
from structuralcodes.sections import BeamSection


class NetSteel(ElasticPlastic):
    """Steel less the concrete that it displaces, which structuralcodes would count."""

    def get_stress(self, eps):
        return super().get_stress(eps) - self.concrete.get_stress(eps)


def calculator(section, grade, alpha_cc=1.0, net=True, **integrator):
    """With B500 bars of no practical strain limit, about the centroid of the outline."""
    concrete = ConcreteEC2_2004(grade / 1e6, alpha_cc=alpha_cc)
    law = (NetSteel if net else ElasticPlastic)(E=200e3, fy=500 / 1.15, eps_su=1.0)
    law.concrete = concrete.constitutive_law
    widths, thicknesses = 1e3 * np.array(section.rectangles(), dtype=float).T
    edges = np.append(0, thicknesses.cumsum())
    top = np.average((edges[:-1] + edges[1:]) / 2, weights=widths * thicknesses)
    layers = [
        box(-b / 2, top - lower, b / 2, top - upper)
        for b, upper, lower in zip(widths, edges[:-1], edges[1:], strict=True)
    ]
    geometry = SurfaceGeometry(union_all(layers), concrete)
    for area, level in section.bars():
        diameter = 1e3 * np.sqrt(4 * float(area) / np.pi)
        place = (0.0, top - 1e3 * float(level))
        geometry = add_reinforcement(geometry, place, diameter, GenericMaterial(7850, law))
    return BeamSection(geometry, **integrator).section_calculator


def moment_capacity(peer, normal, hogging):
    """Sagging is positive."""
    return -peer.calculate_bending_strength(theta=np.pi * hogging, n=float(normal)).m_y / 1e3


def shear_resistance(section, grade, normal, hogging, alpha_cc=1.0):
    """The better of the concrete alone and of the stirrups at the best of many angles."""
    widths, thicknesses = 1e3 * np.array(section.rectangles(), dtype=float).T
    web, area, depth = (
        widths.min(),
        widths @ thicknesses,
        1e3 * float(section.depth - section.cover),
    )
    bars = 1e6 * float(section.top_steel if hogging else section.bottom_steel)
    fck, thrust = grade / 1e6, -float(normal)
    fcd = code.fcd(fck, alpha_cc, 1.5)
    best = code.VRdc(fck, depth, bars, web, thrust, area, fcd)
    # The code lets prestress strengthen the struts, but rkopt takes no such help.
    weakening = thrust if thrust > 0.6 * fcd * area else 0.0
    lever = min(0.9 * depth, depth - 1e3 * float(section.cover))
    for angle in np.linspace(21.8015, 45, 1000):
        ties = code.VRds(1e3 * float(section.stirrups), 1.0, lever, angle, 500)
        struts = code.VRdmax(web, lever, fck, angle, weakening, area, fcd)
        best = max(best, min(ties, struts))
    return best
