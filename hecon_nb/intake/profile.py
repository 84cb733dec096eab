"""A profile: one council's headings, table layouts, wording and defaults."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from hecon_nb import resources
from hecon_nb.errors import InputError, located, quoted, suggestion
from hecon_nb.intake import yaml_file
from hecon_nb.intake.keys import Count, Keys, Name, validate
from hecon_nb.intake.reader import Reader

# One text, or one for each language. One text is looked up in the message catalogue.
Worded = Annotated[dict[Name, Name], BeforeValidator(lambda value: {"en": value} if isinstance(value, str) else value)]


class Section(Keys):
    key: Name = Field(description="What `prose` calls the section")
    heading: Worded = Field(description="Its heading")
    appraisals: bool = Field(False, description="Whether the appraisals' chapters follow it")
    expected: bool = Field(False, description="Whether the summary says where it is, or that it is missing")


class TableLayout(Keys):
    columns: list[Name] | None = Field(None, description="The columns to show, in order")
    headings: dict[Name, Worded] = Field({}, description="Other headings, by column")
    caption: Worded | None = Field(None, description="Another caption")


class Profile(Keys):
    format: Count = Field(1, ge=1, le=1, description="The version of this file's format")
    name: Worded = Field(description="The format's name, for the cover")
    source: Name = Field(description="The document that the profile rests on")
    date: Name = Field(description="That document's date")
    sections: list[Section] = Field(description="The chapters of prose, in order")
    lead: list[Name] = Field([], description="Appraisal types whose chapters come first")
    defaults: dict[Name, Any] = Field({}, description="Values for the keys that a submission leaves out")
    tables: dict[Name, TableLayout] = Field({}, description="Layouts, by the table's name in results.json")
    wording: dict[Name, dict[str, str]] = Field({}, description="For each language, messages and what to say instead")


def load_profile(name: str, reader: Reader) -> Profile:
    shipped = {path.stem: path for path in resources.PROFILES.glob("*.yaml")}
    if name.lower() in shipped:
        keys = yaml_file.parse(shipped[name.lower()].read_text(encoding="utf-8"))
    elif "." in name:
        keys = reader.yaml(name)
    else:
        raise InputError(
            f"`profile`: {quoted(name)} is neither a profile nor a file. {suggestion(name, sorted(shipped))}"
        )
    with located(name):
        return validate(Profile, keys)
