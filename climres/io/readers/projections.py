"""Climate-model output, from netCDF files or tables of regional means, to monthly changes."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climres.calendar import month_starts
from climres.climate.change import Change
from climres.climate.deltas import Window, derive_change
from climres.errors import InputError, listing, located, suggestion, warn
from climres.gate.kinds import KINDS
from climres.gate.months import to_months
from climres.gate.record import Record, settled_unit
from climres.io.choice import choose_columns
from climres.io.formats import netcdf
from climres.io.formats.catalogue import read_table
from climres.io.readers.columns import column_record, named_column, table_time
from climres.io.source import SeriesSource
from climres.progress import tracked
from climres.vocabulary import plain

VARIABLES = {"temperature": "tas", "precipitation": "pr"}
_HISTORICAL = ("historical", "hist", "20c3m")


class _Run(NamedTuple):
    model: str
    member: str
    experiment: str


def derive_changes(
    sources: Sequence[SeriesSource],
    baseline: Window,
    futures: Sequence[Window],
    name: str | None = None,
    experiment: str | None = None,
    only: str | None = None,
) -> list[Change]:
    """A change for each climate model, experiment and future window in the files.

    The historical run is joined to each scenario run of its model. `only` names the one kind of
    series that is to change.
    """
    kinds = [only] if only else list(VARIABLES)
    _require_variables([source.file for source in sources], kinds)
    records: dict[_Run, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    spelt: dict[tuple[int, str], str] = {}  # "RCP8.5" and "rcp85" are one, as first written
    for source in tracked("Reading climate models", sources):
        with located(source.file):
            for run, kind, record in _records(source, kinds):
                names = (spelt.setdefault((i, _bare(part)), part) for i, part in enumerate(run))
                records[_Run(*names)][kind].append(record)

    past = {run[:2]: series for run, series in records.items() if _is_historical(run.experiment)}
    runs = _scenario_runs(list(records), name, experiment)
    several = len({run.experiment for run in runs}) > 1
    changes = []
    for run in runs:
        members = {other.member for other in runs if other.model == run.model}
        model = f"{run.model} {run.member}" if len(members) > 1 else run.model
        scenario = f"{name}-{run.experiment}" if name and several else name or run.experiment
        with located(f"{model} {run.experiment}".strip() or "the climate model"):
            if not scenario:
                raise InputError("the files name no experiment. Give the scenario a name.")
            history = {} if _is_historical(run.experiment) else past.get(run[:2], {})
            series = {
                kind: _joined(history.get(kind, []), records[run][kind], kind) for kind in kinds
            }
            for future in futures:
                change = derive_change(
                    scenario,
                    series.get("temperature"),
                    series.get("precipitation"),
                    baseline,
                    future,
                )
                changes.append(replace(change, climate_model=model))
    return sorted(changes, key=lambda change: (change.scenario, change.horizon or 0))


def _bare(name: str) -> str:
    return plain(name).replace(" ", "")


def _is_historical(experiment: str) -> bool:
    return plain(experiment) in _HISTORICAL


def _scenario_runs(runs: list[_Run], name: str | None, experiment: str | None) -> list[_Run]:
    future = [run for run in runs if not _is_historical(run.experiment)] or runs
    chosen = [
        run for run in future if _bare(run.experiment) == _bare(experiment or name or "") != ""
    ]
    if experiment and not chosen:
        hint = suggestion(experiment, {run.experiment for run in future})
        raise InputError(f"the files hold no experiment '{experiment}'. {hint}")
    chosen = chosen or future
    if left := sorted({run.model for run in runs} - {run.model for run in chosen}):
        warn(f"Left out for lack of a run of the scenario: {listing(left)}.")
    return chosen


def _variables_in(dataset: Any, kinds: Sequence[str]) -> dict[str, list[str]]:
    """The variable of each kind in a file: CMIP's by name, any other by its description."""
    variables = netcdf.series_variables(dataset)
    names = [variable.name for variable in variables]
    titles = [f"{v.name} {getattr(v, 'standard_name', '')}".strip() for v in variables]
    found = {}
    for kind in kinds:
        if VARIABLES[kind] in names:
            found[kind] = [VARIABLES[kind]]
        elif any(re.fullmatch(KINDS[kind].words, w) for t in titles for w in plain(t).split()):
            found[kind] = [
                names[i] for i in choose_columns(KINDS[kind], titles, [None] * len(names))
            ]
    return found


