import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hecon_nb as hn
from hecon_nb.errors import InputError
from hecon_nb.methods.draws import Draws
from hecon_nb.methods.information import binomial_quantile


def model(benefit, parameters):
    """New gains `benefit` over Old at no cost, so at a threshold of 1 that is its net benefit."""
    effect = np.column_stack([np.zeros(len(parameters)), benefit])
    return Draws(("Old", "New"), np.zeros_like(effect), effect, parameters)


def normals(count, draws=5000, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(draws, count))).add_prefix("x")


def normal_value(mean, sd):
    """The value of learning a normal net benefit."""
    z = abs(mean) / sd
    return sd * (stats.norm.pdf(z) - z * stats.norm.sf(z))


def evpi_of(benefit):
    return np.maximum(benefit, 0).mean() - max(benefit.mean(), 0)


def evppi(draws, **keys):
    return hn.information(draws, **{"threshold": 1} | keys).tables["evppi"].set_index("parameters")


def test_evppi_of_a_linear_model_is_the_normal_loss_integral():
    x = normals(4)
    found = evppi(model(0.5 + 2 * x.x0 + x.x1 + x.x2, x), groups=[["x1", "x2"]])
    for name, sd in {"x0": 2, "x1": 1, "x1, x2": 2**0.5}.items():
        assert found.evppi[name] == pytest.approx(normal_value(0.5, sd), abs=3 * found.se[name])
    assert 0 <= found.evppi["x3"] < 0.005


def test_the_standard_error_matches_the_spread_over_repeated_analyses():
    runs = [normals(2, 1000, seed) for seed in range(60)]
    found = pd.DataFrame([evppi(model(0.5 + x.x0 + 1.5 * x.x1, x[["x0"]])).loc["x0"] for x in runs])
    assert found.se.mean() == pytest.approx(found.evppi.std(), rel=0.25)
    assert found.evppi.mean() == pytest.approx(normal_value(0.5, 1), abs=0.015)


@pytest.mark.parametrize("members", [3, 4, 5, 12])
def test_a_group_of_any_size_finds_curves_and_interactions(members):
    x = normals(13)
    known = x.x0 * x.x1 + np.sin(2 * x.x2) + (x.x0 * x.x1 * x.x3 if members > 3 else 0)
    group = list(x)[:members]
    found = evppi(model(0.2 + known + x.x12, x), groups={"All": group}).loc[", ".join(group)]
    assert found["evppi"] == pytest.approx(evpi_of(0.2 + known + x.x12.mean()), rel=0.05)


def test_three_parameters_that_matter_only_together_are_found_in_a_large_group():
    x = normals(7)
    known = x.x0 * x.x2 * x.x4
    found = evppi(model(known + x.x6, x), groups=[list(x)[:6]]).iloc[:2].query("count == 6").iloc[0]
    assert found["evppi"] == pytest.approx(evpi_of(known), abs=3 * found["se"])


def test_a_noisy_outsider_neither_hides_a_parameter_nor_does_the_order_matter():
    x = normals(3)
    effect = np.column_stack([0 * x.x0, x.x0 + 0.3 * x.x1, 100 * x.x2 - 2000])
    first, second = (
        evppi(Draws(tuple(np.array(list("ABC"))[order]), 0 * effect, effect[:, order], x)).evppi["x0"]
        for order in ([0, 1, 2], [2, 0, 1])
    )
    assert first == pytest.approx(second)
    assert first == pytest.approx(evpi_of(x.x0), rel=0.03)


def test_constant_and_collinear_parameters_get_a_note():
    x = normals(2).assign(fixed=0.1, twice=lambda x: 2 * x.x0, flag=lambda x: 1.0 * (x.x1 > 0))
    result = hn.information(model(x.x0 + x.flag, x), threshold=1, groups=[["x0", "twice", "fixed"]])
    found = result.tables["evppi"].set_index("parameters").evppi
    assert found["fixed"] == 0
    assert found["x0, twice, fixed"] == pytest.approx(found["x0"], rel=0.01)
    assert "worth nothing to learn: fixed" in result.findings[-2]
    assert "x0 and twice are collinear" in result.findings[-1]


def test_the_curves_pass_through_the_tabulated_values_with_lower_better():
    x = normals(2, 1000)
    cost, harm = np.column_stack([0 * x.x0, 100 + 30 * x.x0]), np.column_stack([0 * x.x0, -1 + 0.3 * x.x1])
    tables = hn.information(Draws(("A", "B"), cost, harm, x), threshold=110, better="lower").tables
    curves = tables["curves"].query("threshold == 110")
    assert curves["value"].iloc[0] == pytest.approx(evpi_of(-110 * harm[:, 1] - cost[:, 1]))
    assert sorted(curves["value"][1:]) == pytest.approx(sorted(tables["evppi"]["evppi"]))


