"""The best allocation of whole patients, under certain, normal or sampled costs."""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

import numpy as np

from hecon_nb.methods.allocation import Outcome, Risk, Treatments, normal_outcome, normal_tail, sampled_outcome
from hecon_nb.methods.allocation_program import SAFE, Goal, Plan, Program, eigen
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.league import members_of
from hecon_nb.methods.solvers import Deadline

MOST_TRIED = 5_000  # Where no program is exact, this many allocations are simply all tried.
SPLITS = 5
ROUGH = 0.02  # A relative gap that is soon reached, for searches that are only steps on the way.
_NODES_A_SPLIT = 500
_CALIBRATIONS = 6

# An allocation's score, or −∞ if it breaks a limit.
Judge = Callable[[Floats], float]


def allocate(treatments: Treatments, risk: Risk | None, goal: Goal, deadline: Deadline) -> Plan:
    """The best allocation when costs are certain (`risk` is None) or normal."""
    if risk and goal.least_variance:
        return _least_variance(treatments, risk, goal, deadline)
    plan = Program(treatments, risk, goal).most_gain(deadline)
    if risk or plan.patients is None or plan.gap:
        return plan
    cheapest = Program(treatments, None, replace(goal, min_gain=plan.score).briefly(50, math.inf)).least_cost(deadline)
    as_good = cheapest.patients is not None and treatments.gain @ cheapest.patients >= plan.score - 1e-13 * abs(
        plan.score
    )
    if as_good and -cheapest.score < treatments.spending(plan.patients):
        return replace(plan, patients=cheapest.patients)
    return plan


def _best_of(allocations: Iterable[Floats | None], judge: Judge, bound: float | None = None) -> Plan:
    scored = [(judge(patients), patients) for patients in allocations if patients is not None]
    score, patients = max(scored, key=lambda pair: pair[0], default=(-math.inf, None))
    return Plan(patients if score > -math.inf else None, score if bound is None else bound, score)


def _every_allocation(treatments: Treatments) -> Floats | None:
    """All that meet the rules of coverage, or None if they are too many."""
    allocations = np.zeros((1, len(treatments.cost)))
    for at, group in enumerate(treatments.groups):
        most, least = treatments.patients[group], treatments.least[at]
        first = max(1, least, treatments.least_if_offered[at])
        if len(allocations) * (most - first + 1) > 20 * MOST_TRIED:
            return None
        counts = np.arange(first, most + 1) if least else np.append(0, np.arange(first, most + 1))
        allocations = np.repeat(allocations, len(counts), axis=0)
        allocations[:, at] = np.resize(counts, len(allocations))
        allocations = allocations[allocations[:, treatments.groups == group].sum(1) <= most]
        if len(allocations) > MOST_TRIED:
            return None
    treated = allocations @ np.eye(len(treatments.patients))[treatments.groups]
    return np.asarray(allocations[(treated >= treatments.group_least).all(1)])


