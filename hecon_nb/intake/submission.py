"""submission.yaml: what to appraise, for whom, and in which words."""

import datetime
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from hecon_nb import limits, resources
from hecon_nb.errors import InputError, collecting, located, quoted, refuse, suggestion
from hecon_nb.intake import sources, types
from hecon_nb.intake.keys import AnyCase, Count, Keys, Name, OneOrMore, validate
from hecon_nb.intake.profile import Profile, load_profile
from hecon_nb.intake.reader import Reader, Reading
from hecon_nb.intake.scales import currency_code
from hecon_nb.intake.settings import Settings, Shared

FORMAT = 1
INHERITED = (*Shared.model_fields, "decimal")


class Front(Shared):
    """The keys at the top of submission.yaml."""

    format: Count = Field(FORMAT, description="The version of this file's format")
    title: Name = Field(description="The dossier's title")
    applicant: Name | None = Field(None, description="Who submits it")
    date: datetime.date | None = Field(None, description="The date on the cover, as 2026-12-31; today if left out")
    profile: Name = Field("dhtc", description="The council's format: dhtc, nice, who, or a profile file")
    catalogue: Name | None = Field(None, description="A gettext .po file, for a language that does not ship")
    decimal: Literal[",", "."] | None = Field(None, description="The decimal mark, where a file does not show it")
    confidential: Annotated[list[Annotated[Literal["cost", "effect"], AnyCase]], OneOrMore] = Field(
        [], description="The inputs to highlight, and to leave out of the redacted copies: cost, effect or both"
    )
    prose: dict[Name, Name] = Field({}, description="Markdown files, by the profile's section")
    bibliography: Name | None = Field(None, description="A .bib, .ris or CSL .json file that the prose cites")
    cheers: dict[Name, Name] | None = Field(
        None, description="Adds the CHEERS 2022 checklist: `true`, or item numbers with where each is met"
    )
    appraisals: list[dict[str, Any]] = Field(
        min_length=1, max_length=limits.APPRAISALS, description="The appraisals; each becomes a chapter"
    )

    @field_validator("format")
    @classmethod
    def _known_format(cls, value: int) -> int:
        if value != FORMAT:
            raise ValueError(
                f"this version of hecon-nb reads format {FORMAT}, not {value}. Upgrade it, or correct this"
            )
        return value

    @field_validator("confidential", mode="before")
    @classmethod
    def _both(cls, value: Any) -> Any:
        return ["cost", "effect"] if value in ("both", ["both"]) else value

    @field_validator("cheers", mode="before")
    @classmethod
    def _switch(cls, value: Any) -> Any:
        return {"true": {}, "yes": {}, "false": None, "no": None}.get(str(value).lower(), value)

    @field_validator("date", mode="before")
    @classmethod
    def _year_first(cls, value: Any) -> Any:
        if not re.fullmatch(r"\d{4}-\d\d-\d\d", str(value)):
            raise ValueError(f"write the date as year-month-day, such as 2026-12-31, not {quoted(value)}")
        return value


class Identity(Keys):
    """The keys of an appraisal that are not its template's."""

    type: Annotated[Name, AnyCase] = Field(description="The appraisal type")
    id: Name | None = Field(None, description="Its name in results.json and for `source`; the type if left out")
    notebook: Name | None = Field(None, description="Your edited copy of the template; needs --trust")


@dataclass(frozen=True)
class Appraisal:
    id: str
    kind: str
    settings: Settings
    notebook: str | None


@dataclass(frozen=True)
class Submission:
    file: Path
    trust: bool
    front: Front
    profile: Profile
    appraisals: dict[str, Appraisal]
    catalogue: str | None
    readings: list[Reading]

    @property
    def folder(self) -> Path:
        return self.file.parent


def locate(path: Path) -> Path:
    """The submission file that a path means."""
    path = path.absolute()
    if path.is_dir():
        name = resources.submission_among(entry.name for entry in path.iterdir())
        if name and name.lower().endswith(".txt"):
            raise InputError(f"{path / name} has the ending .txt, which Notepad adds. Rename it submission.yaml.")
        if name:
            return path / name
        raise InputError(f"{path} holds no submission.yaml. Start one with `hecon new`.")
    if not path.is_file():
        raise InputError(f"{path}: there is no such file or folder.")
    return path


