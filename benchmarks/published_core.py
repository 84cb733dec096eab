"""The Danish annex's and Eckermann's printed figures beside ours."""

from pathlib import Path

import hecon_nb as hn

REPORTS = Path(__file__).resolve().parent.parent / "reports"
ANNEX, ECKERMANN = "Danish Health Technology Council, annex, 2021", "Eckermann, Briggs and Willan, 2008"


def compare() -> list[tuple[str, str, float, float, str]]:
    icer = hn.incremental(REPORTS / "danish-annex/alternatives.csv").tables["incremental"].set_index("strategy").icer
    gerd = REPORTS / "gerd/strategies.csv"
    switch = hn.incremental(gerd, better="lower").tables["optimal"].set_index("strategy").threshold_from
    tables = hn.disutility(gerd, better="lower").tables
    dominance = tables["efficiency"].set_index("strategy").dominance
    weight = tables["targets"].set_index(["strategy", "peer"]).weight
    from_table = "Its Table 1 gives the computed value"
    swapped = "The appendix swaps D and F; its Table 1 does not"
    return [
        *(
            (ANNEX, f"Table 17, ICER of {s}", value, icer[s], "")
            for s, value in (("C", 1667), ("B", 3286), ("D", 21000))
        ),
        *(
            (ECKERMANN, f"Switch to {s}", value, switch[s], from_table)
            for s, value in (("A", 10), ("E", 36), ("B", 243))
        ),
        (ECKERMANN, "Table 1, dominance of D", 0.682, dominance["D"], "Its appendix has 0.681"),
        (ECKERMANN, "Table 1, dominance of F", 0.103, dominance["F"], ""),
        (ECKERMANN, "Appendix, efficiency of D", 0.897, 1 - dominance["D"], swapped),
        (ECKERMANN, "Appendix, efficiency of F", 0.319, 1 - dominance["F"], swapped),
        (ECKERMANN, "Appendix, weight of A in D's target", 0.680, weight["D", "A"], ""),
        (ECKERMANN, "Appendix, weight of B in F's target", 0.561, weight["F", "B"], from_table),
    ]
