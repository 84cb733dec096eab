"""What cohorts and individuals share: a strategy's values, checked as they are worked out, and the accounts."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hecon_nb.errors import InputError, quoted
from hecon_nb.methods.cycle_length import matrix_power
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.formula import Value
from hecon_nb.methods.markov_model import (
    COUNTING,
    CYCLE,
    CYCLE_YEARS,
    FIXED,
    IN_STATE,
    Model,
    Perspective,
    Program,
    Reward,
    Row,
    Steps,
    strategy_flag,
)

TOLERANCE = 1e-8
LARGEST = 1e100
NO_VALUE = "Look for a division by zero, the log or root of a negative number, or a look-up outside its table."

# Words for one column of values, such as "draw 17". Without them, a faulty column is marked instead of refused.
Namer = Callable[[int], str] | None
Pick = Callable[[Value], float]


class Scope:
    """The values of one strategy's formulas. Their last axis is the columns: draws, or patients.

    In a cohort the two axes before it are the cycle and the length of stay. Any axis may be missing or of length 1.
    """

    def __init__(self, program: Program, given: Mapping[str, Value], columns: int, namer: Namer) -> None:
        self.program, self.model, self.columns, self.namer = program, program.model, columns, namer
        self.faulty = np.zeros(columns, dtype=bool)
        self.values: dict[str, Value] = {strategy_flag(n): float(n == program.strategy) for n in self.model.strategies}
        self.values |= {name: given.get(name, item.base) for name, item in program.inputs.items()}
        self.values[CYCLE_YEARS] = self.model.cycle_years
        self._rows: dict[int, Floats] = {}
        self._forces: dict[str, Value] = {}  # Discount rates as continuous ones.
        self._converted: list[Floats] = []
        self.advance(FIXED, {})

    def advance(self, level: int, changes: Mapping[str, Value]) -> None:
        self.values.update(changes)
        for key, formula in self.program.stages[level].items():
            self.values[key] = formula.evaluate(self.values)
        if any(row_level >= level for row_level in self.program.row_levels):
            self._converted = []

    def start(self) -> Floats:
        """The starting shares of all the states."""
        shares = np.zeros((len(self.model.states), self.columns))
        shares[sorted(self.model.start)] = self._shares(self.model.start, None, True).reshape(len(self.model.start), -1)
        return shares

    def row(self, state: int, live: Value = True) -> Floats:
        """The probabilities of the state's targets, along the first axis. Only where `live` do they matter."""
        if self.model.transition_years is not None:
            self._converted = self._converted or self._convert(self.model.transition_years)
            return self._converted[state]
        return self._given_row(state, live)

    def amount(self, reward: Reward, live: Value = True) -> Value:
        value = self._value(reward.key, reward.state)
        sound = np.abs(value) <= LARGEST
        if sound.all():
            return value
        self._fault(~sound & live, lambda _: f"`{reward.key}` has no finite value", NO_VALUE)
        return np.where(sound, value, 0.0)

    def discount(self, steps: Steps, years: Floats) -> Floats:
        """The worth now of 1 at each time (rows). Each rate discounts the years that fall in its own period."""
        exponent = np.zeros((len(years), 1))
        for (begin, key), end in zip(steps, [*(year for year, _ in steps[1:]), np.inf], strict=False):
            if key not in self._forces:
                self._forces[key] = np.log1p(self._rate(key))
            exponent = exponent + self._forces[key] * (years.clip(begin, end) - begin)[:, None]
        return np.exp(-exponent)

    def _rate(self, key: str) -> Value:
        rate = self.values[key]
        sound = np.logical_and(rate >= 0, rate < 1)
        remedy = "A discount rate is at least 0 and below 1; write 3.5% or 0.035."
        self._fault(~sound, lambda pick: f"`{key}` is {pick(rate):.6g}", remedy, timed=False)
        return np.where(sound, rate, 0.0)

    def _value(self, key: str, state: int | None) -> Value:
        value = self.values[key]
        return value if np.ndim(value) < 2 or state is None else value[..., : self.program.stay_limit(state), :]

    def _given_row(self, state: int, live: Value) -> Floats:
        if self.program.row_levels[state] != FIXED:
            return self._shares(self.model.rows[state], state, live)
        if state not in self._rows:
            self._rows[state] = self._shares(self.model.rows[state] or {state: None}, state, True)
        return self._rows[state]

    def _shares(self, row: Row, state: int | None, live: Value) -> Floats:
        targets = sorted(row)
        entries = [0.0 if (key := row[target]) is None else self._value(key, state) for target in targets]
        shares = np.empty((len(targets), *np.broadcast_shapes(*{np.shape(entry) for entry in entries}, (1,))))
        for at, entry in enumerate(entries):
            shares[at] = entry
        with np.errstate(all="ignore"):
            total = shares.sum(axis=0)
        rest = [at for at, target in enumerate(targets) if row[target] is None]
        wrong_sum = ~((total - 1 if rest else np.abs(total - 1)) <= TOLERANCE)
        shares[rest] = np.maximum(1 - total, 0)
        if wrong_sum.any() or not (shares.min() >= 0 and shares.max() <= 1):
            for target, entry in zip(targets, entries, strict=True):
                self._check_share(entry, state, target, live)
            self._check_sum(total, wrong_sum & live, state, bool(rest))
            # What is left is rounding error, or lies where nobody is, or in a column marked as faulty.
            shares = np.where(wrong_sum, 1 / len(targets), np.nan_to_num(shares).clip(0, 1))
        return shares

    def _check_share(self, share: Value, state: int | None, target: int, live: Value) -> None:
        names = self.model.states
        what = "the starting share of" if state is None else f"the probability from {quoted(names[state])} to"
        what += f" {quoted(names[target])}"
        timed = state is not None
        self._fault(~np.isfinite(share) & live, lambda _: f"{what} has no value", NO_VALUE, timed=timed)
        outside = np.logical_or(share < -TOLERANCE, share > 1 + TOLERANCE) & live
        remedy = "It must lie from 0 to 1. Correct its formula, or the range or distribution of what it uses."
        self._fault(outside, lambda pick: f"{what} is {pick(share):.9g}", remedy, timed=timed)

    def _check_sum(self, total: Floats, wrong: Value, state: int | None, has_rest: bool) -> None:
        what = "the starting shares" if state is None else f"the probabilities from {quoted(self.model.states[state])}"
        remedy = "They must sum to 1. Correct them, or write `rest` for one of them."
        if has_rest:
            remedy = "That leaves a probability below 0 for `rest`. Lower them, or shorten the cycle."
        self._fault(wrong, lambda pick: f"{what} sum to {pick(total):.10g}", remedy, timed=state is not None)

    def _convert(self, years: float) -> list[Floats]:
        model, size = self.model, len(self.model.states)
        rows = [self._given_row(state, True) for state in range(size)]
        matrices = np.zeros((*np.broadcast_shapes(*{row.shape[1:] for row in rows}), size, size))
        for state, row in enumerate(rows):
            matrices[..., state, sorted(model.rows[state]) or [state]] = np.moveaxis(row, 0, -1)
        converted = matrix_power(matrices, model.cycle_years / years)
        valid = np.asarray((converted >= -1e-10).all(axis=(-2, -1)))

        def problem(pick: Pick) -> str:
            lowest = pick(converted.min(axis=(-2, -1)))
            state, target = divmod(int(pick(converted.reshape(*valid.shape, -1).argmin(axis=-1))), size)
            route = f"from {quoted(model.states[state])} to {quoted(model.states[target])}"
            why = "is not real" if np.isnan(lowest) else f"has a probability of {lowest:.3g} {route}"
            return f"`transition_years`: there is no valid matrix for one cycle, since the matrix's root {why}"

        self._fault(
            ~valid, problem, "Set `cycle_years` to the matrix's own period, or give the probabilities by cycle."
        )
        converted = np.where(valid[..., None, None], converted.clip(0, 1), np.eye(size))
        return [np.moveaxis(converted[..., state, model.targets[state]], -1, 0) for state in range(size)]

    def _fault(self, bad: Value, problem: Callable[[Pick], str], remedy: str, *, timed: bool = True) -> None:
        if not np.any(bad):
            return
        cycle = self.values.get(CYCLE) if timed else None
        shape = np.broadcast_shapes(np.shape(bad), np.shape(0 if cycle is None else cycle), (1,))
        bad = np.broadcast_to(bad, shape)
        if self.namer is None:
            self.faulty |= bad.reshape(-1, shape[-1]).any(axis=0)
            return
        at = np.unravel_index(bad.argmax(), shape)

        def pick(value: Value) -> float:
            return float(np.broadcast_to(value, shape)[at])

        places = [] if cycle is None else [f"cycle {pick(cycle):.0f}"]
        if len(shape) > 1 and shape[-2] > 1:
            places.append(f"{IN_STATE} {at[-2] + 1}")
        places += [f"strategy {quoted(self.program.strategy)}", self.namer(int(at[-1]))]
        raise InputError(f"{problem(pick)} ({', '.join(filter(None, places))}). {remedy}")


