import io
import json
import subprocess
import sys
from collections import Counter

import pandas as pd
import pytest

from climres import batch, read_changes
from climres.core.errors import counted
from tests.support import append, edit, monthly, outside, save, write

pytestmark = pytest.mark.usefixtures("blank_pictures")

WRONG = [
    ("capacity_hm3 =", "capacty_hm3 =", "unknown key 'capacty_hm3'. Did you mean 'capacity_hm3'?"),
    ("0.372", "0.472", "demand 'irrigation': shares sum to 1.1"),
    (
        "min_storage_hm3 = 57.6",
        "min_storage_hm3 = 400",
        "(400) is above capacity_hm3 (387) from 1989-10",
    ),
    ('"observed_flow.csv"', '"later.csv"', "do not overlap"),
    (
        '"observed_flow.csv"',
        '"observed_flows.csv"',
        "does not exist. Did you mean 'observed_flow.csv'?",
    ),
    ("[2030, 2050]", "[2040]", "no horizon 2040. It has 2030, 2050 and 2100"),
    ("area_km2 = 3100", 'area_km2 = "big"', "catchment.area_km2: must be a number"),
    ("area_km2 = 3100", "area_km2 = 3100,5", "decimal point"),
    ("area_km2 = 3100", "", "the key 'area_km2' is missing"),
    ("irrigation = 0.9", "irigation = 0.9", "policy 'irrigation_90': unknown demand 'irigation'"),
    ('"irrigation_90"', '"standard"', "that name is taken"),
    ("format = 1", "format = 2", "Upgrade climres"),
    ('pet = "exponential"', 'pet = "oudin"', "was fitted with the PET method 'exponential'"),
    ("27, 37, ", "37, ", "evaporation_mm has 11 values"),
    ('"1980-10" = 442', '"1981-10" = 442', "first given for 1981-10"),
    ('"1980-10" = "geometry_1979_reconstructed.csv"', 'fle = "x.csv"', "geometry"),
    ("warm_lake = false", "[indices]\nweights = { energi = 2 }", "Did you mean 'energy'?"),
    ("warm_lake = false", "[economics]\nloss_per_hm3 = { energi = 2 }", "Did you mean 'energy'?"),
]


