"""What `.ci/lowest-versions` found, which takes too long to run with the tests."""

import tomllib

import pytest
from packaging.requirements import Requirement

from tests.support import ROOT


@pytest.mark.parametrize(("name", "failing"), [("tomli-w", "1.0.0"), ("typer", "0.16.1")])
def test_versions_that_are_known_to_fail_are_ruled_out(name, failing):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    allowed = {each.name: each.specifier for each in map(Requirement, project["dependencies"])}
    assert failing not in allowed[name]
