"""The envelope after each stage: each step is solved on its own stiffness, and the steps add up."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.loads.cases import FrameLoads, load_cases, load_tilts, stressed_gaps
from rkopt.mechanics.frames.actions import Actions, Effects, respond
from rkopt.mechanics.frames.arrangement import Case
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.history import StressHistory
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.frames.traffic import MovingLoad
from rkopt.structures.frames.stages import AT_ONCE, Stage, StageState, timeline

Shares = dict[str, Float[np.ndarray, "cases _places"]]
"""For each field of `Actions`, how much of each case acts on each member or joint."""


def envelopes(
    stages: Mapping[str, Stage], frame: DiscreteFrame, loads: FrameLoads, passes: int
) -> list[Envelope]:
    """One for each stage. `passes` are those of the solver's refinement."""
    if stages or any(load.controlled for load in loads.values()):
        construction = _Construction(stages or AT_ONCE, frame, loads, passes)
        return [construction.advance(step) for step in range(len(construction.stages))]
    solver = Solver(frame.members, frame.restraints, passes)
    cases, actions, _, moving = load_cases(frame, loads, dict.fromkeys(loads, solver))
    effects, ends = respond(solver, actions)
    envelope = _envelope(frame, solver, loads, cases, effects, ends.accurate, moving)
    return [replace(envelope, tilts=load_tilts(frame, loads))]


class _Construction:
    """A structure that is taken through its stages, in order."""

    def __init__(
        self, stages: Mapping[str, Stage], frame: DiscreteFrame, loads: FrameLoads, passes: int
    ) -> None:
        self.stages = list(stages.items())
        self.frame = frame
        self.loads = loads
        self.states = timeline(stages, frame.geometry, loads)
        self.solvers = _solvers(frame, self.states, passes)
        self.comes_on = {name: _first_with(name, self.states) for name in loads}
        first_solvers = {name: self.solvers[step] for name, step in self.comes_on.items()}
        self.cases, self.actions, self.lasting, self.moving = load_cases(
            frame, loads, first_solvers
        )
        self.tilts = load_tilts(frame, loads)
        self.history = StressHistory.blank(self.solvers[0], len(self.cases))
        self.applied = self._shares(self.states[0]._replace(loads=()))

    def advance(self, step: int) -> Envelope:
        """Through one more stage."""
        title, stage = self.stages[step]
        solver = self.solvers[step]
        rebuilt = step > 0 and solver is not self.solvers[step - 1]
        if rebuilt:  # what comes and goes is solved afresh, so it is never locked in
            self.history = self.history.only(self.lasting)
            self.applied = _of_cases(self.applied, self.lasting)
        shares = self._shares(self.states[step])
        new = {field: shares[field] - self.applied[field] for field in shares}
        self.applied = shares

        if stage.creep is not None:
            self._creep(solver, stage, _of_cases(new, self.lasting))
            new = _of_cases(new, ~self.lasting)
        if self.cases and (rebuilt or any(share.any() for share in new.values())):
            self.history = self.history.after(solver, _scaled(self.actions, new))
        self._work_jacks(step)
        tilts = {name: each for name, each in self.tilts.items() if name in self.states[step].loads}
        return replace(self._envelope(step), stage=title, tilts=tilts)

    def _shares(self, state: StageState) -> Shares:
        """Weights follow their members, but a lasting strain misses those built after it."""
        standing = state.restraints.standing
        acting = np.array([case.load in state.loads for case in self.cases], float)[:, None]
        stood = [self.states[self.comes_on[case.load]].restraints.standing for case in self.cases]
        older = np.array(stood, bool).reshape(len(self.cases), len(standing))
        strained = acting * standing * (older | ~self.lasting[:, None])
        return {
            "wrench": acting * standing,
            "end_wrench": acting * standing,
            "strains": strained,
            "lack_of_fit": strained,
            "loads": acting * state.reached,
            "support_displacements": acting,
        }

    def _creep(self, solver: Solver, stage: Stage, gradual: Shares) -> None:
        """The lasting strains that come on in this stage grow in step with the creep."""
        creeping = np.isin(self.frame.geometry.made_of, stage.creeping)[:, None]
        coefficient = jnp.where(creeping, jnp.asarray(stage.creep), 0.0)
        strains = self.actions.strains
        shrinkage = 0.0 if strains is None else strains * gradual["strains"][..., None]
        self.history = self.history.crept(solver, coefficient, self.lasting, shrinkage)

    def _work_jacks(self, step: int) -> None:
        jacked = {
            name: load
            for name, load in self.loads.items()
            if load.controlled and self.comes_on[name] == step
        }
        if jacked:
            solver = self.solvers[step]
            before = self.history.effects.summed(self.lasting)
            gaps = stressed_gaps(self.frame, solver, jacked, self.cases, before)
            self.history = self.history.after(solver, Actions(lack_of_fit=gaps))

    def _envelope(self, step: int) -> Envelope:
        state = self.states[step]
        # A lasting load that has been taken off again may have left stresses behind.
        felt = {
            place: case
            for place, case in enumerate(self.cases)
            if case.load in state.loads or (self.lasting[place] and self.comes_on[case.load] < step)
        }
        return _envelope(
            self.frame.restrained(state.restraints),
            self.solvers[step],
            self.loads,
            list(felt.values()),
            self.history.effects.of_cases(np.array(list(felt), int)),
            self.history.accurate,
            {name: load for name, load in self.moving.items() if name in state.loads},
        )


def _envelope(
    frame: DiscreteFrame,
    solver: Solver,
    loads: FrameLoads,
    cases: Sequence[Case],
    effects: Effects,
    accurate: Bool[Array, ""],
    moving: Mapping[str, MovingLoad],
) -> Envelope:
    presence = {name: load.presence for name, load in loads.items()}
    standing = Envelope(frame, solver, presence, tuple(cases), effects, {}, {}, accurate)
    return standing.with_traffic(moving)


def _first_with(load: str, states: Sequence[StageState]) -> int:
    return next(step for step, state in enumerate(states) if load in state.loads)


def _solvers(frame: DiscreteFrame, states: Sequence[StageState], passes: int) -> list[Solver]:
    """Stages in which the same members are joined in the same way share one."""
    distinct: dict[bytes, Solver] = {}
    solvers = []
    for state in states:
        key = np.asarray(state.restraints.active_forces).tobytes()
        if key not in distinct:
            distinct[key] = Solver(frame.members, state.restraints, passes)
        solvers.append(distinct[key])
    return solvers


def _of_cases(shares: Shares, cases: Bool[np.ndarray, " cases"]) -> Shares:
    """With nothing of the other cases."""
    return {field: share * cases[:, None] for field, share in shares.items()}


def _scaled(actions: Actions, shares: Shares) -> Actions:
    scaled = {}
    for field, values in vars(actions).items():
        if values is not None:
            share = shares[field]
            at_points = values.ndim > share.ndim + 1
            scaled[field] = values * (share[..., None] if at_points else share)
    return Actions(**scaled)
