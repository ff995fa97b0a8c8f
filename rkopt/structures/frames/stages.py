"""Stages of construction: each is solved on its own stiffness, and their effects add up."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool

from rkopt.loads import FrameLoad, Stressing
from rkopt.loads.stressing import openings
from rkopt.mechanics.frames.discrete import Actions, DiscreteFrame, Topology
from rkopt.mechanics.frames.envelope import Case, Envelope, load_cases
from rkopt.mechanics.frames.history import History
from rkopt.mechanics.frames.solver import Restraints, Solver
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number, Unit

Loads = Mapping[str, FrameLoad]


class Stage(Record):
    """One step in the life of a structure. Whatever no stage brings is there from the first."""

    build: tuple[str, ...] = ()
    """Members that are put in, free of stress. The weights on them come with them."""
    remove: tuple[str, ...] = ()
    """Members that are taken out. They still count as material."""
    hinges: tuple[str, ...] = ()
    """Hinged in this stage alone: joints, or members' ends such as `beam.from`."""
    load: tuple[str, ...] = ()
    """Loads that act from now on."""
    unload: tuple[str, ...] = ()
    """Loads that are taken off."""
    creep: Annotated[Number, Unit("", "non_negative", most=10)] | None = None
    """Time passes: the creep coefficient grows by this much, and any new shrinkage with it."""
    creeping: tuple[str, ...] = ("material",)
    """The materials that creep."""


class State(NamedTuple):
    """What stands and what acts at the end of a stage. All of it is static."""

    restraints: Restraints
    """A member that is not there carries nothing, and a joint that none reaches is held."""
    reached: Bool[np.ndarray, " joints"]
    loads: tuple[str, ...]

    @property
    def standing(self) -> Bool[np.ndarray, " members"]:
        return np.asarray(self.restraints.active_forces)[0]


def hinge_places(topology: Topology) -> dict[str, Bool[np.ndarray, "2 members"]]:
    """The ends of members that each entry of `Stage.hinges` stands for."""
    members, outer = np.array(topology.members), topology.stretch == np.array([[0], [1]])
    ends = {
        f"{name}.{word}": outer & (members == name) & (np.arange(2)[:, None] == side)
        for name in topology.members
        for side, word in enumerate(("from", "to"))
    }
    return {name: topology.ends == k for k, name in enumerate(topology.joints)} | ends


def timeline(
    stages: Mapping[str, Stage], topology: Topology, restraints: Restraints, loads: Loads
) -> list[State]:
    """The state of the structure after each stage."""

    def members(names: Sequence[str]) -> list[str]:
        return topology.expand(names) if names else []

    steps, places, states = stages.values(), hinge_places(topology), []
    built = _present(topology.members, [(members(s.build), members(s.remove)) for s in steps])
    acting = _present(loads, [(stage.load, stage.unload) for stage in steps])
    for stage, there, names in zip(steps, built, acting, strict=True):
        active_forces = np.asarray(restraints.active_forces) & np.isin(topology.members, there)
        for hinge in stage.hinges:
            active_forces[1:] &= ~places[hinge]
        reached = np.isin(np.arange(len(topology.joints)), topology.ends[:, active_forces[0]])
        held = {
            "supported": restraints.supported | ~reached,
            "fixed_dofs": restraints.fixed_dofs | ~reached,
        }
        states.append(
            State(restraints._replace(active_forces=active_forces, **held), reached, names)
        )
    return states


def _present(
    names: Any, changes: Sequence[tuple[Sequence[str], Sequence[str]]]
) -> list[tuple[str, ...]]:
    """The names that are there after each pair of those that come and those that go."""
    there = set(names)
    for come, go in reversed(changes):
        there = (there | set(go)) - set(come)
    found = []
    for come, go in changes:
        there = (there | set(come)) - set(go)
        found.append(tuple(name for name in names if name in there))
    return found


def lasts(load: FrameLoad) -> bool:
    """Whether the part of it with one position and sign stays on, to be locked in and to creep."""
    return not load.optional and load.group is None


