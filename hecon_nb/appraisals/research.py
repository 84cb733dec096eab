"""What learning parameters, or running studies, is worth. Each regression is made once, and serves every threshold."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from hecon_nb.appraisals.rivalry import Rivalry
from hecon_nb.intake.types.information import LARGEST_STUDY, Settings, Study, regressed
from hecon_nb.methods import information, smoothing
from hecon_nb.methods.acceptability import curves
from hecon_nb.methods.draws import Draws, Floats
from hecon_nb.methods.information import Expected, Regression
from hecon_nb.progress import track

Members = tuple[str, ...]
COARSE = [*(lead * 10**power for power in range(6) for lead in (1, 2, 5)), LARGEST_STUDY]
FINE = sorted({round(lead * 10**power) for power in range(6) for lead in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8)})
STUDY_COLUMNS = ["study", "n", "evsi", "enbs", "se", "population_evsi", "cost"]


class Research:
    def __init__(self, rivalry: Rivalry, draws: Draws, settings: Settings) -> None:
        self.rivalry, self.settings = rivalry, settings
        self.used = regressed(settings, draws)[0]
        rows = np.linspace(0, len(draws) - 1, self.used).round().astype(int)
        self.parameters = pd.DataFrame() if draws.parameters is None else draws.parameters.iloc[rows]
        self._rows = rows
        yearly = settings.population
        self.people = math.nan if yearly is None else information.population(yearly, settings.years, settings.discount)
        labels = {name: draws.labels.get(name, name) for name in self.parameters}
        self.sets: dict[Members, str] = {(name,): label for name, label in labels.items()}
        self.sets |= {
            tuple(g.parameters): g.name or ", ".join(map(labels.__getitem__, g.parameters)) for g in settings.groups
        }
        self._studies = {study.name: study for study in settings.studies}
        self._known: Callable[[Members], Expected] = lru_cache(None)(self._regress)
        self._sampled: Callable[[str, int], Expected] = lru_cache(information.SIZES_TRIED * len(self._studies))(
            self._simulate
        )
        self.partial: Callable[[float], pd.DataFrame] = lru_cache(64)(self._partial)
        self.best: Callable[[float], pd.DataFrame] = lru_cache(64)(self._best)

    @cached_property
    def _regression(self) -> Regression:
        return Regression(self.rivalry.cost[self._rows], self.rivalry.gain[self._rows])

    def _columns(self, names: Sequence[str]) -> Floats:
        return np.asarray(self.parameters[list(names)], dtype=float)

    def _regress(self, members: Members) -> Expected:
        return self._regression.given(self._columns(members))

    def _simulate(self, name: str, size: int) -> Expected:
        study = self._studies[name]
        truth = self._columns(study.parameters)
        summary = information.study_summary(truth, size, study.sd, self.settings.seed)
        # What is known already cannot be learnt, whatever the noise seems to show.
        return self._regression.given(summary[:, [smoothing.varies(column) for column in truth.T]])

    @cached_property
    def constant(self) -> list[str]:
        return [name for name in self.parameters if not smoothing.varies(self._columns([name]))]

    @cached_property
    def collinear(self) -> list[str]:
        names = list(self.parameters)
        return [names[at] for at in smoothing.collinear(self._columns(names))]

    def _value(self, expected: Expected, threshold: float) -> tuple[float, float]:
        value, error = self._regression.value(expected, threshold)
        return min(value, self.rivalry.at(threshold).evpi), error

    def _partial(self, threshold: float) -> pd.DataFrame:
        """The EVPPI of each parameter and group, highest first."""
        evpi, rows = self.rivalry.at(threshold).evpi, []
        for members in track(list(self.sets), "Regressions"):
            value, error = self._value(self._known(members), threshold)
            share = value / evpi if evpi else math.nan
            rows.append(
                (", ".join(members), value, error, share, value * self.people, self.sets[members], len(members))
            )
        frame = pd.DataFrame(rows, columns=["parameters", "evppi", "se", "share", "population", "name", "count"])
        return frame.sort_values("evppi", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def over_threshold(self) -> tuple[Floats, Floats, dict[Members, Floats]]:
        """Values of λ, the EVPI at each, and the EVPPI of each parameter and group."""
        grid, partial = self.rivalry.grid(100), {}
        evpi = curves(self.rivalry.cost, self.rivalry.gain, grid).evpi
        for members in track(list(self.sets), "Regressions"):
            expected = self._known(members)
            partial[members] = np.minimum(curves(expected.cost.T, expected.gain.T, grid).evpi, evpi)
        return grid, evpi, partial

    def _ceiling(self, study: Study, threshold: float) -> float:
        """No study can be worth more than knowing its parameters for certain."""
        return self._value(self._known(tuple(study.parameters)), threshold)[0]

    def _row(self, study: Study, size: int, threshold: float) -> tuple[str, int, float, float, float, float, float]:
        value, error = self._value(self._sampled(study.name, size), threshold)
        value, cost = min(value, self._ceiling(study, threshold)), study.cost(size)
        return study.name, size, value, value * self.people - cost, error, value * self.people, cost

    def samples(self, sizes: Callable[[Study], Sequence[int]], threshold: float) -> pd.DataFrame:
        wanted = [(study, size) for study in self.settings.studies for size in sizes(study)]
        rows = [self._row(study, size, threshold) for study, size in track(wanted, "Study sizes")]
        return pd.DataFrame(rows, columns=STUDY_COLUMNS)

    def has_best_size(self, study: Study) -> bool:
        """Without a population and a cost for each patient, a larger study is always better."""
        return self.settings.population is not None and study.cost_per_patient > 0

    def _best_size(self, study: Study, threshold: float) -> int:
        """The round or listed size of highest net benefit; 0 if none pays for itself."""
        most, gained = self._ceiling(study, threshold) * self.people, {0: 0.0}

        def attempt(sizes: Sequence[int]) -> int:
            for size in sizes:
                if size not in gained and most - study.cost(size) > max(gained.values()):
                    gained[size] = self._row(study, size, threshold)[3]
            return max(gained, key=gained.__getitem__)

        attempt([*study.n, *COARSE])
        nearest = max((size for size in gained if size), key=gained.__getitem__, default=0)
        return attempt([size for size in FINE if nearest / 2.5 < size < nearest * 2.5])

    def _best(self, threshold: float) -> pd.DataFrame:
        return self.samples(lambda s: [self._best_size(s, threshold)] if self.has_best_size(s) else [], threshold)

    def over_size(self, threshold: float) -> pd.DataFrame:
        """Every study over one range of sizes, which reaches well past those listed and those that are best."""
        best = dict(self.best(threshold)[["study", "n"]].to_numpy().tolist())
        named = [size for size in [*best.values(), *(n for study in self.settings.studies for n in study.n)] if size]
        low, high = min([10, *named]), max([1000, *(5 * size for size in named)])
        ladder = [size for size in COARSE if low <= size <= high]
        return self.samples(lambda study: sorted({*ladder, *study.n, best.get(study.name, 0)} - {0}), threshold)
