"""Amounts and headings in an appraisal's own currency and outcome."""

import re
from dataclasses import dataclass

from hecon_nb.intake.settings import Shared
from hecon_nb.report.language import _, current, decimals_for, exact, fixed, number


@dataclass(frozen=True)
class Units:
    settings: Shared

    @property
    def lower_is_better(self) -> bool:
        return self.settings.better == "lower"

    @property
    def outcome(self) -> str:
        """As in "QALYs"."""
        return self.settings.outcome or _("units of effect")

    @property
    def gain(self) -> str:
        """What a difference for the better is counted in: "QALYs", or "infections avoided"."""
        return _("{outcome} avoided", outcome=self.outcome) if self.lower_is_better else self.outcome

    @property
    def unit(self) -> str:
        """One unit of gain: "QALY", or "infection avoided"."""
        outcome = self.settings.outcome
        one = self.settings.outcome_unit or (_singular(outcome) if outcome else _("unit of effect"))
        return _("{unit} avoided", unit=one) if self.lower_is_better else one

    @property
    def price(self) -> str:
        """The unit of λ and of an ICER: "DKK per QALY"."""
        return _("{amount} per {unit}", amount=self.settings.currency or _("cost"), unit=self.unit)

    def money(self, amount: float, *, stated: bool = False, decimals: int | None = None) -> str:
        """As in "DKK 5,000". A `stated` amount is the user's own, and is not rounded."""
        # A column's decimals must not turn a small amount into none.
        own = decimals is None or abs(amount) * 10**decimals < 10
        text = exact(amount) if stated else fixed(amount, decimals_for([amount], money=True) if own else decimals or 0)
        currency = self.settings.currency
        if not currency:
            return text
        if current().code == "en" and not currency[-1].isalpha() and not currency.endswith("."):
            return f"-{currency}{text[1:]}" if text.startswith("-") else currency + text
        return _("{currency} {amount}", currency=currency, amount=text).replace(" ", "\N{NO-BREAK SPACE}")

    def per_unit(self, amount: float, *, stated: bool = False, decimals: int | None = None) -> str:
        """As in "DKK 5,000 per QALY"."""
        return _("{amount} per {unit}", amount=self.money(amount, stated=stated, decimals=decimals), unit=self.unit)

    def health(self, amount: float) -> str:
        """A gain, as in "2.5 QALYs"."""
        text = number(amount)
        return f"{text} {self.unit if text == '1' else self.gain}"

    def in_money(self, heading: str) -> str:
        """As in "Total cost, DKK"."""
        return f"{heading}, {self.settings.currency}" if self.settings.currency else heading

    def in_outcome(self, heading: str) -> str:
        """A heading for the user's own numbers, as in "Outcome, QALYs"."""
        return f"{heading}, {self.outcome}" if self.settings.outcome else heading

    def in_gain(self, heading: str) -> str:
        """A heading for differences, as in "Gain, infections avoided"."""
        return f"{heading}, {self.gain}" if self.settings.outcome or self.lower_is_better else heading

    def in_price(self, heading: str) -> str:
        """As in "Threshold λ, DKK per QALY"."""
        return f"{heading}, {self.price}"


def _singular(outcome: str) -> str:
    """The usual English plurals undone; `outcome_unit` is there for the rest."""
    if current().code != "en":
        return re.sub(r"(?<=[QD]ALY)(?:s|'?er)\b", "", outcome)
    plural = re.compile(r"(ies|(?<=ss)es|(?<![sui])s)(?=$| (?:with|without|of|in|on|at|to|per|free|\w+ed)\b)")
    return plural.sub(lambda ending: "y" if ending[1] == "ies" else "", outcome, count=1)
