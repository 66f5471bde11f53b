"""Results that are read back, pickled, or shown in a notebook."""

import base64
import io
import json
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from lxml import html
from PIL import Image

import climres
from climres.api.results import Results
from climres.api.stored_results import read_results
from climres.core.errors import ClimresWarning, InputError
from climres.io.readers.written import column_types, table_from
from climres.io.writers.csv_text import csv_text
from climres.report import pictures
from climres.report.blocks import Chart
from climres.report.stored_pictures import figure_from_page
from climres.study.run import run_study
from tests.features.options.studies import PLANNED
from tests.study.keys.studies import DAM, FITTED, LAKE, TOWN, folder, opened, varied
from tests.study.keys.test_analyses import PEAKS, RIVER
from tests.support import ROOT, write

ODD_FUTURES = [{"name": name, "flow_change_pct": -10} for name in ("NA", "2050", "=1+1")]
TWO_DEMANDS = varied(
    DAM, {"demand": [TOWN, {"name": "farms", "annual_hm3": 30}], "climate.what_if": ODD_FUTURES[:1]}
)
COSTED = {
    "target": [{"purpose": "town", "at_least": 0.99}],
    "adaptation": {
        "options": ["new_supply", "less_demand"],
        "cost_per_dose": {"new_supply": 10, "less_demand": 20},
    },
}
"""Its outcome holds local functions, which pickle alone refuses."""
STUDIES = {
    "models": varied(
        FITTED | {"reservoir": LAKE, "demand": [TOWN]}, {"model.name": ["gr2m", "abcd"]}
    ),
    "system": varied(RIVER, {"climate.what_if": ODD_FUTURES}),
    "plan": PLANNED,
    "costed options": TWO_DEMANDS | COSTED,
    "flood": {"flood": PEAKS, "units": "us"},
}
SMALL = """
name = "Söğüt <script>dam</script>"
caveats = ["All <b>invented</b>."]
units = "us"
[reservoir]
inflow = "flow.csv"
capacity_hm3 = 60
[[demand]]
name = "<i>town"
annual_hm3 = 330
"""
PLANNING = ROOT / "tests/format_1_planning/results"


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Live results, and their folder with real pictures. The study's files are gone."""
    home = tmp_path_factory.mktemp("small")
    study = write(home / "study.toml", SMALL)
    shutil.copy(folder() / "flow.csv", home)
    results = climres.assess(study)
    study.unlink()
    (home / "flow.csv").unlink()
    return results, results.write(home / "Söğüt").parent


@pytest.fixture
def out(small, tmp_path):
    return shutil.copytree(small[1], tmp_path / "out")


def code_of(action):
    with pytest.raises(InputError) as error:
        action()
    return error.value.message.code


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir() if file.is_file()}


def assert_same(read, live):
    for name in ("summary", "findings", "warnings", "figures", "parameters"):
        assert getattr(read, name) == getattr(live, name)
    assert read._repr_html_() == live._repr_html_()
    assert list(read.tables) == list(live.tables)
    for name, table in live.tables.items():
        pd.testing.assert_frame_equal(read.tables[name], table, rtol=1e-9, atol=0)
    for name in ("dataset", "indices", "inflows"):
        try:
            expected = getattr(live, name)
        except InputError:
            assert code_of(lambda name=name: getattr(read, name)) == "missing_section"
        else:
            xr.testing.assert_equal(getattr(read, name), expected)
            assert getattr(read, name).attrs.items() >= expected.attrs.items()


@pytest.mark.parametrize("name", STUDIES)
def test_results_come_back_from_their_folder_and_from_a_pickle(name, tmp_path, monkeypatch):
    monkeypatch.setattr("climres.api.results.report_writers", lambda *_: {})
    live = Results(run_study(opened(STUDIES[name])))
    pickle.loads(pickle.dumps(live)).write(tmp_path)
    read = read_results(tmp_path)
    assert isinstance(read, climres.Results)
    assert_same(read, live)