def envelopes(
    stages: Mapping[str, Stage], frame: DiscreteFrame, loads: Loads, passes: int
) -> list[Envelope]:
    """One for each stage; a structure without any is built at once."""
    if not stages and not any(isinstance(load, Stressing) for load in loads.values()):
        return [Envelope.of(frame, Solver(frame.members, frame.restraints, passes), loads)]
    stages = stages or {"": Stage()}
    states = timeline(stages, frame.topology, frame.restraints, loads)
    solvers = _solvers(frame, states, passes)
    first = {name: [name in state.loads for state in states].index(True) for name in loads}
    cases, actions = load_cases(frame, {name: solvers[k] for name, k in first.items()}, loads)
    lasting = np.array([lasts(loads[name]) and not reversible for name, reversible in cases], bool)

    history, found = History.blank(solvers[0], len(cases)), []
    applied = _shares(cases, lasting, states[0]._replace(loads=()), [states[0]] * len(cases))
    born = [states[first[name]] for name, _ in cases]
    for k, (title, stage) in enumerate(stages.items()):
        state, solver = states[k], solvers[k]
        changed = k > 0 and solver is not solvers[k - 1]
        if changed:  # what comes and goes is solved afresh, so it is never locked in
            history = history.only(lasting)
            applied = {name: share * lasting[:, None] for name, share in applied.items()}
        shares = _shares(cases, lasting, state, born)
        new, applied = {name: shares[name] - applied[name] for name in shares}, shares
        if stage.creep is not None:
            creep = stage.creep * np.isin(frame.made_of, stage.creeping)[:, None]
            slow = (new["strains"] * lasting[:, None])[..., None]
            shrinkage = 0.0 if actions.strains is None else actions.strains * slow
            history = history.crept(solver, creep, lasting, shrinkage)
            new = {name: share * ~lasting[:, None] for name, share in new.items()}
        if len(cases) and (changed or any(share.any() for share in new.values())):
            history = history.after(solver, _scaled(actions, new))
        jacks = {n: v for n, v in loads.items() if isinstance(v, Stressing) and first[n] == k}
        if jacks:
            before = jax.tree.map(lambda values: values[:, lasting].sum(1), history.effects)
            gaps = openings(frame, solver, list(jacks.values()), before)
            own = np.array([[case.load == name for name in jacks] for case in cases], float)
            history = history.after(
                solver, Actions(lack_of_fit=jnp.einsum("ck,ikm->icm", own, gaps))
            )

        # A load that has been taken off again may have left stresses behind.
        felt = [
            c for c, (name, _) in enumerate(cases)
            if name in state.loads or (lasting[c] and first[name] < k)
        ]  # fmt: skip
        names = {*state.loads, *(cases[c].load for c in felt)}
        envelope = Envelope(
            frame._replace(restraints=state.restraints),
            solver,
            {name: load for name, load in loads.items() if name in names},
            tuple(cases[c] for c in felt),
            jax.tree.map(lambda values: values[:, np.array(felt, int)], history.effects),  # noqa: B023
            history.accurate,
            title,
        )
        found.append(envelope)
    return found


def _solvers(frame: DiscreteFrame, states: Sequence[State], passes: int) -> list[Solver]:
    """Stages in which the same members are joined in the same way share one."""
    keys = [np.asarray(state.restraints.active_forces).tobytes() for state in states]
    distinct = dict(zip(keys, states, strict=True))
    solvers = {key: Solver(frame.members, s.restraints, passes) for key, s in distinct.items()}
    return [solvers[key] for key in keys]


def _shares(
    cases: Sequence[Case], lasting: np.ndarray, state: State, born: Sequence[State]
) -> dict[str, np.ndarray]:
    """For each field of `Actions`, how much of each case acts on each member or joint.

    Weights follow their members, but a lasting strain misses those that are built after it.
    """
    acting = np.array([name in state.loads for name, _ in cases], float)[:, None]
    older = np.array([s.standing for s in born], bool).reshape(len(cases), len(state.standing))
    on_members = acting * state.standing
    strained = on_members * (older | ~lasting[:, None])
    return {
        "wrench": on_members,
        "strains": strained,
        "lack_of_fit": strained,
        "loads": acting * state.reached,
        "support_displacements": acting,
    }


def _scaled(actions: Actions, shares: Mapping[str, np.ndarray]) -> Actions:
    return Actions(
        **{
            name: values * shares[name].reshape(*shares[name].shape, *[1] * (values.ndim - 3))
            for name, values in vars(actions).items()
            if values is not None
        }
    )
