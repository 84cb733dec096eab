"""Stochastic multicriteria acceptability analysis (SMAA)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from hecon_nb.appraisals import preferences, rivalry
from hecon_nb.appraisals.result import Result, steady
from hecon_nb.appraisals.rivalry import error_column, strategy_column
from hecon_nb.errors import InputError, NoDraws, quoted
from hecon_nb.figures import acceptability
from hecon_nb.figures import multicriteria as drawing
from hecon_nb.intake.criteria import ROLES, with_role
from hecon_nb.intake.types.multicriteria import Settings, check
from hecon_nb.methods import smaa
from hecon_nb.methods.draws import Draws, Floats
from hecon_nb.methods.smaa import Acceptability, Measurements
from hecon_nb.report.content import NEITHER, Column, Figure, Finding, Slider, Table
from hecon_nb.report.language import _, fixed, percent, series

MOST_ABREAST = 6


class Appraisal(Result[Settings, Measurements]):
    _live_tables = ("confidence",)
    _live_figures = ("ranks",)
    _stored_only = ("ranks", "central_weights", "pairwise")

    def __init__(self, settings: Settings, data: Measurements) -> None:
        check(settings, data)
        super().__init__(settings, data)

    def _measured(self, criterion: int) -> Floats:
        return np.asarray(self.data.values[self.data.criteria.index(self.settings.criteria[criterion].name)])

    @steady
    def _values(self) -> Floats:
        criteria = enumerate(self.settings.criteria)
        return np.array([smaa.partial_value(self._measured(at), criterion.corners) for at, criterion in criteria])

    @steady
    def _beyond(self) -> Floats:
        """The share of each criterion's measurements that lies outside its scale."""
        scales = [(self._measured(at), c.worst, c.best) for at, c in enumerate(self.settings.criteria)]
        return np.array([(np.sign(x - worst) * np.sign(x - best) > 0).mean() for x, worst, best in scales])

    @cached_property
    def _weights(self) -> Floats:
        return preferences.sample_weights(self.settings, len(self.data))

    @cached_property
    def _smaa(self) -> Acceptability:
        return smaa.acceptability(self._values, self._weights)

    @property
    def _weights_vary(self) -> bool:
        return bool(np.ptp(self._weights, axis=1).any())

    def _costs_and_effects(self) -> Draws:
        cost, effect = (with_role(self.settings.criteria, role) for role in ROLES)
        if cost is None or effect is None:
            raise InputError(
                "`source`: that appraisal has no cost and effect to pass on. Give one of its criteria `role: cost` "
                "and one `role: effect`."
            )
        criterion = self.settings.criteria[effect]
        if (criterion.best - criterion.worst) * self.settings.sign < 0:
            better = "lower" if criterion.best < criterion.worst else "higher"
            raise InputError(
                f"`source`: the scale of {quoted(criterion.name)} says that {better} is better. Put `better: {better}` "
                "at the top of the submission."
            )
        return Draws(self.data.names, self._measured(cost).T.copy(), self._measured(effect).T.copy())

    def means(self) -> pd.DataFrame:
        return self._costs_and_effects().means()

    def draws(self) -> Draws:
        if len(self.data) < 2:
            raise NoDraws("`source`: that appraisal's measurements are certain. Give it draws or `_sd` columns.")
        return self._costs_and_effects()

    def _heading(self) -> str:
        return _("Multicriteria analysis")

    def _method(self) -> Sequence[str]:
        return [
            _(
                "Each criterion is valued from 0 at its worst to 1 at its best, and an alternative's value is the "
                "weighted sum. Stochastic multicriteria acceptability analysis (SMAA) samples the weights evenly from "
                "all that are allowed, together with the measurements, and counts how often each alternative takes "
                "each rank (Postmus and others, European Journal of Health Economics, 2013)."
            ),
            preferences.stated(self.settings)
            + " "
            + _("The number of samples is {count}.", count=fixed(self._weights.shape[1], 0)),
            _(
                "An alternative's central weights are the mean weights with which it comes first. Its confidence "
                "factor is its chance of coming first at exactly those weights."
            ),
        ]

    def _weights_text(self, weights: Floats) -> str:
        heaviest = sorted(np.argsort(-weights, kind="stable")[:6])
        parts = [f"{self.settings.names[at]} {fixed(weights[at], 2)}" for at in heaviest]
        return "; ".join(parts) + ("; …" if len(weights) > 6 else "")

    def _live_findings(self) -> Iterator[Finding]:
        first, names = self._smaa.ranks[:, 0], self.data.names
        leaders = np.flatnonzero(first >= first.max() - 1e-12)
        values = {"names": series(names[at] for at in leaders), "share": percent(first.max())}
        if len(leaders) > 1:
            text = _("{names} are equally often first, each with a probability of {share}.", **values)
        else:
            text = _("{names} is most often first, with a probability of {share}.", **values)
            second = np.argsort(-first, kind="stable")[1]
            if first[second]:
                text += " " + _("Next is {name}, with {share}.", name=names[second], share=percent(first[second]))
                if first.max() - first[second] < 2 * self._smaa.first_error[[leaders[0], second]].sum():
                    text += " " + _("That gap is within the Monte Carlo error.")
        if not self._weights_vary:
            text += " " + _("The weights are: {weights}.", weights=self._weights_text(self._weights[:, 0]))
        yield Finding(text)

    def _findings(self) -> Iterator[Finding]:
        yield from self._live_findings()
        found, names = self._smaa, self.data.names
        first, order = found.ranks[:, 0], np.argsort(-found.ranks[:, 0], kind="stable")
        for place, at in enumerate(order[:3]):
            if self._weights_vary and first[at] >= 0.05:
                text = _(
                    "{name} comes first with weights around these: {weights}. Its confidence factor is {factor}.",
                    name=names[at],
                    weights=self._weights_text(found.central_weights[at]),
                    factor=fixed(found.confidence[at], 2),
                )
                yield Finding(text, summary=not place)
        if unsure := [names[at] for at in order if found.confidence[at] < 0.5]:
            text = _(
                "The confidence factor is below 0.5 for {names}: even at the weights that suit it, each takes first "
                "place less than half the time.",
                names=series(unsure),
            )
            yield Finding(text, caution=True, summary=bool(found.confidence[order[0]] < 0.5))
        if never := [name for name, share in zip(names, first, strict=True) if not share]:
            yield Finding(_("First in no sample: {names}.", names=series(never)), summary=False)
        if beyond := [name for name, share in zip(self.settings.names, self._beyond, strict=True) if share]:
            text = _(
                "Some measurements of {names} lie beyond the scale from worst to best, and their value is "
                "extrapolated. Check that the scale is the one that the weights were meant for.",
                names=series(beyond),
            )
            serious = bool(self._beyond.max() > 0.05)
            yield Finding(text, caution=serious, summary=serious)
        if self.settings.priced and (threshold := self.settings.threshold) is not None:
            share, (effect, cost) = self.settings.effect_weight(threshold), self.settings.priced
            text = _(
                "A threshold of {threshold} equals weights of {first} for {effect} and {second} for {cost}.",
                threshold=self._units.per_unit(threshold, stated=True),
                first=fixed(share, 3),
                effect=self.settings.names[effect],
                second=fixed(1 - share, 3),
                cost=self.settings.names[cost],
            )
            yield Finding(text, summary=False)

    def _sliders(self) -> Sequence[Slider]:
        names, given = self.settings.names, preferences.fixed_weights(self.settings)
        values = [None] * len(names) if given is None else given.tolist()
        sliders = [
            Slider(name, _("Weight of {criterion}", criterion=name), value, 0, 1, stops=10 if len(names) > 2 else 20)
            for name, value in zip(names, values, strict=True)
        ]
        return sliders if len(names) > 2 else sliders[:-1]

    def _changes(self, positions: Mapping[str, float]) -> dict[str, Any]:
        if not positions:
            return {}
        for name, weight in positions.items():
            if not 0 <= weight <= 1:
                raise InputError(f"the weight of {quoted(name)} must lie from 0 to 1, not at {weight:g}. Correct it.")
        usual = dict(zip(self.settings.names, self._weights.mean(axis=1).tolist(), strict=True))
        return {"weights": preferences.slid(usual, positions), "ranking": [], "ratios": [], "use_threshold": False}

    def _table_criteria(self) -> Table:
        return preferences.criteria_table(self.settings, self._weights, self._beyond)

    def _table_measurements(self) -> Table:
        measured = {name: self._measured(at) for at, name in enumerate(self.settings.names)}
        return preferences.measurements_table(self.data.names, measured, self._mean_values)

    def _table_ranks(self) -> Table:
        frame = rivalry.long_ranks(self.data.names, self._smaa.ranks)
        return Table(_("Probability of each rank"), frame, rivalry.rank_columns(), rows=NEITHER, fixed_order=True)

    def _table_rank_acceptability(self) -> Table:
        independent = len(self.data) if len(self.data) > 1 else self._weights.shape[1]
        return rivalry.rank_table(_("Probability of each rank"), self.data.names, self._smaa.ranks, independent)

    def _table_confidence(self) -> Table:
        found = self._smaa
        frame = pd.DataFrame(
            {
                "strategy": self.data.names,
                "confidence_factor": found.confidence,
                "first": found.ranks[:, 0],
                "first_se": found.first_error,
                "value": self._weights.mean(axis=1) @ self._mean_values,
            }
        )
        columns = [
            strategy_column(),
            Column("value", _("Mean value"), "number", decimals=3),
            Column("first", _("Probability of being first"), "percent"),
            error_column("first_se", share=True),
            Column("confidence_factor", _("Confidence factor"), "number", decimals=3),
        ]
        return Table(
            _("First places and confidence factors"),
            frame,
            columns,
            rows=NEITHER,
            fixed_order=True,
            strong=lambda row: row["first"] == found.ranks[:, 0].max(),
        )

    @steady
    def _mean_values(self) -> Floats:
        return np.asarray(self._values.mean(axis=2))

    def _table_central_weights(self) -> Table:
        names, criteria = self.data.names, self.settings.names
        labels = {"strategy": np.repeat(names, len(criteria)), "criterion": criteria * len(names)}
        return Table(
            _("Central weights"),
            pd.DataFrame(labels | {"weight": self._smaa.central_weights.ravel()}),
            [
                strategy_column(),
                Column("criterion", _("Criterion"), depends=NEITHER),
                Column("weight", _("Central weight"), "number", decimals=3),
            ],
            rows=NEITHER,
            fixed_order=True,
            note=_("An alternative that is never first has no central weights."),
        )

    def _table_profiles(self) -> Table:
        """The central weights with a column for each criterion, if the page has room."""
        long = self._table_central_weights()
        if len(self.settings.criteria) > MOST_ABREAST:
            return long
        columns = [
            Column(f"weight_{at + 1}", name, "number", decimals=3) for at, name in enumerate(self.settings.names)
        ]
        frame = pd.DataFrame(self._smaa.central_weights, columns=[column.key for column in columns])
        frame.insert(0, "strategy", self.data.names)
        return replace(long, frame=frame, columns=[strategy_column(), *columns])

    def _table_pairwise(self) -> Table:
        names, beats = self.data.names, self._smaa.beats
        rows = [(names[a], names[b], beats[a, b]) for a, b in permutations(range(len(names)), 2)]
        return Table(
            _("Probability that one alternative beats another"),
            pd.DataFrame(rows, columns=["strategy", "rival", "probability"]),
            [
                strategy_column(),
                Column("rival", _("Rival"), depends=NEITHER),
                Column("probability", _("Probability"), "percent"),
            ],
            rows=NEITHER,
            fixed_order=True,
        )

    def _table_threshold_weights(self) -> Table | None:
        settings = self.settings
        if not settings.priced or (threshold := settings.threshold) is None:
            return None
        share, (effect, cost) = settings.effect_weight(threshold), settings.priced
        first = smaa.first_at(self._values[[effect, cost]], np.array([share, 1 - share]))
        return Table(
            _("The weights that equal {threshold}", threshold=self._units.per_unit(threshold, stated=True)),
            pd.DataFrame(
                {"strategy": self.data.names, "effect_weight": share, "cost_weight": 1 - share, "probability": first}
            ),
            [
                strategy_column(),
                Column(
                    "effect_weight", _("Weight of {criterion}", criterion=settings.names[effect]), "number", decimals=3
                ),
                Column("cost_weight", _("Weight of {criterion}", criterion=settings.names[cost]), "number", decimals=3),
                Column("probability", _("Probability of being first"), "percent"),
            ],
            rows=NEITHER,
            fixed_order=True,
            note=_(
                "With these weights, and none on any other criterion, value ranks the alternatives as net benefit "
                "does. The probabilities are then those of the acceptability curves."
            ),
        )

    def _figure_ranks(self) -> Figure:
        return rivalry.rank_figure(_("Rank acceptability"), self.data.names, self._smaa.ranks)

    def _figure_central_weights(self) -> Figure:
        found, criteria = self._smaa, self.settings.names
        return Figure(
            _("The weights with which each alternative comes first"),
            _("A line for each alternative, through its central weight on each criterion."),
            lambda ax: drawing.central_weights(ax, self.data.names, criteria, found.central_weights, found.ranks[:, 0]),
            height=min(0.9 + acceptability.rows_height(len(criteria), 60), 8.5),
            note=_("In brackets is the probability of being first. At most eight alternatives are shown."),
        )

    def _figure_pairwise(self) -> Figure:
        names = self.data.names
        note = _("Each square is the probability that the row's alternative beats the column's. A tie counts as half.")
        if len(names) > drawing.MOST_COMPARED:
            note += " " + _("The twelve strongest alternatives are shown.")
        return Figure(
            _("Pairwise winning probabilities"),
            _("A grid of the probabilities that one alternative beats another."),
            lambda ax: drawing.pairwise(ax, names, self._smaa.beats),
            height=acceptability.rows_height(len(names), drawing.MOST_COMPARED),
            note=note,
        )

    def _figure_value_functions(self) -> Figure | None:
        bent = [(c.name, c.corners) for c in self.settings.criteria if len(c.corners) > 2]
        if not bent:
            return None
        shown = bent[: drawing.MOST_FUNCTIONS]
        return Figure(
            _("The value functions that are not straight"),
            _("Value from 0 to 1, against the measurement."),
            lambda ax: drawing.value_functions(ax, shown),
            height=0.5 + 1.6 * math.ceil(len(shown) / 3),
            note=_("The first twelve are shown.") if len(bent) > len(shown) else "",
        )