@dataclass(frozen=True)
class Books:
    """What to add up. The first account is the effect, and each other one a set of cost categories."""

    accounts: Sequence[Collection[str | None]]
    perspectives: Sequence[Perspective]  # Every account is discounted at the rates of each.
    by_cycle: bool = True  # Whether to keep each cycle's undiscounted amounts too.

    @classmethod
    def in_full(cls, model: Model) -> "Books":
        return cls([[None], *([category] for category in model.categories)], list(model.perspectives.values()))

    @classmethod
    def in_total(cls, perspective: Perspective) -> "Books":
        return cls([[None], perspective.categories], [perspective], by_cycle=False)

    def entries(self, model: Model) -> list[tuple[int, Reward]]:
        """Each reward that counts, and its account."""
        account = {category: at for at, categories in enumerate(self.accounts) for category in categories}
        return [(account[reward.category], reward) for reward in model.rewards if reward.category in account]


class Ledger:
    """One strategy's running totals, starting with what is paid at time 0."""

    def __init__(self, scope: Scope, books: Books) -> None:
        self.scope, self.books = scope, books
        self.entries = books.entries(scope.model)
        initial = np.zeros((len(books.accounts), scope.columns))
        for account, reward in self.entries:
            if reward.state is None:
                initial[account] += scope.amount(reward)
        self.totals = np.repeat(initial[None], len(books.perspectives), axis=0)
        self.by_cycle = np.zeros((scope.model.cycles + 1, len(books.accounts)))  # Undiscounted, summed over columns.
        self.by_cycle[0] = initial.sum(axis=1)

    def add(self, cycle: int, at_start: Floats, at_end: Floats) -> None:
        """Book the amounts (account × cycle × column) that count at the start and end of cycles from this one on."""
        count = at_start.shape[1]
        if self.books.by_cycle:
            self.by_cycle[cycle : cycle + count] += (at_start.sum(axis=2) + at_end.sum(axis=2)).T
        for totals, accounts, worth in self._discounted(cycle, count):
            totals += np.einsum("atd,td->ad", at_start[accounts], worth[:-1])
            totals += np.einsum("atd,td->ad", at_end[accounts], worth[1:])

    def add_steady(self, cycle: int, trace: Floats, yearly: Floats) -> None:
        """Book constant yearly amounts (account × compartment × column) on a trace (time × compartment × column).

        Discounted time in each compartment is summed first, which takes one matrix product for all the cycles.
        """
        model, count = self.scope.model, len(trace) - 1
        early, late = (part * model.cycle_years for part in COUNTING[model.counting])
        if self.books.by_cycle:
            earned = np.einsum("tsd,asd->ta", trace, yearly)
            self.by_cycle[cycle : cycle + count] += early * earned[:-1] + late * earned[1:]
        counted = np.full((count + 1, 1), early + late)
        counted[0], counted[-1] = early, late
        for totals, accounts, worth in self._discounted(cycle, count):
            weights = counted * worth
            held = (
                np.tensordot(weights[:, 0], trace, 1)
                if worth.shape[1] == 1
                else np.einsum("td,tsd->sd", weights, trace)
            )
            totals += np.einsum("sd,asd->ad", held, yearly[accounts])

    def _discounted(self, cycle: int, count: int) -> Iterator[tuple[Floats, slice, Floats]]:
        """Totals that share their rates, which accounts they are, and the worth of 1 at the cycles' boundaries."""
        years = np.arange(cycle - 1.0, cycle + count) * self.scope.model.cycle_years
        for totals, view in zip(self.totals, self.books.perspectives, strict=True):
            apart = [(slice(1), view.effect_discount), (slice(1, None), view.cost_discount)]
            for accounts, steps in [(slice(None), view.cost_discount)] if view.one_rate else apart:
                yield totals[accounts], accounts, self.scope.discount(steps, years)


