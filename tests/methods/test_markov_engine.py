"""The engines against closed forms, a slow and obvious version, and each other."""

import math
import tracemalloc
from collections import defaultdict

import numpy as np
import pytest
from markov_models import HIV, one_year, totals, two_states

import hecon_nb as hn
from hecon_nb import InputError, progress
from hecon_nb.methods import markov_cohort
from hecon_nb.methods.cycle_length import matrix_power


@pytest.mark.parametrize(("counting", "early", "late"), [("start", 1, 0), ("end", 0, 1), ("half-cycle", 0.5, 0.5)])
def test_constant_mortality_gives_a_geometric_series(counting, early, late):
    model = two_states(cycles=30, cycle_years="1 / 4", counting=counting, discount={"cost": "5%", "effect": "1.5%"})

    def series(rate):
        ratio = 0.6 * (1 + rate) ** -0.25
        return (early + late * ratio) * (1 - ratio**30) / (1 - ratio) / 4

    assert totals(model | {"initial_cost": 500}) == pytest.approx((500 + 1200 * series(0.05), series(0.015)), rel=1e-12)


def test_the_textbook_hiv_model_gives_its_published_results():
    table = hn.markov(HIV).tables["incremental"]
    assert table["cost"].tolist() == pytest.approx([44663.45356, 50601.65133])
    assert table["effect"].tolist() == pytest.approx([7.9912066, 8.9373889])
    assert table["icer"][1] == pytest.approx(6275.9556)


def test_a_stepped_rate_discounts_each_period_at_its_own_rate():
    model = two_states(cycles=4, transitions={}, discount={"cost": {"0": "10%", "2": "5%"}, "effect": 0})
    assert totals(model)[0] == pytest.approx(1200 * (1 / 1.1 + (1 + 1 / 1.05 + 1 / 1.05**2) / 1.1**2))


def test_a_tunnel_equals_its_states_written_out():
    short = two_states(
        states=["Well", "Ill", "Dead"],
        start={"Well": 0.7, "Ill": "rest"},
        cycles=12,
        counting="half-cycle",
        discount=0.03,
        tunnels={"Ill": 3},
        transitions={
            "Well": {"Well": "rest", "Ill": 0.2},
            "Ill": {"Well": 0.1, "Ill": "rest", "Dead": "0.1 * cycle_in_state"},
        },
        costs={"Ill": "900 / cycle_in_state"},
        effects={"Well": 1, "Ill": 0.5},
    )
    ill = ["Ill1", "Ill2", "Ill3"]
    rows = {name: {"Well": 0.1, ill[min(k, 2)]: "rest", "Dead": 0.1 * k} for k, name in enumerate(ill, 1)}
    long = short | {
        "states": ["Well", *ill, "Dead"],
        "start": {"Well": 0.7, "Ill1": 0.3},
        "tunnels": {},
        "transitions": {"Well": {"Well": "rest", "Ill1": 0.2}} | rows,
        "costs": {name: 900 / k for k, name in enumerate(ill, 1)},
        "effects": {"Well": 1} | dict.fromkeys(ill, 0.5),
    }
    assert totals(short) == pytest.approx(totals(long), rel=1e-12)


@pytest.mark.parametrize("patients", [None, 50])
def test_a_length_of_stay_that_nobody_reaches_is_not_judged(patients):
    model = two_states(transitions={"Alive": {"Alive": "rest", "Dead": "sqrt(cycle - cycle_in_state)"}})
    assert totals(model, patients=patients) == (2400, 2)


