"""The names of the files that a run writes, so that a clash with an input shows before it."""

from collections.abc import Collection, Iterable
from pathlib import Path

from climres.io.paths import FileSet
from climres.study.feature import Feature
from climres.study.inputs import Inputs
from climres.study.results.common_tables import OF_THE_CATCHMENT, OF_THE_SCHEME, PARAMETER_FILE
from climres.study.results.output_file import OutputFile

MANIFEST = "run.json"
PARAMETERS = PARAMETER_FILE.name
INDEX = "00 Start here.html"
"""Sorted by name, it is the folder's first file."""
DATASET = "results.nc"
EVERY_RUN = (INDEX, DATASET, MANIFEST)
PAGE, WORD_FILE, WORKBOOK = "report.html", "report.docx", "results.xlsx"
REPORTS = {"html": PAGE, "docx": WORD_FILE, "xlsx": WORKBOOK}
"""By format. The first that a study asks for is the one to open."""


def report_files(formats: Collection[str]) -> list[str]:
    return [name for kind, name in REPORTS.items() if kind in formats]


def declared_files(features: Iterable[Feature]) -> dict[str, OutputFile]:
    """The common files and those of these features, by name, in the order of the workbook."""
    of_features = [file for feature in features for file in feature.get("tables", "TABLES", ())]
    return {file.name: file for file in (*OF_THE_SCHEME, *of_features, *OF_THE_CATCHMENT)}


def expected_files(inputs: Inputs, folder: Path) -> list[str]:
    """The files that a run may write into `folder`."""
    study = inputs.study
    in_use = (f for f in study.features if f.section is None or study.section(f.section))
    names = [name for name, file in declared_files(in_use).items() if file.when(inputs)]
    if PARAMETERS in names and reads_parameters_from(inputs, folder):
        names.remove(PARAMETERS)
    return [*report_files(study.report.formats), *EVERY_RUN, *names]


def reads_parameters_from(inputs: Inputs, folder: Path) -> bool:
    """Whether the study runs on the folder's own parameters.toml, which then stays as it is."""
    given = inputs.study.model.parameters
    return given is not None and folder / PARAMETERS in FileSet([inputs.files.absolute(given)])
