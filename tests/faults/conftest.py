import shutil
from pathlib import Path

import pytest

INPUTS = Path(__file__).parent / "inputs"


@pytest.fixture
def fault(tmp_path):
    """A copy of one folder of `inputs`, which the test may change."""
    return lambda name: Path(shutil.copytree(INPUTS / name, tmp_path / name))
