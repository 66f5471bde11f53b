"""The installed package works, and so does what was written for its first release."""

import os
import re
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest

from climres.study.planning import ensembles
from tests.support import RELEASED, ROOT, edit, published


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


@pytest.mark.parametrize("name", ["dokan", "haditha", "kurtun", "mae-klong", "oymapinar"])
def test_the_released_examples_pass_their_check(name, cli, tmp_path):
    """The tests of storage, risk and systems run these same files, against published figures."""
    result = cli("check", published(name, tmp_path))
    assert result.returncode == 0, result.stderr
    assert "not used" not in result.stderr


@pytest.mark.usefixtures("warned", "blank_pictures")
def test_the_released_manuals_code_runs_on_the_released_kemer_and_fulda(tmp_path, monkeypatch):
    as_stated = ensembles.sampling_of
    monkeypatch.setattr(ensembles, "sampling_of", lambda i: replace(as_stated(i), traces=2))
    monkeypatch.chdir(tmp_path)
    studies = [published(name, tmp_path / name) for name in ("kemer", "fulda")]
    manual, names = (RELEASED / "manual.md").read_text("utf-8"), {}
    for code in re.findall(r"(?ms)^```python\n(.*?)^```", manual):
        exec(code, names)
    assert all((study.parent / "results" / "report.html").exists() for study in studies)
    assert names["yield_hm3"] > 0
    assert names["floods"].return_period(1366) == pytest.approx(100, rel=0.01)
