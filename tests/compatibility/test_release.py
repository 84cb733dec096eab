"""What the first release promised. `format-1/` and the lists in it may be added to, but never changed."""

import json
import re
from pathlib import Path

import nbformat
import pytest
from support import build

import hecon_nb as hn
from hecon_nb import cli, exercises, session
from hecon_nb.dossier.exporters import EXPORTERS
from hecon_nb.intake import types
from hecon_nb.intake.profile import Profile
from hecon_nb.intake.submission import Front

SAVED = Path(__file__).parent / "format-1"
PROMISED = json.loads((SAVED / "names.json").read_bytes())
RESULTS = json.loads((SAVED / "results.json").read_bytes())["appraisals"]


def test_every_public_name_is_still_there():
    found = {
        "hecon_nb": [name for name in hn.__all__ if getattr(hn, name)],
        "Result": dir(hn.incremental(SAVED / "alternatives.csv")),
        "exercises": dir(exercises),
        "exporters": EXPORTERS["pdf"].class_trait_names(config=True),
        "submission": Front.model_fields,
        "profile": Profile.model_fields,
        **{kind: types.settings_model(kind).model_fields for kind in RESULTS},
    }
    assert {place: set(names) - set(found[place]) for place, names in PROMISED["names"].items()} == {
        p: set() for p in found
    }


@pytest.mark.parametrize("command", PROMISED["commands"])
def test_every_command_still_has_its_flags(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main([command, "--help"])
    assert set(PROMISED["commands"][command]) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize("kind", RESULTS)
def test_a_saved_submission_gives_its_saved_tables(kind, monkeypatch):
    monkeypatch.setattr(session, "current", session.Session())
    settings = hn.settings(kind, hn.parameters(SAVED, kind))
    tables = getattr(hn, kind.replace("-", "_"))(hn.read(settings), settings)._record()["tables"]
    for name, rows in RESULTS[kind]["tables"].items():
        for saved, row in zip(rows, tables[name]["rows"], strict=False):
            close = {c: pytest.approx(v, rel=1e-4, abs=1e-6) if isinstance(v, float) else v for c, v in saved.items()}
            assert {column: row[column] for column in saved} == close, name
        assert len(tables[name]["rows"]) >= len(rows)


def test_a_saved_notebook_and_profile_still_run_and_render():
    assert b"My own note" in build(SAVED / "edited", trust=True)["dossier.html"]
    page, _ = EXPORTERS["html"]().from_notebook_node(nbformat.read(SAVED / "edited/executed.json", 4))
    assert "3,286" in page
    assert "My own note" in page
