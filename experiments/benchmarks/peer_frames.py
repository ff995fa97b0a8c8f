"""An optimum arch or frame analysed again in OpenSeesPy, with no help from rkopt's envelopes.

The exported script gives the elements and the loads that stand still, and design.csv the sizes.
Every arrangement of those loads is tried. Traffic runs along all the members, and is placed by
influence lines from a unit load at each node. Sections must be symmetric but for their bars, and
a part of the limits must cover all the members.
"""

import csv
import itertools
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import peer_sections
from scipy.linalg import eigh

from rkopt import Lane, Limits, Part, Result, Train, report

NORMAL, SHEAR, MOMENT = range(3)
FORCES, MOVEMENTS = slice(0, 3), slice(3, 5)
"""Effects are [arrangements, N V M ux uy, ends], with both ends of each element in turn."""
DIRECTIONS = 48
"""Around the plane of N × depth and M, in each of which the worst traffic is found."""
LOAD_STEPS = 10
BESIDE = 1e-6
"""In m. An axle is tried on either side of each node, since shear jumps under it."""


class Arrangement(NamedTuple):
    """The factors on the exported loads, and on the traffic, by name."""

    still: dict[str, float]
    traffic: dict[str, float]


class PeerFrame:
    """The exported model of one result."""

    def __init__(self, result: Result, transformation: str = "Linear") -> None:
        self.design = result.design
        with tempfile.TemporaryDirectory() as folder:
            report.write(folder, result, figures=False, exports=["opensees"])
            source = Path(folder, "model_opensees.py").read_text("utf-8")
            rows = list(csv.DictReader(Path(folder, "design.csv").read_text("utf-8").splitlines()))
        linear = 'geomTransf("Linear"'
        assert linear in source
        self.script: dict = {"__name__": "exported"}
        exec(source.replace(linear, f'geomTransf("{transformation}"'), self.script)

        elements = self.script["ELEMENTS"]
        self.nodes = [node for element in elements for node in element[1:3]]
        self.places = np.array([self.script["NODES"][node] for node in self.nodes])
        chords = np.repeat(self.places[1::2] - self.places[::2], 2, axis=0)
        self.chord_slope = np.arctan2(chords[:, 1], chords[:, 0])
        members = np.repeat([element[0] for element in elements], 2)
        self.sizes = _sizes_at(self.places, members, rows)

    def arrangements(self, limit: Limits | Part) -> Iterator[Arrangement]:
        """All that the loads can take, under each combination that the limit covers."""
        loads = self.design.loads
        combinations = self.design.combinations or {"": dict.fromkeys(loads, 1.0)}
        for title in limit.combinations or combinations:
            choices: dict[str, list[dict[str, float]]] = {}
            traffic = {}
            for name, factors in combinations[title].items():
                load = loads[name]
                if isinstance(load, Lane | Train):
                    traffic[name] = float(np.max(factors))
                    continue
                absent = [{}] if load.optional or load.group else []
                choices.setdefault(load.group or name, absent).extend(self.states_of(name, factors))
            for chosen in itertools.product(*choices.values()):
                yield Arrangement({k: v for state in chosen for k, v in state.items()}, traffic)

    def states_of(self, name: str, factors: float | tuple[float, ...]) -> list[dict[str, float]]:
        """One load with each of its factors, and with either sign of its range."""
        swing = f"{name} (range)"
        exported = self.script["LOADS"]
        states = [{name: factor} if name in exported else {} for factor in np.ravel(factors)]
        if swing not in exported:
            return states
        pairs = zip(states, np.ravel(factors), strict=True)
        return [state | {swing: sign * factor} for state, factor in pairs for sign in (1, -1)]

    def solved(self, load: str) -> np.ndarray:
        """The effects of one exported load, at first order."""
        found = self.script["solve"](load)
        forces = np.reshape([element[3:] for element in found["forces"]], (-1, 3)).T
        movements = np.transpose([found["displacements"][node][:2] for node in self.nodes])
        return np.concatenate([self.along_axis(forces), movements])

    def along_axis(self, forces: np.ndarray) -> np.ndarray:
        """N and V are turned from each element's chord to the member's true axis."""
        turn = self.sizes["slope"] - self.chord_slope
        normal = forces[NORMAL] * np.cos(turn) - forces[SHEAR] * np.sin(turn)
        shear = forces[SHEAR] * np.cos(turn) + forces[NORMAL] * np.sin(turn)
        return np.stack([normal, shear, forces[MOMENT]])

    def influence_lines(self) -> np.ndarray:
        """[where a unit load stands, effects, ends]. It stands just inside each end in turn."""
        by_node = {}
        for node in dict.fromkeys(self.nodes):
            self.script["LOADS"]["unit"] = {"node_loads": {node: (0.0, -1.0, 0.0)}}
            by_node[node] = self.solved("unit")
        del self.script["LOADS"]["unit"]
        lines = np.array([by_node[node] for node in self.nodes])
        # Moving from the node into the element, the load crosses that end's section.
        ends = np.arange(len(self.nodes))
        inward = np.resize([1, -1], len(ends))
        lines[ends, NORMAL, ends] -= inward * np.sin(self.sizes["slope"])
        lines[ends, SHEAR, ends] += inward * np.cos(self.sizes["slope"])
        return lines

    def load_statically(self, arrangement: Arrangement, algorithm: str, step: float) -> None:
        """Build the model with its line loads gathered at the nodes, ready for `ops.analyze`."""
        assert not arrangement.traffic
        forces = {node: np.zeros(3) for node in self.script["NODES"]}
        for name, factor in arrangement.still.items():
            tables = self.script["LOADS"][name]
            assert tables.keys() <= {"node_loads", "line_loads"}
            for node, force in tables.get("node_loads", {}).items():
                forces[node] += factor * np.array(force)
            for index, line_load in tables.get("line_loads", {}).items():
                length, _, _ = self.script["direction"](index)
                shares = np.array([[2, 1], [1, 2]]) @ np.reshape(line_load, (2, 2)) * length / 6
                for node, share in zip(self.nodes[2 * index :], shares, strict=False):
                    forces[node][:2] += factor * share
        self.script["build"](forces, {}, {})
        ops = self.script["ops"]
        ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system("FullGeneral")
        ops.test("NormDispIncr", 1e-9, 50)
        ops.algorithm(algorithm)
        ops.integrator("LoadControl", step)
        ops.analysis("Static")


