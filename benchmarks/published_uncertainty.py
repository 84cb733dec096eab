"""Published figures on uncertainty beside ours. Neither paper prints its draws, so only part can be recomputed."""

from pathlib import Path

import pandas as pd
import yaml

import hecon_nb as hn

Row = tuple[str, str, float, float, str]
IVF = Path(__file__).resolve().parent.parent / "reports" / "ivf"


def eckermann() -> list[Row]:
    """A difference in expected loss is one in mean net benefit, so it holds whatever the spread of the draws."""
    means = pd.DataFrame({"cost": [28, 438, 0, 147, 87, 297], "effect": [3.04, 0, 5.69, 7.81, 1.32, 0.72]})
    table = means.assign(strategy=list("ABCDEF"), cost_sd=0, effect_sd=0)
    loss = hn.probabilistic(table, threshold=100, better="lower", draws=2).tables["loss"].set_index("strategy")["mean"]
    printed = {"A": 115.8, "B": 223.9, "C": 355.6, "D": 715.2, "F": 154.2}
    return [
        (
            "Eckermann 2008, Table 2",
            f"Expected net loss of {name} less that of E, at $100",
            round(value - 4.9, 1),
            loss[name] - loss["E"],
            "Computed from Table 1; the paper averages 1,000 draws that it does not print.",
        )
        for name, value in printed.items()
    ]


def postmus() -> list[Row]:
    example = yaml.safe_load((IVF / "submission.yaml").read_text(encoding="utf-8"))["appraisals"][0]
    tables = hn.multicriteria(IVF / example["data"], criteria=example["criteria"]).tables
    confidence = tables["confidence"].set_index("strategy")["confidence_factor"]
    weight = tables["central_weights"].set_index(["strategy", "criterion"])["weight"]
    printed = {"3× eSET": (0.801, 0.066), "3× STP": (0.870, 0.342), "3× DET": (0.474, 0.687)}
    source = "Postmus 2013, Table 3"
    remark = "Illustrative: sampled from Table 1, with an assumed correlation between strategies."
    return [
        row
        for name, (factor, birth) in printed.items()
        for row in (
            (source, f"Confidence factor of {name}", factor, confidence[name], remark),
            (source, f"Central weight of live birth for {name}", birth, weight[name, "Live birth"], remark),
        )
    ]


def compare() -> list[Row]:
    return [*eckermann(), *postmus()]


if __name__ == "__main__":
    for found in compare():
        print(*found, sep=" | ")
