"""The allocation of whole patients as a program for SCIP.

With normal costs of mean m and standard deviation s, the risk limit is the cone m + z·s ≤ budget. The expected
penalty is convex in m and s, so tangent planes bound it from below, and are added until the bound is met.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hecon_nb.errors import RunError
from hecon_nb.methods.allocation import Outcome, Risk, Treatments, normal_outcome, normal_tail
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.solvers import Deadline, silenced

TOLERANCE = 1e-6  # An allocation this close to the bound, relatively, counts as optimal.
SAFE = 6.0  # With this many standard deviations to spare, the penalty is nil.
_MOST_ROUNDS = 12
NEAR_ENOUGH = 1e-3


@dataclass(frozen=True)
class Goal:
    budget: float
    min_gain: float | None = None  # The least expected gain after the penalty.
    least_variance: bool = False
    # Proving the last patient's worth can take hours. Unlike time, a limit on nodes gives the same answer each run.
    nodes: int = 3_000
    gap: float = NEAR_ENOUGH  # Past the nodes, the search goes on until its relative gap is this small.

    def briefly(self, nodes: int, gap: float) -> "Goal":
        return replace(self, nodes=min(nodes, self.nodes), gap=gap)

    def score(self, outcome: Outcome) -> float:
        """What is maximised."""
        return -outcome.variance if self.least_variance else outcome.penalised

    def reached(self, outcome: Outcome) -> bool:
        return self.min_gain is None or outcome.penalised >= self.min_gain - 1e-9 * abs(self.min_gain)


@dataclass(frozen=True)
class Plan:
    patients: Floats | None  # None if nothing was found; if `bound` is then −∞, nothing meets the limits.
    bound: float  # No allocation has a higher score.
    score: float = -math.inf

    @property
    def gap(self) -> float:
        """How much better an allocation could be; 0 if this one is proven optimal, or it is proven that none exists."""
        if self.patients is None:
            return 0.0 if self.bound == -math.inf else math.inf
        return 0.0 if self.bound <= self.score + TOLERANCE * abs(self.score) + 1e-9 else self.bound - self.score


def eigen(matrix: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues and eigenvectors. A diagonal matrix keeps its zeros, which the solver works much faster with."""
    if np.count_nonzero(matrix) == np.count_nonzero(np.diag(matrix)):
        return np.diag(matrix), np.eye(len(matrix))
    roots, vectors = np.linalg.eigh(matrix)
    return np.where(abs(roots) > 1e-13 * abs(roots).max(), roots, 0), vectors


