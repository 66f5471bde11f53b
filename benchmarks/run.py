"""Every figure of docs/performance.md, measured in one run.

    python benchmarks/run.py [GROUP ...]

The peers are installed under benchmarks/.peers, each in an environment of its own.
"""

import platform
import sys
import tempfile
import warnings
from pathlib import Path

import catchment
import commands
import first_run
import planning
import readers
import reservoir
import risk
import rules
import system

from climres import ClimresWarning
from climres.core.workers import worker_count

GROUPS = {
    module.__name__: module
    for module in (
        catchment,
        reservoir,
        risk,
        system,
        rules,
        readers,
        commands,
        planning,
        first_run,
    )
}

if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    warnings.simplefilter("ignore", ClimresWarning)
    print(f"{platform.machine()}, {worker_count(None)} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or GROUPS:
        print(f"\n{GROUPS[name].__doc__}")
        with tempfile.TemporaryDirectory() as folder:
            GROUPS[name].measure(Path(folder))
