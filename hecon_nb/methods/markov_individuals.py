"""Individuals' paths through a Markov model, all patients at once (Sendi, 2005, chapter 8).

Patient i meets the same random numbers under every strategy and scenario, so differences carry little noise.
"""

from itertools import product

import numpy as np
import scipy
from numpy.typing import NDArray

from hecon_nb.methods.draws import Floats
from hecon_nb.methods.formula import Value
from hecon_nb.methods.markov_model import BY_CYCLE, BY_STAY, COUNTING, CYCLE, IN_STATE, Model, Program
from hecon_nb.methods.markov_scope import Books, Ledger, Run, Scope
from hecon_nb.methods.model_inputs import stream
from hecon_nb.progress import track

PATIENTS_AT_ONCE = 15_000

Positions = NDArray[np.intp]


def simulate(model: Model, patients: int, seed: int) -> Run:
    books = Books.in_full(model)
    programs = [Program(model, name, individuals=True) for name in model.strategies]
    totals = np.empty((len(programs), len(books.perspectives), len(books.accounts), patients))
    by_cycle = np.zeros((len(programs), model.cycles + 1, len(books.accounts)))
    trace = np.zeros((len(programs), model.cycles + 1, len(model.states)))
    parts = list(product(range(0, patients, PATIENTS_AT_ONCE), range(len(programs))))
    for first, strategy in track(parts, "Simulating patients"):
        group = _Group(programs[strategy], books, first, min(PATIENTS_AT_ONCE, patients - first), seed)
        trace[strategy] += group.follow()
        totals[strategy, ..., first : first + PATIENTS_AT_ONCE] = group.ledger.totals
        by_cycle[strategy] += group.ledger.by_cycle
    return Run(model, totals, by_cycle / patients, trace / patients)


class _Group:
    """Patients who are followed together under one strategy."""

    def __init__(self, program: Program, books: Books, first: int, size: int, seed: int) -> None:
        self.program, self.model, self.size = program, program.model, size
        self.chance = stream(seed, "the path", first)
        varying = {name: (item, stream(seed, name, first + 1)) for name, item in program.inputs.items() if item.varies}
        self.fresh = {name: pair for name, pair in varying.items() if pair[0].varies == "cycle"}
        own = {name: item.sample(random, size) for name, (item, random) in varying.items() if name not in self.fresh}
        self.scope = Scope(program, own, size, lambda at: f"patient {first + at + 1}")
        self.ledger = Ledger(self.scope, books)
        self.stay_limits = np.array([program.stay_limit(state) for state in range(len(self.model.states))], dtype=float)
        self.stay = np.ones(size)
        self._place(_choose(self.scope.start(), self.chance.random(size)))

    def follow(self) -> Floats:
        """Run all the cycles, and count the patients in each state after each."""
        counts = np.zeros((self.model.cycles + 1, len(self.model.states)))
        counts[0] = self.counts
        # Once everyone is in a state that nobody leaves and in which nothing is earned, the rest is known.
        active = [
            bool(keys) or self.model.targets[state] != [state] for state, keys in enumerate(self.model.state_keys)
        ]
        for cycle in range(1, self.model.cycles + 1):
            if self.counts[active].any():
                self._cycle(cycle)
            counts[cycle] = self.counts
        return counts

    def _cycle(self, cycle: int) -> None:
        early, late = COUNTING[self.model.counting]
        drawn = {name: item.sample(random, self.size) for name, (item, random) in self.fresh.items()}
        self.scope.advance(BY_CYCLE, drawn | {CYCLE: float(cycle)})
        self.scope.advance(BY_STAY, {IN_STATE: self.stay})
        at_start = self._state_amounts() if early else 0.0
        following = self._next_states()
        moves = self._move_amounts(following)
        self.stay = np.minimum(np.where(following == self.state, self.stay + 1, 1), self.stay_limits[following])
        self._place(following)
        self.scope.advance(BY_STAY, {IN_STATE: self.stay})
        at_end = self._state_amounts() if late else 0.0
        self.ledger.add(cycle, (early * (at_start + moves))[:, None], (late * (at_end + moves))[:, None])

    def _place(self, state: Positions) -> None:
        self.state = state
        self.counts = np.bincount(state, minlength=len(self.model.states))
        order = np.argsort(state.astype(np.int16), kind="stable")
        self.members = np.split(order, self.counts.cumsum()[:-1])

    def _next_states(self) -> Positions:
        chance, following = self.chance.random(self.size), self.state.copy()
        for state in np.flatnonzero(self.counts).tolist():
            who, row = self.members[state], self.scope.row(state, self.state == state)
            following[who] = np.take(self.model.targets[state], _choose(_of(row, who), chance[who]))
        return following

    def _state_amounts(self) -> Floats:
        amounts = np.zeros(self.ledger.totals.shape[1:])
        for account, reward in self.ledger.entries:
            if reward.state is not None and reward.target is None and self.counts[reward.state]:
                who = self.members[reward.state]
                amounts[account][who] += _of(self.scope.amount(reward, self.state == reward.state), who)
        return amounts * self.model.cycle_years

    def _move_amounts(self, following: Positions) -> Floats:
        amounts = np.zeros(self.ledger.totals.shape[1:])
        for account, reward in self.ledger.entries:
            if reward.state is not None and reward.target is not None:
                who = self.members[reward.state]
                who = who[following[who] == reward.target]
                amounts[account][who] += _of(self.scope.amount(reward, self.state == reward.state), who)
        return amounts


def _of(value: Value, who: Positions) -> Value:
    return value if np.ndim(value) == 0 or value.shape[-1] == 1 else value[..., who]


def _choose(probabilities: Floats, chance: Floats) -> Positions:
    """For each patient, the position along the first axis on which their random number falls."""
    return np.asarray((chance >= probabilities[:-1].cumsum(axis=0)).sum(axis=0))


def cohort_means(outcomes: Floats, size: int, resamples: int, random: np.random.Generator) -> Floats:
    """The mean outcomes (resample × outcome) of cohorts of `size` drawn with replacement from patient × outcome."""
    outcomes, means = np.ascontiguousarray(outcomes), []
    batch = max(1, 2_000_000 // size)
    for first in track(range(0, resamples, batch), "Resampling cohorts"):
        count = min(batch, resamples - first)
        members = random.integers(len(outcomes), size=count * size, dtype=np.int32)
        starts = np.arange(count + 1, dtype=np.int32) * size
        chosen = scipy.sparse.csr_array((np.ones(len(members)), members, starts), (count, len(outcomes)))
        means.append(chosen @ outcomes / size)
    return np.concatenate(means)
