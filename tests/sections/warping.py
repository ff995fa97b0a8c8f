"""Saint-Venant's warping function by bilinear elements: an independent check on torsion.

It solves the half z ≥ 0 of a section that is made of rectangles, where ω is odd in z.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

_STIFFNESS = np.array([[1.0, -1.0], [-1.0, 1.0]])
_MASS = np.array([[2.0, 1.0], [1.0, 2.0]]) / 6


def half_of(section):
    """Each rectangle's inner and outer z, and the depths of its upper and lower edges."""
    widths, thicknesses = np.array(section.rectangles(), float).T
    edges = np.append(0, thicknesses.cumsum())
    blocks = np.column_stack([0 * widths, widths / 2, edges[:-1], edges[1:]])
    if section.kind == "box":
        outer = min(widths[0], widths[2]) / 2
        blocks[1, :2] = outer - section.web, outer
    return blocks


def solve(section, cells=8):
    """J, Cw and the depth of the shear centre, extrapolated from two meshes."""
    blocks = half_of(section)
    coarse, fine = _on_mesh(blocks, cells), _on_mesh(blocks, 2 * cells)
    return fine + (fine - coarse) / 3


def _graded(edges, cells):
    """Lines that crowd towards each edge, where the corners are."""
    edges = np.unique(edges.round(12))
    steps = (1 - np.cos(np.pi * np.arange(cells) / cells)) / 2
    steps = (1 - np.cos(np.pi * steps)) / 4 + steps / 2
    return np.append(edges[:-1, None] + np.diff(edges)[:, None] * steps, edges[-1])


def _on_mesh(blocks, cells):
    z, y = _graded(blocks[:, :2], cells), _graded(blocks[:, 2:], cells)
    i, j = np.indices((len(z) - 1, len(y) - 1)).reshape(2, -1)
    mid_z, mid_y = (z[i] + z[i + 1]) / 2, (y[j] + y[j + 1]) / 2
    z0, z1, y0, y1 = blocks.T[..., None]
    solid = ((z0 < mid_z) & (mid_z < z1) & (y0 < mid_y) & (mid_y < y1)).any(0)
    i, j = i[solid], j[solid]
    dz, dy = np.diff(z)[i], np.diff(y)[j]
    nodes = (i[:, None] + [0, 0, 1, 1]) * len(y) + j[:, None] + [0, 1, 0, 1]
    at_z, at_y = np.repeat(z, len(y)), np.tile(y, len(z))

    def assembled(scale, along_z, along_y):
        values = scale[:, None, None] * np.kron(along_z, along_y)
        places = nodes.repeat(4, 1).ravel(), np.tile(nodes, 4).ravel()
        return sparse.csr_array((values.ravel(), places), shape=(len(at_z),) * 2)

    slope = np.array([[-0.5, -0.5], [0.5, 0.5]])
    stiffness = assembled(dy / dz, _STIFFNESS, _MASS) + assembled(dz / dy, _MASS, _STIFFNESS)
    mass = assembled(dz * dy, _MASS, _MASS)
    load = assembled(dy, slope, _MASS) @ at_y - assembled(dz, _MASS, slope) @ at_z
    free = np.intersect1d(nodes, np.flatnonzero(at_z > 0))
    warping = np.zeros(len(at_z))
    warping[free] = spsolve(stiffness[free][:, free].tocsc(), load[free])

    constant = at_z @ mass @ at_z + at_y @ mass @ at_y - load @ warping
    centre = (warping @ mass @ at_z) / (at_z @ mass @ at_z)
    warping -= centre * at_z
    return np.array([2 * constant, 2 * warping @ mass @ warping, centre])
