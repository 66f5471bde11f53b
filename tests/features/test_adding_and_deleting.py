"""A feature is a folder and a line: the walk in docs/architecture.md, and its reverse."""

import importlib
import re
import sys

import pandas as pd
import pytest

import climres
from climres import features
from climres.study import keys
from climres.study.feature import Feature
from tests.support import ROOT

ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text("utf-8")


def with_features(monkeypatch, names):
    listed = [Feature(f"climres.features.{name}") for name in names]
    monkeypatch.setattr("climres.api.study_object.StudyKeys", keys.StudyKeys.with_features(listed))


@pytest.fixture
def low_lake(tmp_path, monkeypatch):
    """The manual's feature, as if its folder were in the package."""
    folder = tmp_path / "features" / "low_lake"
    folder.mkdir(parents=True)
    (folder / "__init__.py").touch()
    for name, code in re.findall(r"(?ms)^```py\n# (\S+)\n(.*?)^```", ARCHITECTURE):
        (tmp_path / name).write_text(code, "utf-8")
    monkeypatch.setattr(features, "__path__", [*features.__path__, str(folder.parent)])
    importlib.invalidate_caches()
    with_features(monkeypatch, [*features.FEATURES, "low_lake"])
    yield
    for name in [name for name in sys.modules if name.startswith("climres.features.low_lake")]:
        del sys.modules[name]


@pytest.mark.usefixtures("low_lake", "blank_pictures")
def test_the_manuals_feature_gives_its_table_figure_and_finding(kemer, tmp_path):
    kemer.write_text(kemer.read_text("utf-8") + "\n[low_lake]\nbelow_mcm = 150\n", "utf-8")
    results = climres.assess(kemer)
    results.write(tmp_path / "out")
    storage = results._outcome.operations["storage_hm3"].sel(policy="standard")
    observed = storage.values[storage["scenario"] == "observed"]
    table = pd.read_csv(tmp_path / "out" / "low_lake.csv", index_col="scenario")
    assert table.loc["observed", "low_months"] == (observed < 150).sum() > 0
    assert f"in {table['low_months'].max()} months" in "".join(results.findings)
    assert "low_lake" in results.figures


@pytest.mark.usefixtures("blank_pictures")
def test_a_study_runs_without_the_timeline(kemer, tmp_path, monkeypatch):
    with_features(monkeypatch, [name for name in features.FEATURES if name != "timeline"])
    climres.assess(kemer).write(tmp_path / "out")
    assert (tmp_path / "out" / "report.html").exists()
    kemer.write_text(kemer.read_text("utf-8") + "\n[timeline]\n", "utf-8")
    with pytest.raises(climres.InputError) as caught:
        climres.assess(kemer)
    assert caught.value.message.code == "unknown_key"


def test_the_map_names_files_that_exist():
    named = re.findall(r"`((?:cli|api|features|report|study|io|model|core)/[\w/.]+)`", ARCHITECTURE)
    assert len(named) > 20
    assert [name for name in named if not (ROOT / "climres" / name).exists()] == []
