import copy
import random

import pytest
from markov_models import SAMPLE, one_year, totals, two_states

import hecon_nb as hn
from hecon_nb import InputError
from hecon_nb.intake import yaml_file
from hecon_nb.intake.model_file import read_model
from hecon_nb.intake.reader import Reader

AS_TYPED = """\
states: [Rask, Død]
start: {Rask: 100%}
cycles: 1e0
counting: Half cycle
discount: {cost: 0%, effect: 3.5%}
parameters:
  on: 0
  pris: {value: 30,000, low: 20,000, high: 1e5}
strategies:
  No:
  007: {on: 1}
transitions:
  Rask: {Rask: Rest, Død: where(strategy == "No", 20%, 0)}
  Død:
costs: {Rask: max(pris * on, 1000, 0)}
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_model_is_read_as_it_was_typed_and_saved(tmp_path, encoding):
    (tmp_path / "model.yaml").write_bytes(AS_TYPED.replace("\n", "\r\n").encode(encoding))
    result = hn.markov(tmp_path / "model.yaml")
    assert result.means()[["strategy", "cost"]].to_numpy().tolist() == [["No", 900], ["007", 30_000]]
    assert set(result.tables["trace"]["state"]) == {"Rask", "Død"}


def test_a_life_table_is_found_beside_the_model_and_nowhere_outside_the_folder(tmp_path):
    folder = tmp_path / "submission" / "models"
    folder.mkdir(parents=True)
    for place in (folder, tmp_path):
        (place / "life.csv").write_text("Life table\nAlder;Mænd;Kvinder\n61;0,5;0,2\n60;0,25;0,1\n", encoding="utf-8")
    text = (
        "states: [Alive, Dead]\nstart: Alive\ncycles: 3\nstrategies: [Care]\n"
        "tables: {life: {file: FILE, value: Mænd}}\n"
        "transitions: {Alive: {Alive: rest, Dead: 'lookup(life, 59 + cycle)'}}\n"
    )
    reader = Reader(folder.parent, trust=False)
    (folder / "model.yaml").write_text(text.replace("FILE", "life.csv"), encoding="utf-8")
    assert read_model("models/model.yaml", reader, None).cohorts[""].trace[0, :, 0].tolist() == [1, 0.75, 0.375, 0.1875]
    (folder / "model.yaml").write_text(text.replace("FILE", "../../life.csv"), encoding="utf-8")
    with pytest.raises(InputError, match="outside"):
        read_model("models/model.yaml", reader, None)


def row(**targets):
    return {"transitions": {"Alive": targets}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (row(Alive=0.9, Dead=0.094), "from 'Alive' sum to 0.994"),
        (row(Alive=0.6, Dead=0.40000002), "sum to 1.00000002"),
        (row(Alive="rest", Dead="0.6 * cycle"), r"from 'Alive' to 'Dead' is 1.2 \(cycle 2, strategy 'Care'\)"),
        (row(Alive=1.1, Dead=-0.1), "from 0 to 1"),
        (row(Alive="rest", Dead="rest"), "at most one"),
        (row(Alive="rest", Daed=0.1), "no state 'Daed'. Did you mean 'Dead'"),
        (row(Alive="rest", Dead="rsik") | {"parameters": {"risk": 0.1}}, "'rsik' is unknown. Did you mean 'risk'"),
        (row(Alive="rest", Dead='strategy == "care"'), "unknown"),
        (row(counts={"Alive": 0, "Dead": 0}), "above 0"),
        (row(Alive="rest", Dead="lookup(t, cycle)") | {"tables": {"t": {"2": 0.1}}}, "no value .cycle 1.*look-up"),
        ({"parameters": {"a": "b + 1", "b": "c", "c": "a"}}, "circular: '.' needs '.' needs '.' needs"),
        ({"parameters": {"cycle": 1}}, "meaning of its own"),
        ({"parameters": {"p": {"value": 0.5, "distribution": "beta", "se": 0.5}}}, "standard error below 0.5"),
        ({"parameters": {"p": {"value": 50, "distribution": "gamma", "se": "20%"}}}, "share of the value"),
        ({"parameters": {"p": {"value": 5, "low": 6, "high": 7}}}, "must lie from"),
        ({"parameters": {"p": {"value": 5, "se": 1}}}, "needs a `distribution`"),
        ({"parameters": {"p": {"value": 5, "distrbution": "beta"}}}, "Did you mean 'distribution'"),
        ({"start": {"Alive": 0.9}}, "starting shares sum to 0.9"),
        ({"costs": {"Alive": "1 / (cycle - 2)"}}, "`costs > Alive` has no finite value .cycle 2"),
        ({"costs": {"Alive": "12.345"}}, "two ways"),
        ({"initial_cost": "cycle"}, "applies once"),
        ({"discount": 3.5}, "write 3.5%"),
        ({"discount": {"cost": 0.03}}, "`effect`: this key is needed"),
        ({"discount": {"10": 0.03}}, "from 0"),
        ({"transition_costs": {"Dead": {"Alive": 1}}}, "no such move"),
        ({"strategies": {"A": {}, "B": {"rsik": 1}}, "parameters": {"risk": 0}}, "Did you mean 'risk'"),
        ({"strategies": {"A": {"p": 1}}, "parameters": {"p": 0}, "scenarios": {"S": {"p": 2}}}, "sets 'p' itself"),
        ({"scenarios": {"Long": {"cycles": 3}}} | row(Alive="rest", Dead="cycle / 2"), "scenario 'Long'.*cycle 3"),
        ({"perspectives": {"Payer": ["drugs"]}}, "no cost category called 'drugs'"),
        ({"perspectives": {"Payer": ["drugs"]}, "initial_cost": {"drugs": 1}}, "no perspective counts them"),
        ({"states": [f"S{n}" for n in range(501)]}, "501 states is past the limit"),
        ({"cycles": 20_001}, "cycles is past the limit"),
        ({"cycles": 20_000, "costs": {"Alive": "+".join(["cycle_in_state"] * 100)}}, "steps of arithmetic"),
    ],
)
def test_a_faulty_model_is_refused_in_plain_words(changes, words):
    with pytest.raises(InputError, match=words):
        hn.markov(two_states(**changes))


def test_a_probability_that_one_draw_breaks_names_the_draw():
    risk = {"risk": {"value": 0.35, "distribution": "normal", "se": 0.04}}
    sound = hn.markov(two_states(parameters=risk, costs={"Alive": "risk"}), draws=50_000).draws()
    first = (sound.parameters["risk"] > 0.5).argmax() + 1
    with pytest.raises(InputError, match=rf"from 'Alive' to 'Dead' .*\(cycle 2, strategy 'Care', draw {first}\)"):
        hn.markov(two_states(parameters=risk, **row(Alive="rest", Dead="risk * cycle")), draws=50_000).draws()


@pytest.mark.parametrize("keys", [{"draws": 2_000_000}, {"patients": 2_000_000}])
def test_too_much_work_is_refused_before_it_starts(keys):
    model = one_year({"price": {"value": 9, "distribution": "gamma", "se": 1}}, cycles=20_000)
    with pytest.raises(InputError, match="past the limit"):
        hn.markov(model, **keys)


def test_a_long_chain_of_parameters_needs_no_recursion():
    chain = {f"p{n}": f"p{n + 1} + 1" for n in range(3000)} | {"p3000": 0}
    assert totals(two_states(cycles=1, transitions={}, parameters=chain, costs={"Alive": "p0"}))[0] == 3000


def test_a_strategy_may_have_a_distribution_or_counts_of_its_own():
    own = {"price": {"value": 50, "distribution": "gamma", "se": 5}, "fate": {"counts": {"well": 9, "ill": 1}}}
    model = one_year(
        {"fate": {"counts": {"well": 1, "ill": 1}}}, "price", "fate.well", strategies={"Usual": {}, "New": own}
    )
    result = hn.markov(model)
    assert result.means()[["cost", "effect"]].to_numpy().tolist() == [[900, 0.5], [50, 0.9]]
    assert list(result.draws().parameters) == ["fate.well", "price (New)", "fate (New).well"]


ODD_VALUES = [
    None,
    "",
    "rest",
    "0",
    "-1",
    "1e100",
    "1e-300",
    "cycle",
    "cycle_in_state",
    "1 / 0",
    "Dead",
    "x",
    [],
    ["1"],
    {},
]
ODD_VALUES += [{"0": "1"}, {"counts": {"Dead": "1"}}, {"Dead": {"Dead": "1"}}, {"value": "1", "low": "1", "high": "1"}]
ODD_VALUES += ["cycle", "patient", "beta", "triangular", "dirichlet", "0.5", "2", [["1"]], {"omit": {"a": "1"}}]
ODD_KEYS = ["tunnels", "transition_years", "perspectives", "dead", "initial_cost", "transition_costs", "Stable", "Dead"]
ODD_KEYS += ["counts", "varies", "low", "se", "distribution", "discount", "cycles", "start", "price", "entry_effects"]


def sample_keys():
    keys = yaml_file.parse(SAMPLE.read_text(encoding="utf-8"))
    return keys | {"cycles": "4", "tables": {"mortality": {"0": "0.01"}}, "scenarios": {"Other": {"price": "1"}}}


def check_damaged_model(chance, keys):
    """A damaged model is refused, or else all its tables can be made."""
    keys = copy.deepcopy(keys)
    for _ in range(chance.randint(1, 2)):
        place = keys
        while isinstance(inner := place[key := chance.choice(list(place))], dict) and inner and chance.random() < 0.8:
            place = inner
        place[key if chance.random() < 0.6 else chance.choice(ODD_KEYS)] = copy.deepcopy(chance.choice(ODD_VALUES))
    try:
        result = hn.markov(keys, draws=5, patients=chance.choice([None, 20]), threshold=1e5)
        assert result.findings and result.tables["incremental"][["cost", "effect"]].notna().all(axis=None)
        assert hn.sensitivity(result).tables
    except InputError as error:
        assert len(str(error)) > 20


@pytest.mark.filterwarnings("error")
def test_seeded_damage_to_a_model_never_crashes():
    chance, keys = random.Random(1), sample_keys()
    for _ in range(100):
        check_damaged_model(chance, keys)