def random_model(seed):
    """A model with every feature, and its expected totals from a plain walk over (state, length of stay)."""
    random = np.random.default_rng(seed)
    size, cycles, years = int(random.choice([2, 3, 5, 14])), int(random.integers(1, 9)), random.choice([0.5, 1, 2])
    names, counting = [f"S{at}" for at in range(size)], ["start", "end", "half-cycle"][seed % 3]
    risk = random.random((size, size)) * (random.random((size, size)) < 0.8) / size
    by_time, by_stay = (
        random.random(size) * (seed % 2),
        random.random(size) * (random.random(size) < 0.5) * (seed % 4 == 1),
    )
    cost, toll, start = random.random(size) * 100, random.random(size) * 50, random.dirichlet(np.ones(size))

    def divisor(at):
        return (
            "1"
            + f" + {by_time[at]} * cycle" * bool(by_time[at])
            + f" + {by_stay[at]} * cycle_in_state" * bool(by_stay[at])
        )

    moves = [[to for to in range(size) if to != at and risk[at, to]] for at in range(size)]
    model = {
        "states": names,
        "start": dict(zip(names, start, strict=True)),
        "cycles": cycles,
        "cycle_years": years,
        "counting": counting,
        "discount": {"cost": 0.05, "effect": 0.02},
        "parameters": {"scale": {"value": 1, "distribution": "uniform", "low": 0.99, "high": "101%"}},
        "strategies": ["Only"],
        "transitions": {
            name: {name: "rest"} | {names[to]: f"scale * {risk[at, to]} / ({divisor(at)})" for to in moves[at]}
            for at, name in enumerate(names)
        },
        "costs": {name: {"care": f"{cost[at]} * ({divisor(at)})"} for at, name in enumerate(names)},
        "transition_costs": {
            name: {names[to]: f"{toll[at]} * cycle" for to in moves[at][:1]} for at, name in enumerate(names)
        },
        "entry_effects": {names[to]: -0.1 for to in moves[0][:1]},
        "effects": {name: at / size for at, name in enumerate(names)},
        "initial_cost": 7,
    }

    def walk(scale=1.0):
        early = {"start": 1, "end": 0, "half-cycle": 0.5}[counting]
        shares, total = {(at, 1): share for at, share in enumerate(start)}, np.array([7.0, 0])
        for cycle in range(1, cycles + 1):
            following, before, after = defaultdict(float), np.zeros(2), np.zeros(2)
            for (at, stay), share in shares.items():
                leaving = {
                    to: scale * risk[at, to] / (1 + by_time[at] * cycle + by_stay[at] * stay) for to in moves[at]
                }
                following[at, stay + 1] += share * (1 - sum(leaving.values()))
                for to, chance in leaving.items():
                    following[to, 1] += share * chance
                    once = (
                        share
                        * chance
                        * np.array([toll[at] * cycle * (to == moves[at][0]), -0.1 * (to in moves[0][:1])])
                    )
                    before, after = before + once, after + once
            for amounts, held in ((before, shares), (after, following)):
                for (at, stay), share in held.items():
                    amounts += (
                        years * share * np.array([cost[at] * (1 + by_time[at] * cycle + by_stay[at] * stay), at / size])
                    )
            worth = np.array([1.05, 1.02]) ** -years
            total += early * before * worth ** (cycle - 1) + (1 - early) * after * worth**cycle
            shares = following
        return total

    return model, walk


@pytest.mark.parametrize("seed", range(24))
def test_the_cohort_and_its_draws_match_a_plain_walk(seed, monkeypatch):
    if seed % 5 < 2:  # So that chunks of draws and blocks of cycles have seams.
        monkeypatch.setattr(markov_cohort, "VALUES_AT_ONCE", 200)
    model, walk = random_model(seed)
    result = hn.markov(model, draws=7)
    assert result.means().loc[0, ["cost", "effect"]].tolist() == pytest.approx(walk(), rel=1e-10)
    draws = result.draws()
    assert [draws.cost[-1, 0], draws.effect[-1, 0]] == pytest.approx(
        walk(draws.parameters["scale"].iloc[-1]), rel=1e-10
    )


