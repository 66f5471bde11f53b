import os

# The tests run side by side, and threads of the linear algebra would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import gc
import io
import subprocess

import pytest
from hypothesis import HealthCheck, settings
from PIL import Image

import climres
from climres.cli import main
from climres.core.errors import collect_warnings
from tests.support import ROOT, Texts, plain_kemer

# A process that a test starts takes the checkout too, whose kernels are already compiled.
os.environ["PYTHONPATH"] = str(ROOT)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

FIRST_FILES = [
    "tests/combinations/test_every_combination.py",
    "tests/api/test_objects.py",
    "tests/features/spillway/test_verdict.py",
    "tests/test_install.py",
    "tests/test_docs.py",
    "tests/report/",
    "tests/features/options/",
    "tests/model/ensembles/",
    "tests/study/safety/",
]
"""Each worker takes the next file. While the first file compiles most of the kernels, the next
three need none from the cache. Then come the slow ones, so that the workers end together."""


def pytest_collection_modifyitems(items):
    def turn(item):
        turns = (n for n, start in enumerate(FIRST_FILES) if item.nodeid.startswith(start))
        return next(turns, len(FIRST_FILES))

    items.sort(key=turn)


def pytest_collection_finish():
    """The libraries hold a million objects, which each collection of garbage would walk through."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def warned():
    """The texts of the test's warnings so far. Without this fixture, a warning fails the test."""
    with collect_warnings() as messages:
        yield Texts(messages)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return subprocess.CompletedProcess(arguments, stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def blank_pictures(monkeypatch):
    """Each figure's code runs, but it is not rendered, which takes most of a report's time."""
    from climres.report import pictures

    png = io.BytesIO()
    Image.new("RGB", (8, 4), "white").save(png, "png")

    def blank(chart, *_, **__):
        pictures.drawn(chart)
        return pictures.Picture(b'<svg xmlns="http://www.w3.org/2000/svg"/>', png.getvalue())

    monkeypatch.setattr(pictures, "picture", blank)


@pytest.fixture
def kemer(tmp_path):
    """Kemer's study file with the reconstructed parameters, so that nothing is calibrated."""
    return plain_kemer(tmp_path / "kemer", calibrated=False)


@pytest.fixture(scope="session")
def kemer_results(tmp_path_factory):
    return climres.assess(plain_kemer(tmp_path_factory.mktemp("kemer"), calibrated=True))
