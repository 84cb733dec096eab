"""The keys and input of `allocation`."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from hecon_nb import limits
from hecon_nb.errors import InputError, listed, position, quoted, refuse
from hecon_nb.intake import programmes
from hecon_nb.intake.headings import Wanted
from hecon_nb.intake.keys import Amount, AnyCase, Count, File, Name, Number, Probability
from hecon_nb.intake.programmes import GROUP, Budgets, Names, Programmes
from hecon_nb.intake.reader import Reader
from hecon_nb.methods.allocation import DivisiblePath, Treatments
from hecon_nb.methods.frontier import BLUR
from hecon_nb.methods.league import members_of
from hecon_nb.methods.solvers import Whole

MOST_UNCERTAIN = 200
FEWEST_DRAWS = 40
MOST_PATIENTS = 100_000_000
PATIENTS = Wanted("patients", required=False, blank=True, low=0, high=MOST_PATIENTS, whole=True)
STARTUP = Wanted(
    "startup_cost",
    required=False,
    blank=True,
    low=0,
    synonyms=("start-up cost", "start-up costs", "startup costs", "fixed cost", "fixed costs", "startomkostninger"),
)


class Settings(programmes.SolverSettings):
    details: File = Field(None, description="A table of strategy, group and patients, where the data cannot hold them")
    budgets: Budgets = Field([], max_length=50, description="Budgets to allocate, besides `budget`")
    all_or_nothing: Names = Field([], description="Treatments, or groups, given to the whole group or to no one")
    min_coverage: dict[Name, Probability] = Field(
        {}, description="The least share of a group that must be treated, or must have a treatment, as in {V: 80%}"
    )
    min_if_offered: dict[Name, Probability] = Field(
        {}, description="The least share of its group to have a treatment that is offered at all, as in {V1: 60%}"
    )
    overspend_risk: Number = Field(0.05, gt=0, le=0.5, description="The highest acceptable chance of overspending")
    overspend_price: Amount | None = Field(None, gt=0, description="The overspending that costs one unit of health")
    objective: Annotated[Literal["effect", "variance"], AnyCase] = Field(
        "effect", description="effect, for the most health; or variance, for the least uncertain way to `min_effect`"
    )
    min_effect: Number | None = Field(None, description="The expected total effect to reach, after any penalty")
    nodes: Count = Field(
        3_000, ge=1, le=10**9, description="The branches to search for a proof, before a gap within 0.1% is accepted"
    )


def read(settings: Settings, reader: Reader) -> Programmes:
    data = programmes.read(settings, reader, [GROUP, PATIENTS, STARTUP], settings.details)
    path = DivisiblePath(treatments(settings, data))
    for budget in {settings.budget, *settings.budgets} - {None}:
        assert budget is not None
        check_reach(settings, path, budget)
    return data


def treatments(settings: Settings, data: Programmes) -> Treatments:
    """The problem that the keys make of the data, once both are found to agree."""
    if data.uncertain:
        limits.at_most(len(data.table), MOST_UNCERTAIN, "treatments with uncertain costs or effects")
    sampled = data.given is None and data.uncertain and settings.distribution != "normal"
    if sampled and settings.draws < FEWEST_DRAWS:
        raise InputError(f"{settings.draws} draws cannot show the risk of overspending. Give at least {FEWEST_DRAWS}.")
    if settings.objective == "variance" and settings.min_effect is None:
        raise InputError("`objective: variance` needs `min_effect`, for treating no one has no variance. Add it.")
    if settings.objective == "variance" and not data.uncertain:
        raise InputError("`objective: variance` needs uncertain data. Add the column effect_sd, or give draws.")
    groups, group_names = data.groups()
    patients = _group_sizes(data, groups, group_names)
    size = patients[groups]

    def named(name: str, key: str) -> Whole:
        position(name, dict.fromkeys([*data.names, *group_names]), key, "treatment or group")
        own = np.flatnonzero([name == other for other in data.names])
        members = np.flatnonzero([name == group_names[group] for group in groups])
        if len(own) and len(members) and set(own) != set(members):
            raise InputError(f"`{key}`: {quoted(name)} is both a treatment and a group. Rename one of them.")
        return own if len(own) else members

    least, if_offered, group_least = np.zeros_like(size), np.zeros_like(size), np.zeros_like(patients)
    for name, share in settings.min_coverage.items():
        at = named(name, "min_coverage")
        if len(at) > 1:
            group_least[groups[at]] = _whole(share, size[at])
        else:
            least[at] = np.maximum(least[at], _whole(share, size[at]))
    rules = [(name, share, "min_if_offered") for name, share in settings.min_if_offered.items()]
    for name, share, key in rules + [(name, 1.0, "all_or_nothing") for name in settings.all_or_nothing]:
        at = named(name, key)
        if_offered[at] = np.maximum(if_offered[at], _whole(share, size[at]))
    least = np.where(least > 0, np.maximum(least, if_offered), 0)
    refuse(
        f"`min_coverage`: the treatments of {quoted(name)} must then have {least[groups == at].sum():,} patients, but "
        f"the group has {patients[at]:,}. Lower the shares, or relax `all_or_nothing` and `min_if_offered`."
        for at, name in enumerate(group_names)
        if least[groups == at].sum() > patients[at]
    )
    cost, gain = data.mean("cost", settings), settings.sign * data.mean("effect", settings)
    return Treatments(cost, gain, data.column("startup_cost"), groups, patients, least, if_offered, group_least)


def _whole(share: float, patients: Whole) -> Whole:
    return np.ceil(share * patients * (1 - BLUR)).astype(np.int64)


def _group_sizes(data: Programmes, groups: Whole, names: list[str]) -> Whole:
    if "patients" not in data.table:
        raise InputError(
            "the column 'patients' is needed, with the number in each treatment's group. Add it to the data or, "
            "beside draws, to a table named by `details`."
        )
    stated = data.table["patients"].to_numpy(dtype=float)
    sizes = [
        sorted({int(count) for count in stated[members] if not math.isnan(count)}) for members in members_of(groups)
    ]
    refuse(
        f"the group {quoted(name)} has {listed(counts) or 'no number of'} patients. Give the size of the whole group, "
        "the same in each of its rows."
        for name, counts in zip(names, sizes, strict=True)
        if len(counts) != 1
    )
    return np.array([counts[0] for counts in sizes])


def check_reach(settings: Settings, path: DivisiblePath, budget: float) -> None:
    """Refuse what not even divisible patients at certain costs could meet."""
    if path.costs[path.forced] > budget * (1 + BLUR):
        raise InputError(
            f"`min_coverage` costs at least {path.costs[path.forced]:,.10g}, which the budget of {budget:,.12g} cannot "
            "pay. Lower the coverage, or raise the budget."
        )
    most = path.at(budget).gain
    if settings.min_effect is not None and settings.sign * settings.min_effect > most + 1e-9 * abs(most):
        raise InputError(
            f"`min_effect`: {settings.min_effect:,.12g} is out of reach, for a budget of {budget:,.12g} buys "
            f"{settings.sign * most:,.8g} at best. Ask for less, or raise the budget."
        )
