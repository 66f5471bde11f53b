"""Results that are read back from their folder."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from climres.api.arguments import PathLike, checked
from climres.api.results import NO_INDICES, NO_INFLOWS, Results, require_folder
from climres.api.results_folder import ResultsFolder
from climres.core.errors import InputError, collect_warnings, counted, pass_on
from climres.io.parameter_file import read_parameter_sets
from climres.io.readers.written import dataset_from, table_from
from climres.model.catchment.parameters import Parameters
from climres.report import stored_pictures
from climres.report.overview import Overview, tally
from climres.study.results.outputs import DATASET, MANIFEST, PAGE, PARAMETERS, REPORTS, WORD_FILE
from climres.study.results.tables import LABELS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@checked
def read_results(folder: PathLike) -> Results:
    """Read the results that a run wrote, without running again and without the study's inputs.

    Parameters
    ----------
    folder
        Written by `climres assess` or `Results.write`, of this release or an earlier one. A file
        that changed after the run gets a warning.

    Returns
    -------
    Results
        Its tables have the ten significant digits of the CSV files, and `plot` shows the report's
        picture. Asking for what the folder does not hold raises an `InputError`.

    Examples
    --------
    >>> results = read_results("out")  # doctest: +SKIP
    >>> results.tables["indices"]  # doctest: +SKIP
    """
    return StoredResults(require_folder(folder))


class StoredResults(Results):
    """Results whose source is the files of a folder, in place of a run's outcome."""

    def __init__(self, folder: Path):
        with collect_warnings() as self._changes:
            self._folder = ResultsFolder.read(folder)
        pass_on(self._changes)
        self._run = self._folder.run
        self._parameters: list[Parameters] | InputError = []
        if PARAMETERS in self._folder.files:
            try:
                self._parameters = read_parameter_sets(folder / PARAMETERS)
            except InputError as error:
                self._parameters = error
        elif PARAMETERS in self._run.outputs or "catchment" in self._run.settings:
            self._parameters = self._folder.lacks(f"the {PARAMETERS} of its run")

    @property
    def summary(self) -> str:
        if self._run.first_page is None:
            raise self._folder.lacks("the summary, which earlier releases did not store")
        return "\n".join(self._run.first_page.lines)

    @property
    def findings(self) -> list[str]:
        if self._run.findings is None:
            raise self._folder.lacks(f"the findings, which are in the {MANIFEST} of a run")
        return list(self._run.findings)

    @property
    def warnings(self) -> list[str]:
        return [*self._run.warnings, *map(str, self._changes)]

    @property
    def indices(self) -> xr.Dataset:
        whole = self.dataset
        if "months" not in whole:
            raise InputError(*NO_INDICES)
        names = [name for name, values in whole.items() if set(values.dims) <= set(LABELS)]
        indices = whole[names].drop_attrs(deep=False)
        threshold = self._run.settings.get("indices", {}).get("flood_threshold_hm3")
        if threshold is not None:
            indices.attrs["flood_threshold_hm3"] = threshold
        return self._labelled("indices", indices, "months")

    @property
    def inflows(self) -> xr.DataArray:
        for name in ("node_inflow_hm3", "inflow_hm3"):
            if name in self.dataset:
                inflows = self._labelled("inflows", self.dataset[[name]], name)[name]
                return inflows.rename("inflow_hm3").assign_attrs(long_name="Inflow")
        raise InputError(*NO_INFLOWS)

    def _labelled(self, part: str, dataset: xr.Dataset, name: str) -> xr.Dataset:
        """results.nc has the labels of all its variables. This keeps those of one, in its order."""
        if part in self._run.labels:
            try:
                return dataset.sel(self._run.labels[part])
            except KeyError:
                raise self._folder.lacks(f"the {DATASET} of its run") from None
        for dim in set(dataset[name].dims) & set(LABELS):
            dataset = dataset.dropna(dim, how="all", subset=[name])
        return dataset

    @property
    def parameters(self) -> Mapping[str, Parameters]:
        if isinstance(self._parameters, InputError):
            raise self._parameters
        return {parameters.model: parameters for parameters in self._parameters}

    @cached_property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        tables = {}
        for name in self._table_names:
            with self._folder.opened(f"{name}.csv") as content:
                tables[name] = table_from(content, (self._run.tables or {}).get(name))
        if not tables and self._run.tables != {}:
            raise self._folder.lacks("the tables")
        return tables

    @cached_property
    def dataset(self) -> xr.Dataset:
        with self._folder.opened(DATASET) as content:
            return dataset_from(content)

    @property
    def figures(self) -> list[str]:
        if self._run.figures is None and PAGE not in self._folder.files:
            raise self._folder.lacks(f"the figures, which are in {PAGE}")
        return list(dict.fromkeys(self._figure_names))

    def _figure(self, name: str) -> "Figure":
        names = self._figure_names
        number = names.index(name) + 1
        if PAGE in self._folder.files:
            with self._folder.opened(PAGE) as content:
                return stored_pictures.figure_from_page(content, number, len(names))
        if WORD_FILE in self._folder.files:
            with self._folder.opened(WORD_FILE) as content:
                return stored_pictures.figure_from_word_file(content, number)
        raise InputError(
            "not_in_results",
            f"{self._folder.path} has neither {PAGE} nor {WORD_FILE}, which hold the figures. "
            'Run the study again, with "html" among the formats of [report].',
        )

    def write(self, folder: PathLike) -> Path:
        """Copy the files as they were when read, as safely as a run writes them.

        It returns the report's path, or that of run.json where there is no report.
        """
        path = require_folder(folder)
        self._folder.copy_to(path)
        return path / next((n for n in REPORTS.values() if n in self._folder.files), MANIFEST)

    @property
    def _name(self) -> str:
        return str(self._run.settings.get("name", ""))

    @property
    def _table_names(self) -> list[str]:
        held = [name.removesuffix(".csv") for name in self._folder.files if name.endswith(".csv")]
        return held if self._run.tables is None else [n for n in self._run.tables if n in held]

    @property
    def _figure_names(self) -> list[str]:
        """Earlier releases stored no names, so their figures go by their numbers."""
        if self._run.figures is not None:
            return self._run.figures
        svgs = stored_pictures.svgs_of(self._folder.files.get(PAGE, b""))
        return [f"figure_{number + 1}" for number in range(len(svgs))]

    @property
    def _overview(self) -> Overview:
        page = self._run.first_page or Overview(
            subject="These results are of an earlier release, which did not store the verdict.",
            verdict="",
            table=None,
            findings=self._run.findings or [],
            cautions=self._run.settings.get("caveats", []),
        )
        changes = [f"Warning. {message}" for message in self._changes]
        return page.model_copy(update={"cautions": [*changes, *page.cautions]})

    @property
    def _tally(self) -> str:
        if self._run.messages is None:
            return counted(len(self.warnings), "message")
        return tally([m.severity for m in self._run.messages] + ["warning"] * len(self._changes))
