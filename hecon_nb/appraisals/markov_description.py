"""A Markov model in words and tables: its method, its parameters and its formulas."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from hecon_nb.intake.model_file import ModelFile
from hecon_nb.methods.markov_model import BY_STAY, OTHER, Model, Steps
from hecon_nb.report.content import NEITHER, Column, Record, Table
from hecon_nb.report.language import _, decimals_for, exact, fixed, number, series


def category_name(category: str) -> str:
    return _("Other") if category == OTHER else category


def scenario_name(scenario: str) -> str:
    return scenario or _("Base case")


def brief(value: float) -> str:
    """A number in full if it was typed, and to four digits if it was computed."""
    if math.isclose(float(f"{value:.8g}"), value, rel_tol=1e-14):
        return exact(value)
    return exact(round(value) if abs(value) >= 1e4 else float(f"{value:.4g}"))


def icer_text(cost: float, gain: float) -> str:
    """The ICER of one strategy against another, or the word that takes its place. It is never negative."""
    if cost * gain > 0:
        text = fixed(cost / gain, decimals_for([cost / gain], money=True))
        return text if gain > 0 else _("{icer} (saved per unit lost)", icer=text)
    return _("Identical") if cost == gain == 0 else _("Dominant") if cost <= 0 <= gain else _("Dominated")


def _rate(model: Model, key: str) -> str:
    formula = model.formulas[key]
    if item := model.inputs.get(formula.text.strip()):
        rate = _("{number}%", number=brief(100 * item.base))
        return _("{rate} on average", rate=rate) if item.varies else rate
    return formula.text if formula.names else _("{number}%", number=exact(100 * float(formula.evaluate({}))))


def _rates(model: Model, steps: Steps) -> str:
    if len(steps) < 2:
        return _rate(model, steps[0][1]) if steps else _("{number}%", number=0)
    return series(_("{rate} from year {year}", rate=_rate(model, key), year=exact(year)) for year, key in steps)


def _period(years: float) -> str:
    for count, one, many in (
        (years, _("one year"), _("{count} years")),
        (years * 12, _("one month"), _("{count} months")),
        (years * 52, _("one week"), _("{count} weeks")),
    ):
        if math.isclose(count, round(count)):
            return one if round(count) == 1 else many.replace("{count}", exact(round(count)))
    return _("{count} years", count=number(years))


def method(model: Model, perspective: str) -> Iterator[str]:
    counting = {
        "start": _("Costs and outcomes are counted at the start of each cycle."),
        "end": _("Costs and outcomes are counted at the end of each cycle."),
        "half-cycle": _("Costs and outcomes are the average of those at the start and the end of each cycle."),
    }
    sentences = [
        _(
            "A Markov model follows patients through its health states for {horizon}, in cycles of {cycle}.",
            horizon=_period(model.cycles * model.cycle_years),
            cycle=_period(model.cycle_years),
        ),
        counting[model.counting],
    ]
    if model.transition_years is not None:
        text = _(
            "The transition probabilities are given for {period}, and converted to one cycle as a power of the whole "
            "matrix.",
            period=_period(model.transition_years),
        )
        sentences.append(text)
    if any(BY_STAY in program.state_levels for program in model.programs.values()):
        sentences.append(_("The model keeps track of the time spent in a state."))
    yield " ".join(sentences)
    others = [name for name in model.perspectives if name != perspective]
    for name in (perspective, *others):
        view = model.perspectives[name]
        text = _(
            "The yearly discount rate is {cost} for costs and {effect} for outcomes.",
            cost=_rates(model, view.cost_discount),
            effect=_rates(model, view.effect_discount),
        )
        if name:
            counted = series(map(category_name, view.categories), 50) or _("no costs")
            text = _("The perspective “{name}” counts {categories}.", name=name, categories=counted) + " " + text
        yield text


def _distribution(row: Record) -> str:
    names = {
        "beta": _("Beta"),
        "gamma": _("Gamma"),
        "lognormal": _("Lognormal"),
        "normal": _("Normal"),
        "triangular": _("Triangular"),
        "uniform": _("Uniform"),
        "dirichlet": _("Dirichlet"),
    }
    name = names.get(row["distribution"], _("Fixed"))
    if row["varies"] == "patient":
        return _("{distribution}, by patient", distribution=name)
    return _("{distribution}, by cycle", distribution=name) if row["varies"] else name


def parameter_table(file: ModelFile, scenario: str) -> Table:
    model, rows = file.cohorts[scenario].model, []
    for name, item in model.inputs.items():
        described = file.described[scenario].get(item.group or name)
        se = item.sd if item.distribution else None
        low, high = item.span or (None, None)
        source = described.source if described else None
        count = item.count if item.group else None
        rows.append((name, file.label(name), item.value, count, item.distribution, item.varies, se, low, high, source))
    keys = ["parameter", "label", "value", "count", "distribution", "varies", "se", "low", "high", "source"]

    def shown(key: str, heading: str) -> Column:
        return Column(key, heading, "number", words=lambda row: "–" if row[key] is None else brief(row[key]))

    def named(row: Record) -> str:
        return str(row["label"]) if row["label"] == row["parameter"] else f"{row['label']} ({row['parameter']})"

    columns = [
        Column("parameter", _("Parameter"), depends=NEITHER, words=named),
        shown("value", _("Value")),
        Column("distribution", _("Distribution"), depends=NEITHER, words=_distribution),
        shown("se", _("Standard error")),
        shown("low", _("Low")),
        shown("high", _("High")),
    ]
    if lopsided := any(item.distribution in {"triangular", "uniform"} for item in model.inputs.values()):
        columns.insert(3, shown("mean", _("Mean")))
    if any(item.group for item in model.inputs.values()):
        columns.insert(2, shown("count", _("Count")))
    if any(described.source for described in file.described[scenario].values()):
        # A source may well quote the price that it is the source of.
        columns.append(Column("source", _("Source")))
    note = _("Low and high are as stated, or else the 2.5th and 97.5th percentiles of the distribution.")
    if lopsided:
        note += " " + _("The value of a triangular distribution is its peak.")
    if any(item.varies for item in model.inputs.values()):
        note += " " + _(
            "A parameter marked by patient or by cycle varies between simulated patients, and its standard error is "
            "the standard deviation among them."
        )
    frame = pd.DataFrame(rows, columns=keys).assign(mean=[item.mean for item in model.inputs.values()])
    return Table(_("The model's parameters"), frame, columns, rows=NEITHER, fixed_order=True, note=note)


def _changes(given: Any) -> str:
    if isinstance(given, Mapping):
        return "{" + ", ".join(f"{key}: {_changes(value)}" for key, value in given.items()) + "}"
    return str(given)


def formula_table(file: ModelFile, model: Model) -> Table:
    """Everything else that the file says, so that a reader can rebuild the model."""
    sections = {
        "parameters": _("Derived parameters"),
        "strategies": _("What each strategy sets"),
        "start": _("Starting shares"),
        "transitions": _("Transition probabilities"),
        "initial_cost": _("Cost at the start"),
        "costs": _("Cost of a year in each state"),
        "entry_costs": _("Cost of entering a state"),
        "transition_costs": _("Cost of a transition"),
        "initial_effect": _("Outcome at the start"),
        "effects": _("Outcome of a year in each state"),
        "entry_effects": _("Outcome of entering a state"),
        "transition_effects": _("Outcome of a transition"),
        "scenarios": _("What each scenario changes"),
    }
    rows = [("parameters", key, formula.text) for key, formula in model.formulas.items() if key in file.keys.parameters]
    for strategy, own in model.strategies.items():
        # An override with a distribution of its own is among the parameters.
        rows += [
            ("strategies", f"{strategy}: {key}", f.text) for key, f in own.items() if f.text != f"{key} ({strategy})"
        ]
    rest = _("the rest")
    for state, row in [(None, model.start), *enumerate(model.rows)]:
        part, lead = ("start", "") if state is None else ("transitions", f"{model.states[state]} → ")
        rows += [(part, lead + model.states[to], model.formulas[key].text if key else rest) for to, key in row.items()]
    for reward in {reward.key: reward for reward in model.rewards}.values():
        part = reward.key.partition(" > ")[0]
        states = [reward.target] if part.startswith("entry") else [reward.state, reward.target]
        place = " → ".join(model.states[state] for state in states if state is not None) or _("All patients")
        place += "" if reward.category in {None, OTHER} else f": {reward.category}"
        rows.append((part, place, model.formulas[reward.key].text))
    for scenario, changes in file.keys.scenarios.items():
        rows += [("scenarios", f"{scenario}: {key}", _changes(value)) for key, value in changes.items()]
    rows.sort(key=lambda row: list(sections).index(row[0]))
    return Table(
        _("The model's formulas"),
        pd.DataFrame(rows, columns=["part", "entry", "formula"]),
        [Column("entry", _("Entry"), depends=NEITHER), Column("formula", _("Value or formula"))],
        rows=NEITHER,
        fixed_order=True,
        note=_("Formulas are shown as they stand in the model file."),
        section=lambda row: sections[row["part"]],
    )
