"""Change tables, geometry, and writing results."""

import pandas as pd
import pytest

from climres import read_changes, read_geometry
from climres.io.formats.catalogue import read_table, reusing_tables
from climres.io.readers.changes import change_table
from climres.io.source import TableSource
from climres.io.writers.csv_text import csv_text
from climres.io.writers.folder import text_writer, write_folder
from tests.support import KEMER, ROOT, refused, said, write

DELTAS = ROOT / "scenarios" / "sres_deltas.csv"


def as_a_spreadsheet_saves(source, target):
    text = source.read_text().replace(",", ";").replace(".", ",")
    head, _, body = text.partition("\n")
    target.write_text(f"A title;;\n;;\n{head.upper()}\n{body};;\n", "utf-16", newline="\r\n")
    return target


def test_tables_from_a_european_spreadsheet(tmp_path):
    assert read_changes(as_a_spreadsheet_saves(DELTAS, tmp_path / "a.csv")) == read_changes(DELTAS)
    survey = KEMER / "geometry_1979_reconstructed.csv"
    assert read_geometry(as_a_spreadsheet_saves(survey, tmp_path / "b.csv")) == read_geometry(
        survey
    )


def test_a_written_change_table_reads_back(tmp_path):
    changes = read_changes(DELTAS)
    assert read_changes(write(tmp_path / "a.csv", csv_text(change_table(changes)))) == changes


def test_a_change_needs_all_twelve_months(tmp_path):
    lines = DELTAS.read_text().splitlines()
    with refused("missing_month", match="A2 2030: .* March"):
        read_changes(write(tmp_path / "a.csv", "\n".join(lines[:3] + lines[4:])))


def test_geometry_in_american_units(tmp_path):
    text = "Elevation (ft),Area (acres),Storage (acre-feet)\n100,0,0\n200,1000,10000\n"
    geometry = read_geometry(write(tmp_path / "a.csv", text))
    found = (geometry.elevation_m[1], geometry.area_km2[1], geometry.volume_hm3[1])
    assert found == pytest.approx((60.96, 4.046856, 12.334818))


def test_formulas_stay_text_and_numbers_stay_numbers():
    table = pd.DataFrame(
        {"=a": ["=1+1", "@x", "ok"], "b": [-1.5, None, 2], "c": [True, False, True]}
    )
    assert csv_text(table) == "'=a,b,c\n'=1+1,-1.5,true\n'@x,,false\nok,2,true\n"


def test_an_interrupted_write_leaves_earlier_results_whole(tmp_path):
    write_folder(tmp_path, {"a": text_writer(lambda: "old"), "b": text_writer(lambda: "old")}, [])

    def interrupt(path):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_folder(tmp_path, {"a": text_writer(lambda: "new"), "b": interrupt}, [])
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


def test_years_with_thousands_marks_and_a_row_of_totals(tmp_path):
    text = DELTAS.read_text().replace(",2030,", ',"2,030",') + "Total,148320,468,1,2,3,4\n"
    assert read_changes(write(tmp_path / "a.csv", text)) == read_changes(DELTAS)


def test_turkish_names_from_a_legacy_code_page(tmp_path):
    (tmp_path / "a.csv").write_text(DELTAS.read_text().replace("A2", "Sıcak"), "cp1254")
    assert read_changes(tmp_path / "a.csv")[0].scenario == "Sıcak"


def test_a_table_that_is_parsed_once_gives_its_warnings_at_each_use(tmp_path, warned):
    rows = [f"2001-{month:02d},5" for month in range(1, 13)]
    file = write(tmp_path / "a.csv", "\n".join(["Date,Inflow (hm3)", *rows, ",60"]))
    with reusing_tables():
        for _ in range(3):
            warned.clear()
            assert read_table(TableSource(file=file)).cells(1) == ["5"] * 12
            assert "line 14" in said(warned, "rows_left_out")[0].text
            file.unlink(missing_ok=True)  # so that a second parsing would fail
