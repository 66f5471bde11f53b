"""Small invented studies and folders of results."""

from climres.io.writers.folder import text_writer, write_folder
from climres.io.writers.manifest import Manifest
from tests.support import monthly, save, write

STUDY = """[reservoir]
inflow = "q.csv"
capacity_hm3 = 10
[[demand]]
name = "town"
annual_hm3 = 60
"""


def small_study(folder):
    folder.mkdir(parents=True, exist_ok=True)
    save(folder / "q.csv", inflow_hm3=monthly([10, 10, 0, 0] * 6))
    return write(folder / "study.toml", STUDY)


def write_results(folder, inputs=(), **texts):
    """A run whose results are these texts, each in a CSV file."""
    writers = {f"{name}.csv": text_writer(text.__str__) for name, text in texts.items()}
    write_folder(folder, writers, inputs, Manifest("run.json", {"versions": {"climres": "0"}}))


def contents(folder):
    """Every file and empty folder below `folder`, hidden or not."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
        if path.is_file() or not any(path.iterdir())
    }
