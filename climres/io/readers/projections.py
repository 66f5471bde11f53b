"""Climate-model output, from netCDF files or tables of regional means, to monthly changes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import month_starts
from climres.core.errors import (
    InputError,
    collect_warnings,
    counted,
    listing,
    located,
    pass_on,
    require_known,
    warn,
)
from climres.core.messages import Message
from climres.core.progress import tracked
from climres.core.vocabulary import squeezed
from climres.io.formats import netcdf
from climres.io.formats.model_runs import ModelRun
from climres.io.readers import atlas, runs
from climres.io.readers.model_output import (
    EXTREMES,
    VARIABLES,
    advising_on_files,
    pieces_in,
    variables_in,
)
from climres.io.readers.runs import Holdings
from climres.io.source import SeriesSource
from climres.io.validation.advice import FOR_FILES
from climres.io.validation.kinds import KINDS, Kind
from climres.io.validation.months import sample_of, to_months
from climres.io.validation.plausible import check_sample
from climres.io.validation.sample import SeriesSample
from climres.model.climate.change import Change
from climres.model.climate.deltas import Window, derive_change
from climres.model.climate.regions import RegionalMeans

_SAME_REGION_KM = 400
_MOST_MISSING_DAYS = 3
_NOISE_MM_A_DAY = 0.03
"""Models and their regridding leave precipitation slightly below zero."""


class Derived(NamedTuple):
    changes: list[Change]
    accounts: list[str]
    """What was taken from the files, for the user to check."""
    regional_means: RegionalMeans | None = None
    """The region and its models, where the files are the IPCC Atlas's."""


class _Request(NamedTuple):
    kinds: list[str]
    baseline: Window
    futures: Sequence[Window]
    name: str | None
    experiment: str | None


def derive(
    sources: Sequence[SeriesSource],
    baseline: Window,
    futures: Sequence[Window],
    name: str | None = None,
    experiment: str | None = None,
    only: str | None = None,
    region: str | None = None,
) -> Derived:
    """A change for each climate model, experiment and future window in the files.

    The historical run is joined to each scenario run of its model. `only` names the one kind of
    series that is to change, and `region` one of the IPCC Atlas.
    """
    if only:
        require_known("variable", only, VARIABLES)
    request = _Request([only] if only else list(VARIABLES), baseline, futures, name, experiment)
    with advising_on_files():
        if atlas.holds_atlas([source.file for source in sources]):
            derived = _from_the_atlas(sources, region, request)
        elif region is None:
            derived = _from_model_files(sources, request)
        else:
            raise InputError(
                "conflicting_keys",
                "region chooses from the tables of the IPCC Atlas, and "
                f"{sources[0].file.name} is none: it lacks their line '#Regions:'. Remove region. "
                "On a grid, lat and lon give the place.",
            )
    derived.changes.sort(key=lambda change: (change.scenario, change.horizon or 0))
    return derived


def _from_model_files(sources: Sequence[SeriesSource], request: _Request) -> Derived:
    """The user chose each file, so a run that is incomplete is an error."""
    _require_variables([source.file for source in sources], request.kinds)
    held = _read_runs(sources, request.kinds)
    chosen = runs.scenario_runs(held, request.name, request.experiment)
    changes = []
    runs_by_account = defaultdict(list)
    for run in chosen:
        with located(_title(run, chosen)):
            of_run, accounts = _changes_of(run, chosen, held, request)
        changes += of_run
        for account in accounts:
            runs_by_account[account].append(str(run) or "the climate model")
    accounts = [f"for {listing(names, most=3)}: {text}" for text, names in runs_by_account.items()]
    return Derived(changes, accounts)


