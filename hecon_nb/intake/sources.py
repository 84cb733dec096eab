"""What an appraisal takes over from its `source`, so that it means the same by the same numbers."""

from collections.abc import Mapping
from typing import Any

from hecon_nb.errors import refuse
from hecon_nb.intake.numbers import CURRENCY_CODES
from hecon_nb.intake.settings import Settings

UNITS = ("currency", "outcome", "outcome_unit", "better")


def unit(name: object) -> str:
    """One spelling for £ and GBP, or QALY and QALYs."""
    return CURRENCY_CODES.get(text := str(name).upper(), text).removesuffix("S")


def taken_over(
    source: Settings, later: type[Settings], inherited: Mapping[str, Any], own: Mapping[str, Any]
) -> dict[str, Any]:
    """The source's keys that hold for a later appraisal, which has `inherited` keys and keys of its `own`."""
    refuse(
        f"`{key}`: the source has {getattr(source, key)}, and nothing is converted. Remove the key, or correct one."
        for key in ("currency", "better")
        if own.get(key) and key in source.model_fields_set and getattr(source, key)
        if unit(own[key]) != unit(getattr(source, key))
    )
    differing = {
        key for key in UNITS if unit(inherited.get(key, later.model_fields[key].default)) != unit(getattr(source, key))
    }
    # A threshold or budget in the submission's units means nothing in the source's.
    priced = ["threshold"] * bool(differing - {"outcome_unit"}) + ["budget"] * ("currency" in differing)
    return source.model_dump(include={*UNITS, *priced, *(source.lasting if type(source) is later else ())})