def first_order(result: Result) -> dict[str, float]:
    """The utilisation of each limit."""
    frame = PeerFrame(result)
    limits = result.design.limits
    cases = {name: frame.solved(name) for name in frame.script["LOADS"]}
    traffic = _traffic_corners(frame)

    found = {}
    for prefix, limit in {"": limits, **{f"{k}.": v for k, v in limits.parts.items()}}.items():
        effects = []
        for arrangement in frame.arrangements(limit):
            still = sum(factor * cases[name] for name, factor in arrangement.still.items())
            moving = sum(factor * traffic[name] for name, factor in arrangement.traffic.items())
            effects.append(np.reshape(still + moving, (-1, *np.shape(still))))
        judged = _judged(frame, limit, np.concatenate(effects))
        found |= {prefix + name: value for name, value in judged.items()}
    if limits.buckling is not None and not traffic:
        found["buckling"] = limits.buckling / _buckling_factor(PeerFrame(result, "PDelta"))
    return found


def second_order(result: Result) -> dict[str, float]:
    """The same with corotational elements, for a perfect structure with no traffic."""
    frame = PeerFrame(result, "Corotational")
    ops = frame.script["ops"]
    tags = {node: tag for tag, node in enumerate(frame.script["NODES"], 1)}
    effects = []
    for arrangement in frame.arrangements(result.design.limits):
        frame.load_statically(arrangement, "Newton", 1 / LOAD_STEPS)
        if ops.analyze(LOAD_STEPS) != 0:
            return {"equilibrium": np.inf}
        ends = [ops.eleResponse(k + 1, "localForce") for k in range(len(frame.nodes) // 2)]
        forces = np.reshape(ends * np.array([-1, 1, -1, 1, -1, 1]), (-1, 3)).T
        movements = np.transpose([ops.nodeDisp(tags[node])[:2] for node in frame.nodes])
        effects.append(np.concatenate([forces, movements]))
    return _judged(frame, result.design.limits, np.array(effects))


def _judged(frame: PeerFrame, limit: Limits | Part, effects: np.ndarray) -> dict[str, float]:
    forces = effects[:, FORCES].swapaxes(0, 1)
    found = peer_sections.in_members(frame.design, limit, frame.sizes, forces)
    if limit.displacement is not None:
        found["displacement"] = np.abs(effects[:, MOVEMENTS]).max() / limit.displacement
    return found


def _buckling_factor(frame: PeerFrame) -> float:
    """The least over all arrangements, from the tangent stiffness before and after loading."""
    ops = frame.script["ops"]

    def stiffness() -> np.ndarray:
        """In the present state. This integrator only assembles the tangent."""
        ops.wipeAnalysis()
        ops.constraints("Transformation")
        ops.numberer("Plain")
        ops.system("FullGeneral")
        ops.algorithm("Linear")
        ops.integrator("GimmeMCK", 0.0, 0.0, 1.0)
        ops.analysis("Transient")
        ops.analyze(1, 0.0)
        return np.reshape(ops.printA("-ret"), (ops.systemSize(), -1))

    inverse_factors = []
    for arrangement in frame.arrangements(frame.design.limits):
        frame.load_statically(arrangement, "Linear", 0.0)
        elastic = stiffness()
        frame.load_statically(arrangement, "Linear", 1.0)
        ops.analyze(1)
        inverse_factors.append(eigh(elastic - stiffness(), elastic, eigvals_only=True)[-1])
    assert max(inverse_factors) > 0, "the loads have not changed the stiffness"
    return 1 / max(inverse_factors)


def _traffic_corners(frame: PeerFrame) -> dict[str, np.ndarray]:
    """By moving load, its effects where it stands worst for each of many weightings of them."""
    loads = {k: v for k, v in frame.design.loads.items() if isinstance(v, Lane | Train)}
    if not loads:
        return {}
    lines = frame.influence_lines()
    x = frame.places[:, 0] + BESIDE * np.resize([0.5, -0.5], len(lines))
    assert (np.diff(x) > 0).all(), "the members must run from left to right"

    angles = np.linspace(0, 2 * np.pi, DIRECTIONS, endpoint=False)
    weights = np.zeros((DIRECTIONS, *lines.shape[1:]))
    weights[:, NORMAL] = np.cos(angles)[:, None] * frame.sizes["depth"] / 2
    weights[:, MOMENT] = np.sin(angles)[:, None]
    alone = np.broadcast_to(np.eye(len(lines[0]))[..., None], (len(lines[0]), *lines.shape[1:]))
    weights = np.concatenate([weights, alone, -alone])

    corners = {}
    for name, load in loads.items():
        if isinstance(load, Lane):
            pieces = load.value * (x[1::2] - x[::2])[:, None, None] * (lines[::2] + lines[1::2]) / 2
            harmful = np.einsum("wqe,pqe->wpe", weights, pieces) > 0
            corners[name] = np.einsum("wpe,pqe->wqe", harmful, pieces)
        else:
            positions = _train_positions(load, x, lines)
            worst = np.einsum("wqe,pqe->wpe", weights, positions).argmax(1)
            corners[name] = np.take_along_axis(positions, worst[:, None], axis=0)
    return corners


def _train_positions(train: Train, x: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Its effects with each axle at each of the places `x`, heading either way."""
    behind = np.cumsum([0.0, *train.spacing])
    offsets = np.concatenate([behind - behind[:, None], behind[:, None] - behind])
    axles = (x[:, None, None] + offsets).reshape(-1, len(behind))
    shares = [np.interp(axles, x, unit, left=0, right=0) for unit in np.eye(len(x))]
    return np.tensordot(np.dot(shares, train.axles).T, lines, 1)


def _sizes_at(
    places: np.ndarray, members: np.ndarray, rows: list[dict[str, str]]
) -> Mapping[str, np.ndarray]:
    """The columns of design.csv, and the slope of the axis, at places on these members."""
    names = [name for name in rows[0] if name != "member"]
    sizes = {name: np.zeros(len(places)) for name in [*names, "slope"]}
    for member in dict.fromkeys(members):
        own = [row for row in rows if row["member"] == member] or rows  # an arch is listed whole
        columns = {name: np.array([float(row[name] or "nan") for row in own]) for name in names}
        axis = np.stack([columns["x"], columns["y"]], axis=1)
        chord = axis[-1] - axis[0]
        run, rise = np.gradient(axis, axis=0, edge_order=2).T
        columns["slope"] = np.arctan2(rise, run)
        here = members == member
        for name, column in columns.items():
            sizes[name][here] = np.interp(places[here] @ chord, axis @ chord, column)
    return sizes
