import pytest

from climres.io.formats.catalogue import reusing_tables


@pytest.fixture(autouse=True, scope="module")
def _files_are_parsed_once():
    """Hundreds of studies share a few files that never change."""
    with reusing_tables():
        yield