class Program:
    """The constraints that every objective shares. Each quantity is scaled to a size that suits the solver."""

    def __init__(self, treatments: Treatments, risk: Risk | None, goal: Goal, reserve: Floats | None = None) -> None:
        """`reserve` is money to hold back for each patient, beyond what normal costs would need."""
        import pyscipopt

        self.scip, self.model = pyscipopt, pyscipopt.Model()
        self.treatments, self.risk, self.goal = treatments, risk, goal
        self.reserve = np.zeros(len(treatments.cost)) if reserve is None else reserve
        self.model.hideOutput()
        # The tolerance is relative, and must not amount to a whole patient.
        self.tolerance = min(1e-7 if risk else 1e-9, 0.4 / max(1, int(treatments.patients.max())))
        self.model.setParams({"numerics/feastol": self.tolerance, "timing/clocktype": 2, "nlp/disable": True})
        if risk:  # Substituting variables in presolve would hide the cone from the solver.
            self.model.setParams({"presolving/donotaggr": True, "presolving/donotmultaggr": True})
        self.model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        self.model.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
        self.money, self.health = float(abs(treatments.cost).max() or 1), float(abs(treatments.gain).max() or 1)
        self.crowd = float(max(1, min(treatments.patients.max(), goal.budget / self.money)))
        self.x, startups = self._patients()
        self.cost = self.total(treatments.cost / self.money) + startups
        self.gain = self.total(treatments.gain / self.health)
        self.slack = goal.budget / self.money - self.cost - self.total(self.reserve / self.money)
        self.sd = self._root(risk.cost / self.money**2) if risk else 0.0
        self.penalty = self.model.addVar(ub=None if risk and risk.price else 0)
        self.margin = self.slack - (risk.quantile * self.sd if risk else 0.0)
        self.model.addCons(self.margin >= 0)
        if goal.min_gain is not None:
            self.model.addCons(self.gain - self.penalty >= goal.min_gain / self.health - 1e-10 * self.crowd)
        if risk and risk.price:
            for step in (0, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3):
                self._add_tangent(risk.quantile + step)

    def _patients(self) -> tuple[list[Any], Any]:
        given, model, add_up = self.treatments, self.model, self.scip.quicksum
        most = given.patients[given.groups].tolist()
        x = [model.addVar(vtype="I", lb=low, ub=high) for low, high in zip(given.least.tolist(), most, strict=True)]
        for group, (low, high) in enumerate(zip(given.group_least.tolist(), given.patients.tolist(), strict=True)):
            model.addCons(low <= (add_up(x[at] for at in np.flatnonzero(given.groups == group)) <= high))
        startups = []
        for at in np.flatnonzero((given.startup > 0) | (given.least_if_offered > 1)):
            offered = model.addVar(vtype="B")
            model.addCons(x[at] <= most[at] * offered)
            model.addCons(x[at] >= max(1, int(given.least_if_offered[at])) * offered)
            startups.append(float(given.startup[at] / self.money) * offered)
        return x, add_up(startups)

    def total(self, weights: Floats) -> Any:
        return self.scip.quicksum(float(weight) * x for weight, x in zip(weights, self.x, strict=True) if weight)

    def _parts(self, covariance: Floats) -> tuple[list[Any], float]:
        """Variables whose squares, times the unit's, sum to the variance of a total."""
        roots, vectors = eigen(covariance)
        factor = (vectors * np.sqrt(roots.clip(0))).T
        unit = float(abs(factor).max() or 1) * max(1.0, self.crowd / 30)
        parts = []
        for row in factor[factor.any(axis=1)]:
            parts.append(self.model.addVar(lb=0 if (row >= 0).all() else None))
            self.model.addCons(parts[-1] == self.total(row / unit))
        return parts, unit

    def _root(self, covariance: Floats) -> Any:
        """An expression that is at least the standard deviation of a total."""
        parts, unit = self._parts(covariance)
        sd = self.model.addVar(ub=None if parts else 0)
        if parts:
            self.model.addCons(self.scip.sqrt(self.scip.quicksum(part * part for part in parts)) <= sd)
        return unit * sd

    def _add_tangent(self, slack: float) -> None:
        assert self.risk and self.risk.price
        chance, mean, _ = map(float, normal_tail(slack))
        rate = self.money / self.health / self.risk.price
        self.model.addCons(self.penalty >= rate * ((mean + slack * chance) * self.sd - chance * self.slack))

    def _run(self, deadline: Deadline) -> tuple[Floats | None, float, float]:
        """The best allocation found, its objective, and the bound on the objective, which is maximised."""
        model = self.model
        nodes, gap = (self.goal.nodes, TOLERANCE / 4) if self.risk else (30 * self.goal.nodes, 0.0)
        model.setParams({"limits/time": deadline.left, "limits/totalnodes": nodes, "limits/gap": gap})
        with silenced():
            try:
                model.optimize()
                if model.getStatus() == "totalnodelimit" and self.goal.gap < math.inf:
                    model.setParams({"limits/totalnodes": -1, "limits/gap": self.goal.gap})
                    model.optimize()
            except Exception as error:  # PySCIPOpt raises nothing more specific.
                raise RunError(f"The solver failed: {error}") from None
        if model.getStatus() == "userinterrupt":
            raise KeyboardInterrupt
        found = np.array([round(model.getVal(x)) for x in self.x], float) if model.getNSols() else None
        value, bound = model.getPrimalbound(), model.getDualbound()
        if model.getStatus() == "infeasible":
            found, bound = None, -math.inf
        model.freeTransform()
        return found, value, bound if abs(bound) < 1e19 else math.copysign(math.inf, bound)

    def _solve(
        self, objective: Any, unit: float, score: Callable[[Floats, Outcome], float], deadline: Deadline
    ) -> Plan:
        """Maximise, checking each answer in closed form and tightening the program where it was too generous."""
        self.model.setObjective(objective, "maximize")
        best, held_back, risk, goal = Plan(None, math.inf), 0.0, self.risk, self.goal
        for _ in range(_MOST_ROUNDS):
            patients, value, bound = self._run(deadline)
            best = best if held_back else replace(best, bound=min(best.bound, unit * bound))
            if patients is None:
                break
            budget = goal.budget - float(self.reserve @ patients)
            outcome = normal_outcome(self.treatments, risk, patients, budget)
            safe = outcome.overspend <= (risk.limit if risk else 0)
            if safe and goal.reached(outcome) and (scored := score(patients, outcome)) > best.score:
                best = Plan(patients, best.bound, scored)
            # Once the program values its answer rightly, another round would end the same way.
            if not deadline.left or best.score >= unit * value - TOLERANCE / 2 * abs(best.score) > -math.inf:
                break
            if best.patients is not None and Plan(patients, bound, value).gap:  # It stopped short of a proof anyway.
                break
            if not safe:  # It fitted only by the solver's tolerance.
                held_back = 4 * held_back or 2 * self.tolerance * max(1.0, goal.budget / self.money)
                self.model.addCons(self.margin >= held_back)
            elif risk and risk.price and (sd := risk.cost_sd(patients)):
                self._add_tangent(min((budget - outcome.cost) / sd, SAFE))
            else:
                break
        return best

    def most_gain(self, deadline: Deadline) -> Plan:
        return self._solve(self.gain - self.penalty, self.health, lambda _, outcome: outcome.penalised, deadline)

    def least_cost(self, deadline: Deadline) -> Plan:
        return self._solve(-self.cost, self.money, lambda _, outcome: -outcome.cost, deadline)

    def least_variance(self, covariance: Floats, deadline: Deadline) -> Plan:
        parts, unit = self._parts(covariance)
        squares = [self.model.addVar() for _ in parts]
        for part, square in zip(parts, squares, strict=True):
            self.model.addCons(part * part <= square)
        objective = -self.scip.quicksum(squares)
        return self._solve(objective, unit**2, lambda x, _: -float(x @ covariance @ x), deadline)

    def spend_within(self, slack: float, largest_sd: float) -> None:
        """Admit, among others, all that leave at most `slack` standard deviations of the budget unspent."""
        assert self.risk
        self.model.addCons(self.slack <= self.total(slack * np.sqrt(np.diag(self.risk.cost)) / self.money))
        if largest_sd < math.inf:
            self.model.addCons(self.slack <= slack * largest_sd / self.money)
