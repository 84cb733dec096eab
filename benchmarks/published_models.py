"""Markov models against published results."""

from pathlib import Path

import numpy as np

import hecon_nb as hn

HIV = Path(__file__).parent.parent / "reports" / "hiv-textbook" / "model.yaml"
BRIGGS = "Briggs, Claxton and Sculpher (2006), the HIV model, as heemod's tests record it"
SENDI = "Sendi (2005), chapter 9, Table I"
STRATA = ["0-49", "50-74", "75+"]
MONTHLY = [[0.8785, 0.0735, 0.0480], [0.1226, 0.6607, 0.2167], [0.0096, 0.0249, 0.9655]]  # 1996-1997.


def _monthly_row_from_six_months() -> list[float]:
    """The six-month matrix is not printed, so it is rebuilt from the monthly one and then converted back."""
    half_year = np.linalg.matrix_power(MONTHLY, 6)
    model = {
        "states": STRATA,
        "start": STRATA[0],
        "cycles": 1,
        "cycle_years": "1 / 12",
        "transition_years": "1 / 2",
        "strategies": ["Cohort"],
        "transitions": {s: dict(zip(STRATA, row, strict=True)) for s, row in zip(STRATA, half_year, strict=True)},
    }
    return hn.markov(model).tables["trace"].query("cycle == 1")["share"].tolist()


def compare() -> list[tuple[str, str, float, float, str]]:
    table = hn.markov(HIV).tables["incremental"].set_index("strategy")
    published = [
        ("Monotherapy", "cost", "cost", 44663.45356),
        ("Monotherapy", "effect", "life-years", 7.9912066),
        ("Combination", "cost", "cost", 50601.65133),
        ("Combination", "effect", "life-years", 8.9373889),
        ("Combination", "icer", "ICER", 6275.9556),
    ]
    rows = [(BRIGGS, f"{name}, {what}", value, float(table.loc[name, key]), "") for name, key, what, value in published]
    remark = "A round trip, since the six-month matrix is not printed."
    for stratum, value, computed in zip(STRATA, MONTHLY[0], _monthly_row_from_six_months(), strict=True):
        rows.append((SENDI, f"Monthly probability from CD4 0-49 to {stratum}, 1996-1997", value, computed, remark))
    return rows


if __name__ == "__main__":
    for row in compare():
        print(row)
