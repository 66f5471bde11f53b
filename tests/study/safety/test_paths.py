"""Windows separators, and letters beyond ASCII."""

import json
import os
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import climres
from climres.core.errors import InputError
from climres.features import StudyKeys
from climres.io.formats import netcdf, netcdf_files
from climres.study.keys import load_study
from tests.study.safety.folders import small_study
from tests.support import ROOT, edit, monthly, refused


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        *((rf'"data\{name}"', f"data/{name}") for name in ("river", "new", "tay", "beas", "flow")),
        (r'"data\raw\town.csv"', "data/raw/town.csv"),
        (r'".\rain.csv"', "rain.csv"),
        (r'"data\\inflow.csv"', "data/inflow.csv"),
        (r"'data\inflow.csv'", "data/inflow.csv"),
        (r'"\\nas\rivers\flow.csv"', "//nas/rivers/flow.csv"),
    ],
)
def test_backslashes_separate_folders(study, written, meant):
    edit(study, '"q.csv"', written)
    assert load_study(study, StudyKeys).reservoir.inflow.file == study.parent / meant


@pytest.mark.parametrize("written", [r'"data\inflow.csv"', r'"C:\Users\q.csv"', r'"a\u0000.csv"'])
def test_a_path_that_toml_cannot_hold_gets_the_hint(study, written):
    with pytest.raises(InputError, match="Write a Windows path with /"):
        load_study(edit(study, '"q.csv"', written), StudyKeys)


def save_flow(path, months=24, cells=1, format="NETCDF4"):
    time = monthly(range(months)).index
    values = np.arange(1.0, months + 1)[:, None] * np.ones(cells)
    flow = xr.DataArray(values, {"time": time}, ["time", "cell"], "flow", {"units": "hm3"})
    flow.to_netcdf(path, format=format, engine="netcdf4")
    return path


@pytest.fixture
def as_on_windows(monkeypatch):
    """There, open files have no plain names."""
    monkeypatch.setattr(netcdf_files, "_OPEN_FILES", Path("absent"))


@pytest.mark.usefixtures("as_on_windows")
@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT"])
@pytest.mark.parametrize(("months", "cells"), [(1, 1), (24, 50_000)])
def test_files_of_any_size_are_read_without_being_loaded(tmp_path, format, months, cells):
    path = save_flow(tmp_path / "q.nc", months, cells, format).rename(tmp_path / "Kürtün.nc")
    tracemalloc.start()
    with netcdf.opened(path) as dataset:
        assert dataset.filepath().isascii()
        assert dataset["flow"][-1, 0] == months
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < 1_000_000


@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("cells", [10, 20_000])
def test_a_file_that_is_cut_short_is_refused(tmp_path, request, windows, format, cells):
    if windows:
        request.getfixturevalue("as_on_windows")
    path = save_flow(tmp_path / "q.nc", cells=cells, format=format)
    os.truncate(path, path.stat().st_size // 2)
    with refused("unreadable_file"), netcdf.opened(path):
        pass


@pytest.mark.usefixtures("plain_report")
def test_results_are_the_same_where_the_temporary_folder_is_not_ascii(study, tmp_path, monkeypatch):
    results = climres.assess(study)
    usual = results.write(tmp_path / "usual").with_name("results.nc")
    netCDF4.Dataset(usual, "a").close()
    (tmp_path / "Gül").mkdir()
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(tmp_path / "Gül"))
        patch.delattr(xr.Dataset, "to_netcdf")
        other = results.write(tmp_path / "other").with_name("results.nc")
    xr.testing.assert_identical(xr.load_dataset(other), xr.load_dataset(usual))


def test_a_folder_beyond_ascii_under_an_ascii_locale(tmp_path):
    study = edit(small_study(tmp_path / "Kürtün"), "q.csv", "akış.nc")
    save_flow(tmp_path / "q.nc").rename(study.with_name("akış.nc"))
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    script = (
        "import sys, climres\n"
        "for _ in range(2): print(*climres.batch(sys.argv[1:2], sys.argv[2]).status)"
    )
    command = [sys.executable, "-c", script, study, tmp_path / "çıktı"]
    run = subprocess.run(command, cwd=ROOT, env=os.environ | locale, capture_output=True, text=True)
    assert run.stdout.split() == ["done", "skipped"], run.stderr
    out = tmp_path / "çıktı" / "Kürtün"
    assert "akış.nc" in json.loads((out / "run.json").read_bytes())["inputs"]
    assert "Kürtün" in (out / "report.html").read_text("utf-8")
    with netcdf.opened(out / "results.nc") as dataset:
        assert dataset.title == "Kürtün"
