"""No command replaces or moves an input."""

import pytest

import climres
from climres.features import StudyKeys
from climres.study.sources.named_files import files_of_study
from tests.study.safety.folders import contents, small_study, write_results
from tests.support import append, edit, monthly, refused, save, write

pytestmark = pytest.mark.usefixtures("plain_report")


@pytest.fixture
def no_computing(monkeypatch):
    monkeypatch.setattr("climres.api.results.run_study", lambda _: pytest.fail("it computed"))


@pytest.mark.usefixtures("no_computing")
@pytest.mark.parametrize(
    ("command", "name", "section"),
    [
        ("inflows", "inflows.csv", '[synthetic]\nflow = "inflows.csv"'),
        ("calibrate", "inflows.csv", '[synthetic]\nflow = "inflows.csv"'),
        ("assess", "traces.csv", '[synthetic]\nflow = "traces.csv"'),
        (
            "calibrate",
            "results.nc",
            '[[climate.projection]]\nfiles = "*.nc"\nbaseline = "1971-2000"\nfuture = "2041-2070"',
        ),
    ],
)
def test_an_input_of_any_section_is_refused_before_computing(cli, kemer, command, name, section):
    save(kemer.with_name(name), flow_hm3=monthly([n * n % 97 + 1 for n in range(240)]))
    before = contents(append(kemer, section).parent)
    result = cli(command, kemer, "--out", kemer.parent)
    assert result.returncode == 2
    assert f"{name} would overwrite an input" in result.stderr
    assert contents(kemer.parent) == before


@pytest.mark.usefixtures("no_computing")
def test_flood_spares_its_file(cli, tmp_path):
    rows = "".join(f"{1980 + n},{100 + n * n % 37}\n" for n in range(30))
    peaks = write(tmp_path / "annual_peaks.csv", f"year,peak_m3s\n{rows}")
    assert "would overwrite an input" in cli("flood", peaks, "--out", tmp_path).stderr


@pytest.mark.usefixtures("no_computing")
@pytest.mark.parametrize("way", ["hard link", "link to input", "link from input", "detour"])
def test_an_input_is_known_under_any_name(cli, study, tmp_path, way):
    flow, out = study.with_name("q.csv"), tmp_path / "out"
    out.mkdir()
    try:
        if way == "link to input":
            (out / "inflows.csv").symlink_to(flow)
        elif way == "link from input":
            flow.symlink_to(flow.rename(out / "inflows.csv"))
        else:
            (out / "inflows.csv").hardlink_to(flow)
    except OSError:
        pytest.skip("this system does not allow links")
    result = cli("assess", study, "--out", out / "new" / ".." if way == "detour" else out)
    assert "would overwrite an input" in result.stderr


def test_an_earlier_result_that_is_now_an_input_stays(tmp_path):
    write_results(tmp_path, a="1", b="2")
    write_results(tmp_path, [tmp_path / "b.csv"], a="3")
    assert set(contents(tmp_path)) == {"a.csv", "b.csv", "run.json"}


def test_python_spares_an_input_after_a_change_of_folder(study, monkeypatch):
    study.with_name("q.csv").rename(study.with_name("inflows.csv"))
    monkeypatch.chdir(edit(study, "q.csv", "inflows.csv").parent)
    results = climres.assess("study.toml")
    monkeypatch.chdir("..")
    with refused("overwrites_input"):
        results.write("dam")


@pytest.mark.parametrize("flaw", ["", "not TOML"])
def test_a_batch_spares_the_inputs_of_its_other_studies(study, tmp_path, flaw):
    out = tmp_path / "out"
    (out / "dam").mkdir(parents=True)
    flow = save(out / "dam" / "inflows.csv", inflow_hm3=monthly([5] * 24))
    before = flow.read_bytes()
    other = append(edit(small_study(tmp_path / "weir"), "q.csv", "../out/dam/inflows.csv"), flaw)
    summary = climres.batch([study, other], out, workers=1)
    assert "would overwrite an input" in summary.message[0]
    assert summary.status[1] == ("failed" if flaw else "done")
    assert flow.read_bytes() == before


@pytest.mark.usefixtures("no_computing")
def test_a_summary_does_not_replace_an_input(study):
    study.with_name("q.csv").rename(study.with_name("summary.csv"))
    with refused("overwrites_input"):
        climres.batch([edit(study, "q.csv", "summary.csv")], study.parent)


def test_a_study_names_its_files_without_reading_them(study):
    assert files_of_study(study, StudyKeys) == [study, study.with_name("q.csv")]
