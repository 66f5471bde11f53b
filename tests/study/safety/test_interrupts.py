"""Ctrl-C stops the work, and workers end with their parent.

The work here never ends by itself, so the time limits only keep a failure from hanging.
"""

import os
import signal
import subprocess
import sys
import threading

import pytest

import climres
from climres.core.workers import working_on
from tests.study.safety.folders import small_study
from tests.support import ROOT, write

PATIENCE_S = 60
posix = pytest.mark.skipif(os.name == "nt", reason="it sends signals to a process group")

ENDLESS_BATCH = """
import os, threading
from climres.api import batch
from climres.cli import main

def endless(path):
    os.write(1, b"started\\n")
    threading.Event().wait()

batch.open_study = endless
if __name__ == "__main__":
    main()
"""
ENDLESS_WORKER = """
import os, threading
from climres.core.workers import processes

def endless():
    os.write(1, b"started\\n")
    threading.Event().wait()

if __name__ == "__main__":
    with processes(1) as pool:
        pool.submit(endless).result()
"""
DEAF_LIBRARY = """
import os, time
from climres.cli.interrupt import stopping_on_ctrl_c

with stopping_on_ctrl_c():
    while True:
        try:
            os.write(1, b"started\\n")
            time.sleep(1000)
        except KeyboardInterrupt:
            pass
"""


@pytest.fixture
def start(tmp_path):
    """Start a script as a terminal would. Its output closes only when its workers are gone too."""
    runs = []

    def started(script, *arguments):
        prelude = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
        command = [sys.executable, write(tmp_path / "script.py", prelude + script), *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        runs.append(subprocess.Popen(command, env=environment, start_new_session=True, **pipes))
        assert runs[-1].stdout.readline() == b"started\n"
        return runs[-1]

    yield started
    for run in runs:
        run.kill()


@posix
def test_ctrl_c_ends_a_batch_and_starts_no_further_study(start, tmp_path):
    studies = [small_study(tmp_path / name) for name in "abcde"]
    run = start(ENDLESS_BATCH, "batch", *studies, "--out", tmp_path / "out", "--workers", "2")
    assert run.stdout.readline() == b"started\n"
    os.killpg(run.pid, signal.SIGINT)
    assert run.communicate(timeout=PATIENCE_S) == (b"", b"Stopped by Ctrl-C.\n")
    assert run.returncode == 130


def test_workers_end_with_their_parent(start):
    run = start(ENDLESS_WORKER)
    run.kill()
    printed, _ = run.communicate(timeout=PATIENCE_S)
    assert printed == b""


@posix
def test_ctrl_c_ends_a_command_even_if_a_library_swallows_it(start):
    run = start(DEAF_LIBRARY)
    os.killpg(run.pid, signal.SIGINT)
    run.communicate(timeout=PATIENCE_S)
    assert run.returncode == 130


def test_an_interrupt_inside_compiled_code_is_no_failure_of_one_study(study, monkeypatch):
    def interrupted(path):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr("climres.api.batch.open_study", interrupted)
    with pytest.raises(KeyboardInterrupt):
        climres.batch([study], study.parent / "out")


def test_an_interrupt_drops_the_chunks_that_are_waiting():
    started, running = [], threading.Event()

    def chunk(number):
        started.append(number)
        running.set()
        threading.Event().wait(0.5)

    def tasks():
        yield from [(0,), (1,), (2,)]
        running.wait()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), working_on(None, 1) as workers:
        list(workers.in_order(chunk, tasks()))
    assert started == [0]
