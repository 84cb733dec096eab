"""Allocations at any budget, from the model of costs that the input calls for."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hecon_nb.errors import InputError
from hecon_nb.intake.programmes import Programmes
from hecon_nb.intake.types.allocation import Settings, check_reach, treatments
from hecon_nb.methods.allocation import DivisiblePath, Outcome, Risk, normal_outcome, sampled_outcome
from hecon_nb.methods.allocation_program import Goal, Plan
from hecon_nb.methods.allocation_search import ROUGH, Sampled, allocate
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.solvers import Deadline
from hecon_nb.progress import track

FRESH_DRAWS = 100_000
_FRESH_VALUES = 2_000_000
# The targets along the trade-off curve, as shares of the most health. The curve bends most near the top.
_TARGETS = (0.25, 0.5, 0.7, 0.85, 0.93, 0.98)


@dataclass(frozen=True)
class Allocation:
    patients: Floats
    outcome: Outcome
    gap: float  # In the objective's unit; 0 if proven optimal.
    out_of_time: bool


class Planner:
    def __init__(self, settings: Settings, data: Programmes) -> None:
        self.settings, self.data = settings, data.by_name()
        self.treatments = treatments(settings, self.data)
        self.path = DivisiblePath(self.treatments)
        self.sampled = data.given is not None or (data.uncertain and settings.distribution != "normal")
        self._risk = None
        if data.uncertain and not self.sampled:
            self._risk = Risk.of(self.data.covariance(settings), settings.overspend_risk, settings.overspend_price)

    def _draws(self, stream: int, count: int) -> tuple[Floats, Floats]:
        """Stream 0 is to choose on and stream 1 to check on. Given draws are all there is, and serve as both."""
        draws = self.data.draws(self.settings, count, stream)
        return np.ascontiguousarray(draws.cost), self.settings.sign * draws.effect

    @cached_property
    def _sample(self) -> Sampled:
        risk, price = self.settings.overspend_risk, self.settings.overspend_price
        return Sampled(self.treatments, *self._draws(0, self.settings.draws), risk, price, self.data.given is None)

    @cached_property
    def fresh(self) -> tuple[Floats, Floats]:
        return self._draws(1, max(self.settings.draws, min(FRESH_DRAWS, _FRESH_VALUES // len(self.data.table))))

    def _search(self, goal: Goal, seconds: float) -> tuple[Plan, bool]:
        deadline = Deadline(seconds)
        if self.sampled:
            return self._sample.allocate(goal, deadline), not deadline.left
        plan = allocate(self.treatments, self._risk, goal, deadline)
        ceiling = 0.0 if goal.least_variance else self.path.at(goal.budget).gain
        return replace(plan, bound=min(plan.bound, ceiling)), not deadline.left

    def _judged(self, plan: Plan, budget: float, out_of_time: bool) -> Allocation:
        assert plan.patients is not None
        if self.sampled:
            outcome = sampled_outcome(
                self.treatments, self.settings.overspend_price, *self.fresh, plan.patients, budget
            )
        else:
            outcome = normal_outcome(self.treatments, self._risk, plan.patients, budget)
        return Allocation(plan.patients, outcome, plan.gap, out_of_time and plan.gap > 0)

    def _found(self, goal: Goal, seconds: float) -> Allocation:
        plan, out_of_time = self._search(goal, seconds)
        required = self.treatments.least.any() or self.treatments.group_least.any()
        if plan.patients is None and not required and goal.reached(Outcome(0, 0)):
            plan = Plan(np.zeros(len(self.treatments.cost)), plan.bound, 0.0)
        if plan.patients is None:
            raise InputError(self._unmet(goal, plan, out_of_time, seconds))
        return self._judged(plan, goal.budget, out_of_time)

    def best(self, budget: float, nodes: int, seconds: float) -> Allocation:
        settings = self.settings
        check_reach(settings, self.path, budget)
        least = None if settings.min_effect is None else settings.sign * settings.min_effect
        return self._found(Goal(budget, least, settings.objective == "variance", nodes), seconds)

    def _unmet(self, goal: Goal, plan: Plan, out_of_time: bool, seconds: float) -> str:
        settings = self.settings
        within = f"the budget of {goal.budget:,.12g}"
        if self.data.uncertain:
            within += f" and an `overspend_risk` of {settings.overspend_risk:g}"
        if out_of_time and plan.gap:
            return f"`time_limit`: no allocation within {within} was found in {seconds:g} s. Allow more."
        if (
            goal.min_gain is not None
            and (most := self._search(Goal(goal.budget, nodes=goal.nodes), seconds)[0]).patients is not None
        ):
            return (
                f"`min_effect`: {settings.min_effect:,.12g} is out of reach, for the best allocation found within "
                f"{within} gives {settings.sign * most.score:,.8g}. Ask for less, or raise the budget."
            )
        return f"`min_coverage` cannot be met with whole patients within {within}. Lower it, or raise the budget."

    def tradeoff(self, budget: float, chosen: Allocation) -> list[tuple[float, Allocation]]:
        """Targets up to the most health that the budget buys, each with an allocation of least variance."""
        goal, seconds = Goal(budget, nodes=self.settings.nodes), self.settings.time_limit
        top = chosen if self.settings.objective == "effect" else self._found(goal, seconds)
        points = []
        for share in track(_TARGETS if top.outcome.penalised > 0 else (), "Trade-off curve"):
            target = share * top.outcome.penalised
            plan, late = self._search(replace(goal, min_gain=target, least_variance=True).briefly(30, ROUGH), seconds)
            if plan.patients is not None:
                points.append((target, self._judged(plan, budget, late)))
        return [*points, (top.outcome.penalised, replace(top, gap=math.nan))]
