"""The public functions. Each appraisal type has one, and all of them work alike."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

import pandas as pd

from hecon_nb import resources, session
from hecon_nb.appraisals import appraise, submission_reader
from hecon_nb.appraisals.result import Result as Result
from hecon_nb.errors import InputError, position
from hecon_nb.intake import sources, submission, types, yaml_file
from hecon_nb.intake.keys import Layout, validate
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.settings import Settings
from hecon_nb.methods.draws import Draws
from hecon_nb.report import display


def parameters(path: str | os.PathLike[str], appraisal: str, *, trust: bool = False) -> dict[str, Any]:
    """One appraisal's keys from a submission. The notebook then reads its files, and its sliders can save to it."""
    loaded = submission.load(Path(path), trust=trust)
    position(appraisal, loaded.appraisals, "id", "appraisal")
    session.current = session.Session(loaded, appraisal)
    return loaded.appraisals[appraisal].settings.model_dump()


def settings(kind: str, variables: Mapping[str, Any]) -> Settings:
    """Check a template's parameters, given as `globals()`. If they name no input, the sample's fill the gaps."""
    pd.set_option("display.html.use_mathjax", False)  # Or two dollar amounts in a name would turn into a formula.
    model = types.settings_model(kind)
    given = validate(model, {key: variables[key] for key in model.model_fields if key in variables})
    if any(getattr(given, key) is not None for key in model.inputs):
        return given
    sample = yaml_file.parse((resources.SAMPLES / kind / "appraisal.yaml").read_text(encoding="utf-8"))
    files = {path.name: str(path) for path in (resources.SAMPLES / kind).iterdir()}
    sample = {key: files.get(value, value) if isinstance(value, str) else value for key, value in sample.items()}
    display.publish({"text/plain": "No input is set in the parameters, so this notebook runs on sample data."})
    return validate(model, sample | given.model_dump(exclude_defaults=True))


def read(settings: Settings) -> Any:
    """Read and check the input that the settings name: a DataFrame, draws or a model."""
    return types.read(settings, _reader())


def _reader() -> Reader:
    state = session.current
    return submission_reader(state.submission, state.results) if state.submission else Reader(state.folder, True)


class Appraise(Protocol):
    def __call__(self, data: Any = None, settings: Settings | None = None, /, **keys: Any) -> Result[Any, Any]: ...


def _function(kind: str, summary: str) -> Appraise:
    def function(data: Any = None, settings: Settings | None = None, /, **keys: Any) -> Result[Any, Any]:
        model, reader = types.settings_model(kind), _reader()
        values = dict(settings or {})
        if isinstance(keys.get("source"), Result):
            data = keys.pop("source")
        if data is None and any(key in keys for key in model.inputs):
            values = {key: value for key, value in values.items() if key not in {"data", "source"}}
        if isinstance(data, (Result, Draws)) and "source" in model.model_fields and not settings:
            earlier = data if isinstance(data, Result) else _Given(data)
            reader.source, values, data = lambda _: earlier, _taken_over(data, model, keys) | {"source": "result"}, None
        elif isinstance(data, (pd.DataFrame, str, os.PathLike, dict)):
            if settings and isinstance(data, pd.DataFrame):
                # It has been read already, so what describes its file no longer applies.
                values = {
                    key: value for key, value in values.items() if key not in {*Layout.model_fields, *model.inputs}
                }
            values[model.inputs[0]], data = data, None
        elif data is not None and not type(data).__module__.startswith("hecon_nb."):
            raise InputError(f"{kind} takes a DataFrame or a file's name, not a {type(data).__name__}.")
        checked = validate(model, values | keys)
        if not session.current.batch:
            display.show_progress(batch=False)
        return appraise(checked, types.read(checked, reader) if data is None else data)

    function.__name__ = function.__qualname__ = kind.replace("-", "_")
    function.__doc__ = f"""{summary}

    Parameters
    ----------
    data
        A DataFrame, a file's name, what `read` gave, or an earlier result to use as the `source`.
    settings
        What `settings` gave, in a template.
    **keys
        Any key of this appraisal type in submission.yaml, such as `threshold=20000` or `currency="DKK"`.

    Returns
    -------
    Result
        It displays itself, and has `tables`, `findings`, `plot` and `explore`.
    """
    return function


class _Given:
    """Draws standing in for the result that would give them."""

    def __init__(self, draws: Draws) -> None:
        self._draws_for, self.means = lambda _later: draws, draws.means


def _taken_over(source: object, model: type[Settings], own: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(source, Result):
        return {}
    shared: dict[str, Any] = source.settings.model_dump(include=set(submission.INHERITED), exclude_unset=True)
    return shared | sources.taken_over(source.settings, model, shared, own)


incremental = _function("incremental", "Dominance, ICERs and net benefit of alternatives that exclude each other.")
disutility = _function("disutility", "Efficiency and net loss on the cost-disutility plane.")
probabilistic = _function("probabilistic", "Acceptability, expected net loss and EVPI, from draws.")
affordability = _function("affordability", "The chance of being both cost-effective and within the budget.")
information = _function("information", "The value of perfect, partial and sample information.")
multicriteria = _function("multicriteria", "Stochastic multicriteria acceptability analysis (SMAA).")
league = _function("league", "The league table, and the best mix of interventions within a budget.")
allocation = _function("allocation", "Whole patients to treatments, within a budget and a risk of overspending.")
displacement = _function("displacement", "Whether a new programme gives more than what is given up to pay for it.")
portfolio = _function("portfolio", "Return on investment for its risk, and mixes of programmes.")
markov = _function("markov", "Costs and effects from a Markov model of a cohort or of individuals.")
sensitivity = _function("sensitivity", "Which parameters could reverse the decision.")
budget_impact = _function("budget-impact", "Yearly cost with and without a new technology.")
