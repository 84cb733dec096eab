"""What is said of a switch between two portfolios."""

from collections.abc import Iterator, Sequence

import numpy as np

from hecon_nb.appraisals.displacement_switch import Switch
from hecon_nb.appraisals.result import steady
from hecon_nb.appraisals.spending import Spending
from hecon_nb.intake.types.displacement import Settings
from hecon_nb.methods.displacement import acceptability, required_budget
from hecon_nb.report.content import BOTH, COST, EFFECT, Depends, Finding
from hecon_nb.report.language import _, percent, series


class DisplacementFindings(Spending[Settings]):
    @steady
    def _switch(self) -> Switch:
        return Switch(self.settings, self.data)

    def _drawn(self, measure: Depends) -> Depends:
        """What a figure drawn from one measure depends on. Sampling with correlations stirs in the other."""
        return BOTH if "correlation" in self.data.table or self.settings.correlations else measure

    def _heading(self) -> str:
        return _("Paying for a new programme")

    def _method(self) -> Sequence[str]:
        rule = _(
            "The budget is taken to be spent already, so a new programme must be paid for by giving up others. The "
            "switch is an improvement if it costs no more and gives no less, and is better in one of the "
            "two (Birch and "
            "Gafni, Journal of Health Economics, 1992). No threshold is needed. Differences are the "
            "portfolio after the "
            "switch less the portfolio before it."
        )
        if not self.data.uncertain:
            return [rule]
        risks = _(
            "The rule is judged on the means, and the decision-making plane shows how often it holds (Sendi, Gafni and "
            "Birch, Health Economics, 2002). A portfolio dominates stochastically if it is at least as likely to reach "
            "every level of health, within sampling error. Its affordability curve is the chance that its cost is "
            "within each budget (Sendi, Al, Gafni and Birch, Social Science & Medicine, 2003)."
        )
        shared = _("A programme that is in both portfolios has the same draws in both.")
        return [rule, risks, f"{self._sampling_text()} {shared}"]

    def _chance(self, share: float) -> str:
        return _("{share} (standard error {error})", share=percent(share), error=percent(self._switch.error(share)))

    def _findings(self) -> Iterator[Finding]:
        yield self._verdict()
        switch = self._switch
        if self.data.uncertain:
            yield Finding(
                _(
                    "The chance that the switch is an improvement is {improves}. The chance that it loses health is "
                    "{loses}.",
                    improves=self._chance(switch.quadrants[0]),
                    loses=self._chance(switch.losing),
                )
            )
            texts = {
                "after": _("The new portfolio's health dominates today's stochastically."),
                "before": _("Today's portfolio's health dominates the new one's stochastically."),
                None: _("Neither portfolio's health dominates the other's stochastically."),
            }
            yield Finding(texts[switch.dominant], self._drawn(EFFECT), summary=False)
        yield from self._budget_findings()
        yield from self._threshold_findings()
        yield from self._candidate_findings()

    def _live_findings(self) -> Iterator[Finding]:
        yield self._verdict()
        yield from self._budget_findings()
        yield from self._threshold_findings()

    def _change(self, cost: float, gain: float) -> str:
        money, health = self._units.money(abs(cost)), self._units.health(abs(gain))
        costs = [_("saves {amount}", amount=money), _("costs the same"), _("costs {amount} more", amount=money)]
        gains = [_("loses {amount}", amount=health), _("gives the same health"), _("gains {amount}", amount=health)]
        return series([costs[int(np.sign(cost)) + 1], gains[int(np.sign(gain)) + 1]])

    def _verdict(self) -> Finding:
        switch = self._switch
        change = self._change(switch.extra_cost, switch.extra_gain)
        if switch.improves:
            text = _("The switch is an improvement: it {change}.", change=change)
        elif switch.extra_cost > 0 and switch.extra_gain > 0:
            text = _("The switch does not pay for itself: it {change}. More must be given up.", change=change)
        else:
            text = _("The switch is no improvement: it {change}.", change=change)
        added, dropped = (
            series(switch.frame["strategy"][switch.frame["role"] == role], 4) or _("nothing")
            for role in ("added", "dropped")
        )
        return Finding(text + " " + _("It adds {added}, and gives up {dropped}.", added=added, dropped=dropped))

    def _budget_findings(self) -> Iterator[Finding]:
        switch, units, risk = self._switch, self._units, self.settings.overspend_risk
        if self._budget is not None:
            before, after = (switch.affordable(name, self._budget) for name in switch.costs)
            budget = units.money(self._budget, stated=True)
            if self.data.uncertain:
                text = _(
                    "With a budget of {budget}, the risk of overspending is {before} today and {after} after the "
                    "switch, where {risk} is acceptable.",
                    budget=budget,
                    before=percent(1 - before),
                    after=percent(1 - after),
                    risk=percent(risk),
                )
            elif after:
                text = _("The new portfolio is within the budget of {budget}.", budget=budget)
            else:
                text = _("The new portfolio exceeds the budget of {budget}.", budget=budget)
            yield Finding(text, self._drawn(COST), caution=1 - after > risk + 1e-12)
        if self.data.uncertain:
            before, after = (required_budget(costs, risk)[0] for costs in switch.costs.values())
            text = _(
                "To keep the risk of overspending to {risk}, the budget must be {before} today and {after} "
                "after the switch.",
                risk=percent(risk),
                before=units.money(before),
                after=units.money(after),
            )
            yield Finding(text, self._drawn(COST), summary=self._budget is None)

    def _threshold_findings(self) -> Iterator[Finding]:
        if (threshold := self.settings.threshold) is None:
            return
        switch, units = self._switch, self._units
        text = _(
            "If health is valued at {threshold}, the switch has a net monetary benefit of {benefit}.",
            threshold=units.per_unit(threshold, stated=True),
            benefit=units.money(threshold * switch.extra_gain - switch.extra_cost),
        )
        if self.data.uncertain:
            share = self._remembered(threshold, lambda: acceptability(*switch.plane, np.array([threshold]))[0])
            text += " " + _("The chance that it is above zero is {chance}.", chance=self._chance(share))
        yield Finding(text, summary=False)

    def _candidate_findings(self) -> Iterator[Finding]:
        if not self.settings.candidates:
            return
        ways, complete = self._switch.ways_to_pay
        if ways:
            names, change = series(ways[0].given_up), self._change(ways[0].extra_cost, ways[0].extra_gain)
            if names:
                text = _(
                    "Of the candidates, it is best to give up {names} and keep the rest. The switch then {change}.",
                    names=names,
                    change=change,
                )
            else:
                text = _("None of the candidates need be given up. The switch then {change}.", change=change)
            if not ways[0].improves and not self._switch.improves:
                text += " " + _("So no way of paying makes it an improvement.")
            yield Finding(text)
        elif complete:
            yield Finding(_("No set of the candidates would save enough to pay for the new programme."))
        if not complete:
            text = _("The search for what to give up reached its time limit, so the list may lack better sets.")
            if ways and ways[0].gap:
                text += " " + _("Another could gain up to {gap} more.", gap=self._units.health(ways[0].gap))
            yield Finding(text, caution=True)
