"""The columns that are taken from a survey, and what `climres check` says of every table."""

from functools import partial

import pytest

from climres import read_geometry
from climres.api.studies import open_study
from climres.study.sources.series_summary import series_summary
from tests.io.advice import follow, reported
from tests.support import ROOT, edit, refused, write

FOOT_M, ACRE_KM2 = 0.3048, 0.0040468564224
LEVELS, AREAS, GROSS, LIVE = (200, 210, 220), (1, 2, 3), (6, 21, 46), (0, 15, 40)


@pytest.fixture
def survey(tmp_path):
    """Write columns, and give the reader of that file."""

    def reader(columns):
        rows = [columns, *zip(*columns.values(), strict=True)]
        text = "".join(";".join(map(str, row)) + "\n" for row in rows)
        return partial(read_geometry, write(tmp_path / "survey.csv", text))

    return reader


@pytest.mark.parametrize(
    ("folder", "study", "capacity", "columns"),
    [
        ("survey-wrong-column", "live", "46", "'Gross (hm3)', 'Area (ha)' and 'Level (m)'"),
        ("survey-wrong-column", "steps", "45", "'Cumulative (hm3)'"),
        ("survey-wrong-column", "depth", "20", "'RL (m AHD)' of depth.csv"),
        ("survey-tables-refused", "both", "45.6388", "'Total Storage (ac-ft)'"),
        ("survey-tables-refused", "ac", "45.6388", "the area in acres"),
        ("survey-tables-refused", "datum", "45.6388", "the level in ft"),
    ],
)
def test_the_capacity_is_gross_and_check_names_the_columns(
    fault, cli, folder, study, capacity, columns
):
    said = cli("check", fault(folder) / f"{study}.toml").stdout
    assert f"capacity {capacity} hm³" in said
    assert columns in said
    assert "with 0 warnings" in said


@pytest.mark.parametrize(
    ("other", "gross"),
    [
        ("Live capacity", "Gross capacity"),
        ("Usable storage", "Storage"),
        ("Active", "Storage including dead"),
        ("Total live storage", "Capacity"),
        ("Cumulative live", "Cumulative gross"),
        ("Volume", "Cum. volume"),
        ("Inc. vol", "Vol"),
        ("ΔV", "V"),
        ("Volume utile", "Volume total"),
        ("Volumen parcial", "Volumen acumulado"),
        ("Nutzinhalt", "Gesamtinhalt"),
        ("Aktif hacim", "Toplam hacim"),
    ],
)
def test_the_gross_volume_goes_before_any_part(survey, other, gross):
    columns = {f"{other} (hm3)": LIVE, f"{gross} (hm3)": GROSS, "Area (km2)": AREAS}
    assert survey(columns | {"Spillway capacity (m3/s)": LIVE})().volume_hm3 == GROSS


@pytest.mark.parametrize(
    "name",
    [
        *("RL (m AHD)", "Level (mAOD)", "level_mAOD", "Cota (msnm)", "Cota (m.s.n.m.)", "mAHD"),
        *("Stauhöhe [m ü. NN]", "Cote (m NGF)", "Quota (m s.l.m.)", "Level (m, local datum)"),
        *("Elevation (ft msl)", "ELEV_FT_NAVD88", "Elevation (NGVD29 ft)", "Elev. (ft m.s.l.)"),
        "Elevation (feet above sea level)",
    ],
)
def test_a_level_with_its_datum_goes_before_a_depth(survey, name):
    columns = {"Depth (m)": (0, 10, 20), name: LEVELS, "Area (km2)": AREAS, "Volume (hm3)": GROSS}
    factor = FOOT_M if "ft" in name.lower() or "feet" in name else 1
    assert survey(columns)().elevation_m == pytest.approx([factor * level for level in LEVELS])


def test_units_with_a_datum_in_a_row_of_their_own(tmp_path):
    text = "Elevation,Area,Capacity\nft msl,ac,ac-ft\n600,250,4000\n660,850,37000\n"
    geometry = read_geometry(write(tmp_path / "survey.csv", text))
    assert geometry.elevation_m == pytest.approx([600 * FOOT_M, 660 * FOOT_M])
    assert geometry.area_km2 == pytest.approx([250 * ACRE_KM2, 850 * ACRE_KM2])


@pytest.mark.parametrize("name", ["Live storage (hm3)", "Incremental volume (hm3)"])
def test_a_part_of_the_storage_alone_gets_a_warning(survey, name):
    (message,) = reported(survey({"Area (km2)": AREAS, name: LIVE}))
    assert message.code == "partial_storage"
    assert f"'{name}'" in message.text


def test_keys_choose_the_columns_and_their_units(survey):
    read = survey({"Area (km2)": AREAS, "1979 (hm3)": GROSS, "1989 (hm3)": LIVE})
    assert follow(read, "could each be the", volume_column="1989").volume_hm3 == LIVE
    read = survey({"Z": LEVELS, "A": AREAS, "V (hm3)": GROSS})
    assert follow(read, "needs a column of", area_column=2, area_unit="km2").area_km2 == AREAS
    read = partial(read, area_column="A", area_unit="km2")
    assert read(level_column="Z", level_unit="m AHD").elevation_m == LEVELS
    with refused("missing_unit", match="'Z' has no unit of length"):
        read(level_column="Z")


@pytest.mark.parametrize("name", ["Elevation", "Level (m.s.l.)"])
def test_a_level_without_a_unit_is_not_dropped_in_silence(survey, name):
    read = survey({name: LEVELS, "Area (km2)": AREAS, "Volume (hm3)": GROSS})
    assert follow(read, "was not taken as the level", level_unit="m").elevation_m == LEVELS


def test_of_levels_on_two_datums_the_user_chooses(survey):
    levels = {"Level (m AHD)": LEVELS, "Level (m local)": (1, 11, 21)}
    read = survey(levels | {"Area (km2)": AREAS, "Volume (hm3)": GROSS})
    assert follow(read, "so none was taken", level_column=1).elevation_m == LEVELS


def test_a_study_that_needs_levels_names_the_keys(fault, cli):
    study = fault("survey-tables-refused") / "datum.toml"
    edit(study.with_suffix(".csv"), "Elevation (ft msl)", "Z")
    assert "set level_column and level_unit" in cli("check", study).stderr
    edit(study, '"datum.csv"', '{ file = "datum.csv", level_column = "Z", level_unit = "ft" }')
    assert "capacity 45.6388 hm³" in cli("check", study).stdout


def test_the_inputs_name_the_columns_of_every_table(kemer, cli):
    said = cli("check", kemer).stdout
    assert "climate.deltas: 'scenario', 'horizon', 'month', 'temp_change_c'" in said
    assert "of geometry_1989_reconstructed.csv, read as the volume in hm3" in said
    rows = series_summary(open_study(ROOT / "data/dokan/study.toml").inputs.files)
    assert "'sd_m3s'" in rows.set_index("series").loc["synthetic.statistics", "column"]
