"""What is stated of the criteria and their weights: the samples that it allows, and how it reads."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hecon_nb.appraisals.rivalry import interval_text, spread, strategy_column
from hecon_nb.intake.types.multicriteria import Settings, conditions
from hecon_nb.methods import weights as sampling
from hecon_nb.methods.draws import Floats
from hecon_nb.report.content import NEITHER, Column, Table
from hecon_nb.report.language import _, decimals_for, exact, fixed


def fixed_weights(settings: Settings) -> Floats | None:
    """The weights, where every one is given as a number and nothing else is stated."""
    given = [settings.weights.get(name, []) for name in settings.names]
    if settings.ranking or settings.ratios or settings.use_threshold or any(len(bounds) != 1 for bounds in given):
        return None
    weights = np.array(given).ravel()
    return weights if abs(weights.sum() - 1) < sampling.FLAT else None


def sample_weights(settings: Settings, draws: int) -> Floats:
    """Weights (criterion × sample), uniform over all that the settings allow."""
    if (weights := fixed_weights(settings)) is not None:
        return np.repeat(weights[:, None], draws, axis=1)
    count, samples, rng = len(settings.criteria), settings.samples(draws), np.random.default_rng([settings.seed, 1])
    if settings.weights or settings.ratios or settings.use_threshold:
        return sampling.uniform(sampling.region(count, conditions(settings)), samples, rng)
    return sampling.simplex(count, samples, rng, [settings.names.index(name) for name in settings.ranking])


def slid(usual: Mapping[str, float], moved: Mapping[str, float]) -> dict[str, float]:
    """Weights with some moved. The others share what is left in their usual proportions; too much is scaled down."""
    others = {name: weight for name, weight in usual.items() if name not in moved}
    left, total = max(1 - sum(moved.values()), 0), sum(others.values())
    weights = {name: left * (weight / total if total else 1 / len(others)) for name, weight in others.items()}
    weights |= moved
    total = sum(weights.values())
    return {name: weights[name] / total if total else 1 / len(usual) for name in usual}


def stated(settings: Settings) -> str:
    """The conditions on the weights, as a sentence."""
    parts = [" ≥ ".join(settings.ranking)] if len(settings.ranking) > 1 else []
    for name, bounds in settings.weights.items():
        low, high = exact(bounds[0]), exact(bounds[-1])
        parts.append(f"{name} = {low}" if low == high else f"{low} ≤ {name} ≤ {high}")
    for ratio in settings.ratios:
        sides = ["" if bound is None else exact(bound) for bound in (ratio.low, ratio.high)]
        parts.append(" ≤ ".join(filter(None, [sides[0], f"{ratio.of} / {ratio.to}", sides[1]])))
    if settings.use_threshold:
        parts.append(_("outcome and cost weigh against each other as the threshold says"))
    if not parts:
        return _("Nothing is assumed of the weights but that they sum to 1.")
    return _("The weights sum to 1, and meet these conditions: {conditions}.", conditions="; ".join(parts))


def criteria_table(settings: Settings, weights: Floats, beyond: Floats) -> Table:
    frame = pd.DataFrame(
        {
            "criterion": settings.names,
            "worst": [criterion.worst for criterion in settings.criteria],
            "best": [criterion.best for criterion in settings.criteria],
            "shape": ["piecewise" if len(criterion.corners) > 2 else "linear" for criterion in settings.criteria],
            "beyond": beyond,
            "weight": weights.mean(axis=1),
            "weight_lower": weights.min(axis=1),
            "weight_upper": weights.max(axis=1),
        }
    )
    shapes = {"linear": _("Linear"), "piecewise": _("Piecewise linear")}
    columns = [
        Column("criterion", _("Criterion"), depends=NEITHER),
        # The ends of a scale are often taken from the measurements, so a redacted copy hides them too.
        Column("worst", _("Worst"), "exact"),
        Column("best", _("Best"), "exact"),
        Column("shape", _("Value function"), depends=NEITHER, words=lambda row: shapes[row["shape"]]),
        Column("beyond", _("Beyond the scale"), "percent"),
        Column("weight", _("Mean weight"), "number", decimals=3),
        Column("weight_lower", _("Lowest sampled"), "number", decimals=3),
        Column("weight_upper", _("Highest sampled"), "number", decimals=3),
    ]
    note = _("A weight is the worth of the swing from worst to best, so it has meaning only with that scale.")
    return Table(_("The criteria and their weights"), frame, columns, rows=NEITHER, fixed_order=True, note=note)


def measurements_table(names: Sequence[str], measured: Mapping[str, Floats], mean_values: Floats) -> Table:
    frames = {
        criterion: pd.DataFrame({"criterion": criterion, "strategy": names, **spread("mean", draws.T), "value": value})
        for (criterion, draws), value in zip(measured.items(), mean_values, strict=True)
    }
    # Each criterion has its own unit, and so its own decimals.
    decimals = {name: decimals_for([*frame["mean"], *frame["mean_upper"]]) for name, frame in frames.items()}
    columns = [
        strategy_column(),
        Column("mean", _("Mean"), "number", words=lambda row: fixed(row["mean"], decimals[row["criterion"]])),
        Column("mean_lower", _("95% interval"), words=lambda r: interval_text(r, "mean", decimals[r["criterion"]])),
        Column("value", _("Mean value"), "number", decimals=3),
    ]
    if all(draws.shape[1] == 1 for draws in measured.values()):
        del columns[2]
    return Table(
        _("The measurements"),
        pd.concat(frames.values(), ignore_index=True),
        columns,
        rows=NEITHER,
        fixed_order=True,
        section=lambda row: row["criterion"],
    )
