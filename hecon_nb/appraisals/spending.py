"""What the appraisals that share out a budget have in common."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import pandas as pd

from hecon_nb import session
from hecon_nb.appraisals import assumptions
from hecon_nb.appraisals.result import Result, steady
from hecon_nb.errors import InputError
from hecon_nb.intake.programmes import Programmes, ProgrammeSettings
from hecon_nb.methods.draws import Draws
from hecon_nb.report.content import NEITHER, Column, Record, Slider
from hecon_nb.report.language import _, fixed

S = TypeVar("S", bound=ProgrammeSettings)
T = TypeVar("T")
SLIDER_SECONDS = 5.0


def share_error(share: float, count: int) -> float:
    """The Monte Carlo standard error of a share of draws."""
    return math.sqrt(share * (1 - share) / count) if count else math.nan


class Spending(Result[S, Programmes]):
    def __init__(self, settings: S, data: Programmes | Draws) -> None:
        if isinstance(data, Draws):
            data = Programmes(data.means(), data)
        if not isinstance(data, Programmes):
            raise InputError("this is not a table of programmes. Pass a DataFrame, a file's name or what `read` gave.")
        super().__init__(settings, data)

    def draws(self) -> Draws:
        return self.data.draws(self.settings) if self.data.uncertain else super().draws()

    def means(self) -> pd.DataFrame:
        cost, effect = (self.data.mean(measure, self.settings) for measure in ("cost", "effect"))
        return self.data.table[["strategy"]].assign(cost=cost, effect=effect)

    @property
    def _stated_budgets(self) -> list[float]:
        listed: list[float] = getattr(self.settings, "budgets", [])
        return listed if self.settings.budget is None else [self.settings.budget, *listed]

    @property
    def _budget(self) -> float | None:
        """The budget that the main finding, the figures and the slider are about."""
        return next(iter(self._stated_budgets), None)

    @property
    def _budgets(self) -> list[float]:
        return sorted(set(self._stated_budgets))

    @steady
    def _has_budget(self) -> bool:
        """As submitted."""
        return bool(self._budgets)

    @steady
    def _memory(self) -> dict[Hashable, Any]:
        return {}

    def _remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Computed once for all the sliders' positions that share the key."""
        if key not in self._memory:
            self._memory[key] = compute()
        value: T = self._memory[key]
        return value

    @property
    def _hurried(self) -> bool:
        """A dossier's sliders need dozens of searches, so each of theirs gets less effort."""
        return session.current.batch and self is not self._submitted

    def _seconds(self, time_limit: float) -> float:
        return min(time_limit, SLIDER_SECONDS) if self._hurried else time_limit

    def _budget_slider(self, low: float, high: float, stops: int, landmarks: Sequence[float] = ()) -> Slider:
        label = self._units.in_money(_("Budget"))
        return Slider("budget", label, self._budget, low, high, stops=stops, landmarks=landmarks)

    def _budget_column(self) -> Column:
        return Column("budget", self._units.in_money(_("Budget")), "exact", NEITHER, missing=_("No budget"))

    def _budget_text(self, budget: float | None) -> str:
        if budget is None or budget == math.inf:
            return _("No budget")
        return _("Budget {amount}", amount=self._units.money(budget, stated=True))

    def _budget_section(self, row: Record) -> str:
        return self._budget_text(row["budget"])

    def _sampling_text(self) -> str:
        """Where the draws come from."""
        if self.data.given is not None:
            return _("Uncertainty is described by the {count} draws given.", count=fixed(len(self.data.given), 0))
        return _(
            "Costs and effects are drawn {count} times from {distributions}, with seed {seed}.",
            count=fixed(self.settings.draws, 0),
            distributions=assumptions.distributions(self.settings),
            seed=self.settings.seed,
        )
