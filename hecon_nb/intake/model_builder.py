"""A Markov model from the keys of its file, with every name and formula checked."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from hecon_nb import limits
from hecon_nb.errors import InputError, collecting, located, position, quoted, refuse, suggestion
from hecon_nb.intake.formula_text import NAME, TRUTHS, WORDS
from hecon_nb.intake.keys import validate
from hecon_nb.intake.model_keys import MOST_CATEGORIES, DiscountKeys, ModelKeys, ParameterKeys, PerspectiveKeys
from hecon_nb.intake.model_parameters import Formulas, parameter, shares
from hecon_nb.methods import markov_work
from hecon_nb.methods.formula import Formula, reference
from hecon_nb.methods.markov_model import (
    CYCLE,
    CYCLE_YEARS,
    IN_STATE,
    OTHER,
    Model,
    Perspective,
    Reward,
    Row,
    Steps,
    routes,
    strategy_flag,
)
from hecon_nb.methods.model_inputs import Input

BASE = ""  # The name of the scenario that changes nothing, and of the perspective of a file that names none.
RESERVED = (CYCLE, IN_STATE, CYCLE_YEARS, "rest", "strategy", *WORDS)
MOST_PROBLEMS = 40  # Each one's suggestion takes a search among all the names.
LONGEST_YEARS = 10_000
_DEAD = re.compile(r"\b(?:dead|deaths?|died|deceased|(?<!non.)fatal)\b|død", re.I)


class Builder:
    """Turns the keys into a model, and gathers every problem on the way."""

    def __init__(self, keys: ModelKeys, parser: Formulas) -> None:
        self.keys, self.parser = keys, parser
        self.problems: list[str] = []
        self.inputs: dict[str, Input] = {}
        self.formulas: dict[str, Formula] = {}
        self.described: dict[str, ParameterKeys] = {}
        self.outcomes: dict[str, set[str]] = {}  # Each Dirichlet's, as ".well".
        self.rewards: list[Reward] = []
        self.index = {state: at for at, state in enumerate(keys.states)}

    def build(self) -> Model:
        keys = self.keys
        limits.at_most(len(keys.states), limits.STATES, "states")
        limits.at_most(keys.cycles, limits.CYCLES, "cycles")
        refuse(f"`states`: {quoted(s)} is given twice." for at, s in enumerate(keys.states) if self.index[s] != at)
        cycle_years = self._years("cycle_years", keys.cycle_years)
        period = (
            cycle_years if keys.transition_years is None else self._years("transition_years", keys.transition_years)
        )
        self._parameters()
        strategies = {name: self._strategy(name, overrides) for name, overrides in keys.strategies.items()}
        start, rows = self._row("start", keys.start), self._rows()
        refuse(self.problems)
        self._rewards(routes(rows, indirect=period != cycle_years))
        if period < cycle_years and any(reward.target is not None for reward in self.rewards):
            self.problems.append(
                "`transition_years`: a cycle then holds several moves, and the costs and effects of all but one would "
                "be lost. Set `cycle_years` to the period of the transitions."
            )
        refuse(self.problems)
        perspectives = self._perspectives()
        tunnels = {state: keys.tunnels[name] for name, state in self._states("tunnels", keys.tunnels)}
        dead = self._dead(rows)
        self._check_size(strategies)
        refuse([*self.problems, *self._unknown_names(strategies)])
        return Model(
            tuple(keys.states),
            keys.cycles,
            cycle_years,
            keys.counting,
            self.inputs,
            self.formulas,
            strategies,
            start,
            rows,
            self.rewards,
            perspectives,
            None if period == cycle_years else period,
            tunnels,
            dead,
        )

    @contextmanager
    def _at(self, key: str) -> Iterator[None]:
        if len(self.problems) >= MOST_PROBLEMS:
            refuse(self.problems)
        with collecting(self.problems), located(f"`{key}`"):
            yield

    def _years(self, key: str, value: object) -> float:
        years = self.parser.number(value, f"`{key}`")
        if not 1e-6 <= years <= LONGEST_YEARS:
            raise InputError(f"`{key}`: {years:g} is no usable length of time. Give it in years, as in 1 / 12.")
        return years

    def _states(self, key: str, names: Mapping[str, Any] | list[str]) -> Iterator[tuple[str, int]]:
        for name in names:
            if name in self.index:
                yield name, self.index[name]
            elif len(self.problems) < MOST_PROBLEMS:
                self.problems.append(f"`{key}`: there is no state {quoted(name)}. {suggestion(name, self.index)}")

    def _entry(self, key: str, value: object, *, amount: bool = False) -> str:
        with self._at(key):
            # Entries share one namespace with the parameters, and a parameter may be called `discount` too.
            if any(key in names for names in (self.keys.parameters, *self.keys.strategies.values())):
                key += " > value"
            if key in self.formulas:
                raise InputError("two entries have this place. Take the > out of the names.")
            self.formulas[key] = value if isinstance(value, Formula) else self.parser.formula(value, amount=amount)
        return key

    def _add_inputs(self, items: list[Input]) -> None:
        for item in items:
            if item.name in self.inputs or item.name in self.formulas:
                raise InputError(f"the name {quoted(item.name)} is used twice. Rename one.")
            self.inputs[item.name] = item
            if item.group:
                self.outcomes.setdefault(item.group, set()).add(item.name.removeprefix(item.group))

    def _define(self, name: str, given: object) -> Formula | None:
        """Add a parameter's numbers to the inputs; if it is a formula, return that instead."""
        keys = validate(ParameterKeys, given if isinstance(given, Mapping) else {"value": given})
        self.described[name] = keys
        found = parameter(name, keys, self.parser)
        if isinstance(found, Formula):
            return found
        self._add_inputs(found)
        return None

    def _parameters(self) -> None:
        for name, given in self.keys.parameters.items():
            with self._at(f"parameters > {name}"):
                _check_name(name)
                if formula := self._define(name, given):
                    if name in self.inputs:
                        raise InputError("this name is used twice. Rename one.")
                    self.formulas[name] = formula

    def _strategy(self, strategy: str, overrides: Mapping[str, Any]) -> dict[str, Formula]:
        found: dict[str, Formula] = {}
        for name, given in overrides.items():
            with self._at(f"strategies > {strategy} > {name}"):
                _check_name(name)
                everywhere = all(name in other for other in self.keys.strategies.values())
                if not (everywhere or name in self.keys.parameters):
                    hint = suggestion(name, self.keys.parameters)
                    raise InputError(f"there is no such parameter to override. Add it under `parameters`. {hint}")
                found |= self._override(name, f"{name} ({strategy})", given)
        return found

    def _override(self, name: str, own: str, given: object) -> dict[str, Formula]:
        """A strategy's own distribution becomes an input under its `own` name, which sensitivity analysis can vary."""
        formula = self._define(own, given) if isinstance(given, Mapping) else self.parser.formula(given)
        if name in self.keys.parameters and self.outcomes.get(own) != self.outcomes.get(name):
            raise InputError("counts and what takes their place must have the same outcomes. Correct them.")
        if own in self.outcomes:
            return {name + outcome: reference(own + outcome) for outcome in sorted(self.outcomes[own])}
        return {name: formula or reference(own)}

    def _row(self, key: str, entries: Mapping[str, Any]) -> Row:
        rest = [name for name, value in entries.items() if isinstance(value, str) and value.strip().lower() == "rest"]
        if len(rest) > 1 or not entries:
            self.problems.append(f"`{key}`: give the share of at least one state, and `rest` for at most one.")
        return {
            state: None if name in rest else self._entry(f"{key} > {name}", entries[name])
            for name, state in self._states(key, entries)
        }

    def _rows(self) -> list[Row]:
        rows: list[Row] = [{} for _ in self.keys.states]
        for name, state in self._states("transitions", self.keys.transitions):
            key, entries = f"transitions > {name}", self.keys.transitions[name]
            if isinstance(entries.get("counts"), Mapping):
                with self._at(key):
                    rows[state] = self._row(key, self._counted(name, entries))
            elif entries:
                rows[state] = self._row(key, entries)
        return rows

    def _counted(self, state: str, entries: Mapping[str, Any]) -> dict[str, Formula]:
        if len(entries) > 1:
            raise InputError("a row is either counts or probabilities. Move every state inside `counts`.")
        counts = validate(ParameterKeys, entries).counts or {}
        self._add_inputs(items := shares(f"{state} →", f"{state} → ", counts, self.parser))
        return {target: reference(item.name) for target, item in zip(counts, items, strict=True)}

    def _reward(self, key: str, given: object, places: list[tuple[int | None, int | None]], *, cost: bool) -> None:
        parts: dict[str | None, tuple[str, object]] = {OTHER if cost else None: (key, given)}
        if cost and isinstance(given, Mapping):
            parts = {str(category): (f"{key} > {category}", value) for category, value in given.items()}
        for category, (place, value) in parts.items():
            entry = self._entry(place, value, amount=cost)
            self.rewards += [Reward(entry, category, state, target) for state, target in places]

    def _rewards(self, targets: list[list[int]]) -> None:
        for kind, cost in (("cost", True), ("effect", False)):
            if (initial := getattr(self.keys, f"initial_{kind}")) is not None:
                self._reward(f"initial_{kind}", initial, [(None, None)], cost=cost)
            for name, state in self._states(key := f"{kind}s", given := getattr(self.keys, key)):
                self._reward(f"{key} > {name}", given[name], [(state, None)], cost=cost)
            for name, target in self._states(key := f"entry_{kind}s", given := getattr(self.keys, key)):
                sources = [state for state, onward in enumerate(targets) if state != target and target in onward]
                if not sources:
                    self.problems.append(f"`{key}`: no transition leads into {quoted(name)}. Use `initial_{kind}`.")
                self._reward(f"{key} > {name}", given[name], [(state, target) for state in sources], cost=cost)
            for name, state in self._states(key := f"transition_{kind}s", given := getattr(self.keys, key)):
                for other, target in self._states(f"{key} > {name}", given[name]):
                    if target not in targets[state]:
                        self.problems.append(f"`{key} > {name} > {other}`: there is no such move under `transitions`.")
                    self._reward(f"{key} > {name} > {other}", given[name][other], [(state, target)], cost=cost)
            limits.at_most(len(self.rewards), markov_work.FORMULA_TERMS // 10, "costs and effects")

    def _discount(self, key: str, given: object) -> tuple[Steps, Steps]:
        if not isinstance(given, Mapping) or not any(str(name)[:1].isalpha() for name in given):
            return (steps := self._steps(key, given)), steps
        with self._at(key):
            rates = validate(DiscountKeys, given)
            return self._steps(f"{key} > cost", rates.cost), self._steps(f"{key} > effect", rates.effect)
        return (), ()

    def _steps(self, key: str, given: object) -> Steps:
        if not isinstance(given, Mapping):
            return [] if given is None else [(0.0, self._entry(key, given))]
        limits.at_most(len(given), 20, f"steps in `{key}`")
        steps = sorted(
            (self.parser.number(year, f"`{key}`"), self._entry(f"{key} > {year}", rate)) for year, rate in given.items()
        )
        if not steps or steps[0][0] != 0 or len(dict(steps)) < len(steps):
            self.problems.append(f"`{key}`: give each rate by the year it starts, from 0, as in {{0: 3.5%, 30: 3%}}.")
        return steps

    def _perspectives(self) -> dict[str, Perspective]:
        categories = tuple(dict.fromkeys(reward.category for reward in self.rewards if reward.category is not None))
        limits.at_most(len(categories), MOST_CATEGORIES, "cost categories")
        usual = self._discount("discount", self.keys.discount)
        found = {}
        for name, given in self.keys.perspectives.items():
            with self._at(key := f"perspectives > {name}"):
                keys = validate(PerspectiveKeys, given if isinstance(given, Mapping) else {"include": given})
                if keys.include is not None and keys.omit is not None:
                    raise InputError("give `include` or `omit`, not both.")
                for category in keys.include or keys.omit or ():
                    position(category, categories, "include" if keys.include else "omit", "cost category")
                included = categories if keys.include is None else keys.include
                counted = tuple(c for c in categories if c in included and c not in (keys.omit or ()))
                rates = usual if keys.discount is None else self._discount(f"{key} > discount", keys.discount)
                found[name] = Perspective(counted, *rates)
        if found and OTHER in categories and not any(OTHER in view.categories for view in found.values()):
            named = [given.get("omit") or () for given in self.keys.perspectives.values() if isinstance(given, Mapping)]
            if not any(OTHER in omitted for omitted in named):
                self.problems.append(
                    f"`perspectives`: costs with no category are called '{OTHER}', and no perspective counts them. "
                    "Include them, or omit them by name."
                )
        return found or {BASE: Perspective(categories, *usual)}

    def _dead(self, rows: list[Row]) -> tuple[int, ...]:
        """As stated; or else the absorbing states that are called dead or, failing those, that have no yearly value."""
        absorbing = [state for state, row in enumerate(rows) if set(row) <= {state}]
        if self.keys.dead is not None:
            dead = tuple(dict.fromkeys(state for _, state in self._states("dead", self.keys.dead)))
            self.problems += [
                f"`dead`: {quoted(self.keys.states[state])} has transitions to other states. Remove them."
                for state in dead
                if state not in absorbing
            ]
            return dead
        named = [state for state in absorbing if _DEAD.search(self.keys.states[state].replace("_", " "))]
        valued = {*self.keys.costs, *self.keys.effects}
        return tuple(named or [state for state in absorbing if self.keys.states[state] not in valued])

    def _check_size(self, strategies: Mapping[str, Mapping[str, Formula]]) -> None:
        own = [formula for overrides in strategies.values() for formula in overrides.values()]
        terms = len(self.inputs) + len(self.rewards) + sum(len(formula.steps) for formula in self.formulas.values())
        terms = terms * len(strategies) + sum(len(formula.steps) for formula in own)
        what = "terms in formulas, over all strategies and scenarios,"
        limits.at_most(terms * (1 + len(self.keys.scenarios)), markov_work.FORMULA_TERMS, what)

    def _unknown_names(self, strategies: Mapping[str, Mapping[str, Formula]]) -> Iterator[str]:
        places = {f"parameters > {key}" if key in self.keys.parameters else key: f for key, f in self.formulas.items()}
        places |= {f"strategies > {s} > {name}": f for s, own in strategies.items() for name, f in own.items()}
        known = {*self.inputs, *(name for name in self.keys.parameters if name in self.formulas)}
        known |= {CYCLE, IN_STATE, CYCLE_YEARS, *map(strategy_flag, strategies)}
        known |= set.intersection(*map(set, strategies.values()))
        unknown = [(place, name) for place, formula in places.items() for name in formula.names if name not in known]
        for place, name in unknown[:20]:
            hint = suggestion(name, sorted(known))
            if name == "rest":
                hint = "`rest` stands alone, in a row of transitions."
            elif name in self.keys.tables:
                hint = f"Read the table with lookup({name}, ...)."
            yield f"`{place}`: the name {quoted(name)} is unknown. {hint}"


def _check_name(name: str) -> None:
    if name.lower() in {*WORDS, *TRUTHS} or name in RESERVED:
        raise InputError("this name has a meaning of its own in formulas. Choose another.")
    if not NAME.fullmatch(name):
        raise InputError("a name starts with a letter, and holds only letters, digits and _. Use `label` for wording.")