@pytest.mark.parametrize("seed", range(12))
def test_individuals_average_to_the_cohort(seed):
    model, walk = random_model(seed)
    row, (cost, effect) = hn.markov(model, patients=20_000).tables["incremental"].iloc[0], walk()
    assert abs(row["cost"] - cost) < 4 * row["cost_se"] < 0.05 * cost
    assert abs(row["effect"] - effect) < 4 * row["effect_se"]


def test_patients_meet_the_same_chance_under_every_strategy():
    noise = {"value": 100, "distribution": "gamma", "se": 80, "varies": "cycle"}
    model = two_states(cycles=9, parameters={"care": noise}, strategies=["A", "B"], costs={"Alive": "care"})
    table = hn.markov(model, patients=500).tables["individuals"].set_index("quantity")
    assert table.loc[["delta_cost", "delta_effect"], ["mean", "se"]].eq(0).all(axis=None)
    assert table.loc["cost", "se"].min() > 5


@pytest.mark.parametrize(("varies", "spread"), [("cycle", 4 * 30), ("patient", 16 * 30)])
def test_a_cost_drawn_each_cycle_averages_out_and_one_drawn_once_does_not(varies, spread):
    care = {"value": 100, "distribution": "normal", "se": 30, "varies": varies}
    model = two_states(cycles=16, transitions={}, parameters={"care": care}, costs={"Alive": "care"})
    assert hn.markov(model, patients=10_000).tables["incremental"]["cost_se"][0] == pytest.approx(
        spread / 100, rel=0.03
    )


def test_prediction_intervals_follow_the_central_limit_theorem():
    tables = hn.markov(HIV, patients=4000, cohort_size=400, resamples=2000).tables
    row, spread = tables["prediction"].iloc[0], tables["incremental"]["effect_se"] * math.sqrt(4000 / 400)
    assert row["effect_upper"] - row["effect_lower"] == pytest.approx(2 * 1.96 * math.hypot(*spread), rel=0.07)
    assert row["effect_lower"] < row["delta_effect"] < row["effect_upper"]


@pytest.mark.parametrize(
    ("keys", "mean", "sd"),
    [
        ({"value": 0.2, "distribution": "beta", "se": 0.1}, 0.2, 0.1),
        ({"value": 900, "distribution": "gamma", "se": 300, "low": 1, "high": 9000}, 900, 300),
        ({"value": 2, "distribution": "lognormal", "se": 0.5}, 2, 0.5),
        ({"value": 1, "distribution": "lognormal", "low": 0.5, "high": 2}, 1, math.sqrt(math.expm1(0.12507))),
        ({"value": 10, "distribution": "normal", "low": 6.08, "high": 13.92}, 10, 2),
        ({"value": 1, "distribution": "triangular", "low": 0, "high": 5}, 2, math.sqrt(21 / 18)),
        ({"value": 3, "distribution": "uniform", "low": 0, "high": 6}, 3, math.sqrt(3)),
    ],
)
def test_draws_have_the_stated_moments_and_the_base_case_the_stated_value(keys, mean, sd):
    result = hn.markov(one_year({"price": keys}), draws=50_000)
    cost = result.draws().cost[:, 1]
    assert (cost.mean(), cost.std()) == pytest.approx((mean, sd), rel=0.015)
    assert result.means()["cost"][1] == keys["value"]


def test_a_row_of_counts_is_a_dirichlet():
    model = two_states(cycles=1, transitions={"Alive": {"counts": {"Alive": 30, "Dead": 10}}})
    result = hn.markov(model, draws=50_000)
    draws = result.draws()
    assert result.means()["effect"][0] == 0.75
    assert draws.effect.var() == pytest.approx(0.75 * 0.25 / 41, rel=0.03)
    assert draws.parameters.sum(axis=1).to_numpy() == pytest.approx(1)


