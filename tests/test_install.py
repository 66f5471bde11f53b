import os
import subprocess
import sys
import zipfile

from tests.support import ROOT, edit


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
