"""A file that climres did not write, or that was edited since, is kept."""

import json
import os
import stat

import pytest

import climres
from climres.core.errors import ClimresWarning
from tests.study.safety.folders import contents, write_results
from tests.support import append, edit, has, refused, said, write

pytestmark = pytest.mark.usefixtures("plain_report")


def kept(folder):
    return {name: text.decode() for name, text in contents(folder / "superseded").items()}


def test_the_users_own_files_are_kept_and_a_plain_rerun_is_silent(cli, study):
    own = {"inflows.csv": "another dam", "report.html": "my report", "run.json": "[1, 2]"}
    for name, text in own.items():
        write(study.with_name(name), text)
    result = cli("assess", study, "--out", study.parent)
    assert result.returncode == 0
    assert "superseded: report.html, inflows.csv and run.json" in result.stderr
    assert "superseded" not in cli("assess", edit(study, "60", "50"), "--out", study.parent).stderr
    assert kept(study.parent) == own


def test_python_warns_of_a_kept_file(study, tmp_path):
    results = climres.assess(study)
    write(results.write(tmp_path), "signed")
    with pytest.warns(ClimresWarning, match="changed after climres wrote them.*report.html"):
        results.write(tmp_path)
    assert kept(tmp_path) == {"report.html": "signed"}


def test_nothing_in_superseded_is_ever_replaced(tmp_path, warned):
    for edition in "123":
        write_results(tmp_path, a="computed")
        write(tmp_path / "a.csv", edition)
    write_results(tmp_path, b="computed")
    assert kept(tmp_path) == {"a.csv": "1", "a-2.csv": "2", "a-3.csv": "3"}
    assert has(said(warned, "files_superseded"), r"a.csv \(as a-3.csv\)")


def test_results_that_a_run_no_longer_makes_move_once_and_silently(tmp_path):
    for _ in range(2):
        write_results(tmp_path, a="1", b="2")
        write_results(tmp_path, a="3")
    assert kept(tmp_path) == {"b.csv": "2"}
    assert not (tmp_path / "b.csv").exists()


def test_results_without_checksums_are_kept_unless_they_equal_the_new(tmp_path, warned):
    run = json.dumps({"versions": {"climres": "0.1.0"}, "outputs": ["a.csv", "b.csv", "c.csv"]})
    for name, text in {"a.csv": "1", "b.csv": "2", "c.csv": "3", "run.json": run}.items():
        write(tmp_path / name, text)
    write_results(tmp_path, a="1", b="new")
    assert kept(tmp_path) == {"b.csv": "2", "c.csv": "3", "run.json": run}
    assert has(said(warned, "files_superseded"), "an earlier release")


@pytest.mark.parametrize(
    "text",
    [
        "",
        "null",
        '{"versions": {"cli',
        '{"outputs": ["notes.txt"]}',
        '{"versions": {"climres": 1}, "outputs": [1]}',
        '{"versions": {"climres": 1}, "outputs": ["../out/notes.txt", ".."]}',
        '{"versions": {"climres": 1}, "outputs": ["a.csv"], "output_checksums": 7}',
    ],
)
def test_a_damaged_or_foreign_manifest_vouches_for_nothing(tmp_path, warned, text):
    write_results(out := tmp_path / "out", a="1")
    notes = write(out / "notes.txt", "mine")
    write(out / "run.json", text)
    write_results(out, a="2")
    assert kept(out) == {"a.csv": "1", "run.json": text}
    assert notes.exists()
    assert has(said(warned, "files_superseded"), "run.json")


def test_an_edited_manifest_is_kept(tmp_path, warned):
    write_results(tmp_path, a="1")
    edit(tmp_path / "run.json", "{", '{"checked_by": "me",')
    write_results(tmp_path, a="2")
    assert list(kept(tmp_path)) == ["run.json"]


def test_a_file_named_superseded_is_not_harmed(tmp_path):
    write(tmp_path / "superseded", "mine")
    write(tmp_path / "a.csv", "mine too")
    with refused("name_taken", match="Rename it"):
        write_results(tmp_path, a="1")
    assert contents(tmp_path) == {"superseded": b"mine", "a.csv": b"mine too"}


def test_a_batch_keeps_files_and_redoes_results_that_were_touched(cli, study, tmp_path):
    def run():
        return cli("batch", study, "--out", out)

    (out := tmp_path / "out").mkdir()
    write(out / "summary.csv", "mine")
    assert "superseded: summary.csv" in run().stderr
    result = run()
    assert ("1 skipped" in result.stdout, result.stderr) == (True, "")
    assert kept(out) == {"summary.csv": "mine"}

    write(out / "dam" / "report.html", "")
    assert "1 done" in run().stdout
    edited = append(out / "dam" / "indices.csv", "my note").read_bytes()
    assert "superseded: indices.csv" in run().stderr
    assert "superseded: indices.csv" in (out / "summary.html").read_text("utf-8")
    assert (out / "dam" / "superseded" / "indices.csv").read_bytes() == edited
    edit(out / "dam" / "run.json", '"volume_reliability": 1.0', '"volume_reliability": 0.5')
    assert "1 done" in run().stdout


def test_an_example_only_adds_what_is_missing(cli, tmp_path):
    assert cli("example", "kemer", tmp_path).returncode == 0
    whole = contents(tmp_path)
    (tmp_path / "study.toml").unlink()
    assert cli("example", "kemer", tmp_path).returncode == 0
    assert contents(tmp_path) == whole
    (tmp_path / "study.toml").unlink()
    (tmp_path / "study.toml").mkdir()
    assert "differs" in cli("example", "kemer", tmp_path).stderr


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_results_get_ordinary_permissions(study, tmp_path):
    def mode(path):
        return stat.S_IMODE(path.stat().st_mode)

    out = climres.assess(study).write(tmp_path / "out").parent
    assert {mode(path) for path in out.iterdir()} == {mode(study)}
    assert mode(out) == mode(study.parent)
