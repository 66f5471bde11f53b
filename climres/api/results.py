"""Results that write, plot and show themselves."""

import gc
import os
import pickle
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from climres.api.arguments import PathLike
from climres.core.display_units import displayed_in
from climres.core.errors import InputError, require_known, require_type
from climres.core.workers import EVERY_CORE, Workers
from climres.io.parameter_file import parameter_text
from climres.io.readers.written import column_types
from climres.io.writers.csv_text import csv_text
from climres.io.writers.folder import (
    Writer,
    require_earlier_closed,
    require_writable,
    text_writer,
    write_folder,
)
from climres.io.writers.manifest import Manifest
from climres.io.writers.netcdf import write_netcdf
from climres.model.catchment.parameters import Parameters
from climres.model.ensembles.runs import unstacked
from climres.report import pictures
from climres.report.blocks import Chart, Report
from climres.report.document import report_of
from climres.report.files import report_writers
from climres.report.folder_index import folder_index
from climres.report.overview import Overview, notebook_html, tally
from climres.report.summary import headlines
from climres.study.outcome import Outcome
from climres.study.results.dataset import dataset
from climres.study.results.outputs import (
    DATASET,
    INDEX,
    MANIFEST,
    PARAMETERS,
    expected_files,
    reads_parameters_from,
    report_files,
)
from climres.study.results.provenance import provenance
from climres.study.results.tables import tables
from climres.study.run import OpenStudy, run_study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_INDICES = (
    "missing_section",
    "the study has no reservoir with a purpose, so there are no indices.",
)
NO_INFLOWS = "missing_section", "the study has no [catchment], [system] or [reservoir] inflow."


