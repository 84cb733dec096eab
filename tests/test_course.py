"""Every lesson and solution runs, in a student's copy, and says what the toolkit computes."""

import ast
import json
import math
import os
import re
import subprocess
import sys
from contextlib import chdir
from dataclasses import dataclass, field
from functools import cache
from statistics import NormalDist

import nbformat
import numpy as np
import pandas as pd
import pytest
import yaml
from support import ROOT, source_of, squeezed

from hecon_nb import InputError, exercises, resources
from hecon_nb.dossier.exporters import PdfDossier
from hecon_nb.exercises import Feedback, check
from hecon_nb.explore.widgets import Explorer
from hecon_nb.pipeline.lab import copy_course
from hecon_nb.report import display

START, *LESSONS = sorted(path.name for path in resources.COURSE.glob("*.ipynb"))
KEY = yaml.safe_load(exercises.KEY.read_text(encoding="utf-8"))
SECTIONS = ["The decision", "By hand", "With the toolkit", "Predict, then test", "The usual mistake", "Exercises"]


@dataclass
class Run:
    variables: dict = field(default_factory=dict)
    feedback: list = field(default_factory=list)
    explorers: list = field(default_factory=list)


def cells_of(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def execute(path):
    """Run the cells as a watched kernel would, without the seconds that starting one takes."""
    run = Run()
    with chdir(path.parent), pytest.MonkeyPatch.context() as patch:
        patch.setattr(display, "is_watched", lambda: True)
        patch.setattr("hecon_nb.progress.listener", None)
        patch.setattr(display, "show_progress", lambda batch: None)
        patch.setattr(Explorer, "display", lambda explorer: run.explorers.append(explorer))
        for cell in cells_of(path, "code"):
            tree, place = ast.parse(cell.source), f"{path.name}, {cell.id}"
            last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
            exec(compile(tree, place, "exec"), run.variables)
            shown = last and eval(compile(ast.Expression(last.value), place, "eval"), run.variables)
            if isinstance(shown, Feedback):
                run.feedback.append(shown)
    return run


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    return copy_course(tmp_path_factory.mktemp("Søren's course")).parent


@pytest.fixture(scope="module")
def ran(course):
    return cache(lambda name: execute(course / name))


@pytest.fixture
def result_of(ran):
    return lambda number: ran(LESSONS[number - 1]).variables["result"]


def exercises_of(name):
    return [exercise for exercise in KEY if int(exercise.split(".")[0]) == int(name[:2])]


@pytest.mark.parametrize("name", [START, *LESSONS])
def test_a_lesson_runs_with_its_exercises_unanswered(ran, name):
    assert exercises_of(name)
    assert [(f.exercise, f.verdict) for f in ran(name).feedback] == [(e, "unanswered") for e in exercises_of(name)]


@pytest.mark.parametrize("name", LESSONS)
def test_each_solution_passes_its_check(ran, name):
    feedback = ran(f"solutions/{name}").feedback
    assert [(f.exercise, f.verdict) for f in feedback] == [(exercise, "right") for exercise in exercises_of(name)]


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_has_every_part_and_a_slider_that_changes_what_is_shown(course, ran, name):
    text = "\n".join(cell.source for cell in cells_of(course / name, "markdown"))
    headings = re.findall(r"^## (.*)", text, re.M)
    assert [heading for heading in headings if heading in SECTIONS] == SECTIONS
    assert headings[-1].startswith("Source")
    (explorer,) = ran(name).explorers
    before = explorer.findings.value, explorer.table.value
    slider = explorer.controls[0].slider
    slider.value = slider.min + 0.9 * (slider.max - slider.min)
    assert explorer.table.value
    assert (explorer.findings.value, explorer.table.value) != before


def test_notebooks_ship_without_outputs_and_their_links_lead_somewhere():
    for path in [*resources.COURSE.glob("*.ipynb"), *resources.COURSE.glob("solutions/*.ipynb")]:
        assert not any(cell.outputs for cell in cells_of(path, "code")), path
        for cell in cells_of(path, "markdown"):
            assert all((path.parent / link).is_file() for link in re.findall(r"\]\((.*?)\)", cell.source)), path
    contents = (resources.COURSE / START).read_text(encoding="utf-8")
    assert len(LESSONS) == 13
    assert all(name in contents for name in LESSONS)


# Lesson, slider positions, table, row, column, and the figure that "What you should find" states, with its rounding.
PROMISES = [
    (1, {"threshold": 7_500}, "net_benefit", "strategy == 'B'", "net_loss", 0, 0),
    (2, {}, "optimal", "strategy == 'Implant'", "threshold_from", 45_000, 0.5),
    (3, {"threshold": 266}, "efficiency", "strategy == 'F'", "economic_efficiency", 0.897, 0.001),
    (4, {"threshold": 20_000}, "standing", "strategy == 'New'", "probability", 0.37, 0.015),
    (4, {"threshold": 29_000}, "standing", "strategy == 'New'", "probability", 0.5, 0.015),
    (5, {}, "best_size", "study == 'Trial'", "n", 250, 150),
    (5, {"threshold": 10_000}, "best_size", "study == 'Trial'", "n", 0, 0),
    (6, {"threshold": 60_000}, "areas", "strategy == 'Prevention'", "both", 0.43, 0.025),
    (6, {}, "required", "strategy == 'Prevention'", "budget_95", 7e6, 1e5),
    (7, {"budget": 150}, "totals", "budget == 150", "effect", 34, 0),
    (8, {"budget": 500_000}, "totals", "budget == 500_000", "effect", 40_000, 0),
    (9, {"budget": 43e6}, "portfolios", "cost < 42.5e6", "overspend_probability", 0.18, 0.015),
    (9, {}, "portfolios", "cost < 42.5e6", "required_budget", 43.8e6, 1e5),
    (10, {}, "ranges", "strategy == 'A'", "threshold_from", 106_000, 1_000),
    (11, {"Birth": 0.65, "Twins": 0.175, "Cost": 0.175}, "confidence", "strategy == 'Double'", "first", 0, 0),
    (11, {"Birth": 0.67, "Twins": 0.165, "Cost": 0.165}, "confidence", "strategy == 'Double'", "first", 1, 1e-9),
    (12, {}, "incremental", "strategy == 'Drug'", "icer", 9_000, 100),
]


@pytest.mark.parametrize(("number", "positions", "table", "row", "column", "stated", "within"), PROMISES)
def test_the_slider_shows_what_the_lesson_says(result_of, number, positions, table, row, column, stated, within):
    found = result_of(number).at(**positions).tables[table].query(row)[column].item()
    assert found == pytest.approx(stated, abs=within)


def test_the_last_lesson_makes_a_dossier_and_a_copy_without_the_price(course, ran):
    ran(LESSONS[-1])
    full, redacted = (course / "implant" / "dossier" / name for name in ("dossier.pdf", "redacted/dossier.pdf"))
    assert "45,000" in source_of(full.name, full.read_bytes())
    assert not re.search("45,000|44,000", source_of(redacted.name, redacted.read_bytes()))
    assert pd.read_csv(course / "implant" / "results.csv").cost.max() == 44_000


@pytest.mark.parametrize(
    ("exercise", "working", "hint"),
    [
        ("1.3", (4_400 - 3_200) / (4.4 - 4.1), "has been removed"),
        ("1.3", 4_400 / 4.4, "average ratio"),
        ("2.3", 30_000 * 5.7 - 130_000, "only matches usual care"),
        ("3.2", 0.897, "printed figure"),
        ("4.2", "b", "wins most often"),
        ("5.4", 900 * 1_450 - 400_000 - 150 * 2_500, "two arms"),
        ("6.1", 0.6 * 0.6, "not independent"),
        ("7.1", ["c1", "b2", "c2", "b3"], "Only one intervention"),
        ("8.2", 70_713, "printed figure"),
        ("8.3", max(x for x in range(200) if 4_000 * x + 1.645 * 600 * math.sqrt(x) <= 500_000), "average out"),
        ("9.4", NormalDist(200, 160 + 120).cdf(0), "Add the variances"),
        ("10.2", 0.3 / 0.2, "risk-free rate"),
        ("11.1", (0.063 - 0.001) / 0.248, "runs downwards"),
        ("12.2", 0.4 / 5, "cannot be divided"),
        ("13.1", 28_000 * 0.25, "Add the comparator's"),
        ("2.1", 1_500, "sign"),
        ("4.1", 20, "fraction"),
        ("1.3", (6, 000), "comma"),
        ("1.3", "6000", "without quotation marks"),
        ("1.3", True, "Give a number"),
        ("1.3", {"icer": 6_000}, "Give a number"),
        ("1.3", [], "one number"),
        ("1.3", math.nan, "Divide the extra cost"),
        ("1.3", 6_100, "Divide the extra cost"),
        ("1.1", 4, "in quotation marks"),
        ("1.1", "", "Rank by cost"),
    ],
)
def test_a_wrong_working_gets_the_hint_for_it(exercise, working, hint):
    feedback = check(exercise, working)
    assert feedback.verdict == "wrong"
    assert hint in repr(feedback)


def test_no_listed_mistake_passes_or_is_taken_for_another():
    for exercise, entry in KEY.items():
        assert entry["mistakes"], exercise
        for value, hint in entry["mistakes"]:
            assert check(exercise, value) == Feedback(exercise, "wrong", hint)


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [
        ("3.4", 34.3),
        ("5.2", 3.48e6),
        ("1.3", np.float32(6_000)),
        ("1.3", pd.Series([6_000], index=[7])),
        (1.3, 6_000),
        ("1.1", " ointment "),
        ("7.1", "C2 and b3"),
        ("7.1", {"c2", "b3"}),
        ("7.1", pd.Series(["c2", "b3"])),
    ],
)
def test_a_right_answer_may_be_written_in_any_usual_way(exercise, answer):
    assert check(exercise, answer).verdict == "right"


