"""The keys that appraisal types have in common."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from hecon_nb import limits
from hecon_nb.intake.keys import Amount, AnyCase, Count, File, Keys, Layout, Name


class Shared(Keys):
    """The keys that may stand at the top of a submission or in an appraisal."""

    currency: Name | None = Field(None, description="The currency of all costs, such as DKK")
    outcome: Name | None = Field(None, description="What the effect measures, such as QALYs")
    outcome_unit: Name | None = Field(None, description="One unit of the outcome, such as QALY")
    better: Annotated[Literal["higher", "lower"], AnyCase] = Field(
        "higher", description="Whether a higher or a lower outcome is better"
    )
    threshold: Amount | None = Field(None, description="λ, the most that one unit of outcome may cost")
    budget: Amount | None = Field(None, description="The money there is to spend")
    seed: Count = Field(1, description="The seed of all random draws")
    language: Annotated[Name, AnyCase] = Field(
        "en", description="The language of headings, findings and numbers: en or da"
    )


class Settings(Layout, Shared):
    """The keys of one appraisal. They are the variables of its template's `parameters` cell."""

    # The keys that bring the appraisal's input. With none of them set, a template runs on its sample.
    inputs: ClassVar[tuple[str, ...]] = ("data",)
    # The keys that describe the problem itself, and so hold for an appraisal of this type that has this one as source.
    lasting: ClassVar[tuple[str, ...]] = ()

    title: Name | None = Field(None, description="The chapter's heading")

    @property
    def sign(self) -> int:
        """What to multiply effects by so that more is better."""
        return 1 if self.better == "higher" else -1

    @property
    def mixed(self) -> frozenset[str]:
        """Which of "cost" and "effect" bear a trace of the other input too, so that a redaction must hide them."""
        # A skewed distribution's copula is fitted to the costs and the effects together.
        skewed = getattr(self, "distribution", None) in {"lognormal", "gamma"}
        return frozenset({"cost", "effect"} if skewed else ())


class DrawSettings(Settings):
    """The keys of an appraisal that takes uncertain costs and effects."""

    inputs: ClassVar[tuple[str, ...]] = ("data", "costs", "effects", "source")

    data: File = Field(None, description="Draws in one table, or means with standard deviations")
    costs: File = Field(None, description="Draws of cost: one column a strategy, one row a draw")
    effects: File = Field(None, description="Draws of effect, laid out as `costs`")
    source: Name | None = Field(None, description="The id of an earlier appraisal whose draws to use")
    draws: Count = Field(10_000, ge=2, le=limits.DRAWS, description="How many draws to sample from a summary")
    distribution: Annotated[Literal["normal", "truncated", "lognormal", "gamma"], AnyCase] = Field(
        "normal", description="What to sample a summary from: normal, truncated, lognormal or gamma"
    )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.costs is None) != (self.effects is None):
            raise ValueError("`costs` and `effects` go together. Give both")
        if sum(given is not None for given in (self.data, self.costs, self.source)) > 1:
            raise ValueError("give only one of `data`, `costs` with `effects`, and `source`")
        return self
