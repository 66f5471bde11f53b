"""Drafting a study: what is recognised, which gaps are left, and that the filled study runs."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest

import climres
from climres.api.studies import study_schema
from climres.study.drafting.writing import write_draft
from tests.io import invented_atlas
from tests.support import KEMER, ROOT, monthly, outside, refused, said, save, weather, write

TOWN = ROOT / "data" / "town-supply"
LAKE = {"capacity_hm3": 60, "min_storage_hm3": 5, "annual_hm3": 70}
BASIN = LAKE | {"area_km2": 3100, "latitude": 37.6}
WEATHER = [KEMER / "forcing_reconstructed.csv", KEMER / "observed_flow.csv"]
FLOWS = monthly(10 + np.arange(48) % 12)


@pytest.fixture
def new(cli, tmp_path):
    def drafted(*files):
        result = cli("new", tmp_path / "my dam", *files)
        assert result.returncode == 0, result.stderr
        return tmp_path / "my dam" / "study.toml", result.stdout

    return drafted


def keys_of(study):
    return tomllib.loads(study.read_text("utf-8"))


def gaps_named(result):
    assert result.returncode == 2
    return re.findall(r"(?m)^  ([\w.\[\]]+): ", result.stderr)


def fill(study, **values):
    text = study.read_text("utf-8")
    for key, value in values.items():
        text, count = re.subn(rf'\b{key} = "FILL IN: [^"]*"', f"{key} = {value!r}", text)
        assert count, key
    return write(study, text)


def assert_valid(cli, study):
    result = cli("check", study)
    assert result.returncode == 0, result.stderr
    return result.stdout


def switch_on_the_next_steps(study):
    start, mark, steps = study.read_text("utf-8").partition("## Next steps")
    return write(study, start + mark + re.sub(r"(?m)^# ", "", steps))


@pytest.mark.usefixtures("warned")
def test_a_record_leads_to_the_odds(new, cli, monkeypatch):
    study, printed = new(
        TOWN / "inflow_invented.csv", TOWN / "survey_invented.csv", TOWN / "README.md"
    )
    assert (
        "'inflow_hm3' is the river's flow, by its name (hm3, monthly, 1964-10 to 2024-09)"
        in printed
    )
    assert "README.md: not used" in printed
    gaps = ["reservoir.capacity_hm3", "reservoir.min_storage_hm3", "demand.annual_hm3"]
    assert gaps_named(cli("check", study)) == gaps_named(cli("assess", study)) == gaps
    assert gaps_named(cli("check", fill(study, min_storage_hm3=5))) == [gaps[0], gaps[2]]

    plain = climres.assess(fill(study, capacity_hm3=60, annual_hm3=70))
    recorded = pd.read_csv(TOWN / "inflow_invented.csv").inflow_hm3
    np.testing.assert_allclose(plain.inflows.squeeze(), recorded)
    monkeypatch.setattr("climres.study.planning.ensembles.USUAL_TRACES", 3)
    tables = climres.assess(switch_on_the_next_steps(study)).tables
    assert set(tables["targets"].scenario) == {"baseline", "less water"}
    assert {"stress_test", "options"} <= set(tables)


def test_weather_makes_a_catchment_and_a_choice_is_left_to_the_user(new, cli):
    surveys = sorted(KEMER.glob("geometry*"))
    study, _ = new(*WEATHER, *surveys, ROOT / "scenarios" / "sres_deltas.csv")
    assert gaps_named(cli("check", fill(study, **BASIN))) == ["reservoir.geometry"]
    text = re.sub(r"(?m)^geometry = .*\n", "", study.read_text("utf-8"))
    write(study, text.replace("# geometry", "geometry", 1))
    printed = assert_valid(cli, switch_on_the_next_steps(study))
    assert re.search("Futures: A2-2030.*warmer and drier", printed)
    assert "catchment.flow: 'flow_mm'" in printed


def test_an_operators_workbook_in_us_units(new, cli, tmp_path):
    columns = {"Inflow (cfs)": FLOWS, "Outflow (cfs)": FLOWS, "Storage (AF)": 900 * FLOWS}
    with pd.ExcelWriter(tmp_path / "lake.xlsx") as book:
        pd.DataFrame(columns).to_excel(book, sheet_name="monthly", index_label="date")
        peaks = pd.DataFrame({"year": range(1980, 2000), "peak_cfs": np.arange(20) ** 2 + 500})
        peaks.to_excel(book, sheet_name="floods", index=False)
    study, _ = new(tmp_path / "lake.xlsx")
    keys = keys_of(study)
    places = ("inflow", "recorded_release", "recorded_storage")
    assert [keys["reservoir"][key]["column"] for key in places] == list(columns)
    assert keys["flood"]["peaks"] == {"file": "../lake.xlsx", "sheet": "floods"}
    fill(study, capacity_af=20_000, min_storage_af=0, annual_af=9000)
    assert "20,000 acre-feet" in assert_valid(cli, switch_on_the_next_steps(study))


def test_a_sheets_name_counts_before_the_files(new, tmp_path):
    with pd.ExcelWriter(tmp_path / "rain.xlsx") as book:
        for sheet in ("Release", "Inflow"):
            FLOWS.to_frame("value (mm)").to_excel(book, sheet_name=sheet, index_label="date")
    lake = keys_of(new(tmp_path / "rain.xlsx")[0])["reservoir"]
    assert (lake["inflow"]["sheet"], lake["recorded_release"]["sheet"]) == ("Inflow", "Release")


def test_what_a_file_leaves_open_is_a_gap(new, cli, tmp_path):
    rows = "".join(f"{month:02d}/{day:02d}/2001,5\n" for month in (1, 2) for day in range(1, 13))
    ambiguous = write(tmp_path / "release.csv", f"date,value\n{rows}")
    broken = save(tmp_path / "river.csv", flow=FLOWS.mask(FLOWS.index == "2001-03"))
    study, printed = new(broken, ambiguous)
    assert "'value' is the recorded release, by the file's name" in printed
    gaps = set(gaps_named(cli("check", fill(study, **LAKE))))
    assert gaps == {"period", "reservoir.inflow.unit"} | {
        f"reservoir.recorded_release.{key}" for key in ("date_order", "unit")
    }
    assert "['2001-04', '2004-09']" in keys_of(study)["period"]
    write(study, re.sub(r"(?m)^recorded_release.*", "", study.read_text("utf-8")))
    assert_valid(cli, fill(study, unit="m3/s", period=["2001-04", "2004-09"]))


def test_nothing_is_placed_by_its_values(new, cli, tmp_path):
    files = [
        save(tmp_path / "gauge 7.csv", value=FLOWS),
        save(tmp_path / "station.csv", rain_mm=FLOWS, evap_mm=FLOWS, snow_depth_mm=FLOWS),
        write(
            tmp_path / "means.csv",
            "year,flow_m3s\n" + "".join(f"19{n},{n}\n" for n in range(50, 80)),
        ),
        write(tmp_path / "empty.csv", ""),
        ROOT / "scenarios" / "sres_deltas.csv",
    ]
    (tmp_path / "broken.nc").write_bytes(b"\x89HDF and no more")
    study, printed = new(*files, tmp_path / "broken.nc")
    lines = printed.split("\n\n")[0].split("\n")
    assert len(lines) == 7
    assert all("not used: " in line.lower() for line in lines)
    assert gaps_named(cli("check", fill(study, **LAKE))) == ["reservoir.inflow"]
    assert '# inflow = { file = "../gauge 7.csv", column = "value", unit' in study.read_text(
        "utf-8"
    )


def test_an_agencys_codes_count_before_the_names(new, tmp_path):
    days = pd.date_range("2001-01-01", "2001-03-31")
    rows = "".join(f"1,2,{day:%Y%m%d},{day.day % 3 * 15},0\n" for day in days)
    _, printed = new(write(tmp_path / "x.txt", f"STAID,SOUID,DATE,RR,Q_RR\n{rows}"))
    assert "'RR' is precipitation" in printed
    assert "Q_RR" not in printed


def test_the_atlas_by_its_folder(new, cli, tmp_path):
    for model in ("A", "B"):
        invented_atlas.write_model(tmp_path / "atlas", model)
    invented_atlas.write_outlines(tmp_path / "atlas")
    study, _ = new(*WEATHER, tmp_path / "atlas")
    assert "../atlas/CMIP6_pr_land/*.csv" in keys_of(study)["climate"]["projection"][0]["files"]
    fill(study, **BASIN, region="WEST", baseline="1981-2010", future="2021-2040")
    assert "ssp585-2030 (2 climate models)" in assert_valid(cli, study)


def test_flows_of_the_future_are_no_record(new, cli, tmp_path):
    rain = weather(years=110)["precip_mm"].to_series()
    study, printed = new(
        save(tmp_path / "inflow.csv", a=rain, b=rain), TOWN / "inflow_invented.csv"
    )
    assert "inflow.csv: projected inflows, since it runs to 2090" in printed
    fill(study, **LAKE, unit="hm3", name="wet", baseline="1981-2010", future="2051-2080")
    assert "wet-2065 (2 climate models)" in assert_valid(cli, study)


def test_real_climate_models_and_peaks(new, cli):
    models = [outside("climate", "HadGEM2-ES"), outside("climate") / "*CCSM4*.nc"]
    study, _ = new(*WEATHER, *models, outside("files", "usgs_peaks_01594440.rdb"))
    fill(study, **BASIN, lat=-90, lon=0, baseline="1971-2000", future="2041-2070")
    printed = assert_valid(cli, study)
    assert "Futures: rcp85-2055 and rcp26-2055" in printed
    assert "Further sections: flood" in printed


def test_awkward_names_stay_text(new, cli, tmp_path):
    file = save(tmp_path / "مياه #1 'a'.csv", **{'inflow "\\new" (hm3)': FLOWS})
    study, _ = new(file, file)
    assert keys_of(study)["reservoir"]["inflow"]["file"] == f"../{file.name}"
    assert_valid(cli, fill(study, **LAKE))


def test_nothing_is_overwritten_or_left_behind(new, cli, tmp_path):
    inflow = save(tmp_path / "inflow.csv", inflow_hm3=FLOWS)
    study, _ = new(inflow)
    write(study, "my work")
    assert "exists, and is left as it is" in cli("new", study.parent, inflow).stderr
    assert study.read_text() == "my work"
    assert "folder first" in cli("new", inflow, inflow).stderr
    assert "there is no file at" in cli("new", tmp_path / "other", tmp_path / "typo.csv").stderr
    assert not (tmp_path / "other").exists()
    for code, folder, file in [
        ("file_exists", study.parent, inflow),
        ("not_a_folder", inflow, inflow),
        ("missing_file", tmp_path / "other", tmp_path / "typo.csv"),
    ]:
        with refused(code):
            write_draft(folder, [file], "{}")


def test_a_draft_points_editors_to_the_schema_and_replaces_no_file(cli, tmp_path, warned):
    files = [save(tmp_path / "inflow.csv", inflow_hm3=FLOWS)]
    study = write_draft(tmp_path / "dam", files, study_schema()).study
    assert study.read_text("utf-8").startswith("#:schema ./study.schema.json\n")
    assert keys_of(study)["reservoir"]["capacity_hm3"].startswith(
        "FILL IN: the storage when full, "
    )
    schema = study.with_name("study.schema.json")
    assert schema.read_text() == cli("schema").stdout

    study.unlink()
    write_draft(study.parent, files, study_schema())
    assert not said(warned, "file_exists")
    study.unlink()
    write(schema, "my work")
    write_draft(study.parent, files, study_schema())
    assert said(warned, "file_exists")
    assert schema.read_text() == "my work"
