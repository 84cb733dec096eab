"""What must hold for each appraisal type, tried on its template and its sample."""

import json
import re
from functools import cache

import ipywidgets
import nbformat
import pandas as pd
import pytest
from support import ROOT, build, squeezed, text_of

import hecon_nb as hn
from hecon_nb import resources
from hecon_nb.explore.widgets import Explorer
from hecon_nb.intake import types
from hecon_nb.pipeline import render, scaffold

every_type = pytest.mark.parametrize("kind", resources.appraisal_types())


def code_cells(kind):
    cells = json.loads((resources.TEMPLATES / f"{kind}.ipynb").read_bytes())["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


@every_type
def test_the_parameters_cell_holds_exactly_the_keys_with_their_defaults(kind):
    variables = {}
    exec(code_cells(kind)[0], {}, variables)
    model = types.settings_model(kind)
    assert variables.keys() == model.model_fields.keys()
    assert model(**{key: value for key, value in variables.items() if value is not None}) == model()
    assert (ROOT / "docs/types" / f"{kind}.md").exists()


@every_type
def test_each_slider_redraws_and_one_can_be_saved(kind, tmp_path, monkeypatch):
    monkeypatch.setattr("hecon_nb.session.current", None)
    file = scaffold.new_submission(tmp_path, [kind])
    settings = hn.settings(kind, hn.parameters(file, kind))
    result = getattr(hn, kind.replace("-", "_"))(hn.read(settings), settings)
    explorer = Explorer(result)
    assert explorer.controls
    for control in explorer.controls:
        before = explorer.findings.value, explorer.table.value, bytes(explorer.picture.value)
        control.slider.value = control.spec.low + 0.83 * (control.spec.high - control.spec.low)
        assert "findings" in explorer.findings.value.rpartition("</style>")[2], explorer.findings.value[-300:]
        assert (explorer.findings.value, explorer.table.value, bytes(explorer.picture.value)) != before
    explorer.save.click()
    assert "Saved." in explorer.status.value
    saved = hn.settings(kind, hn.parameters(file, kind)).model_dump(exclude={"data"})
    assert saved == result.at(**explorer.positions).settings.model_dump(exclude={"data"})
    ipywidgets.Widget.close_all()


def nudge(folder, measure):
    """Change every cost, or every effect, by enough to change the verdicts."""
    factors = [1.9, 0.6, 1.3, 0.8] if measure == "cost" else [0.97, 0.6, 0.9, 1.02, 0.8]
    for path in folder.glob("*.csv"):
        table = pd.read_csv(path, dtype={"strategy": str}, keep_default_na=False)
        whole = f"{measure}s" in path.name
        for number, column in enumerate(table):
            if whole or re.fullmatch(r"cost(_sd)?" if measure == "cost" else r"(effect|response)(_sd)?", column, re.I):
                table[column] = [
                    v * factors[(number if whole else at) % len(factors)] for at, v in enumerate(table[column])
                ]
        table.to_csv(path, index=False)
    edits = {
        "cost": [("85000", "15000"), ("value: 45000, low: 35000", "value: 4500, low: 3500")],
        "effect": [("value: 0.55", "value: 0.2")],
    }
    for path in folder.glob("*.yaml"):
        for old, new in edits[measure]:
            path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    @cache
    def run(kind, measure=None):
        file = scaffold.new_submission(tmp_path_factory.mktemp(kind) / "sample", [kind])
        file.write_text(
            file.read_text(encoding="utf-8").replace("language: en", "date: 2026-01-31\nlanguage: da"), encoding="utf-8"
        )
        if measure:
            nudge(file.parent, measure)
        return build(file, () if measure else ["html"])

    return run


def redacted(files, measure):
    notebook = nbformat.reads(files["dossier.ipynb"].decode(), 4)
    notebook.metadata["hecon"]["confidential"] = [measure]
    return render.render(notebook, ["html"])[0]["redacted/dossier.html"].decode()


@every_type
def test_the_dossier_is_danish_with_sliders_and_no_nudge_shows_in_its_redacted_copy(kind, executed):
    files = executed(kind)
    text = text_of(files, "dossier.html")
    assert squeezed("Sammenfatning af resultater") in text
    assert "Figur1." in text
    assert b"<template>" in files["dossier.html"]
    outputs = [output for cell in json.loads(files["dossier.ipynb"])["cells"] for output in cell.get("outputs", [])]
    assert [output for output in outputs if output["output_type"] == "stream"] == []
    for measure in ["cost"] if kind == "budget-impact" else ["cost", "effect"]:
        nudged = executed(kind, measure)
        assert json.loads(nudged["results.json"])["appraisals"] != json.loads(files["results.json"])["appraisals"]
        assert redacted(nudged, measure).splitlines() == redacted(files, measure).splitlines()


@every_type
def test_the_template_runs_as_it_is(kind, monkeypatch, capsys):
    monkeypatch.setattr("hecon_nb.figures.canvas.svg", lambda _: "")  # The dossier's test draws them.
    variables = {}
    for cell in code_cells(kind):
        exec(cell, variables)
    said = capsys.readouterr().out
    assert "sample data" in said
    assert variables["result"].findings[0] in said