@pytest.mark.parametrize(("old", "new", "message"), WRONG)
@pytest.mark.parametrize("command", ["check", "assess"])
def test_a_wrong_study_exits_2_with_one_message_and_harms_nothing(
    cli, kemer, command, old, new, message
):
    save(kemer.parent / "later.csv", flow_mm=monthly(range(1, 41), "2010-01"))
    (out := kemer.parent / "results").mkdir()
    write(out / "report.html", "earlier")
    result = cli(command, edit(kemer, old, new))
    assert (result.returncode, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    assert "study.toml" in line
    assert message in line
    assert [path.read_text() for path in out.iterdir()] == ["earlier"]


def test_results_never_overwrite_an_input(cli, kemer):
    flow = (kemer.parent / "observed_flow.csv").rename(kemer.parent / "inflows.csv")
    before = flow.read_bytes()
    result = cli("assess", edit(kemer, "observed_flow.csv", "inflows.csv"), "--out", kemer.parent)
    assert result.returncode == 2
    assert "would overwrite an input" in result.stderr
    assert flow.read_bytes() == before


def test_each_command_stops_at_its_step_and_never_mixes_two_runs(cli, kemer):
    out = kemer.parent / "out"
    assert cli("assess", kemer, "--out", out).returncode == 0
    result = cli("inflows", kemer, "--out", out)
    assert "Generating inflows: 100%" in result.stderr
    assert "A2-2050" in pd.read_csv(out / "inflows.csv")
    assert not (out / "indices.csv").exists()
    assert (out / "superseded" / "indices.csv").exists()
    assert cli("calibrate", kemer, "--out", out).returncode == 0
    assert list(pd.read_csv(out / "inflows.csv")) == ["month", "observed", "baseline"]


def test_check_says_what_it_read_and_what_looks_wrong(cli, kemer):
    assert "1980-10 to 2000-09, no gaps; mean 177.1 mm a year" in cli("check", kemer).stdout
    result = cli("check", edit(kemer, 'column = "flow_mm"', 'column = "flow_mm", unit = "in"'))
    assert result.returncode == 0
    assert "is above the precipitation" in result.stderr


def test_a_study_file_from_windows_or_a_word_processor(cli, kemer):
    expected = cli("check", kemer).stdout
    text = (
        kemer.read_text("utf-8")
        .replace('"Kemer Dam"', "“Kemer Dam”")
        .replace(" = 3100", "\u00a0= 3100")
    )
    kemer.write_text(text, "utf-16", newline="\r\n")
    assert cli("check", kemer).stdout == expected


def test_an_example_keeps_the_users_changes(cli, kemer):
    before = kemer.read_text("utf-8")
    assert cli("example", "kemer", kemer.parent).returncode == 2
    assert kemer.read_text("utf-8") == before
    assert "fulda" in cli("example").stdout


def test_read_prints_months_and_values(cli, tmp_path):
    file = write(tmp_path / "q.csv", "site;date;Q\n1;2001-01;10\n2;2001-01;99\n1;2001-02;10\n")
    result = cli("read", file, "--as", "flow", "--unit", "m3/s", "--where", "site=1")
    assert result.stdout == "month,value\n2001-01,26.784\n2001-02,24.192\n"


def test_deltas_prints_a_table_that_a_study_can_read(cli, tmp_path):
    files = sorted(outside("climate", "HadGEM2-ES").iterdir())
    options = [
        "--baseline",
        "1971-2000",
        "--future",
        "2041-2070",
        "--name",
        "hot",
        "--box",
        -90,
        90,
        0,
        360,
    ]
    assert "no precipitation (pr)" in cli("deltas", *files, *options).stderr
    text = cli("deltas", *files, *options, "--only", "temperature").stdout
    (change,) = read_changes(write(tmp_path / "d.csv", text))
    assert change.name == "hot-2055"
    assert (pd.read_csv(io.StringIO(text)).temp_change_c > 0).all()


def test_help_loads_none_of_the_scientific_stack():
    command = [sys.executable, "-X", "importtime", "-m", "climres", "--help"]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    }
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "xarray", "scipy", "numba", "matplotlib", "pydantic"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("latitude = 37.6", "latitude = -37.6", "Check the sign"),
        ("irrigation = 0.9", "irrigation = 90", "0.9 is nine tenths"),
        (
            "scale = { irrigation = 0.9 }",
            "hedging.energy = { trigger_hm3 = 0.4, ration = 0.5 }",
            "rations nothing",
        ),
        ('"1996-10" = 580', '"1996-10" = 580e6', "times the mean inflow"),
        ("warm_lake = false", "[economics]\ndiscount_rate_pct = 0.03", "in per cent"),
    ],
)
def test_check_doubts_what_is_unlikely_to_be_meant(cli, kemer, old, new, message):
    assert message not in cli("check", kemer).stderr
    assert message in cli("check", edit(kemer, old, new)).stderr


def test_a_model_that_misses_the_droughts_is_flagged(cli, kemer):
    edit(kemer.with_name("parameters_reconstructed.toml"), "pet_a_mm = 20.0", "pet_a_mm = 8")
    assert "the model understates the droughts: irrigation" in cli("assess", kemer).stderr


def test_assess_prints_the_warnings_and_only_counts_the_notes(cli, kemer):
    result = cli("assess", append(kemer, '[report]\nformats = ["html"]'))
    folder = kemer.parent / "results"
    run = json.loads((folder / "run.json").read_text("utf-8"))
    warnings = [m["text"] for m in run["messages"] if m["severity"] == "warning"]
    notes = [m["code"] for m in run["messages"] if m["severity"] == "note"]
    assert warnings
    assert {"caveat", "outside_recorded_climate", "water_through_turbines"} <= set(notes)
    count = len(notes) - notes.count("caveat")
    assert [line for line in result.stderr.splitlines() if not line.endswith(("%", "..."))] == [
        *(f"Warning: {text}" for text in warnings),
        f"The report's appendix has {count} notes. A note asks for no action.",
    ]
    assert result.stdout.splitlines()[-1] == f"Report: {folder / 'report.html'}"
    assert len(run["warnings"]) == len(warnings) + len(notes)
    assert batch([kemer], kemer.parent / "batch")["warnings"].tolist() == [len(warnings)]


def test_check_shows_the_notes_and_counts_them_apart(cli, kemer):
    result = cli("check", edit(kemer, 'column = "flow_mm"', 'column = "flow_mm", unit = "in"'))
    kinds = Counter(line.partition(":")[0] for line in result.stderr.splitlines())
    assert set(kinds) == {"Caveat", "Note", "Warning"}
    counts = f"{counted(kinds['Warning'], 'warning')} and {counted(kinds['Note'], 'note')}"
    assert result.stdout.endswith(f"The study is valid, with {counts}.\n")