def _from_the_atlas(
    sources: Sequence[SeriesSource], region: str | None, request: _Request
) -> Derived:
    """The Atlas holds over a hundred runs, so those that share a warning are named in one."""
    held, means = atlas.read_region(sources, region, request.kinds)
    windows = [request.baseline, *request.futures]
    chosen = atlas.complete_runs(held, request.kinds, windows, request.name, request.experiment)
    changes = []
    models = defaultdict(set)
    shared: dict[str, tuple[Message, list[str]]] = {}
    for run in chosen:
        with located(_title(run, chosen)), collect_warnings() as warnings:
            changes += _changes_of(run, chosen, held, request)[0]
        models[run.experiment].add(runs.model_label(run, chosen))
        for warning in warnings:
            shared.setdefault(warning.text, (warning, []))[1].append(_title(run, chosen))
    pass_on(warning.at(listing(titles, most=3)) for warning, titles in shared.values())
    means = replace(means, models=dict(sorted(models.items())))
    extent = f", {means.region.extent}" if means.region.extent else ""
    sizes = (f"{name} ({counted(len(names), 'model')})" for name, names in means.models.items())
    account = (
        f"the IPCC Atlas's {means.project} means over {means.surface} in {means.region}{extent}: "
        f"{listing(request.kinds)} of {listing(sizes)}"
    )
    return Derived(changes, [account], means)


def _title(run: ModelRun, chosen: Sequence[ModelRun]) -> str:
    return f"{runs.model_label(run, chosen)} {run.experiment}".strip() or "the climate model"


def _changes_of(
    run: ModelRun, chosen: Sequence[ModelRun], held: dict[ModelRun, Holdings], request: _Request
) -> tuple[list[Change], list[str]]:
    """A run's change for each future window, and an account of each of its variables."""
    scenario = request.name or run.experiment
    if request.name and len({other.experiment for other in chosen}) > 1:
        scenario = f"{request.name}-{run.experiment}"
    if not scenario:
        raise InputError("missing_key", "the files name no experiment. Set name to the scenario's.")
    stages = _stages(run, held, request.baseline)
    series, accounts = {}, []
    for kind in request.kinds:
        used = _pieces_used(stages, kind)
        series[kind] = _series(used, KINDS[kind], [request.baseline, *request.futures])
        accounts.append(_account(used))
    temp_c, precip_rate = series.get("temperature"), series.get("precipitation")
    changes = []
    for future in request.futures:
        change = derive_change(scenario, temp_c, precip_rate, request.baseline, future)
        changes.append(replace(change, climate_model=runs.model_label(run, chosen)))
    return changes, accounts


def _require_variables(files: Sequence[Path], kinds: Sequence[str]) -> None:
    """Say which variable is lacking before any grid is read."""
    present: set[str] = set()
    for file in files:
        with located(file):
            if not netcdf.is_netcdf(file):
                return
            with netcdf.opened(file) as dataset:
                present |= {kind for kind in kinds if variables_in(dataset, kind)}
    if lacking := [f"{kind} ({VARIABLES[kind]})" for kind in kinds if kind not in present]:
        remedy = (
            f', or set only to "{present.pop()}" to leave the other as it is' if present else ""
        )
        raise InputError(
            "missing_file", f"the files hold no {listing(lacking, 'or')}. Add its files{remedy}."
        )


def _read_runs(sources: Sequence[SeriesSource], kinds: Sequence[str]) -> dict[ModelRun, Holdings]:
    held: dict[ModelRun, Holdings] = defaultdict(lambda: defaultdict(list))
    first_met: dict[tuple[str, str], str] = {}  # "RCP8.5" and "rcp85" get one spelling
    for source in tracked("Reading climate models", sources):
        with located(source.file):
            for run, variable, piece in pieces_in(source, kinds):
                parts = run._asdict().items()
                names = (first_met.setdefault((key, squeezed(text)), text) for key, text in parts)
                held[ModelRun(*names)][variable].append(piece)
    return dict(held)


def _stages(run: ModelRun, held: dict[ModelRun, Holdings], baseline: Window) -> list[Holdings]:
    """The historical run that `run` continues, if there is one, and then `run` itself."""
    history = runs.history_of(run, held)
    stages = [held[run]] if history is None else [held[history], held[run]]
    pieces = runs.pieces_of(stages)
    starts_late = min(piece.record.month.min() for piece in pieces) // 12 > baseline.first
    others = [other for other in held if other != run and runs.is_historical(other)]
    if history is None and starts_late and others:
        alike = [other for other in others if other.model == run.model] or others
        raise InputError(
            "no_historical_run",
            f"the files hold no historical run that '{run}' continues, only "
            f"{listing((f'{str(other)!r}' for other in alike), most=4)}. Runs are joined only if "
            "model, member, version and family of experiments agree. Add its own historical files.",
        )
    files = dict.fromkeys(piece.file for piece in pieces)
    if not run.model and len(files) > 1:
        warn(
            "unnamed_model",
            f"{listing((file.name for file in files), most=4)} name no model, and were joined as "
            "one run. Check that they are. The attribute source_id, or a column 'model', names it.",
        )
    placed = {piece.cells: piece.file.name for piece in pieces if piece.cells}
    first = next(iter(placed), None)
    for cells, file_name in placed.items():
        if first and cells.km_from(first) > _SAME_REGION_KM:
            raise InputError(
                "different_places",
                "{first_file} gives {first}, but {file} gives {cells}, {distance_km:,.0f} km away. "
                "Use files of one place.",
                first_file=placed[first],
                first=str(first),
                file=file_name,
                cells=str(cells),
                distance_km=cells.km_from(first),
            )
    return stages


