"""The IPCC Atlas's regional means, on invented files of its layout with a known change."""

import io
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest

import climres
from tests.io.advice import follow
from tests.io.invented_atlas import known_change, write_model, write_outlines, write_table
from tests.support import edit, has, refused, said, save, weather, write

WINDOWS = ("1991-2020", "2021-2040")
"""The baseline needs both the historical run and the scenario."""


def derived(files, **keys):
    return climres.derive_changes(files, *WINDOWS, **keys)


def assert_known(change, region, strength=1):
    warming, wetter_pct = known_change(region, strength)
    np.testing.assert_allclose(change.temp_change_c, warming, atol=1e-6)
    np.testing.assert_allclose(change.precip_change_pct, wetter_pct, atol=1e-6)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return write_model(tmp_path_factory.mktemp("atlas"), "A")


@pytest.fixture(scope="module")
def outlines(tmp_path_factory):
    return write_outlines(tmp_path_factory.mktemp("atlas"))


def test_each_experiment_and_model_has_its_own_change(tmp_path):
    files = write_model(tmp_path, "A", {"ssp126": 1, "ssp585": 3})
    files += write_model(tmp_path, "B-1", {"ssp585": 2}, member="r4i1p1f2")
    changes = {(c.name, c.climate_model): c for c in derived(files, region="east")}
    strengths = {("ssp126-2030", "A"): 1, ("ssp585-2030", "A"): 3, ("ssp585-2030", "B-1"): 2}
    assert changes.keys() == strengths.keys()
    for key, strength in strengths.items():
        assert_known(changes[key], "EAST", strength)


@pytest.mark.parametrize(
    ("project", "member", "label"),
    [("CMIP5", "r12i1p1", "A"), ("CORDEX-AFR", "r1i1p1_RCM-4_v1", "A RCM-4")],
)
def test_the_other_projects_name_their_runs_in_their_own_way(tmp_path, project, member, label):
    files = write_model(tmp_path, "A", {"rcp85": 1}, project=project, member=member)
    (change,) = derived(files, region="world")
    assert (change.scenario, change.climate_model) == ("rcp85", label)
    assert_known(change, "world")


@pytest.mark.parametrize(
    ("place", "region"),
    [
        ({"region": "w invented land"}, "WEST"),
        ({"lat": 39, "lon": 14.9}, "WEST"),  # the slanting border is at 15° E here
        ({"lat": 39, "lon": 15.1}, "EAST"),
        ({"lat": 40, "lon": -8}, "WEST"),  # also in the ocean region DEEP
        ({"lat": 40, "lon": 352}, "WEST"),
        ({"lat": 47.05, "lon": 0}, "WEST"),  # in a sliver beside it
        ({"lat": 55, "lon": 170}, "DATE"),
        ({"lat": 55, "lon": 180}, "DATE"),
        ({"lat": 61, "lon": -170}, "DATE"),
    ],
)
def test_the_outlines_give_the_region(tables, outlines, place, region):
    (change,) = derived([outlines, *tables], **place)
    assert_known(change, region)


@pytest.mark.parametrize(
    ("place", "has_outlines", "code", "message"),
    [
        ({}, False, "missing_key", "need a place. Set region to one of WEST, EAST, .* or world"),
        ({"region": "NORTH"}, True, "unknown_name", "unknown region 'NORTH'. Choose from WEST"),
        ({"region": "Date-Lant"}, True, "unknown_name", "Did you mean 'Date-Land'"),
        (
            {"region": "Date-Land"},
            False,
            "unknown_name",
            "To use a full name, add .*coordinates.csv",
        ),
        (
            {"lat": 40, "lon": 0},
            False,
            "missing_file",
            "add the Atlas's .*coordinates.csv to the files",
        ),
        ({"lat": 40}, True, "missing_key", "both lat and lon"),
        ({"lat": 140, "lon": 40}, True, "out_of_range", "lat is 140"),
        ({"lat": 39, "lon": 15}, True, "site_on_border", r"border of WEST \(.*\) and EAST"),
        (
            {"lat": 33, "lon": 30},
            True,
            "site_outside_regions",
            "none of the outlines",
        ),  # in the notch of EAST
        ({"lat": 25, "lon": -30}, True, "no_values", r"DEEP \(Deep-Sea\) has no values.*_landsea"),
    ],
)
def test_a_place_that_cannot_be_used_is_refused(
    tables, outlines, place, has_outlines, code, message
):
    with refused(code, match=message):
        derived([*tables, outlines] if has_outlines else tables, **place)


@pytest.mark.parametrize("place", [{"region": "EAST"}, {"lat": 45, "lon": 30}])
def test_either_place_that_the_message_proposes_serves(tables, outlines, place):
    (change,) = follow(partial(derived, [*tables, outlines]), "tables need a place", **place)
    assert_known(change, "EAST")


def test_an_ocean_and_means_over_the_sea_are_doubted(tables, outlines, tmp_path, warned):
    derived([*tables, outlines], lat=-10, lon=70)
    derived(write_model(tmp_path, "A", area="sea only"), region="WEST")
    assert len(warned) == 2
    ocean, sea = said(warned, "ocean_region")
    assert "ISLE (Island-Sea)" in ocean.text
    assert "_land" in sea.text


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"area": "land and sea"}, "over land and sea, but those of .* are over land only"),
        ({"project": "CMIP5"}, "of CMIP5, but .* is of CMIP6"),
    ],
)
def test_unlike_tables_are_never_mixed(tables, tmp_path, other, message):
    with refused("mixed_files", match=message):
        derived([*tables, *write_model(tmp_path, "B", **other)], region="WEST")


