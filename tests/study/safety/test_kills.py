"""Kills, full disks, open files and runs side by side lose nothing."""

import errno
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from climres.core.errors import collect_warnings
from climres.io.writers import open_files, swap
from climres.io.writers.folder import require_writable
from climres.io.writers.swap import recover
from tests.study.safety.folders import contents, write_results
from tests.support import ROOT, has, said, write

pytestmark = pytest.mark.usefixtures("plain_report")
DISK_CALLS = {"open", "write", "close", "fsync", "mkdir", "replace", "rename", "unlink", "rmdir"}


def killed_at_every_step(folder, action):
    """Copies of the folder as a kill would leave it, before and after each call to the disk."""
    copies, states = [], []

    def copy(frame, event, function):
        if event.startswith("c_") and function.__name__ in DISK_CALLS:
            state = contents(folder)
            if state not in states:
                states.append(state)
                copies.append(shutil.copytree(folder, Path(f"{folder}-{len(copies)}")))

    sys.setprofile(copy)
    try:
        action()
    finally:
        sys.setprofile(None)
    return copies


@pytest.fixture
def out(tmp_path, monkeypatch):
    """It has a result to replace, an edited one, a stale one, and files of the user's."""
    monkeypatch.setattr(swap, "_RETRY_AFTER_S", (0,))
    write_results(folder := tmp_path / "out", same="1", edited="1", stale="1")
    write(folder / "edited.csv", "my edit")
    write(folder / "mine.csv", "mine")
    (folder / "superseded").mkdir()
    write(folder / "superseded" / "stale.csv", "from long ago")
    return folder


def rerun(folder):
    with collect_warnings():
        write_results(folder, same="2", edited="2", mine="2", added="2")


def half_swapped(out):
    """The last moment at which a kill is still undone."""
    copies = killed_at_every_step(out, lambda: rerun(out))
    return [copy for copy in copies if list(copy.rglob("plan.json"))][-1]


def test_after_a_kill_at_any_step_the_folder_is_one_whole_run(out, warned):
    before = contents(out)
    copies = killed_at_every_step(out, lambda: rerun(out))
    after = contents(out)
    for copy in copies:
        recover(copy)
    undone = [contents(copy) for copy in copies].index(after)
    assert undone > 20
    assert all(contents(copy) == before for copy in copies[:undone])
    assert all(contents(copy) == after for copy in copies[undone:])
    assert has(said(warned, "interrupted_run"), "put back as it was")


def test_the_recovery_may_be_killed_at_any_step_too(out, warned):
    before, killed = contents(out), half_swapped(out)
    copies = killed_at_every_step(killed, lambda: recover(killed))
    assert len(copies) > 10
    for copy in copies:
        recover(copy)
        assert contents(copy) == before


def test_an_edit_between_the_kill_and_the_recovery_is_kept(out, warned):
    killed = half_swapped(out)
    write(killed / "same.csv", "edited since")
    write(killed / "added.csv", "this too")
    recover(killed)
    assert (killed / "same.csv").read_text() == "1"
    assert (killed / "superseded" / "same.csv").read_text() == "edited since"
    assert (killed / "added.csv").read_text() == "this too"


def test_a_damaged_plan_loses_nothing(out, warned):
    before, killed = contents(out), half_swapped(out)
    write(next(killed.rglob("plan.json")), "")
    recover(killed)
    assert set(before.values()) <= set(contents(killed).values())
    assert not list(killed.glob(".*"))


def test_even_a_run_with_a_bad_study_restores_the_folder(cli, out, tmp_path):
    before, killed = contents(out), half_swapped(out)
    assert "put back" in cli("assess", tmp_path / "absent.toml", "--out", killed).stderr
    assert contents(killed) == before


def test_what_the_first_release_left_hidden_is_brought_out(tmp_path, warned):
    (hidden := tmp_path / ".writing-ab12_xyz").mkdir()
    write(hidden / "report.html.old", "earlier")
    write(hidden / "report.html", "half")
    recover(tmp_path)
    assert contents(tmp_path) == {"superseded/report.html": b"earlier"}


def test_a_live_run_is_left_alone_and_a_killed_one_is_cleared(out):
    before = contents(out)
    script = (
        "import sys, pathlib; from climres.io.writers.folder import write_folder\n"
        "write_folder(pathlib.Path(sys.argv[1]), {'a': lambda _: input('writing\\n')}, [])"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, out], cwd=ROOT, **pipes) as run:
        run.stdout.readline()
        writing = contents(out)
        recover(out)
        assert contents(out) == writing != before
        run.kill()
        run.wait()
    recover(out)
    assert contents(out) == before


def test_runs_side_by_side_take_turns(tmp_path):
    def run(text):
        for _ in range(5):
            write_results(tmp_path, a=text, b=text)
        finished.append(text)

    finished = []
    threads = [threading.Thread(target=run, args=[text]) for text in "123"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    left = contents(tmp_path)
    assert len(finished) == 3
    assert set(left) == {"a.csv", "b.csv", "run.json"}
    assert left["a.csv"] == left["b.csv"]


@pytest.mark.parametrize("name", ["same.csv", "edited.csv", "mine.csv", "stale.csv", "run.json"])
def test_a_file_held_open_as_on_windows_changes_nothing(out, monkeypatch, name):
    def replace(source, target):
        if source == out / name:
            raise PermissionError(errno.EACCES, "used by another process")
        os.rename(source, target)  # noqa: PTH104

    before = contents(out)
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(PermissionError, match=f"open in another program.*{name}"):
        rerun(out)
    assert contents(out) == before


def test_on_windows_an_open_file_is_refused_before_computing(out, monkeypatch):
    def held(*_):
        raise PermissionError(errno.EACCES, "used by another process")

    monkeypatch.setattr(open_files, "sys", SimpleNamespace(platform="win32"))
    require_writable(out, ["same.csv"], [])
    monkeypatch.setattr(Path, "open", held)
    with pytest.raises(PermissionError, match="open in another program"):
        require_writable(out, ["same.csv"], [])


def test_a_full_disk_says_so(cli, study, out, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(out)
    monkeypatch.setattr(shutil, "copyfile", full)
    result = cli("assess", study, "--out", out)
    assert result.returncode == 1
    assert f"{out}: the disk is full" in result.stderr
    assert contents(out) == before


def test_results_are_staged_with_the_folders_ordinary_rights(out):
    with swap.staging(out) as staged:
        assert staged.stat().st_mode == staged.parent.stat().st_mode == out.stat().st_mode