class Results:
    """What `assess` found, or `read_results` read. It can be pickled."""

    def __init__(self, outcome: Outcome):
        self._outcome = outcome

    def __repr__(self) -> str:
        return f"<Results of {self._name!r}: {', '.join(self._table_names)}>"

    def _repr_html_(self) -> str:
        figures = list(dict.fromkeys(self._figure_names))
        contents = {"warnings": [self._tally], "tables": self._table_names, "figures": figures}
        return notebook_html(self._name, self._overview, contents)

    def __getstate__(self) -> bytes:
        """cloudpickle also takes the functions of a search for options, and of a user's model."""
        import cloudpickle

        state = {name: value for name, value in vars(self).items() if name != "_report"}
        return bytes(cloudpickle.dumps(state))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    @property
    def summary(self) -> str:
        """The report's first page, as the terminal prints it: the verdict and the main findings."""
        return "\n".join(self._report.first_page.lines)

    @property
    def findings(self) -> list[str]:
        """The findings of every section of the report."""
        return list(map(str, self._report.findings))

    @property
    def warnings(self) -> list[str]:
        """The text of every message: the study's caveats, the warnings and the notes.

        `messages` in run.json tells them apart by their severity.
        """
        return [message.text for message in self._outcome.messages]

    @property
    def indices(self) -> xr.Dataset:
        """Tallies and indices by scenario, policy and purpose.

        `climate_model` and `model` are further dimensions where a scenario has several.
        """
        if self._outcome.indices is None:
            raise InputError(*NO_INDICES)
        return unstacked(self._outcome.indices.drop_dims("delivered_share", errors="ignore"))

    @property
    def inflows(self) -> xr.DataArray:
        """Monthly inflow in hm³ by scenario. A river system's also goes by `node`."""
        if system := self._outcome.system:
            return unstacked(system.inflows)["inflow_hm3"]
        if self._outcome.inflows is None:
            raise InputError(*NO_INFLOWS)
        return unstacked(self._outcome.inflows[["inflow_hm3"]])["inflow_hm3"]

    @property
    def parameters(self) -> Mapping[str, Parameters]:
        """The parameters in use, by model."""
        return dict(self._outcome.parameters)

    @cached_property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """Each CSV file's table, by the file's name without `.csv`."""
        return tables(self._outcome)

    @cached_property
    def dataset(self) -> xr.Dataset:
        """Every series and index, as in results.nc."""
        return dataset(self._outcome)

    @property
    def figures(self) -> list[str]:
        """The names of the report's figures."""
        return list(self._report.charts)

    def plot(self, name: str) -> "Figure":
        """One of the `figures`, as a matplotlib figure."""
        require_known("figure", name, self.figures)
        return self._figure(name)

    def _figure(self, name: str) -> "Figure":
        with displayed_in(self._outcome.study.units):
            return pictures.drawn(self._report.charts[name])

    def write(self, folder: PathLike) -> Path:
        """Write the report and every other output, and return the report's path.

        That is report.html, or else the Word file or the workbook, as `[report] formats` has it.

        If writing fails, the folder's earlier results stay whole. An input is never replaced. A
        file that climres did not write, or that was edited since, moves to the subfolder
        `superseded`, with a note.
        """
        return self._write(require_folder(folder), self._outcome.inputs.files.protected)

    def _write(self, folder: Path, inputs: Collection[Path]) -> Path:
        outcome = self._outcome
        csv_tables = dict(self.tables)
        writers: dict[str, Writer] = {DATASET: partial(write_netcdf, self.dataset)}
        for name, content in (file for result in outcome.results for file in result.files.items()):
            if isinstance(content, xr.Dataset):
                writers[name] = partial(write_netcdf, content)
            elif isinstance(content, str):
                writers[name] = text_writer(partial(str, content))
            else:
                csv_tables[name.removesuffix(".csv")] = content
        writers |= {f"{n}.csv": text_writer(partial(csv_text, t)) for n, t in csv_tables.items()}
        writers = report_writers(outcome, self._report, csv_tables) | writers
        if outcome.parameters and not reads_parameters_from(outcome.inputs, folder):
            text = partial(parameter_text, list(outcome.parameters.values()))
            writers[PARAMETERS] = text_writer(text)
        index = partial(folder_index, self._report, outcome.study.features, list(writers))
        writers[INDEX] = text_writer(index)
        run = provenance(outcome) | {
            "findings": self.findings,
            "headlines": headlines(outcome),
            "whole": outcome.inputs.whole,
            "first_page": self._overview.model_dump(),
            "figures": self._figure_names,
            "tables": {name: column_types(table) for name, table in self.tables.items()},
            "labels": self._labels,
        }
        with displayed_in(outcome.study.units), _collecting_only_new_garbage():
            write_folder(folder, writers, inputs, Manifest(MANIFEST, run))
        return folder / self._report_file

    @property
    def _labels(self) -> dict[str, dict[str, list[str]]]:
        """The labels of `indices` and `inflows`, which results.nc merges with all others."""
        labels = {}
        for part in ("indices", "inflows"):
            with suppress(InputError):
                indexes = getattr(self, part).indexes
                labels[part] = {dim: list(indexes[dim]) for dim in indexes if dim != "time"}
        return labels

    @property
    def _name(self) -> str:
        return self._outcome.study.name or ""

    @property
    def _table_names(self) -> list[str]:
        return list(self.tables)

    @property
    def _figure_names(self) -> list[str]:
        """The name of Figure 1, of Figure 2, and so on."""
        return [block.name for block in self._report.blocks if isinstance(block, Chart)]

    @property
    def _overview(self) -> Overview:
        return Overview.of(self._report)

    @property
    def _tally(self) -> str:
        return tally([message.severity for message in self._outcome.messages])

    @property
    def _report_file(self) -> str:
        return report_files(self._outcome.study.report.formats)[0]

    @cached_property
    def _report(self) -> Report:
        with displayed_in(self._outcome.study.units):
            return report_of(self._outcome)


def require_folder(folder: PathLike) -> Path:
    require_type("folder", folder, (str, os.PathLike), "a folder's path")
    return Path(folder)


@contextmanager
def _collecting_only_new_garbage() -> Iterator[None]:
    """Figures leave so much that Python would look through all the loaded libraries for it."""
    was_frozen = gc.get_freeze_count() > 0
    if not was_frozen:
        gc.freeze()
    try:
        yield
    finally:
        if not was_frozen:
            gc.unfreeze()


def run_into(
    opened: OpenStudy,
    folder: Path,
    other_inputs: Collection[Path] = (),
    workers: Workers = EVERY_CORE,
) -> Results:
    """Run a study and write its results. A folder that cannot take them is refused first."""
    inputs = [*opened.inputs.files.protected, *other_inputs]
    require_writable(folder, expected_files(opened.inputs, folder), inputs)
    require_earlier_closed(folder / MANIFEST, inputs)
    results = Results(run_study(opened, workers))
    results._write(folder, inputs)
    return results
