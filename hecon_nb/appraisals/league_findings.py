"""The best mixes of a league table, and what is said of them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hecon_nb.appraisals.league_options import Options
from hecon_nb.appraisals.result import steady
from hecon_nb.appraisals.spending import Spending, share_error
from hecon_nb.errors import InputError, listed
from hecon_nb.intake.types.league import Settings
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR
from hecon_nb.methods.solvers import Flags
from hecon_nb.report.content import COST, NEITHER, Finding
from hecon_nb.report.language import _, fixed, percent, series


@dataclass(frozen=True)
class Best:
    chosen: Flags
    cost: float
    gain: float
    gap: float
    proven: bool


class LeagueFindings(Spending[Settings]):
    @steady
    def _options(self) -> Options:
        return Options(self.settings, self.data)

    @property
    def _stated_budgets(self) -> list[float]:
        """Other limits alone are enough to choose a mix by."""
        return super()._stated_budgets or ([math.inf] if self.settings.limits else [])

    def _solve(self, budget: float) -> Best:
        options = self._options
        mix = options.menu.best(options.cost, options.gain, budget, self._seconds(self.settings.time_limit))
        if mix.chosen is None:
            within = "" if budget == math.inf else f" and the budget of {budget:,.12g}"
            remedy = "Raise one of them" if mix.proven else "Raise one of them, or `time_limit`"
            raise InputError(f"`limits`: no mix was found within {listed(self.settings.limits)}{within}. {remedy}.")
        return Best(mix.chosen, *options.totals(mix.chosen), mix.gap, mix.proven)

    def _best(self, budget: float) -> Best:
        return self._remembered(budget, lambda: self._solve(budget))

    @steady
    def _instead_of_current(self) -> Best | None:
        """The best mix at the current mix's cost. Where the limits allow none, the current mix stands."""
        options, current = self._options, self._options.current
        if current is None:
            return None
        cost, gain = options.totals(current)
        mix = options.menu.best(options.cost, options.gain, cost, self._seconds(self.settings.time_limit))
        if mix.chosen is None:
            return Best(current, cost, gain, 0.0 if mix.proven else options.gains[-1] - gain, mix.proven)
        return Best(mix.chosen, *options.totals(mix.chosen), mix.gap, mix.proven)

    def _inclusion(self, budget: float) -> tuple[Floats, int]:
        options, seconds = self._options, self.settings.time_limit
        return self._remembered(("inclusion", budget), lambda: options.menu.inclusion(*options.draws, budget, seconds))

    def _overspending(self, budget: float) -> float:
        """The share of draws in which the mix that is best on the means costs more than the budget."""
        cost = self._options.draws[0] @ self._best(budget).chosen
        return float((cost > budget + BLUR * abs(self._options.cost).sum()).mean())

    def _exceeded(self, chosen: Flags) -> list[str]:
        menu = self._options.menu
        over = menu.resources @ chosen > menu.limits + BLUR * abs(menu.resources).sum(1)
        return [name for name, is_over in zip(self.settings.limits, over, strict=True) if is_over]

    def _heading(self) -> str:
        return _("League table and best mix")

    def _method(self) -> Sequence[str]:
        return list(self._method_paragraphs())

    def _method_paragraphs(self) -> Iterator[str]:
        yield _(
            "Costs and outcomes are measured against doing nothing. Interventions in one group exclude each other, and "
            "groups are independent. The steps along each group's frontier are merged into one league table by rising "
            "incremental cost-effectiveness ratio (Murray, Evans, Acharya and Baltussen, Health Economics, 2000)."
        )
        yield _(
            "An intervention is funded whole or not at all. The best mix is the one that gives most health within the "
            "budget and any other limits, and the cheapest among equals. It can hold an intervention that the league "
            "table leaves out."
        )
        if self.settings.coverage:
            yield _("The cost and outcome of a level of coverage are in proportion to that level.")
        if self.settings.interactions:
            yield _(
                "Interventions that interact form one group of all their combinations. Unless they are stated, a "
                "combination's cost is the sum of its parts' costs, and each part removes its share of the burden that "
                "the others leave."
            )
        if self.data.uncertain:
            yield (
                self._sampling_text()
                + " "
                + _("The league table uses the means. The stochastic league table finds the best mix in each draw.")
            )

    def _findings(self) -> Iterator[Finding]:
        options, units = self._options, self._units
        if self._budget is not None:
            yield from self._budget_findings(self._budget)
        for budget in self._budgets:
            if budget != self._budget:
                yield from (replace(found, summary=found.caution) for found in self._budget_findings(budget))
        yield from self._current_findings()
        yield self._league_finding()
        if (threshold := self.settings.threshold) is not None:
            count = options.free + int((options.icers <= threshold * (1 + 1e-12)).sum())
            yield Finding(
                _(
                    "Funding every step up to {threshold} would cost {cost} and gain {gain}.",
                    threshold=units.per_unit(threshold, stated=True),
                    cost=units.money(options.costs[count]),
                    gain=units.health(options.gains[count]),
                )
            )
        yield from self._inclusion_findings()
        for names in options.twins():
            text = _("{names} are identical, and the first stands for all in the league table.", names=series(names))
            yield Finding(text, summary=False)
        if "group" not in self.data.table:
            text = _("No groups are given, so any of the interventions may be funded together.")
            # An earlier appraisal's strategies most often exclude each other, so the summary must warn too.
            yield Finding(text, NEITHER, caution=True, summary=self.settings.source is not None)

    def _live_findings(self) -> Iterator[Finding]:
        return iter([self._league_finding()]) if self._budget is None else self._budget_findings(self._budget)

    def _budget_findings(self, budget: float) -> Iterator[Finding]:
        best, units = self._best(budget), self._units
        yield Finding(
            _(
                "{limits}, the best mix is {names}. It costs {cost} and gains {gain}.",
                limits=self._within(budget),
                names=self._options.listing(best.chosen),
                cost=units.money(best.cost),
                gain=units.health(best.gain),
            )
        )
        if not best.proven:
            yield self._cut_short(best)

    def _within(self, budget: float) -> str:
        names, amount = series(self.settings.limits), self._units.money(budget, stated=budget < math.inf)
        if budget == math.inf:
            return _("Within the limits on {names}", names=names)
        if names:
            return _("Within a budget of {amount} and the limits on {names}", amount=amount, names=names)
        return _("Within a budget of {amount}", amount=amount)

    def _cut_short(self, best: Best) -> Finding:
        text = _(
            "The search reached its time limit, so this mix is not proven best. Another could gain up to {gap} more.",
            gap=self._units.health(best.gap),
        )
        return Finding(text, caution=True)

    def _league_finding(self) -> Finding:
        options, units = self._options, self._units
        if not options.steps:
            text = _(
                "No intervention gains health, or saves money without losing any. Check that costs and outcomes are "
                "changes from doing nothing."
            )
            return Finding(text, caution=True)
        values = {"cost": units.money(options.costs[-1]), "gain": units.health(options.gains[-1])}
        if options.free == len(options.steps):
            return Finding(
                _("No step of the league table needs a budget. In all they cost {cost} and gain {gain}.", **values)
            )
        if options.icers[options.free] == options.icers[-1]:
            icer = units.per_unit(options.icers[-1])
            return Finding(
                _(
                    "The league table's one ICER is {icer}. Taking every step costs {cost} and gains {gain}.",
                    icer=icer,
                    **values,
                )
            )
        return Finding(
            _(
                "The league table's ICERs run from {low} to {high}. Taking every step costs {cost} and gains {gain}.",
                low=units.money(options.icers[options.free]),
                high=units.per_unit(options.icers[-1]),
                **values,
            )
        )

    def _current_findings(self) -> Iterator[Finding]:
        options, units, best = self._options, self._units, self._instead_of_current
        if options.current is None or best is None:
            return
        cost, gain = options.totals(options.current)
        values = {"cost": units.money(cost), "gain": units.health(gain), "names": options.listing(best.chosen)}
        if forgone := self._forgone(best, gain):
            text = _(
                "The current mix costs {cost} and gains {gain}. It forgoes {forgone}, which the same money would gain "
                "if spent on {names}.",
                forgone=units.health(forgone),
                **values,
            )
        else:
            text = _("The current mix costs {cost} and gains {gain}. No mix was found to gain more for that.", **values)
        yield Finding(text)
        if not best.proven:
            yield self._cut_short(best)
        if exceeded := self._exceeded(options.current):
            text = _(
                "The current mix exceeds the limit on {names}, but is compared with mixes that keep within it.",
                names=series(exceeded),
            )
            yield Finding(text, COST, caution=True, summary=False)

    def _forgone(self, best: Best, gain: float) -> float:
        return best.gain - gain if best.gain - gain > BLUR * abs(self._options.gain).sum() else 0.0

    def _inclusion_findings(self) -> Iterator[Finding]:
        if not self.data.uncertain or self._budget is None:
            return
        (shares, solved), chosen = self._inclusion(self._budget), self._best(self._budget).chosen
        if solved and chosen.any():
            weakest = min(np.flatnonzero(chosen), key=shares.__getitem__)
            yield Finding(
                _(
                    "{limits}, the least certain member of the best mix is {name}, which is chosen in {share} of the "
                    "draws (standard error {error}).",
                    limits=self._within(self._budget),
                    name=self._options.names[weakest],
                    share=percent(shares[weakest]),
                    error=percent(share_error(shares[weakest], solved)),
                )
            )
        count = len(self._options.draws[0])
        if share := self._overspending(self._budget):
            text = _(
                "The mix that is best on the means exceeds the budget in {share} of the draws (standard "
                "error {error}).",
                share=percent(share),
                error=percent(share_error(share, count)),
            )
            yield Finding(text)
        if (fewest := min(self._inclusion(budget)[1] for budget in self._budgets)) < count:
            text = _(
                "The stochastic league table reached its time limit, and rests on as few as {solved} of the "
                "{count} draws.",
                solved=fixed(fewest, 0),
                count=fixed(count, 0),
            )
            yield Finding(text, caution=True)
