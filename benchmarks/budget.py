"""The speed of league tables and allocations, against scipy's milp and the thesis's genetic search."""

from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy import optimize, sparse

import hecon_nb as hn
from hecon_nb.methods.solvers import silenced

T = TypeVar("T")
Row = dict[str, object]
TREATMENTS = Path(__file__).parents[1] / "reports" / "whole-patients" / "uncertain.csv"
THESIS = {100_000: 6_179, 500_000: 33_387, 1_000_000: 56_914, 1_500_000: 82_493}
PEER_DRAWS = 300


def timed(work: Callable[[], T]) -> tuple[float, T]:
    started = perf_counter()
    answer = work()
    return perf_counter() - started, answer


def interventions(count: int, groups: int, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    cost = rng.uniform(10, 200, count)
    names = [f"i{at:04}" for at in range(count)]
    effect = cost * rng.uniform(0.05, 0.3, count)
    return pd.DataFrame({"strategy": names, "group": np.arange(count) % groups, "cost": cost, "effect": effect})


def bare_milp(cost: np.ndarray, effect: np.ndarray, groups: np.ndarray, budget: float) -> np.ndarray:
    members = sparse.csr_array((np.ones(len(cost)), (groups, np.arange(len(cost)))))
    limits = [optimize.LinearConstraint(cost, ub=budget), optimize.LinearConstraint(members, ub=1)]
    return optimize.milp(-effect, integrality=1, bounds=(0, 1), constraints=limits, options={"mip_rel_gap": 0}).x > 0.5


def allocations() -> list[Row]:
    data, rows = pd.read_csv(TREATMENTS), []
    repr(hn.allocation(data, budget=0))  # Loads the solver.
    for budget, printed in THESIS.items():
        result = hn.allocation(data, budget=budget, overspend_price=10)
        seconds, _ = timed(result.__repr__)
        totals = result.tables["totals"].iloc[0]
        assert totals.penalised_effect >= printed
        rows.append(
            {
                "work": f"Stochastic allocation, 11 treatments and 3,000 patients, budget {budget:,}",
                "baseline": f"The thesis's search: up to 2 hours, for an effect of {printed:,}",
                "target": "Proven optimal in about 1 s",
                "measured": f"{seconds:.2f} s, gap {totals.gap:g}; effect {totals.penalised_effect:,.0f}, which is "
                f"{totals.penalised_effect - printed:,.0f} more",
                "met": bool(seconds < 1 and totals.gap == 0),
            }
        )
    return rows


def large_league() -> Row:
    ours = peers = 0.0
    for seed in range(5):
        data, budget = interventions(2000, 500, seed), 25_000
        with silenced():
            seconds, chosen = timed(lambda d=data, b=budget: bare_milp(*d[["cost", "effect"]].values.T, d.group, b))
        peers += seconds / 5
        seconds, tables = timed(lambda d=data, b=budget: hn.league(d, budget=b).tables)
        ours += seconds / 5
        assert np.isclose(tables["totals"].effect.item(), data.effect @ chosen, rtol=1e-9)
    return {
        "work": "League of 2,000 interventions in 500 groups, from a DataFrame to every table (mean of 5 problems)",
        "baseline": f"One bare milp call: {peers:.2f} s",
        "target": "At most 2 times as long",
        "measured": f"{ours:.2f} s, {ours / peers:.2f} times as long",
        "met": ours <= 2 * peers,
    }


def stochastic_league(groups: int) -> Row:
    data, budget = (
        interventions(30, groups, 0).assign(cost_sd=lambda d: d.cost / 10, effect_sd=lambda d: d.effect / 5),
        800,
    )
    ours, _ = timed(lambda: hn.league(data, budget=budget, draws=10_000).tables)
    few = hn.league(data, budget=budget, draws=PEER_DRAWS)
    draws = few.draws()
    with silenced():
        seconds, chosen = timed(
            lambda: [bare_milp(*draw, data.group, budget) for draw in zip(draws.cost, draws.effect, strict=True)]
        )
    assert np.array_equal(few.tables["inclusion"].probability, np.mean(chosen, axis=0))
    peer = seconds * 10_000 / PEER_DRAWS
    return {
        "work": f"Stochastic league, 10,000 draws × 30 interventions in {groups} groups, to every table",
        "baseline": f"One milp call a draw: {peer:.0f} s (scaled from {PEER_DRAWS} draws, on which both agree exactly)",
        "target": "At least 50 times as fast",
        "measured": f"{ours:.2f} s, {peer / ours:.0f} times as fast",
        "met": peer >= 50 * ours,
    }


def measure() -> list[Row]:
    return [*allocations(), large_league(), stochastic_league(10), stochastic_league(30)]


if __name__ == "__main__":
    for row in measure():
        print(*row.values(), sep=" | ")