def test_the_population_is_discounted_from_its_second_year():
    x = normals(1, 100)
    row = hn.information(model(x.x0, x), threshold=1, population=100, years=3, discount=0.25).tables["evpi"].iloc[0]
    assert row["population"] == pytest.approx(row["per_person"] * (100 + 80 + 64))


def test_evsi_and_the_best_size_of_a_normal_study_follow_the_closed_form():
    x = normals(1, 20_000)
    study = {"name": "S", "design": "normal", "parameters": "x0", "sd": 10, "n": [0, 20, 500], "cost_per_patient": 1}
    tables = hn.information(model(0.3 + x.x0, x), threshold=1, population=2000, studies=[study]).tables
    sizes = np.arange(1, 1000)
    exact = normal_value(0.3, np.sqrt(sizes / (sizes + 100)))
    assert tables["evsi"]["evsi"].tolist() == pytest.approx([0, exact[19], exact[499]], abs=0.01)
    net = 2000 * exact - sizes
    assert net[tables["best_size"]["n"][0] - 1] > 0.98 * net.max()


def test_evsi_of_a_trial_equals_the_beta_binomial_sum_and_both_arms_are_paid_for():
    x = pd.DataFrame(np.random.default_rng(0).beta([4, 3], [6, 7], (20_000, 2)), columns=["old", "new"])
    study = {"name": "T", "design": "trial_binary", "parameters": ["old", "new"], "n": 15, "cost_per_patient": 2}
    result = hn.information(model(x.old - x.new, x), threshold=1, population=9000, studies=[study | {"fixed_cost": 7}])
    row, events = result.tables["evsi"].iloc[0], np.arange(16)
    chance = np.outer(stats.betabinom.pmf(events, 15, 4, 6), stats.betabinom.pmf(events, 15, 3, 7))
    exact = (chance * np.maximum(np.subtract.outer(4 + events, 3 + events) / 25, 0)).sum() - 0.1
    assert row["evsi"] == pytest.approx(exact, abs=3 * row["se"])
    assert row["enbs"] == pytest.approx(9000 * row["evsi"] - 7 - 2 * 30)
    assert result.at(size=15).tables["at_size"]["evsi"][0] == row["evsi"]


@pytest.mark.parametrize("size", [1, 30, 100_000])
def test_binomial_quantiles_equal_scipys(size):
    rng = np.random.default_rng(0)
    uniform, chance = rng.random(500), np.append(rng.beta(0.3, 0.3, 498), [0, 1])
    assert binomial_quantile(uniform, size, chance).tolist() == stats.binom.ppf(uniform, size, chance).tolist()


def test_parameters_pair_with_costs_by_their_draw_numbers():
    x = normals(1, 200).assign(draw=np.arange(1, 201))
    effects = pd.DataFrame({"draw": x.draw, "A": 0.0, "B": x.x0})
    keys = {"costs": effects.assign(B=0.0), "effects": effects, "threshold": 1}
    shuffled = x.sample(frac=1, random_state=0)
    assert hn.information(parameters=shuffled, **keys).tables["evppi"]["share"][0] == pytest.approx(1)
    with pytest.raises(InputError, match="which rows"):
        hn.information(parameters=x[["x0"]], **keys | {"costs": keys["costs"][::-1]})
    with pytest.raises(InputError, match=r"has 199 draws but .* 200"):
        hn.information(parameters=x[1:], **keys)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"groups": [["x0", "x9"]]}, "no parameter called 'x9'"),
        ({"studies": [{"name": "S", "design": "binary", "parameters": "x0"}]}, "must lie from 0 to 1"),
        ({"studies": [{"name": "S", "design": "normal", "parameters": "x0"}]}, "needs an `sd`"),
        ({"studies": [{"name": "S", "design": "trial_binary", "parameters": "x0"}]}, "two parameters"),
        ({"discount": 3.5}, "discount"),
    ],
)
def test_research_that_cannot_be_valued_is_refused(keys, cause):
    x = normals(1, 50)
    with pytest.raises(InputError, match=cause):
        hn.information(model(x.x0, x), **keys)


def test_parameters_are_not_paired_with_draws_in_another_order(tmp_path):
    rows = "".join(f"{n},1,0,{n % 7},{n}\n" for n in range(20, 0, -1))
    (tmp_path / "d.csv").write_text("draw,e.A,c.A,e.B,c.B\n" + rows)
    (tmp_path / "p.csv").write_text("p,q\n" + "0.5,0.25\n" * 20)
    with pytest.raises(InputError, match="which rows"):
        hn.information(tmp_path / "d.csv", parameters=tmp_path / "p.csv")
