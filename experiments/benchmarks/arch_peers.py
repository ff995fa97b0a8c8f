"""The benchmark arch in two other tools, for experiments/benchmark.py. Nothing here uses rkopt.

Both get what rkopt gets: the same splines, logarithmic variables and objective, the same first
start, and constraints on one half only. Each runs one start, and nothing is re-checked.
"""

import time
from functools import cache

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import minimize

SEGMENTS, CONTROLS = 48, 8
WIDTH, WEBS, MODULUS, UNIT_WEIGHT = 1.4, 0.3, 20e9, 25e3
DECK, LANE, STRAIN, TENSION = 46e3, 20e3, 25e-5, 1.25e6
LOWER = np.array([13.0] + [0.8] * CONTROLS + [0.12] * CONTROLS)
UPPER = np.array([56.0] + [5.0] * CONTROLS + [0.39] * CONTROLS)
START = np.log((LOWER + UPPER) / 2)

NODES = np.linspace(0, 1, SEGMENTS + 1)
MIDDLES = (NODES[1:] + NODES[:-1]) / 2
HALF = SEGMENTS // 2 + 1


def spline_basis(along, controls):
    """[places, controls]: a quadratic B-spline from springing to crown, mirrored about midspan."""
    knots = np.pad(np.linspace(0, 1, controls - 1), 2, mode="edge")
    return BSpline.design_matrix(1 - np.abs(2 * along - 1), knots, 2).toarray()


AT_NODES = spline_basis(NODES, CONTROLS)
AT_MIDDLES = spline_basis(MIDDLES, CONTROLS)


def box(width, depth, flange):
    """Area, inertia and section modulus, of NumPy's or CasADi's numbers."""
    hollow = depth - 2 * flange
    inertia = (width * depth**3 - (width - WEBS) * hollow**3) / 12
    return width * depth - (width - WEBS) * hollow, inertia, 2 * inertia / depth


def sections(sizes, basis):
    """The `box` at each place of the basis."""
    return box(WIDTH, basis @ sizes[1 : 1 + CONTROLS], basis @ sizes[1 + CONTROLS :])


