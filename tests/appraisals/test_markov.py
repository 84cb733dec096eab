import pytest
from markov_models import HIV, SAMPLE, one_year, two_states
from support import submit

import hecon_nb as hn
from hecon_nb import InputError
from hecon_nb.appraisals import submission_reader
from hecon_nb.intake import submission

TWO_VIEWS = two_states(
    transitions={},
    parameters={"years": 1},
    strategies={"Usual": {"treated": 0}, "New": {"treated": 1}},
    costs={"Alive": {"Drugs": "100 * treated", "Work": "-150 * treated * (cycle <= years)"}},
    effects={"Alive": "0.5 + 0.1 * treated"},
    perspectives={"Health care": {"omit": "Work"}, "Societal": {"discount": {"cost": "25%", "effect": 0}}},
    scenarios={"Lasting": {"years": 2}, "Short": {"cycles": 1}},
)


def test_scenarios_and_perspectives_stand_in_one_table():
    table = hn.markov(TWO_VIEWS).tables["scenarios"].query("strategy == 'New'")
    assert table["scenario"].tolist() == ["Base case", "Lasting", "Short"] * 2
    assert table["extra_cost"].tolist() == pytest.approx([200, 200, 100, -40 + 64, -40 - 32, -40])
    assert table["extra_effect"].tolist() == pytest.approx([0.2, 0.2, 0.1] * 2)


def test_any_scenario_and_perspective_can_be_the_main_result():
    result = hn.markov(hn.markov(TWO_VIEWS), scenario="Lasting", perspective="Societal")
    assert result.means()["cost"].tolist() == pytest.approx([0, -72])
    assert result.tables["undiscounted"]["undiscounted_cost"].tolist() == [0, -100]
    with pytest.raises(InputError, match="Did you mean 'Societal'"):
        hn.markov(TWO_VIEWS, perspective="societal")


def test_a_choice_that_depends_on_the_perspective_is_pointed_out():
    assert any("New under “Lasting, Societal”" in text for text in hn.markov(TWO_VIEWS, threshold=50).findings)
    assert "The choice is the same in every scenario and perspective." in hn.markov(TWO_VIEWS, threshold=5000).findings


@pytest.mark.parametrize("patients", [None, 500])
def test_the_breakdowns_add_up(patients):
    tables = hn.markov(SAMPLE, patients=patients).tables
    whole, parts = tables["undiscounted"].set_index("strategy"), tables["categories"].groupby("strategy", sort=False)
    for key in ("cost", "undiscounted_cost"):
        assert parts[key].sum().tolist() == pytest.approx(whole[key].tolist())
    assert tables["trace"].groupby(["strategy", "cycle"])["share"].sum().to_numpy() == pytest.approx(1)
    alive = tables["occupancy"].query("state != 'Dead'").groupby("strategy", sort=False)["years"].sum()
    assert alive.tolist() == pytest.approx(whole["life_years"].tolist())


def test_an_outcome_to_be_avoided_counts_the_other_way():
    result = hn.markov(one_year({"gain": -0.1}), better="lower", threshold=10_000, patients=10, cohort_size=5)
    assert result.tables["incremental"]["icer"][1] == pytest.approx(9000)
    assert result.tables["prediction"]["delta_effect"][0] == pytest.approx(0.1)
    assert "New is the cost-effective choice" in result.findings[0]


def test_a_later_appraisal_gets_the_base_case_or_the_draws():
    result = hn.markov(HIV, draws=50)
    assert hn.incremental(result).tables["incremental"]["icer"][1] == pytest.approx(6275.9556)
    assert result.draws().parameters.shape == (50, 10)
    with pytest.raises(InputError, match="no uncertain parameter"):
        hn.markov(two_states()).draws()


def test_likely_slips_earn_a_caution():
    model = two_states(parameters={"forgotten": 1}, discount=None)
    text = " ".join(hn.markov(model).findings)
    assert "no part in any result: forgotten" in text
    assert "nothing is discounted" in text
    assert "36.0% of the cohort is still alive" in text


