"""The keys and input of `markov`."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field, WithJsonSchema

from hecon_nb import limits
from hecon_nb.errors import InputError, NoDraws, position, quoted
from hecon_nb.intake import settings as common
from hecon_nb.intake.keys import Amount, Count, Name, OneOrMore
from hecon_nb.intake.model_file import ModelFile, read_model
from hecon_nb.intake.reader import Reader
from hecon_nb.methods import markov_work

DRAWS = 10_000
MOST_RESAMPLED = 2_000_000_000


def _file_or_keys(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, (str, Mapping)):
        return value
    raise ValueError("give the name of a model file, such as model.yaml")


class Settings(common.Settings):
    inputs: ClassVar[tuple[str, ...]] = ("model", "source")

    model: Annotated[Any, BeforeValidator(_file_or_keys), WithJsonSchema({"type": ["string", "object"]})] = Field(
        None, description="The model file (YAML), or its keys"
    )
    source: Name | None = Field(None, description="The id of an earlier markov appraisal whose model to use")
    scenario: Name | None = Field(None, description="A scenario of the model to report as the main result")
    perspective: Name | None = Field(None, description="The perspective to report; the model's first if left out")
    comparator: Name | None = Field(None, description="What differences are taken from; the first strategy if left out")
    thresholds: Annotated[list[Amount], OneOrMore] = Field(
        [], max_length=20, description="Further values of λ at which to name the best strategy"
    )
    draws: Count | None = Field(
        None, ge=2, le=limits.DRAWS, description="Draws of the uncertain parameters; a `source` gets 10,000 otherwise"
    )
    patients: Count | None = Field(
        None, ge=2, le=limits.DRAWS, description="How many individuals to simulate, in place of the cohort"
    )
    cohort_size: Count | None = Field(
        None, ge=1, le=limits.DRAWS, description="With `patients`: the size of a real cohort, for prediction intervals"
    )
    resamples: Count = Field(5_000, ge=100, le=100_000, description="How many such cohorts to draw")

    @property
    def mixed(self) -> frozenset[str]:
        """A treatment's effect changes how long patients live, and so what they cost."""
        return frozenset({"cost"})


def model_of(source: Any, name: str) -> ModelFile:
    if not isinstance(data := getattr(source, "data", None), ModelFile):
        raise InputError(f"`source`: {quoted(name)} is not a markov appraisal. Name one that is.")
    return data


def read(settings: Settings, reader: Reader) -> ModelFile:
    if settings.model is not None and settings.source is not None:
        raise InputError("give `model` or `source`, not both.")
    if settings.source is not None:
        file = model_of(reader.source(settings.source), settings.source)
    elif settings.model is not None:
        file = read_model(settings.model, reader, settings.decimal or (None if settings.language == "en" else ","))
    else:
        raise InputError("`model`: this key is needed. Name the model file.")
    check(settings, file)
    return file


def check(settings: Settings, file: ModelFile) -> None:
    """Refuse keys that do not fit the model, or that ask for too much work."""
    model = file.cohorts[file.scenario(settings.scenario)].model
    file.perspective(settings.perspective)
    if settings.comparator is not None:
        position(settings.comparator, model.strategies, "comparator")
    if settings.patients:
        markov_work.allow_individuals([run.model for run in file.cohorts.values()], settings.patients)
    if settings.cohort_size:
        if not settings.patients:
            raise InputError("`cohort_size` resamples simulated individuals. Give `patients` too.")
        cases = len(file.cohorts) * len(model.perspectives) * len(model.strategies)
        what = "patients in resampled cohorts, over all strategies, scenarios and perspectives,"
        limits.at_most(settings.resamples * max(settings.cohort_size, 100) * cases, MOST_RESAMPLED, what)
    if settings.draws:
        check_draws(settings, file)


def check_draws(settings: Settings, file: ModelFile) -> None:
    model = file.cohorts[file.scenario(settings.scenario)].model
    if not any(item.uncertain for item in model.used):
        raise NoDraws(
            f"{file.name} has no uncertain parameter, so there is nothing to draw. Give a parameter a `distribution`, "
            "as in {value: 900, distribution: gamma, se: 300}."
        )
    uncertain = sum(item.uncertain for item in model.inputs.values())
    markov_work.allow_columns(model, settings.draws or DRAWS, uncertain, "draws, cycles or tunnels")
