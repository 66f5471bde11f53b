"""Timing, peak memory, and peers in environments of their own."""

import json
import os
import subprocess
import sys
import time
import venv
from pathlib import Path

HERE = Path(__file__).parent
PEERS = {"hydrogr": "1.2.2", "openturns": "1.28", "pywr": "1.31.1", "synhydro": "0.1.0"}

# A child starts with its parent's peak memory, so a small process stands between the two.
_WATCHER = """import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_maxrss)
sys.exit(bool(status))"""


def seconds(work, repeats=3):
    """The best of some runs, after one that warms the caches."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(*arguments, variables=None):
    """Seconds and peak megabytes of Python with these arguments; of the largest, if it forks."""
    command = [sys.executable, "-c", _WATCHER, sys.executable, *map(str, arguments)]
    start = time.perf_counter()
    peak = int(_output(command, variables))
    return time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)


def peer(name, script, *arguments):
    """What a script in peers/ prints as JSON."""
    home = HERE / ".peers" / name
    python = home / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not (home / PEERS[name]).exists():
        venv.create(home, with_pip=True)
        _output([python, "-m", "pip", "install", f"{name}=={PEERS[name]}"])
        (home / PEERS[name]).touch()
    return json.loads(_output([python, HERE / "peers" / script, *arguments]).splitlines()[-1])


def ratio(what, ours, theirs, unit, goal):
    verdict = "met" if ours / theirs >= goal else "MISSED"
    print(
        f"  {what}: {ours / theirs:,.1f}x ({ours:,.4g} against {theirs:,.4g} {unit}); goal "
        f"{goal}x {verdict}"
    )


def at_most(what, ours_s, yardstick_s, goal):
    verdict = "met" if ours_s / yardstick_s <= goal else "MISSED"
    print(
        f"  {what}: {ours_s / yardstick_s:.1f}x as long ({ours_s:.1f} s against "
        f"{yardstick_s:.2f}); goal at most {goal}x {verdict}"
    )


def _output(command, variables=None):
    environment = os.environ | (variables or {})
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    if done.returncode:
        sys.exit(f"{command[-3:]} failed:\n{done.stderr[-3000:]}")
    return done.stdout
