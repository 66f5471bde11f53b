"""The shipped studies state no key that cannot act."""

import pytest

from climres.api.studies import open_study
from climres.io.examples import write_example
from tests.support import ROOT, said


@pytest.mark.parametrize("name", sorted(p.parent.name for p in ROOT.glob("data/*/study.toml")))
def test_an_example_has_no_unused_key(name, tmp_path):
    assert not said(open_study(write_example(name, tmp_path / name)), "unused_key")


@pytest.mark.parametrize("until", [None, "calibration", "inflows"])
def test_the_study_of_format_1_has_none_under_any_command(until):
    assert not said(open_study(ROOT / "tests" / "format_1" / "study.toml", until), "unused_key")