def _pieces_used(stages: list[Holdings], kind_name: str) -> list[Holdings]:
    """The stages with the same variables in each: the mean, or else minimum and maximum."""
    usual = VARIABLES[kind_name]
    choices = [[usual]]
    if kind_name == "temperature":
        choices.append(list(EXTREMES.values()))
    for variables in choices:
        if all(name in stage for stage in stages for name in variables):
            return [{name: stage[name] for name in variables} for stage in stages]
    history_has_any = any(name in stages[0] for variables in choices for name in variables)
    if usual in stages[-1] and not history_has_any:  # the scenario's files may cover the baseline
        return [{usual: stages[-1][usual]}]
    needed = ", or else ".join(" and ".join(variables) for variables in choices)
    raise InputError(
        "missing_file",
        f"there is no {kind_name} ({usual}) for this run. Its historical files and its scenario "
        f"files both need {needed}.",
    )


def _account(stages: list[Holdings]) -> str:
    pieces = runs.pieces_of(stages)
    labels = dict.fromkeys(f"'{piece.record.label}'" for piece in pieces)
    units = dict.fromkeys(piece.unit.text for piece in pieces)
    notes = list(dict.fromkeys(note for piece in pieces for note in piece.record.notes))
    if len(stages[0]) > 1:
        notes.append("the mean of minimum and maximum")
    return "; ".join([f"{listing(labels)}, read as {listing(units)}", *notes])


def _series(stages: list[Holdings], kind: Kind, windows: list[Window]) -> "pd.Series[float]":
    """Monthly means in °C or mm a day."""
    runs.require_one_place(runs.pieces_of(stages))
    variables = [_variable(stages, name, kind, windows) for name in stages[0]]
    return pd.concat(variables, axis=1, sort=True).mean(axis=1, skipna=False)


def _variable(
    stages: list[Holdings], variable: str, kind: Kind, windows: list[Window]
) -> "pd.Series[float]":
    """One variable by month. Where both runs have a month, the historical one stands."""
    by_stage = []
    for stage in stages:
        record, unit = runs.joined(stage[variable], kind, windows), stage[variable][0].unit
        used = runs.in_windows(record.month, windows)
        inside = replace(record, values=np.where(used, record.values, np.nan))
        _check(sample_of(inside, unit, kind, FOR_FILES), variable)
        months = to_months(record, unit, kind, _MOST_MISSING_DAYS)
        values = months.values if kind.is_state else months.values / months.days
        by_stage.append(pd.Series(values, month_starts(months.month)))
    return by_stage[0].combine_first(by_stage[-1])


def _check(sample: SeriesSample, variable: str) -> None:
    """Judge a model's values as those of any other series."""
    if variable in EXTREMES.values():
        # A month's mean maximum may pass any monthly mean, so it has the range of single days.
        check_sample(replace(sample, is_monthly=False), computed=True)
    elif sample.kind.is_state:
        check_sample(sample)
    else:
        check_sample(_without_noise(sample))


def _without_noise(precipitation: SeriesSample) -> SeriesSample:
    mm_a_day = precipitation.converted / precipitation.days
    negative = mm_a_day < -_NOISE_MM_A_DAY
    if np.unique(precipitation.values[negative]).size > 1:  # one value alone may mark gaps
        raise InputError(
            "negative_values",
            f"'{precipitation.label}' is negative, first {precipitation.when(negative)}. "
            "Changes are derived from the values themselves, not from anomalies.",
        )
    is_noise = (mm_a_day < 0) & ~negative
    return replace(precipitation, values=np.where(is_noise, 0.0, precipitation.values))
