"""A cohort's passage through a Markov model, for many sets of parameter values at once.

Columns (draws) are taken a chunk at a time and cycles a block at a time, so memory does not grow with either.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product

import numpy as np
import scipy

from hecon_nb.methods.draws import Floats
from hecon_nb.methods.formula import Value
from hecon_nb.methods.markov_model import BY_CYCLE, BY_STAY, COUNTING, CYCLE, FIXED, IN_STATE, Model, Program, Reward
from hecon_nb.methods.markov_scope import Books, Ledger, Namer, Run, Scope
from hecon_nb.progress import track

VALUES_AT_ONCE = 4_000_000
VALUES_IN_CACHE = 100_000
MOST_COLUMNS_AT_ONCE = 2_500


class Network:
    """The compartments of one strategy and the edges between them. A tunnel state has one for each length of stay."""

    def __init__(self, program: Program) -> None:
        self.program, model = program, program.model
        self.lengths = [program.stay_limit(state) for state in range(len(model.states))]
        self.first = np.cumsum([0, *self.lengths])
        self.size = int(self.first[-1])
        self.edges: dict[tuple[int, int], slice] = {}
        sources, sinks, count = [], [], 0
        for state, targets in enumerate(model.targets):
            own = np.arange(self.first[state], self.first[state + 1])
            for target in targets:
                sources.append(own)
                sinks.append(np.minimum(own + 1, own[-1]) if target == state else np.full(len(own), self.first[target]))
                self.edges[state, target] = slice(count, count := count + len(own))
        self.source, self.sink = np.concatenate(sources), np.concatenate(sinks)
        self.changes = max(program.row_levels) > FIXED
        self.dense = not self.changes and self.size > 12 and 4 * count > self.size**2
        # The values held for one cycle of one column.
        self.width = 2 * self.size + 2 * count * self.changes + 2 * len(model.categories)
        self.width += len(program.stages[BY_CYCLE]) + len(program.stages[BY_STAY]) * max(self.lengths)
        self.width += 8 * self.size**2 * (self.changes and model.transition_years is not None)
        if count * self.size < 20_000:
            self.arrivals = np.eye(self.size)[:, self.sink]
        else:
            self.arrivals = scipy.sparse.csr_array((np.ones(count), (self.sink, np.arange(count))), (self.size, count))

    @property
    def columns_at_once(self) -> int:
        held = max(self.width, len(self.program.stages[FIXED]) // 4)
        return max(1, min(MOST_COLUMNS_AT_ONCE, max(64, VALUES_IN_CACHE // len(self.source)), VALUES_AT_ONCE // held))

    def cycles_at_once(self, columns: int) -> int:
        """Small blocks stay in the cache, but each one works out every changing formula anew."""
        changing = len(self.program.stages[BY_CYCLE]) + len(self.program.stages[BY_STAY])
        values = min(VALUES_AT_ONCE, 3 * VALUES_IN_CACHE + VALUES_IN_CACHE * changing // 2)
        return max(1, values // (self.width * columns))

    def compartments(self, state: int) -> slice:
        return slice(self.first[state], self.first[state + 1])

    def live(self, state: int, cycles: Floats) -> Value:
        """Which lengths of stay anyone can have reached when these cycles start."""
        return np.arange(1, self.lengths[state] + 1)[:, None] <= cycles if self.lengths[state] > 1 else True

    def probabilities(self, scope: Scope, cycles: Floats) -> Floats:
        """Cycle × edge × column, with a single cycle if they are all alike."""
        table = np.empty((len(cycles) if self.changes else 1, len(self.source), scope.columns))
        for state, targets in enumerate(scope.model.targets):
            row = scope.row(state, self.live(state, cycles))
            row = row.reshape(len(targets), *(1,) * (4 - row.ndim), *row.shape[1:])
            edges = slice(self.edges[state, targets[0]].start, self.edges[state, targets[-1]].stop)
            table[:, edges].reshape(len(table), len(targets), self.lengths[state], -1)[:] = row.swapaxes(0, 1)
        return table

    def advance(self, shares: Floats, table: Floats, cycles: int) -> Floats:
        """The shares (compartment × column) now and after each of so many cycles."""
        if self.dense:
            return self._advance_by_matrix(shares, table[0], cycles)
        trace = np.empty((cycles + 1, *shares.shape))
        trace[0], flows = shares, np.empty(table.shape[1:])
        for cycle in range(cycles):
            np.take(trace[cycle], self.source, axis=0, out=flows, mode="clip")
            flows *= table[cycle if self.changes else 0]
            trace[cycle + 1] = self.arrivals @ flows
        return trace

    def _advance_by_matrix(self, shares: Floats, table: Floats, cycles: int) -> Floats:
        matrices = np.zeros((shares.shape[1], self.size, self.size))
        matrices[:, self.source, self.sink] = table.T
        trace = np.empty((cycles + 1, shares.shape[1], 1, self.size))
        trace[0, :, 0] = shares.T
        for cycle in range(cycles):
            np.matmul(trace[cycle], matrices, out=trace[cycle + 1])
        return trace[:, :, 0].swapaxes(1, 2)


def _follow(network: Network, ledger: Ledger) -> Iterator[Floats]:
    """Book every cycle, and yield the shares (cycle × compartment × column) from time 0 on, a block at a time."""
    scope, model = ledger.scope, ledger.scope.model
    shares = np.zeros((network.size, scope.columns))
    shares[network.first[:-1]] = scope.start()
    yield shares[None]
    block = network.cycles_at_once(scope.columns)
    stays = np.arange(1.0, max(network.lengths) + 1)[:, None]
    table = None
    steady, changing = _split_rewards(network, ledger)
    for first in range(1, model.cycles + 1, block):
        cycles = np.arange(float(first), min(first + block, model.cycles + 1))[:, None, None]
        scope.advance(BY_CYCLE, {CYCLE: cycles})
        scope.advance(BY_STAY, {IN_STATE: stays})
        if table is None or network.changes:
            table = network.probabilities(scope, cycles)
        trace = network.advance(shares, table, len(cycles))
        ledger.add_steady(first, trace, steady)
        if changing:
            ledger.add(first, *_earnings(network, ledger, changing, cycles, trace, table))
        shares = trace[-1]
        yield trace[1:]


def _split_rewards(network: Network, ledger: Ledger) -> tuple[Floats, list[tuple[int, Reward]]]:
    """The yearly amounts that never change (account × compartment × column), and the other rewards of each cycle."""
    steady, changing = np.zeros((len(ledger.books.accounts), network.size, ledger.scope.columns)), []
    for account, reward in ledger.entries:
        if reward.state is None:
            continue
        if reward.target is None and network.program.level[reward.key] == FIXED:
            steady[account, network.compartments(reward.state)] += ledger.scope.amount(reward)
        else:
            changing.append((account, reward))
    return steady, changing


def _earnings(
    network: Network, ledger: Ledger, rewards: list[tuple[int, Reward]], cycles: Floats, trace: Floats, table: Floats
) -> tuple[Floats, Floats]:
    scope, model = ledger.scope, ledger.scope.model
    early, late = COUNTING[model.counting]
    at_start, at_end = np.zeros((2, len(ledger.books.accounts), len(cycles), scope.columns))
    for account, reward in rewards:
        assert reward.state is not None
        held = trace[:, network.compartments(reward.state)]
        if reward.target is None:
            amount = scope.amount(reward, network.live(reward.state, cycles + (late > 0))) * model.cycle_years
            at_start[account] += (held[:-1] * amount).sum(axis=1)
            at_end[account] += (held[1:] * amount).sum(axis=1)
        else:
            amount = scope.amount(reward, network.live(reward.state, cycles))
            moved = (held[:-1] * table[:, network.edges[reward.state, reward.target]] * amount).sum(axis=1)
            at_start[account] += moved
            at_end[account] += moved
    return early * at_start, late * at_end


def run(model: Model) -> Run:
    """The base case in full."""
    ledgers, traces = [], []
    for program in model.programs.values():
        network = Network(program)
        ledgers.append(Ledger(Scope(program, {}, 1, lambda _: ""), Books.in_full(model)))
        blocks = [np.add.reduceat(block[..., 0], network.first[:-1], axis=1) for block in _follow(network, ledgers[-1])]
        traces.append(np.concatenate(blocks))
    totals, by_cycle = np.array([each.totals for each in ledgers]), np.array([each.by_cycle for each in ledgers])
    return Run(model, totals, by_cycle, np.array(traces))


def evaluate(model: Model, perspective: str, given: Mapping[str, Floats], namer: Namer) -> tuple[Floats, Floats]:
    """Discounted cost and effect (column × strategy) for each column of the given inputs.

    A column that makes the model invalid is refused in the words of `namer` or, without one, gives NaN.
    """
    columns = len(next(iter(given.values())))
    books = Books.in_total(model.perspectives[perspective])
    networks = [Network(program) for program in model.programs.values()]
    chunk = min(network.columns_at_once for network in networks)
    totals = np.empty((2, columns, len(networks)))
    for first, strategy in track(list(product(range(0, columns, chunk), range(len(networks)))), "Running the model"):
        part, network = slice(first, min(first + chunk, columns)), networks[strategy]
        values = {name: column[part] for name, column in given.items()}
        scope = Scope(network.program, values, part.stop - first, partial(_shifted, namer, first) if namer else None)
        ledger = Ledger(scope, books)
        for _ in _follow(network, ledger):
            pass
        totals[:, part, strategy] = np.where(scope.faulty, np.nan, ledger.totals[0])
    return totals[1], totals[0]


def _shifted(namer: Callable[[int], str], first: int, column: int) -> str:
    return namer(first + column)