def test_a_table_keeps_its_names_and_types():
    names = ["", "NA", "2050", "007", "true", "=1+1", "'=1+1", "-5%", 'a,"b"\nc', " ü "]
    table = pd.DataFrame({"=name": names, "digits": ["1"] * 10, "blank": "", "whole": 2.0})
    table = table.assign(count=3, met=[True, False] * 5, gap=np.nan, limit=np.inf)
    table["year"] = pd.array([None, *range(2030, 2039)], "Int64")
    for rows in (table, table.iloc[:0], table[["blank"]]):
        read = table_from(csv_text(rows).encode(), column_types(rows))
        pd.testing.assert_frame_equal(read, rows)


def ink(figure):
    """How dark each of 24 by 12 patches of the figure is, as a notebook shows it."""
    picture = Image.open(io.BytesIO(figure._repr_png_())).convert("L")
    return 255 - np.asarray(picture.resize((24, 12), Image.Resampling.BOX), float).ravel()


@pytest.mark.parametrize("gone", ["report.html", "report.docx"])
def test_each_name_shows_its_own_picture(gone, small, out):
    (out / gone).unlink()
    live, read = small[0], read_results(out)
    names = live.figures[:3]
    assert len(names) > 1
    likeness = np.corrcoef([ink(results.plot(name)) for results in (live, read) for name in names])
    across = likeness[: len(names), len(names) :]
    assert list(across.argmax(axis=1)) == list(range(len(names)))
    assert across.diagonal().min() > 0.95


def test_a_figure_has_its_words():
    """The page's figures hold text, which shows only if a font is found."""

    def draw(figure):
        figure.subplots().axis("off")
        figure.text(0.4, 0.5, "Storage (hm³)")

    chart = Chart("words", "", draw)
    svg = base64.b64encode(pictures.picture(chart).svg).decode()
    page = f'<figure><img alt="" src="data:image/svg+xml;base64,{svg}">'.encode()
    assert ink(figure_from_page(page, 1, 1)).max() > 10


