"""The best allocations of patients, and what is said of them."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from hecon_nb.appraisals.allocation_plans import Allocation, Planner
from hecon_nb.appraisals.result import steady
from hecon_nb.appraisals.spending import Spending
from hecon_nb.intake.types.allocation import Settings
from hecon_nb.methods.allocation_program import NEAR_ENOUGH
from hecon_nb.progress import track
from hecon_nb.report.content import Finding
from hecon_nb.report.language import _, exact, fixed, number, percent, series

_HURRIED_NODES = 100


class AllocationFindings(Spending[Settings]):
    @steady
    def _planner(self) -> Planner:
        return Planner(self.settings, self.data)

    def _best(self, budget: float) -> Allocation:
        nodes = min(self.settings.nodes, _HURRIED_NODES) if self._hurried else self.settings.nodes
        seconds = self._seconds(self.settings.time_limit)
        return self._remembered(budget, lambda: self._planner.best(budget, nodes, seconds))

    @cached_property
    def _tradeoff(self) -> list[tuple[float, Allocation]] | None:
        if self._budget is None or not self.data.uncertain:
            return None
        return self._planner.tradeoff(self._budget, self._best(self._budget))

    def _heading(self) -> str:
        return _("Allocation of a budget to patients")

    def _method(self) -> Sequence[str]:
        settings, units = self.settings, self._units
        paragraphs = [
            _(
                "A whole number of patients is given each treatment, and no patient has two. The allocation is found "
                "by integer programming (Sendi and Al, Social Science & Medicine, 2003). Beside it stands the "
                "divisible solution of the classical decision rule, which buys steps by rising incremental "
                "cost-effectiveness ratio (ICER) at mean costs. The ICER of the next step is the threshold λ that the "
                "budget implies."
            )
        ]
        if settings.min_effect is not None:
            target = f"{exact(settings.min_effect)} {units.outcome}"
            paragraphs.append(
                _(
                    "The aim is the least variance in health, with an expected outcome of {target} or better.",
                    target=target,
                )
                if settings.objective == "variance"
                else _("The expected outcome must be {target} or better.", target=target)
            )
        if not self.data.uncertain:
            return paragraphs
        risk = _(
            "All patients on a treatment share one uncertain cost and outcome. The chance of overspending may be at "
            "most {risk}.",
            risk=percent(settings.overspend_risk, 1 if settings.overspend_risk >= 0.01 else 3),
        )
        if settings.overspend_price:
            price = units.per_unit(settings.overspend_price, stated=True)
            risk += " " + _("Overspending displaces health elsewhere, and is penalised at {price}.", price=price)
        if not self._planner.sampled:
            return [*paragraphs, risk + " " + _("Costs and outcomes are normal, so risks are computed exactly.")]
        check = _(
            "The allocation is chosen with a margin for sampling error. Its risk, penalty and variance are then "
            "measured on {count} draws that had no part in the choice.",
            count=fixed(len(self._planner.fresh[0]), 0),
        )
        if self.data.given is not None:
            check = _(
                "The allocation is both chosen and measured on them, so on new draws its risk may be a little higher."
            )
        return [*paragraphs, risk, f"{self._sampling_text()} {check}"]

    def _findings(self) -> Iterator[Finding]:
        if self._budget is None:
            yield from self._live_findings()
            return
        yield from self._budget_findings(self._budget)
        yield self._implied(self._budget)
        if not self.data.uncertain and (spare := self._extended(self._budget)):
            text = _(
                "Because patients are whole, some are given {name}, which the classical rule never chooses.", name=spare
            )
            yield Finding(text, summary=False)
        for budget in track(self._budgets, "Budgets"):
            if budget != self._budget:
                yield from (finding for finding in self._budget_findings(budget) if finding.caution)

    def _live_findings(self) -> Iterator[Finding]:
        if self._budget is not None:
            yield from self._budget_findings(self._budget)
            yield self._implied(self._budget)
            return
        path = self._planner.path
        yield Finding(
            _(
                "No budget is given. The most that the treatments can gain is {gain}, at a cost of {cost}.",
                gain=self._units.health(path.gains[-1]),
                cost=self._units.money(path.costs[-1]),
            )
        )

    def _budget_findings(self, budget: float) -> Iterator[Finding]:
        best, units = self._best(budget), self._units
        outcome, stated = best.outcome, units.money(budget, stated=True)
        count = best.patients.sum()
        patients = _("one patient") if count == 1 else _("{count} patients", count=fixed(count, 0))
        values = {"budget": stated, "patients": patients, "cost": units.money(outcome.cost)}
        if not self.data.uncertain:
            text = _(
                "A budget of {budget} is best spent on treating {patients}, at a cost of {cost}, for a gain of {gain}.",
                gain=units.health(outcome.gain),
                **values,
            )
        else:
            chance, gain = percent(outcome.overspend), units.health(outcome.penalised)
            if self._planner.sampled:
                chance = _("{share} (standard error {error})", share=chance, error=percent(outcome.overspend_se, 2))
            text = _(
                "With a budget of {budget}, the allocation treats {patients} at an expected cost of {cost}. The "
                "expected gain is {gain}, with a standard deviation of {sd}. The chance of overspending is {chance}.",
                gain=_("{gain} after the penalty", gain=gain) if self.settings.overspend_price else gain,
                sd=number(math.sqrt(outcome.variance)),
                chance=chance,
                **values,
            )
        if count:
            treated = [at for at in np.argsort(-best.patients, kind="stable") if best.patients[at]]
            names = (f"{self._planner.data.names[at]} ({fixed(best.patients[at], 0)})" for at in treated)
            text += " " + _("The treatments are {names}.", names=series(names, 6))
        if self.settings.objective == "variance":
            text += " " + _("The aim is the least uncertain way to the target, and not the most health.")
        yield Finding(text)
        if outcome.overspend > self.settings.overspend_risk:
            text = _(
                "With a budget of {budget}, the risk of overspending is above its limit on the fresh draws. "
                "More draws, "
                "or a lower limit, would give a safer allocation.",
                budget=stated,
            )
            yield Finding(text, caution=True)
        if best.gap:
            yield self._unproven(best, stated)

    def _unproven(self, best: Allocation, budget: str) -> Finding:
        if self.settings.objective == "variance":
            size = best.outcome.variance
            gap = _("Another could have a variance up to {gap} lower.", gap=number(best.gap))
        else:
            size = abs(best.outcome.penalised)
            gap = _("Another could gain up to {gap} more.", gap=self._units.health(best.gap))
        if best.out_of_time:
            text = _("With a budget of {budget}, the search reached its time limit.", budget=budget)
        else:
            text = _("With a budget of {budget}, the allocation is not proven best.", budget=budget)
        if self._planner.sampled:
            gap += " " + _("For sampled costs this bound is generous, and the true gap may be far smaller.")
        serious = best.out_of_time or best.gap > NEAR_ENOUGH * size
        return Finding(f"{text} {gap}", caution=True, summary=serious)

    def _implied(self, budget: float) -> Finding:
        divisible, units = self._planner.path.at(budget), self._units
        gain = units.health(divisible.gain)
        if math.isnan(divisible.threshold):
            return Finding(
                _(
                    "If costs were known and patients could be split, the most gain would be {gain}, and "
                    "more money would add nothing.",
                    gain=gain,
                )
            )
        text = _(
            "If costs were known and patients could be split, the most gain would be {gain}. "
            "The budget implies a threshold of {threshold}.",
            gain=gain,
            threshold=units.per_unit(divisible.threshold),
        )
        if self.settings.threshold is not None and self.settings.threshold > divisible.threshold * (1 + 1e-9):
            stated = units.per_unit(self.settings.threshold, stated=True)
            text += " " + _("So it cannot pay for all that is cost-effective at {threshold}.", threshold=stated)
        return Finding(text)

    def _extended(self, budget: float) -> str | None:
        on_path = {step.to for step, _count in self._planner.path.steps}
        used = np.flatnonzero(self._best(budget).patients)
        return next((self._planner.data.names[at] for at in used if at not in on_path), None)