def test_an_unknown_exercise_is_refused():
    with pytest.raises(InputError, match=r"99\.1"):
        check("99.1", 1)


def handout(course, *options):
    command = [sys.executable, "-m", "nbconvert", "--to", "dossier_pdf", "--execute", LESSONS[0], *options]
    # The tests' own interpreter, whatever other kernel of this name the machine has.
    kernel = course / "jupyter" / "kernels" / "python3" / "kernel.json"
    kernel.parent.mkdir(parents=True, exist_ok=True)
    launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel.write_text(json.dumps({"argv": launch, "display_name": "Python 3", "language": "python"}))
    environment = os.environ | {"JUPYTER_PATH": str(course / "jupyter")}
    subprocess.run(command, cwd=course, env=environment, check=True, timeout=600)
    path = (course / LESSONS[0]).with_suffix(".pdf")
    return squeezed(source_of(path.name, path.read_bytes()))


@pytest.mark.parametrize("solutions", [False, True])
def test_a_handout_has_the_solutions_only_if_asked(course, solutions):
    option = "--Dossier.solutions=True"
    assert option in (ROOT / "docs" / "course.md").read_text(encoding="utf-8")
    text = handout(course, *[option] * solutions)
    for part in ("Lesson 1. Dominance", "hn.incremental(alternatives", "(B-C)", "Exercise 1.4. Back on the frontier"):
        assert squeezed(part) in text
    for part in ("Solutions to lesson 1", "EUR 2,600", "Exercise 1.4 is right"):
        assert (squeezed(part) in text) == solutions
    assert squeezed("not answered") not in text


def test_solutions_that_do_not_exist_are_not_passed_over(course):
    with pytest.raises(InputError, match="does not exist"):
        PdfDossier(solutions=True).from_filename(str(course / START))
