"""What a Markov model consists of, and the order in which its formulas are worked out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from hecon_nb.errors import InputError, quoted
from hecon_nb.methods.formula import Formula
from hecon_nb.methods.model_inputs import Input

CYCLE, IN_STATE, CYCLE_YEARS = "cycle", "cycle_in_state", "cycle_years"
# How often a formula has to be worked out again: never, in each cycle, or for each length of stay too.
FIXED, BY_CYCLE, BY_STAY = range(3)
OTHER = "other"  # The category of a cost that is given none.
# The part of a cycle's value that is counted at its start, and at its end.
COUNTING = {"start": (1.0, 0.0), "end": (0.0, 1.0), "half-cycle": (0.5, 0.5)}

Row = Mapping[int, str | None]  # For each state, the key of its share's formula; None takes the rest.
Steps = Sequence[tuple[float, str]]  # From which year each discount rate holds, and the key of its formula.


def strategy_flag(name: str) -> str:
    """The name that is 1 under this strategy, and 0 under the others."""
    return f'strategy "{name}"'


def routes(rows: Sequence[Row], *, indirect: bool) -> list[list[int]]:
    """The states that each state can lead to in one cycle. Converting a matrix opens the indirect routes too."""
    if not indirect:
        return [sorted(row) or [state] for state, row in enumerate(rows)]
    reached = [{state, *row} for state, row in enumerate(rows)]
    for via, onward in enumerate(reached):
        for targets in reached:
            if via in targets:
                targets |= onward
    return [sorted(targets) for targets in reached]


@dataclass(frozen=True)
class Reward:
    """A cost or effect: once at the start (no state), a year in a state, or once for a move to a target."""

    key: str
    category: str | None  # None for an effect.
    state: int | None = None
    target: int | None = None


@dataclass(frozen=True)
class Perspective:
    categories: tuple[str, ...]
    cost_discount: Steps = ()
    effect_discount: Steps = ()

    @property
    def one_rate(self) -> bool:
        return self.cost_discount == self.effect_discount


@dataclass(frozen=True, repr=False)
class Model:
    states: tuple[str, ...]
    cycles: int
    cycle_years: float
    counting: str
    inputs: Mapping[str, Input]
    formulas: Mapping[str, Formula]  # Derived parameters by name, and every other entry by its place in the file.
    strategies: Mapping[str, Mapping[str, Formula]]  # What each one overrides.
    start: Row
    rows: Sequence[Row]  # Empty for an absorbing state.
    rewards: Sequence[Reward]
    perspectives: Mapping[str, Perspective]
    transition_years: float | None = None  # The period that the rows describe, if it is not one cycle.
    tunnels: Mapping[int, int] = field(default_factory=dict)  # Where `cycle_in_state` stops rising.
    dead: tuple[int, ...] = ()

    @cached_property
    def categories(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(reward.category for reward in self.rewards if reward.category is not None))

    @cached_property
    def targets(self) -> list[list[int]]:
        return routes(self.rows, indirect=self.transition_years is not None)

    @cached_property
    def fixed_keys(self) -> list[str]:
        """The entries that apply once, and so cannot depend on the cycle."""
        rates = [key for view in self.perspectives.values() for _, key in (*view.cost_discount, *view.effect_discount)]
        initial = [reward.key for reward in self.rewards if reward.state is None]
        return [*filter(None, self.start.values()), *initial, *rates]

    @cached_property
    def state_keys(self) -> list[list[str]]:
        """The entries that belong to each state."""
        keys = [list(filter(None, row.values())) for row in self.rows]
        for reward in self.rewards:
            if reward.state is not None:
                keys[reward.state].append(reward.key)
        return keys

    @cached_property
    def programs(self) -> dict[str, "Program"]:
        return {name: Program(self, name) for name in self.strategies}

    @cached_property
    def used(self) -> list[Input]:
        """The inputs that reach a result under some strategy."""
        names = {name for program in self.programs.values() for name in program.inputs}
        return [item for item in self.inputs.values() if item.name in names]


class Program:
    """The formulas that one strategy needs, each after those that it uses, in stages by how often they change."""

    def __init__(self, model: Model, strategy: str, *, individuals: bool = False) -> None:
        self.model, self.strategy = model, strategy
        formulas = {**model.formulas, **model.strategies[strategy]}
        order = _in_order(formulas)
        needed = {*model.fixed_keys, *(key for keys in model.state_keys for key in keys)}
        for key in reversed(order):
            if key in needed and key in formulas:
                needed.update(formulas[key].names)
        self.inputs = {name: item for name, item in model.inputs.items() if name in needed and name not in formulas}
        self.level = {CYCLE: BY_CYCLE, IN_STATE: BY_STAY}
        self.level |= {name: BY_CYCLE for name, item in self.inputs.items() if individuals and item.varies == "cycle"}
        self.stages: tuple[dict[str, Formula], ...] = ({}, {}, {})
        for key in order:
            if key in needed and key in formulas:
                self.level[key] = self.level_of(formulas[key].names)
                self.stages[self.level[key]][key] = formulas[key]
        self.state_levels = [self.level_of(keys) for keys in model.state_keys]
        self.row_levels = [self.level_of(list(filter(None, row.values()))) for row in model.rows]
        self._check()

    def level_of(self, keys: Sequence[str]) -> int:
        return max((self.level.get(key, FIXED) for key in keys), default=FIXED)

    def stay_limit(self, state: int) -> int:
        """How many lengths of stay in the state must be told apart."""
        longest = self.model.cycles + 1
        return min(self.model.tunnels.get(state, longest), longest) if self.state_levels[state] == BY_STAY else 1

    def _check(self) -> None:
        for key in self.model.fixed_keys:
            if self.level[key] != FIXED:
                raise InputError(f"`{key}` applies once, so it cannot use anything that changes with the cycle.")
        if self.model.transition_years is not None and BY_STAY in self.row_levels:
            raise InputError(
                f"`transition_years` cannot convert probabilities that depend on {IN_STATE}. Give them for one cycle."
            )


def _in_order(formulas: Mapping[str, Formula]) -> list[str]:
    try:
        return list(TopologicalSorter({key: formula.names for key, formula in formulas.items()}).static_order())
    except CycleError as error:
        circle = [quoted(name) for name in reversed(error.args[1])]
        shown = " needs ".join(circle if len(circle) < 9 else [*circle[:7], "...", circle[-1]])
        raise InputError(f"these formulas are circular: {shown}. Give one of them a value of its own.") from None