def test_pickles_work_in_another_process_without_any_file(small, out, tmp_path):
    live = small[0]
    (tmp_path / "both").write_bytes(pickle.dumps([live, read_results(out)]))
    shutil.rmtree(out)
    script = (
        "import pickle, sys\n"
        "from climres.report import pictures\n"
        "pictures.picture = lambda *_: pictures.Picture(b'<svg/>', png)\n"  # to save time
        "for n, results in enumerate(pickle.load(open('both', 'rb'))):\n"
        "    png = results.plot(results.figures[0])._repr_png_()\n"
        "    results.write(str(n))\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert_same(read_results(tmp_path / "0"), live)
    assert contents(tmp_path / "1") == contents(small[1])


def test_an_edit_is_told_of_also_in_a_copy(out, tmp_path):
    table = out / "indices.csv"
    table.write_bytes(table.read_bytes().replace(b"town", b"city"))
    with pytest.warns(ClimresWarning, match="indices.csv in .* changed after the run"):
        read = read_results(out)
    assert "changed after" in read.warnings[-1]
    assert "changed after" in read._repr_html_()
    read.write(tmp_path / "copy")
    with pytest.warns(ClimresWarning, match="indices.csv in .* changed after the run"):
        read_results(tmp_path / "copy")


def test_an_edited_record_and_a_deleted_table_are_told_of(out, warned):
    (out / "run.json").write_bytes((out / "run.json").read_bytes().replace(b"All <b>", b"Not "))
    (out / "trends.csv").unlink()
    edited, gone = read_results(out).warnings[-2:]
    assert edited.startswith("run.json in")
    assert "no longer has trends.csv" in gone


@pytest.mark.parametrize(
    ("name", "use"),
    [
        ("run.json", repr),
        ("results.nc", lambda results: results.dataset),
        ("indices.csv", lambda results: results.tables),
        ("report.html", lambda results: results.plot(results.figures[0])),
    ],
)
def test_a_file_that_is_cut_short_is_refused(name, use, out, warned):
    (out / name).write_bytes((out / name).read_bytes()[:700])
    with pytest.raises(InputError, match=f"{name} is damaged"):
        use(read_results(out))


def test_what_is_no_folder_of_results_is_refused(out, tmp_path):
    assert code_of(lambda: read_results(tmp_path / "nowhere")) == "missing_file"
    assert code_of(lambda: read_results(out / "report.html")) == "missing_file"
    assert code_of(lambda: read_results(3)) == "wrong_type"
    with pytest.raises(InputError, match=r"Did you mean .*out\?"):
        read_results(tmp_path)
    write(tmp_path / "summary.json", "{}")
    with pytest.raises(InputError, match=r"a batch of studies.*out\."):
        read_results(tmp_path)
    write(out / "run.json", json.dumps({"format": 2}))
    assert code_of(lambda: read_results(out)) == "newer_format"


def test_a_copy_spares_the_users_files_and_the_inputs(out, tmp_path, warned):
    read, target = read_results(out), tmp_path / "target"
    target.mkdir()
    write(target / "indices.csv", "mine")
    assert read.write(target) == target / "report.html"
    assert (target / "superseded/indices.csv").read_text() == "mine"
    read.write(out)
    assert contents(target) == contents(out)
    assert not (out / "superseded").exists()

    shutil.copy(folder() / "flow.csv", target / "inflows.csv")
    read._run.inputs["inflows.csv"] = read._run.inputs["flow.csv"]
    assert code_of(lambda: read.write(target)) == "overwrites_input"


def test_a_study_that_ran_on_its_folders_parameters_has_them(tmp_path, monkeypatch):
    monkeypatch.setattr("climres.api.results.report_writers", lambda *_: {})
    shutil.copy(folder() / "gr2m.toml", tmp_path / "parameters.toml")
    keys = {
        "catchment": FITTED["catchment"],
        "model": {"parameters": str(tmp_path / "parameters.toml")},
    }
    live = Results(run_study(opened(keys)))
    live.write(tmp_path)
    assert read_results(tmp_path).parameters == live.parameters != {}
    write(tmp_path / "parameters.toml", (tmp_path / "parameters.toml").read_text() + "# Edited.")
    assert code_of(lambda: read_results(tmp_path).parameters) == "not_in_results"


def test_a_folder_of_the_planning_release_gives_what_it_holds():
    read = read_results(PLANNING)
    assert len(read.tables) == len(list(PLANNING.glob("*.csv")))
    for name, table in read.tables.items():
        numbers = (
            pd.read_csv(PLANNING / f"{name}.csv").select_dtypes("number").dropna(how="all", axis=1)
        )
        pd.testing.assert_frame_equal(table[numbers.columns], numbers)
    indices = read.tables["indices"]
    assert set(indices["climate_model"]) == {""}
    assert read.tables["options"]["meets_target"].dtype == bool
    row = indices.iloc[-1]
    at = read.indices.sel(scenario=row.scenario, policy=row.policy, purpose=row.purpose)
    assert at["months"] == row.months
    assert read.inflows.sel(scenario="baseline").values == pytest.approx(
        read.tables["inflows"]["baseline"]
    )
    assert read.findings[0].startswith("Inflow: The baseline inflow is 118 hm³")
    assert "118 hm³" in read._repr_html_()
    assert code_of(lambda: read.summary) == code_of(lambda: read.figures) == "not_in_results"


def test_a_folder_without_a_record_gives_its_dataset_and_parameters(tmp_path):
    old = ROOT / "tests/format_1"
    read = read_results(old)
    for results in (read, read_results(read.write(tmp_path).parent)):
        assert list(results.parameters.values()) == [
            climres.read_parameters(old / "parameters.toml")
        ]
        with xr.open_dataset(old / "results.nc") as stored:
            np.testing.assert_array_equal(results.dataset["storage_hm3"], stored["storage_hm3"])
        assert "volume_reliability" in results.indices
        for name in ("tables", "findings"):
            assert code_of(lambda: getattr(results, name)) == "not_in_results"  # noqa: B023


def test_a_notebook_shows_page_one_with_users_text_as_text(small):
    live = small[0]
    shown = html.fromstring(live._repr_html_())
    assert not shown.xpath("//script | //style | //i")
    first, text = live._report.first_page, shown.text_content()
    for words in (first.verdict.text, *map(str, first.findings), *live.tables, *live.figures):
        assert words in text
    assert "Söğüt <script>dam</script>" in text
    assert "All <b>invented</b>." in text
    assert f"{len(live._outcome.warnings)} warning" in text
    rows = [[cell.text_content() for cell in row] for row in shown.xpath("//tbody/tr")]
    assert rows == [list(row) for row in first.table.rows]
