"""What an appraisal takes over from its `source`, so that it means the same by the same numbers."""

from collections.abc import Callable, Mapping
from typing import Any

from hecon_nb.errors import refuse
from hecon_nb.intake.numbers import CURRENCY_CODES
from hecon_nb.intake.scales import currency_code
from hecon_nb.intake.settings import Settings

UNITS = ("currency", "outcome", "outcome_unit", "better")


def unit(name: object) -> str:
    """One spelling for £ and GBP, or QALY and QALYs."""
    return CURRENCY_CODES.get(text := str(name).upper(), text).removesuffix("S")


def taken_over(
    source: Settings, later: type[Settings], inherited: Mapping[str, Any], own: Mapping[str, Any]
) -> dict[str, Any]:
    """The source's keys that hold for a later appraisal, which has `inherited` keys and keys of its `own`."""
    stated = source.model_dump(include=set(UNITS), exclude_unset=True)

    def differs(keys: Mapping[str, Any], key: str, spelling: Callable[[str], str | None] = unit) -> bool:
        return len({spelling(str(value)) for value in (keys.get(key), stated.get(key)) if value} - {None}) == 2

    refuse(
        f"`{key}`: the source has {stated[key]}, and nothing is converted. Remove the key, or correct one."
        for key, spelling in (("currency", currency_code), ("better", unit))
        if differs(own, key, spelling)
    )
    # A threshold or budget in the submission's units means nothing in the source's.
    currency, outcome = differs(inherited, "currency"), differs(inherited, "outcome") and not differs(own, "outcome")
    priced = ["threshold"] * (currency or outcome) + ["budget"] * currency
    lasting = source.lasting if type(source) is later else ()
    return source.model_dump(include={"outcome_unit", *stated, *priced, *lasting})