def test_draws_do_not_depend_on_the_other_parameters_or_the_order_of_strategies():
    price, gain = {"value": 9, "distribution": "gamma", "se": 3}, {"value": 0.1, "distribution": "beta", "se": 0.02}
    first = hn.markov(one_year({"price": price})).draws()
    second = hn.markov(
        one_year({"gain": gain, "price": price}, strategies={"New": {"treated": 1}, "Usual": {}})
    ).draws()
    assert len(first) == 10_000
    assert np.array_equal(first.cost, second.cost[:, ::-1])


@pytest.mark.parametrize(
    "monthly",
    [
        [[0.8785, 0.0735, 0.0480], [0.1226, 0.6607, 0.2167], [0.0096, 0.0249, 0.9655]],  # Sendi, chapter 9, Table I.
        [[0.9, 0.1, 0], [0, 0.9, 0.1], [0, 0, 1]],  # It lacks an eigenvector.
        [[0, 0.5, 0.5], [0, 0.9, 0.1], [0, 0, 1]],  # It is singular.
    ],
)
def test_the_sixth_root_of_six_months_is_one_month(monthly):
    half_year = np.linalg.matrix_power(np.array(monthly), 6)
    assert matrix_power(half_year[None], 1 / 6)[0] == pytest.approx(np.array(monthly), abs=1e-9)


def three_states(matrix, **changes):
    names = ["A", "B", "C"]
    rows = {
        name: {to: p for to, p in zip(names, row, strict=True) if p} for name, row in zip(names, matrix, strict=True)
    }
    return two_states(states=names, start="A", transitions=rows, costs={"B": 100}, effects={"A": 1}) | changes


@pytest.mark.parametrize("patients", [None, 300])
def test_a_converted_matrix_gives_what_the_matrix_for_one_cycle_gives(patients):
    monthly = np.array([[0.9, 0.1, 0], [0, 0.8, 0.2], [0, 0, 1]])
    yearly = np.linalg.matrix_power(monthly, 12)
    for given, years, plain, cycle in ((yearly, 1, monthly, "1/12"), (monthly, "1/12", yearly, 1)):
        converted = totals(three_states(given, transition_years=years, cycle_years=cycle, cycles=6), patients=patients)
        assert converted == pytest.approx(totals(three_states(plain, cycle_years=cycle, cycles=6), patients=patients))


def test_each_draw_and_cycle_has_its_own_conversion():
    risk = {"risk": {"value": 0.19, "distribution": "beta", "se": 0.03}}
    rows = {"Alive": {"Alive": "rest", "Dead": "risk * cycle"}}
    draws = hn.markov(two_states(parameters=risk, transitions=rows, transition_years=2), draws=20).draws()
    first, second = (np.sqrt(1 - cycle * draws.parameters["risk"].to_numpy()) for cycle in (1, 2))
    assert draws.effect[:, 0] == pytest.approx(first + first * second)


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ([[0.5, 0.5, 0], [0, 0.6, 0.4], [0, 0, 1]], "probability of -0.* from 'A' to 'C'"),
        ([[0.1, 0.9, 0], [0.9, 0.1, 0], [0, 0, 1]], "is not real"),
        ([[0, 1, 0], [0, 0, 1], [0, 0, 1]], "no valid matrix"),
    ],
)
def test_a_matrix_with_no_valid_root_is_refused(matrix, words):
    with pytest.raises(InputError, match=words):
        hn.markov(three_states(matrix, transition_years=2))


def test_memory_does_not_grow_with_draws_times_cycles_and_progress_is_reported(monkeypatch):
    risk = {"risk": {"value": 0.001, "distribution": "beta", "se": 0.0001}}
    rows = {"Alive": {"Alive": "rest", "Dead": "risk * exp(cycle / 1000)"}}
    result, shares = hn.markov(two_states(cycles=1200, parameters=risk, transitions=rows)), []
    monkeypatch.setattr(progress, "QUIET_SECONDS", -1)
    monkeypatch.setattr(progress, "listener", lambda _, share: shares.append(share))
    tracemalloc.start()
    result.draws()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000 * 1200 * 8 / 4
    assert len(shares) > 2 and shares == sorted(shares)