def _least_variance(treatments: Treatments, risk: Risk, goal: Goal, deadline: Deadline) -> Plan:
    """With a penalty, the variance depends on the slack k = (budget − mean cost) / sd, and is not convex.

    Over a range of k it has a convex floor, so the range of lowest floor is split until the floor is reached.
    """
    if risk.price is None or not risk.cost.any() or risk.quantile >= SAFE:
        return Program(treatments, risk, goal).least_variance(risk.gain, deadline)

    def judge(patients: Floats) -> float:
        outcome = normal_outcome(treatments, risk, patients, goal.budget)
        return goal.score(outcome) if outcome.overspend <= risk.limit and goal.reached(outcome) else -math.inf

    if (everything := _every_allocation(treatments)) is not None:
        return _best_of(everything, judge)
    best = Program(treatments, risk, goal.briefly(max(1, goal.nodes // 6), ROUGH)).least_variance(risk.gain, deadline)
    if best.patients is None:
        return best
    clear = goal.budget - treatments.spending(best.patients) >= SAFE * risk.cost_sd(best.patients)
    plain, best = best, _best_of([best.patients], judge)
    ranges: list[tuple[float, float, float, float]] = []  # The floor; the slack's low end, split and high end.

    def search(low: float, high: float, known: float, aim: Goal) -> None:
        nonlocal best
        found = _floor(treatments, risk, aim, (low, high), -best.score, deadline)
        best = _best_of([best.patients, found.patients], judge)
        slack = (low + high) / 2
        if found.patients is not None and (sd := risk.cost_sd(found.patients)):
            slack = (goal.budget - treatments.spending(found.patients)) / sd
            slack = max(slack, low + (high - low) / 20) if slack < high else low + (high - low) / 3
        heapq.heappush(ranges, (max(known, -found.bound), low, slack, high))

    brief = goal.briefly(max(1, goal.nodes // 40), ROUGH)
    search(risk.quantile, SAFE, 0.0, brief)
    if clear and not plain.gap:
        heapq.heappush(ranges, (-plain.bound, SAFE, SAFE, math.inf))
    else:
        search(SAFE, math.inf, -plain.bound, goal if clear else brief)
    for _ in range(min(SPLITS, goal.nodes // _NODES_A_SPLIT)):
        floor, low, middle, high = ranges[0]
        if not replace(best, bound=-floor).gap or high == math.inf or not deadline.left:
            break
        heapq.heappop(ranges)
        search(low, middle, floor, brief)
        search(middle, high, floor, brief)
    return replace(best, bound=-ranges[0][0])


def _floor(
    treatments: Treatments, risk: Risk, goal: Goal, slacks: tuple[float, float], to_beat: float, deadline: Deadline
) -> Plan:
    """A bound on the variance of allocations whose slack is in the range, and an allocation near it."""
    assert risk.price
    low, high = slacks
    chance, _, spread = normal_tail(np.array([low, min(high, 40)]))
    roots, vectors = eigen((risk.between + risk.between.T) / 2)
    shared = (vectors * roots * np.where(roots > 0, *chance)) @ vectors.T
    covariance = risk.gain - 2 * shared / risk.price + spread[1] * risk.cost / risk.price**2
    program = Program(treatments, replace(risk, limit=min(risk.limit, float(chance[0]))), goal)
    if high == math.inf:
        return program.least_variance(risk.gain, deadline)
    roots, vectors = eigen(covariance)
    if roots.min() < 0:
        return Plan(None, 0.0)
    largest_sd = math.inf
    if roots.min() > 0:  # Then an allocation of low variance cannot have a cost of high variance.
        whitened = vectors / np.sqrt(roots)
        largest_sd = math.sqrt(to_beat * np.linalg.eigvalsh(whitened.T @ risk.cost @ whitened)[-1])
    program.spend_within(high, largest_sd)
    return program.least_variance(covariance, deadline)


@dataclass(frozen=True)
class Sampled:
    """Draws of cost and gain per patient, on which to choose an allocation when costs are not normal."""

    treatments: Treatments
    cost: Floats
    gain: Floats
    limit: float
    price: float | None
    wary: bool = True  # The draws are a sample, and the limit must hold on fresh ones too.

    @cached_property
    def risk(self) -> Risk:
        return Risk.of(np.cov(np.hstack([self.cost, self.gain]), rowvar=False), self.limit, self.price)

    @cached_property
    def _guide(self) -> Risk:
        """The risk that steers the search. Correlations that are mere noise are dropped, for they slow the solver."""

        def plain(covariance: Floats) -> Floats:
            variances = np.diag(covariance)
            noise = 4.5 * np.sqrt(np.outer(variances, variances) / len(self.cost))
            return np.diag(variances) if (abs(covariance - np.diag(variances)) <= noise).all() else covariance

        return replace(self.risk, cost=plain(self.risk.cost), gain=plain(self.risk.gain))

    @property
    def allowed(self) -> int:
        """How many draws may overspend: if `wary`, two standard errors fewer than the limit."""
        expected = self.limit * len(self.cost)
        return max(0, math.floor(expected + 1e-9 - 2 * self.wary * math.sqrt(expected * (1 - self.limit))))

    def outcome(self, patients: Floats, budget: float) -> Outcome:
        return sampled_outcome(self.treatments, self.price, self.cost, self.gain, patients, budget)

    def allocate(self, goal: Goal, deadline: Deadline) -> Plan:
        """The bound is for the limit itself, so the gap includes what wariness costs."""
        exact, outcomes = replace(self, wary=False), dict[bytes, Outcome]()

        def judge(patients: Floats, by: Sampled = self) -> float:
            if (key := patients.tobytes()) not in outcomes:
                outcomes[key] = self.outcome(patients, goal.budget)
            outcome = outcomes[key]
            safe = round(outcome.overspend * len(self.cost)) <= by.allowed
            return goal.score(outcome) if safe and goal.reached(outcome) else -math.inf

        if not np.ptp(self.cost, axis=0).any():
            certain = np.zeros_like(self.risk.cost)
            return allocate(self.treatments, replace(self.risk, cost=certain, between=certain), goal, deadline)
        everything = _every_allocation(self.treatments)
        if everything is not None and len(everything) * len(self.cost) <= 20_000 * MOST_TRIED:
            return _best_of(everything, judge, _best_of(everything, partial(judge, by=exact)).score)
        tried = [*self._calibrated(goal, judge, deadline)]
        return _best_of(tried, judge, exact._bound(goal, deadline))

    def _calibrated(self, goal: Goal, judge: Judge, deadline: Deadline) -> Iterable[Floats]:
        """Solve as for normal costs, with a reserve that makes the cone agree with the draws near the last answer."""
        goal = goal.briefly(10, max(goal.gap, ROUGH if goal.least_variance else 0))
        enough = 2 if goal.gap >= ROUGH else _CALIBRATIONS
        risk, aim, caution = self._guide, goal, 0.0
        last = np.asarray(self.treatments.patients[self.treatments.groups].clip(1), dtype=float)
        reserve = self._reserve(last, np.zeros(len(last)), reshape=True)
        for attempt in range(2 * _CALIBRATIONS):
            program = Program(self.treatments, risk, aim, reserve + caution * np.sqrt(np.diag(risk.cost)))
            plan = program.least_variance(risk.gain, deadline) if goal.least_variance else program.most_gain(deadline)
            if plan.patients is None:
                if attempt or not deadline.left:
                    return
                reserve = -risk.quantile * np.sqrt(np.diag(risk.cost))  # Start again from the generous side.
                continue
            yield plan.patients
            met = judge(plan.patients) > -math.inf
            if not plan.patients.any() or (met and (attempt >= enough or (plan.patients == last).all())):
                return
            if not met and attempt >= enough // 2:
                caution = 3 * caution or 1e-3
            last, reserve = plan.patients, self._reserve(plan.patients, reserve, reshape=attempt < 3)
            if goal.min_gain is not None:
                assumed = normal_outcome(self.treatments, risk, last, goal.budget - float(reserve @ last)).penalty
                error = self.outcome(last, goal.budget).penalty - assumed
                aim = replace(goal, min_gain=goal.min_gain + error + caution * abs(error))

    def _reserve(self, patients: Floats, reserve: Floats, *, reshape: bool) -> Floats:
        """The quantile's slope in each treatment is that treatment's mean cost in the draws around the quantile."""
        risk, totals = self._guide, self.cost @ patients
        if not (sd := risk.cost_sd(patients)):
            return reserve
        order, slope = np.argsort(-totals, kind="stable"), risk.cost @ patients / sd
        if reshape:
            near = order[self.allowed // 2 : self.allowed * 3 // 2 + 1]
            reserve = self.cost[near].mean(0) - self.treatments.cost - risk.quantile * slope
        missing = totals[order[self.allowed]] - (self.treatments.cost + reserve) @ patients - risk.quantile * sd
        return np.asarray(reserve + missing * slope / sd)

    def _bound(self, goal: Goal, deadline: Deadline) -> float:
        """An allocation fits the budget in nearly all draws, so it gains no more than could be bought in those."""
        given = self.treatments
        if goal.least_variance:
            if self.price:
                return 0.0
            free = replace(given, cost=0 * given.cost, startup=0 * given.startup)
            certain = replace(self.risk, cost=0 * self.risk.cost)
            return Program(free, certain, goal.briefly(1, math.inf)).least_variance(self.risk.gain, deadline).bound
        cost = (self.cost + given.startup / given.patients[given.groups].clip(1)).T.copy()
        groups = list(zip(given.patients, members_of(given.groups), strict=True))

        def most(price: Floats) -> Floats:
            net = given.gain[:, None] - price * cost
            return np.asarray(price * goal.budget + sum(count * net[at].max(0).clip(0) for count, at in groups))

        # Any price of money gives a bound. Look for each draw's best in ever smaller steps.
        price = np.full(len(self.cost), abs(given.gain).sum() / (abs(given.cost).sum() or 1))
        bound = most(price)
        for step, sign in product(16 ** (0.6 ** np.arange(10)), (1, -1)):
            trial = most(price * step**sign)
            price, bound = np.where(trial < bound, price * step**sign, price), np.minimum(trial, bound)
        return float(np.sort(np.minimum(bound, most(0 * price)))[self.allowed])
