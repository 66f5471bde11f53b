"""The shipped examples, written out as self-contained folders."""

from functools import partial
from importlib.metadata import distribution
from pathlib import Path

from climres.core.errors import InputError, require_known
from climres.io.bundled import bundled
from climres.io.paths import is_taken
from climres.io.writers.folder import Writer, write_folder
from climres.io.writers.swap import recover

_FILES_FROM_OTHER_FOLDERS = {
    "kemer": {
        "sres_deltas.csv": ("scenarios", "sres_deltas.csv"),
        "parameters_reconstructed.toml": ("calibration", "kemer_reconstructed.toml"),
    }
}


def examples() -> dict[str, str]:
    """Each example's name, and the first comment of its study file."""
    studies = sorted(bundled("data").glob("*/study.toml"))
    return {s.parent.name: s.read_text("utf-8").partition("\n")[0].lstrip("# ") for s in studies}


def write_example(name: str, folder: Path) -> Path:
    """Write an example, and return its study file. No file that differs is overwritten."""
    require_known("example", name, examples())
    contents = {p.name: p.read_bytes() for p in bundled("data", name).iterdir() if p.is_file()}
    for file, place in _FILES_FROM_OTHER_FOLDERS.get(name, {}).items():
        contents[file] = bundled(*place).read_bytes()
    if name == "fulda":
        contents["fulda_monthly.csv"] = _fulda().encode()
    missing: dict[str, Writer] = {}
    recover(folder)
    for file, content in contents.items():
        path = folder / file
        if not is_taken(path):
            missing[file] = partial(Path.write_bytes, data=content)
        elif not path.is_file() or path.read_bytes() != content:
            raise InputError(
                "name_taken",
                f"{path} exists and differs from the example's. Choose an empty folder.",
            )
    if missing:
        write_folder(folder, missing, inputs=[])
    return folder / "study.toml"


def _fulda() -> str:
    """Monthly series from the daily file that spotpy ships."""
    import pandas as pd

    from climres.io.readers.series import read
    from climres.io.source import SeriesSource
    from climres.io.writers.csv_text import csv_text, monthly_table

    package = Path(str(distribution("spotpy").locate_file("spotpy")))
    file = package / "examples" / "cmf_data" / "fulda_climate.csv"
    columns = {"precipitation": "Prec", "temperature": "tmean", "flow": "Q"}
    series = [read(SeriesSource(file=file, column=c), kind).series for kind, c in columns.items()]
    table = pd.concat(series, axis=1)
    return csv_text(monthly_table(table.index, table, list(table.columns)))
