import doctest
import tomllib

import pytest
import yaml
from support import ROOT

import hecon_nb
from hecon_nb.pipeline.prepare import prepare


def test_environment_yml_agrees_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    assert python == "python" + project["requires-python"]
    assert pip["pip"] == [*project["dependencies"], "."]


def test_the_packages_own_example():
    assert tuple(doctest.testmod(hecon_nb))[:2] == (0, 4)


@pytest.mark.parametrize("example", sorted(path.parent.name for path in ROOT.glob("reports/*/submission.yaml")))
def test_each_example_is_sound(example):
    assert prepare(ROOT / "reports" / example, trust=False, follow_sources=True).submission.appraisals
