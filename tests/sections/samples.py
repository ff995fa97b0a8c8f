import numpy as np

from rkopt.sections import Box, Eurocode2, ISection, Material, Rectangle, TSection

KGF = 98066.5
B500 = Material(strength=500e6, modulus=200e9)
C30 = Material(strength=30e6, modulus=33e9)
STEEL = {"top_steel": 6e-4, "bottom_steel": 25e-4, "cover": 0.05, "stirrups": 6e-4}
SHAPES = {
    "rectangle": Rectangle(width=0.3, depth=0.6, **STEEL),
    "t": TSection(width=1.0, flange=0.12, web=0.25, depth=0.7, **STEEL),
    "i": ISection(width=0.6, flange=0.12, web=0.15, depth=0.9, bottom_width=0.4, **STEEL),
    "box": Box(width=0.8, flange=0.15, web=0.12, depth=1.0, bottom_flange=0.2, **STEEL),
}
ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)


def design_laws(grade=30e6):
    return Eurocode2().laws(Material(strength=grade), B500)


def all_round(size=1e6):
    """N and M in every direction, the four pure ones included."""
    return size * np.cos(ANGLES).round(12), 0.2 * size * np.sin(ANGLES).round(12)


def random_i_sections(seed, count):
    """Including some with steel in one face only."""
    random = np.random.default_rng(seed)
    for k in range(count):
        width, depth, lower = random.uniform(0.3, 1.5, 3).tolist()
        top, bottom = (10 ** random.uniform(-4, -2, 2) * [k % 3 != 1, k % 3 != 2]).tolist()
        yield SHAPES["i"].replace(
            width=width, depth=depth, bottom_width=lower, top_steel=top, bottom_steel=bottom
        )


def integrate(section, concrete, steel):
    """N and M about the outline's centroid by fibres, from each material's stress at a depth."""
    fibres, level = [], 0.0
    for width, thickness in section.rectangles():
        depths = level + thickness * (np.arange(20_000) + 0.5) / 20_000
        fibres.append([depths, np.full(depths.shape, width * thickness / 20_000)])
        level += thickness
    depths, areas = np.hstack(fibres)
    bars, levels = np.array(section.bars()).T
    forces = np.append(areas * concrete(depths), bars * (steel(levels) - concrete(levels)))
    return forces.sum(), forces @ (np.append(depths, levels) - np.average(depths, weights=areas))