@dataclass(frozen=True)
class Run:
    """A model's results in full. Strategies are in the model's order, and accounts as in `Books.in_full`."""

    model: Model
    totals: Floats  # Strategy × perspective × account × column (the cohort, or each patient).
    by_cycle: Floats  # Strategy × cycle × account: undiscounted means, with time 0 first.
    trace: Floats  # Strategy × cycle × state.

    def accounts(self, perspective: str) -> list[int]:
        return [1 + self.model.categories.index(name) for name in self.model.perspectives[perspective].categories]

    def discounted(self, perspective: str) -> Floats:
        return self.totals[:, list(self.model.perspectives).index(perspective)]

    def outcomes(self, perspective: str) -> tuple[Floats, Floats]:
        """Discounted cost and effect, as strategy × column."""
        totals = self.discounted(perspective)
        return totals[:, self.accounts(perspective)].sum(axis=1), totals[:, 0]

    def yearly_costs(self, perspective: str, years: int) -> Floats:
        """Undiscounted cost by strategy and year. A cycle that spans two years is split between them."""
        costs = self.by_cycle[:, :, self.accounts(perspective)].sum(axis=2)
        times = np.arange(self.model.cycles + 1) * self.model.cycle_years
        spent = [np.interp(np.arange(1, years + 1), times, row) for row in costs.cumsum(axis=1)]
        return np.diff(spent, axis=1, prepend=0.0)
