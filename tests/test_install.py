"""The installed package works, and so does what was written for its first release."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

import climres
from climres.io.examples import write_example
from tests.support import ROOT, edit

RELEASED = ROOT / "tests" / "released"


def test_the_wheel_works_outside_the_checkout_where_nothing_can_be_cached(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    # A file in the place of each cache folder blocks it, even for an administrator.
    for folder in [
        path for path in site.rglob("*") if path.is_dir() and "bundled" not in path.parts
    ]:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    blocked = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))
    environment = os.environ | blocked | {"PYTHONPATH": str(site)}
    environment["NUMBA_OPT"] = "0"  # it compiles sooner, and this study is small

    def python(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, check=True, stdout=subprocess.PIPE
        ).stdout

    assert str(site) in python("-c", "import climres; print(climres.__file__)").decode()
    python("-m", "climres", "example", "kemer", "case")
    study = edit(tmp_path / "case" / "study.toml", "# parameters =", "parameters =")
    study.write_bytes(study.read_bytes().partition(b"# How sure")[0])
    python("-m", "climres", "assess", "case/study.toml", "--out", "out")
    assert "Kemer Dam" in (tmp_path / "out" / "report.html").read_text("utf-8")


def as_released(name, folder):
    """An example with the study file of the first release. Its data have not changed."""
    study = write_example(name, folder / name)
    if (earlier := RELEASED / f"{name}.toml").exists():
        shutil.copyfile(earlier, study)
    return study


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("dokan", "yield"),
        ("haditha", "yield"),
        ("kurtun", "spillway_risk"),
        ("mae-klong", "system_balance"),
        ("oymapinar", "spillway_risk"),
    ],
)
def test_the_released_examples_still_run(name, table, tmp_path):
    """Kemer and Fulda are run by the manual's code."""
    results = climres.assess(as_released(name, tmp_path))
    assert results.findings
    assert len(results.tables[table])


@pytest.mark.usefixtures("warned", "blank_pictures")
def test_the_released_manuals_code_still_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    studies = [as_released(name, tmp_path) for name in ("kemer", "fulda")]
    manual, names = (RELEASED / "manual.md").read_text("utf-8"), {}
    for code in re.findall(r"(?ms)^```python\n(.*?)^```", manual):
        exec(code, names)
    assert all((study.parent / "results" / "report.html").exists() for study in studies)
    assert names["yield_hm3"] > 0
    assert names["floods"].return_period(1366) == pytest.approx(100, rel=0.01)
