"""Whether there are enough draws."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hecon_nb.appraisals.rivalry import Rivalry
from hecon_nb.figures import acceptability as drawing
from hecon_nb.methods.acceptability import Z95, losses, running_mean, share_margin, standard_error
from hecon_nb.methods.draws import Floats
from hecon_nb.report.content import NEITHER, Column, Figure, Finding, Table
from hecon_nb.report.language import _, decimals_for, fixed
from hecon_nb.report.scales import round_up

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Convergence:
    """Enough draws settle which strategy is best on average, and hold every probability within `precision`."""

    def __init__(self, rivalry: Rivalry, threshold: float | None, precision: float) -> None:
        self.rivalry, self.threshold, self.precision, self.units = rivalry, threshold, precision, rivalry.units
        shares = rivalry.curves.probability if threshold is None else rivalry.at(threshold).probability
        nearest_half = float(shares.flat[np.abs(shares - 0.5).argmin()])
        self.margin = float(share_margin(nearest_half, rivalry.count))
        self.needed = round_up(max(Z95**2 * nearest_half * (1 - nearest_half) / precision**2, Z95**2 / 2 / precision))
        self.rival, self.lead, self.lead_margin = None, np.nan, np.nan
        if threshold is not None:
            self.best = rivalry.at(threshold).chosen[0]
            leads = self._draws()[1]
            leads -= leads[self.best].copy()
            means, errors = leads.mean(axis=1), standard_error(leads)
            # The rival is the one whose place behind the best is least sure. An identical strategy is none.
            if len(rivals := np.flatnonzero(leads.any(axis=1))):
                sureness = np.divide(means, errors, out=np.full(len(means), np.inf), where=errors > 0)
                self.rival = int(rivals[np.lexsort((means[rivals], sureness[rivals]))[0]])
                self.lead, self.lead_margin = means[self.rival], Z95 * errors[self.rival]

    @property
    def _wanted(self) -> str:
        return fixed(100 * self.precision, max(1, decimals_for([100 * self.precision])))

    def _draws(self) -> tuple[Floats, Floats]:
        return losses(self.rivalry.cost, self.rivalry.gain, self.threshold or 0.0)

    def findings(self) -> Iterator[Finding]:
        names, money, count = self.rivalry.names, self.units.money, fixed(self.rivalry.count, 0)
        points = fixed(100 * self.margin, 2)
        unsettled = self.rival is not None and self.lead <= self.lead_margin
        if self.rival is not None and unsettled:
            text = _(
                "{count} draws do not settle the choice: the lead of {name} over {rival}, {lead}, is within its Monte "
                "Carlo margin of ±{margin}. Run more draws, or treat the two as equal.",
                count=count,
                name=names[self.best],
                rival=names[self.rival],
                lead=money(self.lead),
                margin=money(self.lead_margin),
            )
            yield Finding(text, caution=True)
        if self.margin > self.precision:
            text = _(
                "With {count} draws, a probability may be off by {points} percentage points. That is too few draws "
                "for a margin of {wanted}, which takes about {needed}.",
                count=count,
                points=points,
                wanted=self._wanted,
                needed=fixed(self.needed, 0),
            )
            yield Finding(text, caution=True, summary=False)
        elif not unsettled:
            text = _(
                "{count} draws are enough: each probability of being best is within {points} percentage points, "
                "with 95% confidence.",
                count=count,
                points=points,
            )
            yield Finding(text, summary=False)

    def table(self) -> Table:
        row = {
            "draws": self.rivalry.count,
            "probability_margin": self.margin,
            "draws_needed": int(self.needed),
            "rival": None if self.rival is None else self.rivalry.names[self.rival],
            "lead": self.lead,
            "lead_margin": self.lead_margin,
        }
        columns = [
            Column("draws", _("Draws"), "count", NEITHER),
            Column("probability_margin", _("Widest margin of a probability"), "percent", decimals=2),
            Column("draws_needed", _("Draws needed"), "count"),
        ]
        if self.threshold is not None:
            columns += [
                Column("rival", _("Closest rival")),
                Column("lead", self.units.in_money(_("Lead over it")), "money"),
                Column("lead_margin", self.units.in_money(_("Margin of the lead")), "money"),
            ]
        note = _(
            "A margin is half the width of a 95% interval of Monte Carlo error. The draws needed are for a margin of "
            "{wanted} percentage points.",
            wanted=self._wanted,
        )
        return Table(_("Are there enough draws?"), pd.DataFrame([row]), columns, rows=NEITHER, note=note)

    def _draw(self, ax: "Axes") -> None:
        (first, loss), names, total = self._draws(), self.rivalry.names, self.rivalry.count
        counts = np.unique(np.linspace(max(2, total // 40), total, 200).astype(np.intp))
        share = running_mean(first[self.best], counts)[0].clip(0, 1)
        runs = [(_("Probability that {name} is best", name=names[self.best]), share, share_margin(share, counts))]
        if self.rival is not None:
            title = _("Lead of {name} over {rival}", name=names[self.best], rival=names[self.rival])
            runs.append((self.units.in_money(title), *running_mean(loss[self.rival] - loss[self.best], counts)))
        title = _("Expected net loss of {name} (EVPI)", name=names[self.best])
        runs.append((self.units.in_money(title), *running_mean(loss[self.best], counts)))
        drawing.convergence(ax, counts.astype(float), runs)

    def figure(self) -> Figure | None:
        if self.threshold is None:
            return None
        return Figure(
            _("Convergence at {threshold}", threshold=self.units.per_unit(self.threshold, stated=True)),
            _("Running estimates against the number of draws, with bands that narrow as draws are added."),
            self._draw,
            height=4.2,
            note=_("The choice is settled once the band of the lead stays above zero."),
        )