def load(path: Path, *, trust: bool, problems: list[str] | None = None) -> Submission:
    """Read and check a submission's keys. With `problems`, faulty appraisals are added there and left out."""
    file = locate(path)
    reader = Reader(file.parent, trust)
    keys = reader.yaml(file.name)
    found: list[str] = []
    front = _front(keys, file.name, found)
    found += [f"{file.name}: {problem}" for problem in _other_currencies(keys, front.currency)]
    if keys.get("confidential", "") is None:
        found.append(f"{file.name}: `confidential` is empty. Write [cost], [effect] or both, or remove the key.")
    with located(file.name):
        profile = load_profile(front.profile, reader)
        refuse(_unknown_defaults(profile))
        front = front.model_copy(update=_default_language(front, profile))
    sections = [section.key for section in profile.sections]
    found += [
        f"{file.name}: `prose`: the profile has no section {quoted(key)}. {suggestion(key, sections)}"
        for key in front.prose
        if key not in sections
    ]
    appraisals: dict[str, Appraisal] = {}
    earlier: list[str] = []
    for number, entry in enumerate(front.appraisals, 1):
        with collecting(found), located(f"{file.name}, appraisal {number}"):
            appraisal = _appraisal(entry, front, profile, earlier, appraisals)
            appraisals[appraisal.id] = appraisal
    catalogue = reader.text(front.catalogue) if front.catalogue else None
    if problems is None:
        refuse(found)
    else:
        problems += found
    return Submission(file, trust, front, profile, appraisals, catalogue, reader.readings)


def _writes_commas(keys: dict[str, str]) -> str | None:
    """The decimal mark that the author is likely to use in the YAML file itself."""
    if keys.get("language", "en").lower() != "en":
        return ","
    return keys.get("decimal")


def _other_currencies(keys: dict[str, Any], currency: object) -> list[str]:
    wanted = currency_code(str(currency or ""))
    return [
        f"`{key}`: {quoted(keys[key])} is not in {currency}, the `currency`. Convert it."
        for key in ("threshold", "thresholds", "budget", "budgets")
        if wanted and currency_code(str(keys.get(key) or "")) not in {None, wanted}
    ]


def _front(keys: dict[str, Any], name: str, problems: list[str]) -> Front:
    decimal = _writes_commas({key: value for key, value in keys.items() if isinstance(value, str)})
    with collecting(problems), located(name):
        return validate(Front, keys, decimal)
    # Go on with the keys that are sound, so that one pass finds the problems of the appraisals too.
    sound = {key: value for key, value in keys.items() if not any(f"`{key}" in problem for problem in problems)}
    try:
        if any("`format`" in problem for problem in problems):
            raise InputError
        return validate(Front, {"title": "-"} | sound, decimal)
    except InputError:
        raise InputError(*problems) from None


def _inherited(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: keys[key] for key in INHERITED if keys.get(key) is not None}


def _default_language(front: Front, profile: Profile) -> dict[str, str]:
    stated = "language" in front.model_fields_set
    return {} if stated else {"language": str(profile.defaults.get("language", front.language))}


def _same_units(values: dict[str, Any], defaults: dict[str, Any]) -> bool:
    units = [key for key in ("currency", "outcome") if key in defaults]
    return all(sources.unit(values.get(key)) == sources.unit(defaults[key]) for key in units)


def _unknown_defaults(profile: Profile) -> list[str]:
    if profile.defaults.keys() <= {*INHERITED, "thresholds"}:
        return []
    known = {key for kind in resources.appraisal_types() for key in types.settings_model(kind).model_fields}
    return [
        f"the profile's `defaults`: there is no key {quoted(key)}. {suggestion(key, known)}"
        for key in profile.defaults
        if key not in known
    ]


def _appraisal(
    entry: dict[str, Any], front: Front, profile: Profile, earlier: list[str], sound: dict[str, Appraisal]
) -> Appraisal:
    identity = validate(Identity, {key: entry.get(key) for key in Identity.model_fields})
    name = identity.id or identity.type
    if name.casefold() in map(str.casefold, earlier):
        raise InputError(f"the id {quoted(name)} is used twice. Give each appraisal an `id` of its own.")
    source = entry.get("source")
    if source is not None and source not in earlier:
        problem = f"`source`: no earlier appraisal has the id {quoted(source)}. {suggestion(source, earlier)}"
        earlier.append(name)
        raise InputError(problem)
    earlier.append(name)
    model = types.settings_model(identity.type)
    if not re.fullmatch(r"\w[\w .-]{0,79}", name):
        raise InputError(f"`id`: {quoted(name)} may hold only letters, digits, spaces, points, - and _.")
    own = {key: value for key, value in entry.items() if key not in Identity.model_fields and value is not None}
    values = {key: value for key, value in profile.defaults.items() if key in model.model_fields}
    values |= _inherited(front.model_dump(exclude_unset=True))
    if isinstance(source, str) and source in sound:
        values |= sources.taken_over(sound[source].settings, model, values, own)
    if "outcome" in own:
        values.pop("outcome_unit", None)
    if not _same_units(values | own, profile.defaults):
        # A council's thresholds mean nothing in another currency or for another outcome.
        for key in {"threshold", "thresholds"} & profile.defaults.keys() & values.keys():
            if getattr(front, key, None) is None and values[key] in (profile.defaults[key], None):
                del values[key]
    texts = {key: value for key, value in (values | own).items() if isinstance(value, str)}
    settings = validate(model, values | own, _writes_commas(texts))
    refuse(_other_currencies(own, settings.currency))
    if all(getattr(settings, key) is None for key in model.inputs):
        raise InputError(f"it has no input. Give {' or '.join(f'`{key}`' for key in model.inputs)}.")
    return Appraisal(name, identity.type, settings, identity.notebook)
