"""League tables, allocations and portfolios, beside the figures that their papers print."""

from collections.abc import Iterator
from pathlib import Path

import hecon_nb as hn

Row = tuple[str, str, float, float, str]
REPORTS = Path(__file__).parents[1] / "reports"


def murray() -> Iterator[Row]:
    source, data = "Murray and others (2000)", REPORTS / "who-league" / "interventions.csv"
    tables = hn.league(data, budgets=[170, 190], current=["a1", "c1"]).tables
    icers = tables["league"].set_index("strategy").icer
    printed = {"c1": 2.3, "b2": 7.1, "c2": 8.0, "b3": 10.0, "c3": 11.1, "c4": 25.0, "a2": 25.5, "a4": 33.3}
    for name, icer in printed.items():
        yield f"{source}, Table 5", f"ICER of {name}", icer, icers[name], ""
    effects = tables["rules"].set_index(["rule", "budget"]).effect
    yield source, "Best mix at 170", 39, effects["optimum", 170], ""
    yield source, "Best mix at 190", 41.5, effects["optimum", 190], ""
    yield source, "Incremental analysis from a1 and c1, at 190", 27.5, effects["incremental", 190], ""
    yield f"{source}, note d", "Ranking by average ratio, at 170", 31, effects["average", 170], ""
    limited = hn.league(data, budget=170, limits={"cash": 70, "infrastructure": 100}).tables["totals"]
    yield f"{source}, Table 4", "Best mix within two limits", 36.5, limited.effect.item(), ""
    interaction = {"between": ["Treatment", "Vaccination"], "burden": 1000}
    combined = hn.league(data.with_name("tuberculosis.csv"), interactions=[interaction]).tables["ratios"]
    for level, benefit in ((50, 600), (75, 650), (100, 700)):
        name = f"DOTS + BCG {level}%"
        yield f"{source}, Figure 3", f"Benefit of {name}", benefit, combined.set_index("strategy").effect[name], ""


def allocation() -> Iterator[Row]:
    source, folder = "Sendi and Al (2003)", REPORTS / "whole-patients"
    printed = {100_000: 10_000, 500_000: 40_000, 1_000_000: 65_856, 1_100_000: 70_713, 1_200_000: 75_571}
    totals = hn.allocation(folder / "treatments.csv", budgets=list(printed)).tables["totals"]
    for (budget, effect), found in zip(printed.items(), totals.effect, strict=True):
        remark = "The paper's allocation is feasible, but not optimal" if found > effect else ""
        yield f"{source}, Table 2", f"Effect at {budget:,}", effect, found, remark
    printed = {100_000: 6_179, 500_000: 33_387, 1_000_000: 56_914, 1_500_000: 82_493}
    totals = hn.allocation(folder / "uncertain.csv", budgets=list(printed), overspend_price=10).tables["totals"]
    for (budget, effect), found in zip(printed.items(), totals.penalised_effect, strict=True):
        remark = "The paper's genetic search stopped short; this is proven optimal"
        yield f"{source}, Table 4", f"Penalised effect at {budget:,}", effect, found, remark
    cautious = hn.allocation(
        folder / "uncertain.csv", budget=1e6, overspend_price=10, objective="variance", min_effect=4e4
    )
    remark = "No allocation reaches the printed variance under the paper's Table 3"
    yield f"{source}, Table 5", "Least variance", 898_704, cautious.tables["totals"].variance.item(), remark


def displacement() -> Iterator[Row]:
    data, source = REPORTS / "displacement" / "increments.csv", "Sendi, Al, Gafni and Birch (2003)"
    verdict = hn.displacement(data, before="Programme B", after="Programme A").tables["verdict"]
    yield source, "Money left over", 1_000_000, -verdict.delta_cost.item(), ""
    yield source, "Life-years gained", 1_000, verdict.delta_effect.item(), ""


def portfolio() -> Iterator[Row]:
    keys = {"threshold": 100_000, "risk_free": 0.05, "distribution": "truncated", "draws": 400_000, "benchmark": "A"}
    quantities = ("Mean return", "Standard deviation of the return", "Sharpe ratio", "Adjusted return")
    papers = {
        ("Sendi, Al and Rutten (2004), Table 2", "two"): {"A": (0.1499, 0.0803), "B": (0.2593, 0.1006)},
        ("Sendi, Al and Zimmermann (2004), Table 2", "three"): {
            "A": (0.0994, 0.0927, 0.53, 0.0994),
            "B": (0.2444, 0.2123, 0.92, 0.1349),
            "C": (0.2574, 0.4372, 0.47, 0.0940),
        },
    }
    for (source, count), printed in papers.items():
        returns = hn.portfolio(REPORTS / "return-on-investment" / f"{count}-programmes.csv", **keys).tables["returns"]
        found = returns.set_index("strategy")[["mean_return", "return_sd", "sharpe", "adjusted_return"]]
        for name, values in printed.items():
            for quantity, value, computed in zip(quantities, values, found.loc[name], strict=False):
                yield source, f"{quantity} of {name}", value, computed, "Both are simulated"


def compare() -> list[Row]:
    rows = [*murray(), *allocation(), *displacement(), *portfolio()]
    return [
        (source, quantity, float(printed), float(found), remark) for source, quantity, printed, found, remark in rows
    ]


if __name__ == "__main__":
    for row in compare():
        print(*row, sep=" | ")
