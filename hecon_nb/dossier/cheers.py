"""The 28 items of CHEERS 2022 (Husereau and others, Value in Health, 2022), and where a dossier meets each."""

from hecon_nb.dossier.appendix import text_table
from hecon_nb.report.blocks import Block, paragraph
from hecon_nb.report.language import _

ITEMS = 28
# The tables of results.json whose presence shows that an item is reported.
_MET_BY = {"20": {"acceptability"}, "23": {"incremental", "league"}, "24": {"acceptability", "tornado"}}


def _topics() -> list[str]:
    return [
        _("Title"),
        _("Abstract"),
        _("Background and objectives"),
        _("Health economic analysis plan"),
        _("Study population"),
        _("Setting and location"),
        _("Comparators"),
        _("Perspective"),
        _("Time horizon"),
        _("Discount rate"),
        _("Selection of outcomes"),
        _("Measurement of outcomes"),
        _("Valuation of outcomes"),
        _("Measurement and valuation of resources and costs"),
        _("Currency, price date and conversion"),
        _("Rationale and description of the model"),
        _("Analytics and assumptions"),
        _("Characterising heterogeneity"),
        _("Characterising distributional effects"),
        _("Characterising uncertainty"),
        _("Approach to engagement with patients and others affected"),
        _("Study parameters"),
        _("Summary of main results"),
        _("Effect of uncertainty"),
        _("Effect of engagement with patients and others affected"),
        _("Findings, limitations, generalisability and current knowledge"),
        _("Source of funding"),
        _("Conflicts of interest"),
    ]


def checklist(stated: dict[str, str], places: dict[str, str], records: dict[str, Block]) -> list[Block]:
    """`stated` gives, for an item's number, a section, an appraisal's id or free text; `places` words the first two."""
    found = {"1": _("Cover")}
    for item, tables in _MET_BY.items():
        if names := [places[name] for name in records if name in places and tables & records[name]["tables"].keys()]:
            found[item] = "; ".join(names)
    found |= {item: places.get(place, place) for item, place in stated.items()}
    rows = [[f"{n}. {topic}", found.get(str(n), _("Missing"))] for n, topic in enumerate(_topics(), 1)]
    return [
        paragraph(
            _("The places are as stated by the applicant, or found from the results. Their content is not judged.")
        ),
        text_table(_("The 28 items of CHEERS 2022"), [_("Item"), _("Where it is reported")], rows),
    ]
