"""The applicant's claims beside what their own data give."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from hecon_nb.appraisals.comparison import Comparison, status_text
from hecon_nb.intake.numbers import last_digit
from hecon_nb.methods.claims import Checker, Claim
from hecon_nb.report.content import Column, Finding, Record, Table
from hecon_nb.report.language import _, decimals_for, exact, fixed, series

_COLUMNS = ["strategy", "claim", "claimed_icer", "icer", "claimed_status", "status", "verdict", "taken_against"]


def check(compared: Comparison, claims: Sequence[Claim]) -> pd.DataFrame:
    """One row for each statement: an ICER, or a status."""
    written = compared.data.attrs.get("last_digits", {})
    cost, effect = (written.get(key) or last_digit(compared.data[key].tolist()) for key in ("cost", "effect"))
    checker = Checker(compared.cost, compared.gain, compared.frontier, (cost / 2, effect / 2))
    found = compared.frame.set_index("strategy")
    rows: list[tuple[object, ...]] = []
    for claim in claims:
        at = compared.names.index(claim.strategy)
        icer, status = found.loc[claim.strategy, ["icer", "status"]]
        if claim.icer is not None:
            verdict = checker.icer(at, claim)
            other = None if verdict == "agrees" else checker.against(at, claim)
            against = None if other is None else compared.names[other]
            rows.append((claim.strategy, "icer", claim.icer, icer, None, status, verdict, against))
        if claim.status is not None:
            rows.append(
                (claim.strategy, "status", math.nan, icer, claim.status, status, checker.status(at, claim.status), None)
            )
    return pd.DataFrame(rows, columns=_COLUMNS)


def findings(checked: pd.DataFrame) -> Iterator[Finding]:
    named = {verdict: series(rows["strategy"].unique()) for verdict, rows in checked.groupby("verdict")}
    if "differs" in named:
        yield Finding(
            _("Rounding cannot explain the applicant's claims for: {names}.", names=named["differs"]), caution=True
        )
    if "inputs" in named:
        text = _(
            "The claims differ by no more than rounded costs and outcomes could explain for: {names}.",
            names=named["inputs"],
        )
        yield Finding(text, caution=True)
    if named.keys() == {"agrees"}:
        yield Finding(_("Every claimed ICER and statement of dominance agrees with the recomputed result."))


def table(checked: pd.DataFrame, price: str) -> Table:
    def status(name: str) -> str:
        return {"frontier": _("Not dominated"), "dominant": _("Dominant")}.get(name) or status_text(name)

    def claimed(row: Record) -> str:
        return exact(row["claimed_icer"]) if row["claim"] == "icer" else status(row["claimed_status"])

    def recomputed(row: Record) -> str:
        if row["claim"] == "status" or row["status"] != "frontier":
            return status(row["status"])
        return _("No ICER") if row["icer"] is None else fixed(row["icer"], decimals_for([row["icer"]], money=True))

    def verdict(row: Record) -> str:
        if row["taken_against"] and row["verdict"] == "inputs":
            return _("Within the rounding of the inputs, or taken against {name}", name=row["taken_against"])
        if row["taken_against"]:
            return _("Differs: taken against {name}", name=row["taken_against"])
        return {"agrees": _("Agrees"), "inputs": _("Within the rounding of the inputs"), "differs": _("Differs")}[
            row["verdict"]
        ]

    return Table(
        _("The applicant's claims, recomputed"),
        checked,
        [
            Column("strategy", _("Intervention")),
            Column(
                "claim", _("Claim"), words=lambda row: price if row["claim"] == "icer" else _("Statement of dominance")
            ),
            Column("claimed_icer", _("Claimed"), "exact", words=claimed),
            Column("icer", _("Recomputed"), "money", words=recomputed),
            Column("verdict", _("Verdict"), words=verdict),
        ],
        strong=lambda row: row["verdict"] == "differs",
    )