@pytest.mark.parametrize(("states", "strategies"), [(1, 1), (10, 3), (30, 12)])
def test_every_figure_draws_for_few_and_for_many(states, strategies):
    names = [f"_state ${at}$" for at in range(states)]
    model = two_states(
        states=names,
        start=names[0],
        strategies={f"S{at}": {"price": at} for at in range(strategies)},
        transitions={name: {name: "rest", names[at + 1]: 0.3} for at, name in enumerate(names[:-1])},
        costs={names[0]: {f"C{at}": f"price - {at}" for at in range(10)}},
        effects={names[0]: "sqrt(price)"},
    )
    result = hn.markov(model, patients=20, cohort_size=5, resamples=100)
    assert len(result.figures) == (3 if states == 1 else 6)
    for name in result.figures:
        assert result.plot(name).axes[0].has_data()


def test_the_findings_say_who_wins_across_the_analyses():
    findings = hn.markov(TWO_VIEWS, currency="DKK").findings
    assert "In 2 of the 6 analyses, New costs no more and gives no less than Usual." in findings
    assert any(f.startswith("In 4 of the 6 analyses, New costs more") and "120 to DKK\xa01,000" in f for f in findings)


def test_a_noisy_icer_comes_with_its_error():
    price = {"value": 100, "distribution": "normal", "se": 1000, "varies": "patient"}
    findings = hn.markov(one_year({"price": price}, cost="(price + 200) * treated"), patients=400).findings
    error = next(f for f in findings if "The ICER of New has" in f).split()[10]
    assert float(error) == pytest.approx(1000 / 400**0.5 / 0.1, rel=0.1)


def test_information_calls_a_parameter_by_its_label():
    price = {"value": 900, "distribution": "gamma", "se": 200, "label": "Price of a course"}
    table = hn.information(hn.markov(one_year({"price": price}), draws=500).draws(), threshold=9000).tables["evppi"]
    assert table[["parameters", "name"]].to_numpy().tolist() == [["price", "Price of a course"]]


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({"parameters": {"discount": 0.5}, "discount": "25%", "costs": {"Alive": "1200 * (1 - discount)"}}, 426.24),
        ({"parameters": {"discount": 0.25}, "discount": "discount", "costs": {"Alive": 600}}, 426.24),
        ({"parameters": {"initial_cost": 7}, "initial_cost": 100, "costs": {"Alive": "initial_cost"}}, 106.72),
        (
            {"strategies": {"Care": {"initial_effect": 7}}, "initial_effect": 1, "costs": {"Alive": "initial_effect"}},
            6.72,
        ),
    ],
)
def test_a_parameter_may_have_the_name_of_a_key(changes, cost):
    assert hn.markov(two_states(**changes)).tables["incremental"].cost[0] == pytest.approx(cost)


def test_a_later_appraisal_sets_the_draws_that_the_model_leaves_open(tmp_path):
    model = one_year({"price": {"value": 900, "distribution": "gamma", "se": 200}})
    appraisals = [{"type": "markov", "model": model}, {"type": "probabilistic", "source": "markov", "draws": 123}]
    loaded = submission.load(submit(tmp_path, appraisals=appraisals), trust=False)
    assert len(submission_reader(loaded, {}).source("probabilistic").draws()) == 123


def test_a_scenarios_discount_holds_for_every_perspective():
    table = hn.markov(TWO_VIEWS | {"scenarios": {"None": {"discount": 0}}}).tables["scenarios"]
    assert table.query("strategy == 'New' and scenario == 'None'")["extra_cost"].tolist() == pytest.approx([200, 50])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": {"cycles": 6}, "scenarios": {"Short": {"cycles": 1}}}, "both a parameter and a key"),
        ({"transition_years": 0.5, "entry_costs": {"Dead": 100}}, "several moves"),
    ],
)
def test_what_would_be_counted_wrongly_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        hn.markov(two_states(**changes))


def test_a_life_table_in_percent_needs_its_scale(tmp_path):
    (file := tmp_path / "life.csv").write_text("Age,qx (%)\n0,0.5\n")
    moves = {"Alive": {"Alive": "rest", "Dead": "lookup(life, cycle)"}}
    with pytest.raises(InputError, match="in percent"):
        hn.markov(two_states(transitions=moves, tables={"life": {"file": str(file)}}))
    scaled = two_states(transitions=moves, tables={"life": {"file": str(file), "scale": {"value": 0.01}}})
    assert hn.markov(scaled).means().effect[0] == pytest.approx(0.995 + 0.995**2)


def test_mod_finds_every_third_cycle_despite_rounding():
    dosed = two_states(
        transitions={}, cycles=200, cycle_years=0.1, effects={"Alive": "mod(cycle * cycle_years, 0.3) == 0"}
    )
    assert hn.markov(dosed).means().effect[0] == pytest.approx(66 * 0.1)