def _require_variables(files: Sequence[Path], kinds: Sequence[str]) -> None:
    """Say which variable is lacking before any grid is read."""
    found: set[str] = set()
    for file in files:
        with located(file):
            if not netcdf.is_netcdf(file):
                return
            with netcdf.opened(file) as dataset:
                found |= set(_variables_in(dataset, kinds))
    if lacking := [f"{kind} ({VARIABLES[kind]})" for kind in kinds if kind not in found]:
        remedy = f', or set only to "{found.pop()}" to leave the other as it is' if found else ""
        raise InputError(f"the files hold no {listing(lacking, 'or')}. Add its files{remedy}.")


def _records(source: SeriesSource, kinds: Sequence[str]) -> Iterator[tuple[_Run, str, Record]]:
    if netcdf.is_netcdf(source.file):
        with netcdf.opened(source.file) as dataset:
            for kind, names in _variables_in(dataset, kinds).items():
                chosen = source.model_copy(update={"column": names})
                yield _run_of(dataset), kind, netcdf.netcdf_record(dataset, chosen, KINDS[kind])
        return
    table = read_table(source)
    labels = (
        r"(climate )?model|source id|gcm",
        r"member|ensemble|variant.*",
        r"experiment.*|scenario",
    )
    columns = [named_column(table, label) for label in labels]
    keys = zip(
        *([""] * len(table.rows) if c is None else table.cells(c) for c in columns), strict=True
    )
    groups = defaultdict(list)
    for row, key in enumerate(keys):
        groups[_Run(*key)].append(row)
    time = table_time(table, source.date_order)
    time.columns.extend(column for column in columns if column is not None)
    for kind in kinds:
        record = column_record(table, time, source, KINDS[kind])
        for run, rows in groups.items():
            yield run, kind, record.only(np.array(rows))


def _run_of(dataset: Any) -> _Run:
    """Who made a file, from the global attributes of CMIP5, CMIP6 and CORDEX."""

    def attribute(*names: str) -> str:
        return next((str(getattr(dataset, name)) for name in names if hasattr(dataset, name)), "")

    driver = attribute("driving_model_id", "driving_source_id")
    model = f"{driver} {attribute('source_id', 'model_id', 'source_model')}".strip()
    member = attribute(
        "variant_label", "driving_variant_label", "driving_model_ensemble_member", "source_ensemble"
    )
    if not member and hasattr(dataset, "realization"):
        numbers = ("realization", "initialization_method", "physics_version")
        member = "r{}i{}p{}".format(*(attribute(name) or 1 for name in numbers))
    experiment = attribute("driving_experiment_id", "experiment_id", "source_experiment")
    return _Run(model, member, experiment.split(",")[-1].strip())


def _joined(history: list[Record], scenario: list[Record], kind_name: str) -> "pd.Series[float]":
    """Monthly means in °C or mm a day. Where both have a month, the historical run stands."""
    kind = KINDS[kind_name]
    if not scenario:
        raise InputError(f"there is no {kind_name} ({VARIABLES[kind_name]}) for this run.")
    parts = []
    for records in filter(None, (history, scenario)):
        units = [replace(settled_unit(record, None, kind), text="") for record in records]
        if len(set(units)) > 1:
            raise InputError(f"its {kind_name} files have different units.")
        whole = records[0].followed_by(records[1:])
        months = to_months(whole, units[0], kind, max_missing_days=3)
        values = months.values if kind.is_state else months.values / months.days
        parts.append(pd.Series(values, month_starts(months.month)))
    return parts[0].combine_first(parts[-1])