def test_files_that_do_not_make_a_change_are_refused(tables, outlines, tmp_path):
    stray = write(tmp_path / "notes.csv", "a,b\n1,2\n")
    for files, code, message in [
        ([*tables, stray], "mixed_files", "notes.csv: this is neither a table"),
        ([outlines], "missing_file", "none of its tables"),
        (
            tables[::2],
            "missing_file",
            'no precipitation. Add .* CMIP6_pr_land, or set only to "temperature"',
        ),
        (tables[2:], "no_complete_run", "no climate model is complete.* historical temperature"),
    ]:
        with refused(code, match=message):
            derived(files, region="WEST")


def test_incomplete_models_are_left_out_with_one_warning(tables, tmp_path, warned):
    files = [*tables, *write_model(tmp_path, "Dry")[::2]]
    files += write_model(tmp_path, "Short", last_year=2035)
    files += write_model(tmp_path, "Past")[:2]
    files += write_model(tmp_path, "Twin")[:2] + write_model(tmp_path, "Twin", member="r2i1p1")[2:]
    gappy = write_model(tmp_path, "Gappy")
    write(gappy[1], re.sub(r'("199\d-07"),[^,]+', r"\1,NA", gappy[1].read_text()))
    (change,) = derived(files + gappy, region="WEST")
    assert change.climate_model == "A"
    assert said(warned, "incomplete_runs", runs=1)
    assert warned == [
        "Left out: for lack of precipitation, Dry (ssp585); for lack of temperature in all or "
        "part of 2021-2040, Short (ssp585); for lack of historical temperature, Twin (ssp585); "
        "for lack of precipitation in all or part of 1991-2020, Gappy (ssp585); for lack of a run "
        "of the scenario, Past. That leaves 1 run."
    ]
    warming = derived(files + gappy, region="WEST", only="temperature")
    assert [change.climate_model for change in warming] == ["A", "Dry", "Gappy"]


def test_runs_share_a_warning(tables, tmp_path, warned):
    files = tables + write_model(tmp_path, "B")
    climres.derive_changes(files, "1991-2000", "2021-2030", region="WEST")
    assert len(warned) == 1
    assert said(warned, "short_window", key="A ssp585 and B ssp585")


def test_tables_that_a_spreadsheet_saved_give_the_same_change(tmp_path):
    files = write_model(tmp_path, "A")
    for file in files:
        text = file.read_text().replace('"', "").replace(",", ";").replace(".", ",")
        file.write_text(re.sub(r"(?m)^(#.*)", r"\1;;;;;;;", text), "utf-16", newline="\r\n")
    assert_known(derived(files, region="EAST")[0], "EAST")


def test_a_bad_cell_is_named(tmp_path):
    files = write_model(tmp_path, "A")
    edit(files[0], '"1981-02",6.3', '"1981-02",six')
    with refused("not_a_number", match=r"historical.*line 12: 'six' is not a number"):
        derived(files, region="WEST")


def test_a_table_is_also_a_series_in_its_stated_unit(tmp_path):
    file = write_table(tmp_path, "A", "historical", "pr")
    series = climres.read_series(file, "precipitation", column="WEST")
    assert series["1981-01-01"] == pytest.approx(31 * 1.3)


@pytest.mark.parametrize(
    ("region", "extent"),
    [("DATE", "50° N to 62° N and 150° E to 160° W"), ("CAP", "90° S to 70° S at all longitudes")],
)
def test_the_command_prints_the_change_and_its_region(tables, outlines, cli, region, extent):
    windows = ("--baseline", WINDOWS[0], "--future", WINDOWS[1])
    result = cli("deltas", *tables, outlines, "--region", region, *windows)
    assert extent in " ".join(result.stderr.split())
    table = pd.read_csv(io.StringIO(result.stdout))
    np.testing.assert_allclose(table["precip_change_pct"], known_change(region, 1)[1])


def test_a_study_says_what_it_took_and_credits_the_atlas(tmp_path, cli):
    write_outlines(tmp_path / "Atlas")
    write_model(tmp_path / "Atlas", "A", {"ssp126": 1, "ssp585": 2})
    write_model(tmp_path / "Atlas", "B")
    save(tmp_path / "weather.csv", **weather(years=12)[["precip_mm", "temp_c"]].to_dataframe())
    write(tmp_path / "gr2m.toml", 'model = "gr2m"\npet = "oudin"\nx1_mm = 300\nx2 = 0.95\n')
    study = write(
        tmp_path / "study.toml",
        """
        name = "invented"
        model.parameters = "gr2m.toml"
        [catchment]
        area_km2 = 1000
        latitude = 40
        precipitation = "weather.csv"
        temperature = "weather.csv"
        [[climate.projection]]
        files = "Atlas/*/*.csv"
        lat = 40
        lon = 0
        baseline = "1991-2020"
        future = "2021-2040"
        """,
    )
    checked = cli("check", study)
    assert (
        "CMIP6 means over land only in WEST (W.Invented&Land), 31° N to 47° N and 12° W to 20° E: "
        "temperature and precipitation of ssp126 (1 model) and ssp585 (2 models)"
    ) in " ".join(checked.stdout.split())
    assert not has([checked.stdout, checked.stderr], "not used")
    assert cli("inflows", study, "--out", tmp_path / "out").returncode == 0
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "That region is large: it spans 31° N to 47° N and 12° W to 20° E." in page
    assert "do not all have the same climate models" in page
    assert "CC BY 4.0" in page
