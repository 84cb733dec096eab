"""The means, standard deviations and correlations that an appraisal's draws were sampled from."""

import pandas as pd

from hecon_nb.intake.settings import DrawSettings
from hecon_nb.report.content import COST, EFFECT, NEITHER, Column, Record, Table
from hecon_nb.report.language import _, exact
from hecon_nb.report.units import Units


def distributions(settings: DrawSettings) -> str:
    return {
        "normal": _("normal distributions"),
        "truncated": _("normal distributions truncated at zero"),
        "lognormal": _("lognormal distributions"),
        "gamma": _("gamma distributions"),
    }[settings.distribution]


def table(summary: pd.DataFrame | None, settings: DrawSettings, units: Units) -> Table | None:
    """None where draws were given, or come from a `source`, whose own chapter describes them."""
    if summary is None or settings.source is not None or not {"cost_sd", "effect_sd"} & set(summary):
        return None
    measures = {"cost": _("cost"), "effect": _("outcome")}
    links = getattr(settings, "correlations", [])

    def linked(row: Record) -> str:
        return "; ".join(
            _(
                "{own} with the {measure} of {name}: {value}",
                own=measures[link.of[side]],
                measure=measures[link.of[-1 - side]],
                name=link.between[-1 - side],
                value=exact(link.value),
            )
            for link in links
            for side in (0, -1)
            if link.between[side] == row["strategy"]
        )

    possible = [
        Column("strategy", _("Intervention"), depends=NEITHER),
        Column("cost", units.in_money(_("Cost")), "money", COST),
        Column("cost_sd", _("Standard deviation"), "money", COST),
        Column("effect", units.in_outcome(_("Outcome")), "number", EFFECT),
        Column("effect_sd", _("Standard deviation"), "number", EFFECT),
        Column("correlation", _("Correlation of the two"), "exact"),
    ]
    columns = [column for column in possible if column.key in summary]
    frame = summary[[column.key for column in columns]]
    if links:
        frame = frame.assign(correlated=[linked(row) for row in frame.to_dict("records")])
        columns.append(Column("correlated", _("Other correlations")))
    note = _(
        "These describe {distributions}. Any correlation that is not shown is 0.", distributions=distributions(settings)
    )
    if settings.distribution == "truncated":
        note += " " + _("They apply before the cut, which raises a mean.")
    return Table(_("The uncertainty that is assumed"), frame, columns, rows=NEITHER, fixed_order=True, note=note)
