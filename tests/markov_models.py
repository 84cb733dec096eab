"""Small Markov models that several test files use."""

from pathlib import Path

import hecon_nb as hn

ROOT = Path(__file__).parent.parent
HIV = ROOT / "reports" / "hiv-textbook" / "model.yaml"
SAMPLE = ROOT / "templates" / "samples" / "markov" / "model.yaml"


def two_states(**changes):
    """Two years in which 40% die each year, at 1,200 for a year alive."""
    return {
        "states": ["Alive", "Dead"],
        "start": {"Alive": 1},
        "cycles": 2,
        "counting": "end",
        "discount": 0,
        "strategies": {"Care": {}},
        "transitions": {"Alive": {"Alive": "rest", "Dead": 0.4}},
        "costs": {"Alive": 1200},
        "effects": {"Alive": 1},
    } | changes


def one_year(parameters, cost="price * treated", effect="0.7 + gain * treated", **changes):
    """One year in one state, so that each strategy's totals are the formulas themselves."""
    return {
        "states": ["Alive"],
        "start": "Alive",
        "cycles": 1,
        "parameters": {"treated": 0, "price": 900, "gain": 0.1} | parameters,
        "strategies": {"Usual": {}, "New": {"treated": 1}},
        "costs": {"Alive": cost},
        "effects": {"Alive": effect},
    } | changes


def totals(model, **keys):
    """The first strategy's cost and effect."""
    return tuple(hn.markov(model, **keys).means().loc[0, ["cost", "effect"]])
