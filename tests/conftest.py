import os

# The tests run side by side, and threads of the linear algebra would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import subprocess

import pytest
from hypothesis import HealthCheck, settings

import climres
from climres.cli import main
from climres.errors import collect_warnings
from tests.support import plain_kemer

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def warned():
    """The warnings of the test so far. Without this fixture, a warning fails the test."""
    with collect_warnings() as warnings:
        yield warnings


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return subprocess.CompletedProcess(arguments, stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def kemer(tmp_path):
    """Kemer's study file with the reconstructed parameters, so that nothing is calibrated."""
    return plain_kemer(tmp_path / "kemer", calibrated=False)


@pytest.fixture(scope="session")
def kemer_results(tmp_path_factory):
    return climres.assess(plain_kemer(tmp_path_factory.mktemp("kemer"), calibrated=True))