def opensees_forces(x, y, area, inertia, modulus=MODULUS, strain=STRAIN):
    """What acts on each element's start, [cases, elements, 3].

    The cases are a unit load on each node and, last, the rise in temperature. The stiffness is
    factorised once, and loads on the right half are mirrored from those on the left.
    """
    import openseespy.opensees as ops

    segments = len(area)
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for node, place in enumerate(zip(x, y, strict=True)):
        ops.node(node, *place)
    ops.fix(0, 1, 1, 1)
    ops.fix(segments, 1, 1, 1)
    ops.geomTransf("Linear", 1)
    for k in range(segments):
        ops.element("elasticBeamColumn", k, k, k + 1, area[k], modulus, inertia[k], 1)
    ops.timeSeries("Constant", 1)
    ops.system("BandSPD")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear", "-factorOnce")
    ops.analysis("Static")

    def under(loads):
        ops.pattern("Plain", 1, 1)
        for node, load in loads:
            ops.load(node, *load)
        ops.analyze(1)
        ops.remove("loadPattern", 1)
        return np.array([ops.eleForce(k) for k in range(segments)])

    left_nodes = range(1, segments // 2 + 1)
    left = np.array([under([(node, (0.0, -1.0, 0.0))]) for node in left_nodes])
    right = left[-2::-1, ::-1, 3:] * [-1, 1, -1]
    chords = np.stack([np.diff(x), np.diff(y), 0 * area], axis=1)
    held = (modulus * strain * area / np.linalg.norm(chords, axis=1))[:, None] * chords
    warm = under(enumerate(held[:-1] - held[1:], start=1))[:, :3] + held
    nothing = np.zeros((1, segments, 3))
    return np.concatenate([nothing, left[..., :3], right, nothing, warm[None]])


def stress_range(forces, angle, area, section_modulus, dead, lane):
    """The least and the greatest stress on both faces, at the nodes of the left half.

    `forces` are those of `opensees_forces`; the axis' `angle` and the sections are those at these
    nodes. `dead` and `lane` are loads on every node. The lane load stands wherever it is worst,
    and the temperature may rise or fall.
    """
    half = len(angle)
    across, up, moment = forces[:, :half].transpose(2, 0, 1)
    # A node's load stands for the segments on either side, of which a section feels half.
    up = up + np.eye(len(up), half) * np.where(np.arange(half), 0.5, 1.0)
    axial = -(across * np.cos(angle) + up * np.sin(angle)) / area
    lines = np.hstack([axial + moment / section_modulus, axial - moment / section_modulus])
    mean = (dead + lane / 2) @ lines[:-1]
    swing = lane / 2 @ np.abs(lines[:-1]) + np.abs(lines[-1])
    return mean - swing, mean + swing


def to_nodes(per_segment):
    """Half of each segment's amount to either of its ends."""
    return np.convolve(per_segment, [0.5, 0.5])


def opensees_design(logs, span, compression):
    """The volume, and margins that must not be negative."""
    sizes = np.exp(logs)
    x, y = span * NODES, 4 * sizes[0] * NODES * (1 - NODES)
    area, inertia, _ = sections(sizes, AT_MIDDLES)
    volumes = area * np.hypot(np.diff(x), np.diff(y))
    forces = opensees_forces(x, y, area, inertia)
    angle = np.arctan(4 * sizes[0] / span * (1 - 2 * NODES[:HALF]))
    area, _, modulus = sections(sizes, AT_NODES[:HALF])
    plan = to_nodes(np.diff(x))
    dead = DECK * plan + UNIT_WEIGHT * to_nodes(volumes)
    least, greatest = stress_range(forces, angle, area, modulus, dead, LANE * plan)
    return volumes.sum(), np.concatenate([1 + least / compression, 1 - greatest / TENSION])


def opensees(span, compression, last=None):
    """SLSQP on finite differences, of which objective and constraints share each analysis."""
    design = cache(lambda logs: opensees_design(np.array(logs), span, compression))
    found = minimize(
        lambda logs: np.log(design(tuple(logs))[0]),
        START if last is None else last,
        method="SLSQP",
        bounds=np.log([LOWER, UPPER]).T,
        constraints={"type": "ineq", "fun": lambda logs: design(tuple(logs))[1]},
        options={"maxiter": 200, "ftol": 1e-6, "eps": 1e-6},
    )
    return np.exp(found.fun) if found.success else np.nan, found.x


@cache
def casadi_solvers():
    """The force method about the elastic centre, built once for all spans and limits.

    There is one solver for a cold start and one for a warm start, with multipliers. Matrix
    expressions with a limited-memory Hessian were faster than scalar ones or the exact Hessian.
    """
    import casadi as ca

    logs, given = ca.MX.sym("logs", len(START)), ca.MX.sym("given", 2)
    sizes, span, compression = ca.exp(logs), given[0], given[1]
    slope = 4 * sizes[0] / span * ca.DM(1 - 2 * NODES)
    cos = 1 / ca.sqrt(1 + slope**2)
    sin, y = slope * cos, 4 * sizes[0] * ca.DM(NODES * (1 - NODES))
    area, inertia, modulus = sections(sizes, ca.DM(AT_NODES))
    ds = span * ca.DM(np.convolve(np.diff(NODES), [0.5, 0.5])) / cos
    bend, stretch = ds / inertia, ds / area

    # Moments and normal forces of the three redundants, and of a unit load on each segment.
    m = ca.horzcat(
        ca.DM.ones(len(NODES)), span * ca.DM(NODES - 0.5), ca.dot(bend, y) / ca.sum1(bend) - y
    )
    n = ca.horzcat(ca.DM.zeros(len(NODES)), -sin, -cos)
    passed = ca.sparsify(ca.DM(1.0 * (NODES[:, None] > MIDDLES)))
    lever = ca.sparsify(ca.DM(np.maximum(NODES[:, None] - MIDDLES, 0)))
    flexibility = (m * m).T @ bend + (n * n).T @ stretch
    gaps = span * (ca.diag(bend) @ m).T @ lever - (ca.diag(stretch * sin) @ n).T @ passed
    redundants = ca.diag(1 / flexibility) @ gaps
    moment = m[:HALF, :] @ redundants - span * lever[:HALF, :]
    normal = n[:HALF, :] @ redundants + ca.diag(sin[:HALF]) @ passed[:HALF, :]
    thrust = MODULUS * STRAIN * span / flexibility[2]

    volumes = (
        sections(sizes, ca.DM(AT_MIDDLES))[0]
        * (span / SEGMENTS)
        * ca.sqrt(1 + (4 * sizes[0] / span * ca.DM(1 - 2 * MIDDLES)) ** 2)
    )
    lane, margins = LANE / 2 * span / SEGMENTS, []
    steady = DECK * span / SEGMENTS + lane + UNIT_WEIGHT * volumes
    for face in (1, -1):
        by_area, by_modulus = 1 / area[:HALF], face / modulus[:HALF]
        lines = ca.diag(by_area) @ normal + ca.diag(by_modulus) @ moment
        warm = thrust * (by_area * n[:HALF, 2] + by_modulus * m[:HALF, 2])
        # IPOPT stalls at the kinks of an envelope, so they are rounded over about 1 kPa.
        swing = ca.sum2(ca.sqrt((lane * lines) ** 2 + 1e6)) + ca.sqrt(warm**2 + 1e6)
        mean = lines @ steady
        margins += [1 + (mean - swing) / compression, 1 - (mean + swing) / TENSION]
    problem = {"x": logs, "p": given, "f": ca.log(ca.sum1(volumes)), "g": ca.vertcat(*margins)}
    cold = {"print_level": 0, "sb": "yes", "tol": 1e-4, "max_iter": 300}
    cold |= {"hessian_approximation": "limited-memory", "limited_memory_max_history": 20}
    warm = cold | {
        "warm_start_init_point": "yes",
        "mu_init": 1e-5,
        "warm_start_mult_bound_push": 1e-6,
        "warm_start_bound_push": 1e-4,
    }
    return [
        ca.nlpsol("arch", "ipopt", problem, {"print_time": False, "ipopt": options})
        for options in (cold, warm)
    ]


def casadi(span, compression, last=None):
    solver = casadi_solvers()[last is not None]
    bounds = {"lbx": np.log(LOWER), "ubx": np.log(UPPER), "lbg": 0}
    found = solver(p=[span, compression], **bounds, **(last or {"x0": START}))
    volume = np.exp(float(found["f"])) if solver.stats()["success"] else np.nan
    return volume, {f"{name}0": found[name] for name in ("x", "lam_x", "lam_g")}


def timed(peer, span, compression, neighbour):
    """Volumes and seconds: from the usual start, then at a neighbouring limit from that optimum.

    Importing the tool and building its solver are not counted.
    """
    casadi_solvers() if peer is casadi else opensees_design(START, span, compression)
    rows, last = [], None
    for limit in (compression, neighbour):
        began = time.perf_counter()
        volume, last = peer(span, limit, last)
        rows.append((volume, time.perf_counter() - began))
    return rows
