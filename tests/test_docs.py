"""Runs every fenced block of the manual, page by page, in a folder that holds the samples and examples.

A block with a file name after its language is written to that file. A `yaml` block that is a whole submission is
checked with its data. `sh` and `python` blocks are run.
"""

import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest
from support import ROOT

import hecon_nb as hn
from hecon_nb import cli, resources, session
from hecon_nb.intake import yaml_file
from hecon_nb.pipeline.prepare import prepare

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCE = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.M | re.S)


def run_command(line, monkeypatch):
    for command in line.partition("  #")[0].split("&&"):
        program, *arguments = shlex.split(command)
        if program == "hecon":
            # A server runs until it is stopped, so tests/explore drives that; here it only has to be started.
            with monkeypatch.context() as patch:
                if arguments[0] == "lab":
                    patch.setattr("hecon_nb.pipeline.lab.serve", lambda *_, **__: 0)
                patch.setattr("signal.signal", lambda *_: None)
                assert cli.main(arguments) == 0, command
        elif program in {"jupyter", "papermill"}:
            module = arguments if program == "jupyter" else [program, *arguments]
            subprocess.run([sys.executable, "-m", *module], check=True)
        else:  # Installing and testing are what .ci/run does, and what brought us here.
            assert program in {"pip", "pytest"}, command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_runs_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\((?!http)([^)#]+)", FENCE.sub("", re.sub(r"(?<!`)`[^`\n]+`(?!`)", "", text))):
        assert (page.parent / link).exists(), link
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(session, "current", session.Session())
    for name in ("reports", "templates", "notebooks"):
        shutil.copytree(ROOT / name, name, ignore=shutil.ignore_patterns("dossier*"))
    for sample in resources.SAMPLES.iterdir():
        shutil.copytree(sample, ".", dirs_exist_ok=True)
    variables = {}
    for language, file, block in FENCE.findall(text):
        if file:
            (tmp_path / file).parent.mkdir(exist_ok=True)
            (tmp_path / file).write_text(block, encoding="utf-8")
        elif language in {"yaml", "yml"} and "appraisals" in yaml_file.parse(block):
            (tmp_path / "submission.yaml").write_text(block, encoding="utf-8")
            for name, appraisal in prepare(tmp_path, trust=False).submission.appraisals.items():
                settings = hn.settings(appraisal.kind, hn.parameters(tmp_path, name))
                assert getattr(hn, appraisal.kind.replace("-", "_"))(hn.read(settings), settings).findings
        elif language == "python":
            exec(block, variables)
        elif language == "sh":
            for line in block.splitlines():
                run_command(line, monkeypatch)


def test_the_generated_pages_are_current():
    generate = runpy.run_path(str(ROOT / "docs/generate.py"))
    assert (ROOT / "docs/keys.md").read_text(encoding="utf-8") == generate["keys_page"]()

    def published(page):
        return [line.split("|")[1:3] for line in page.splitlines()]

    assert published((ROOT / "docs/validation.md").read_text(encoding="utf-8")) == published(
        generate["validation_page"]()
    )
