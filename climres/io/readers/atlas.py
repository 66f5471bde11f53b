"""One region of the IPCC Atlas, from folders that hold all of its climate models."""

import difflib
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from climres.core.errors import (
    InputError,
    collect_warnings,
    listing,
    located,
    note,
    suggestion,
    warn,
)
from climres.core.messages import Count
from climres.core.progress import tracked
from climres.core.vocabulary import plain
from climres.io.formats import atlas
from climres.io.formats.catalogue import read_table
from climres.io.formats.model_runs import ModelRun
from climres.io.readers import runs
from climres.io.readers.columns import column_record
from climres.io.readers.model_output import VARIABLES
from climres.io.readers.runs import Holdings, Piece
from climres.io.readers.times import row_times
from climres.io.source import SeriesSource
from climres.io.text.encoding import read_text
from climres.io.validation.kinds import KINDS, Kind
from climres.io.validation.record import Record, settled_unit
from climres.model.climate.deltas import Window, is_covered
from climres.model.climate.regions import Region, RegionalMeans, region_at

_ADD_OUTLINES = f"add the Atlas's reference-regions/{atlas.OUTLINES_FILE} to the files"
_PLACE_KEYS = {"file", "lat", "lon", "box"}


def holds_atlas(files: Sequence[Path]) -> bool:
    for file in files:
        with located(file):
            if atlas.is_table(file) or atlas.is_outlines(file):
                return True
    return False


def read_region(
    sources: Sequence[SeriesSource], region_name: str | None, kinds: Sequence[str]
) -> tuple[dict[ModelRun, Holdings], RegionalMeans]:
    """What the tables hold of each run, in the region that is named or that holds the site."""
    tables, outlined = _tables_and_outlines(sources)
    if ignored := sorted(tables[0].model_fields_set & {"column", "unit", "where"}):
        warn(
            "unused_key",
            f"{listing(ignored)} cannot act on the Atlas's tables, where region is the column. "
            "Choose with region alone.",
        )
    region = _chosen_region(tables[0], region_name, outlined)
    kind_of = {VARIABLES[kind]: KINDS[kind] for kind in kinds}
    held: dict[ModelRun, Holdings] = defaultdict(lambda: defaultdict(list))
    headers: list[atlas.Header] = []
    for source in tracked("Reading the Atlas", tables):
        with located(source.file):
            text = read_text(source.file, source.encoding)
            header = atlas.read_header(text)
            headers.append(header)
            _require_alike(header, headers[0], tables[0].file)
            if kind := kind_of.get(header.variable):
                record = _record(source, text, header, region, kind)
                piece = Piece(source.file, record, settled_unit(record, None, kind))
                held[header.run][header.variable].append(piece)
    means = RegionalMeans(region, headers[0].project, headers[0].surface)
    _check_holdings(held, kinds, means)
    return dict(held), means


def _tables_and_outlines(
    sources: Sequence[SeriesSource],
) -> tuple[list[SeriesSource], list[Region]]:
    tables, outlined = [], []
    for source in sources:
        with located(source.file):
            if atlas.is_table(source.file):
                tables.append(source)
            elif atlas.is_outlines(source.file):
                outlined = atlas.read_outlines(read_text(source.file, source.encoding))
            else:
                raise InputError(
                    "mixed_files",
                    "this is neither a table of the IPCC Atlas nor its outlines, but other files "
                    "are. If it should be one, download it again. If not, leave it out, or give "
                    "it a projection of its own.",
                )
    if not tables:
        raise InputError(
            "missing_file",
            "the files hold the Atlas's outlines, but none of its tables. Add those of folders "
            "such as CMIP6_tas_land and CMIP6_pr_land.",
        )
    return tables, outlined


def _chosen_region(source: SeriesSource, name: str | None, outlined: list[Region]) -> Region:
    if source.box is not None:
        raise InputError(
            "conflicting_keys", "the Atlas's tables are no grid. In place of box, set region."
        )
    if source.lat is not None or source.lon is not None:
        if name is not None:
            raise InputError(
                "conflicting_keys",
                "region, and lat and lon, both give the place. Keep one of the two.",
            )
        if source.lat is None or source.lon is None:
            raise InputError("missing_key", "a site needs both lat and lon.")
        if not outlined:
            raise InputError(
                "missing_file",
                f"to find the region of lat and lon, {_ADD_OUTLINES}. Or set region.",
            )
        return region_at(outlined, source.lat, source.lon)

    with located(source.file), collect_warnings():
        columns = [column for column in read_table(source).names if plain(column) != "date"]
    choices = listing(columns, "or", most=len(columns))
    if name is None:
        raise InputError(
            "missing_key",
            f"the Atlas's tables need a place. Set region to one of {choices}. Or set lat and lon"
            + ("." if outlined else f", and {_ADD_OUTLINES}."),
        )
    for region in [*outlined, *map(Region, columns)]:
        if plain(name) and plain(name) in (plain(region.acronym), plain(region.name)):
            return region
    known = [*columns, *(region.name for region in outlined)]
    is_misspelt = difflib.get_close_matches(name.lower(), list(map(str.lower, known)), cutoff=0.7)
    hint = suggestion(name, known) if is_misspelt else f"Choose from {choices}."
    if not outlined:
        hint += f" To use a full name, {_ADD_OUTLINES}."
    raise InputError("unknown_name", f"unknown region '{name}'. {hint}")


def _require_alike(header: atlas.Header, first: atlas.Header, first_file: Path) -> None:
    if header.project != first.project:
        raise InputError(
            "mixed_files",
            f"it is of {header.project}, but {first_file} is of {first.project}. Keep the files "
            "of one, or give each a projection of its own.",
        )
    if header.surface != first.surface:
        raise InputError(
            "mixed_files",
            f"its means are over {header.surface}, but those of {first_file} are over "
            f"{first.surface}. Keep the folders whose names end in _land.",
        )


def _record(
    source: SeriesSource, text: str, header: atlas.Header, region: Region, kind: Kind
) -> Record:
    has_settings = any(getattr(source, key) for key in source.model_fields_set - _PLACE_KEYS)
    if not has_settings and (record := atlas.quick_record(text, region.acronym, header.unit)):
        return record
    table = read_table(source)
    if plain(region.acronym) not in map(plain, table.names):
        raise InputError(
            "missing_column",
            f"it has no column for {region}, only {listing(table.names[1:], most=20)}. "
            "Use tables that cover this region.",
        )
    chosen = source.model_copy(update={"column": region.acronym})
    return column_record(table, row_times(table, chosen), chosen, kind)


def _check_holdings(
    held: dict[ModelRun, Holdings], kinds: Sequence[str], means: RegionalMeans
) -> None:
    present = [kind for kind in kinds if any(VARIABLES[kind] in of_run for of_run in held.values())]
    if lacking := [kind for kind in kinds if kind not in present]:
        remedy = f', or set only to "{present[0]}" to leave the other as it is' if present else ""
        raise InputError(
            "missing_file",
            f"the files hold no {lacking[0]}. Add those of the folder "
            f"{means.project}_{VARIABLES[lacking[0]]}_land{remedy}.",
        )
    pieces = runs.pieces_of(held.values())
    if all(np.isnan(piece.record.values).all() for piece in pieces):
        raise InputError(
            "no_values",
            f"the region {means.region} has no values in these tables, whose means are over "
            f"{means.surface}. Check the place. For a small island, use the folders whose names "
            "end in _landsea.",
        )
    if means.region.is_ocean:
        warn(
            "ocean_region",
            f"{means.region} is an ocean region. Unless the catchment is on an island there, "
            "check the place: south and west are negative.",
        )
    elif "land" not in means.surface:
        warn(
            "ocean_region",
            "these are means over the sea. For a catchment, use the folders that end in _land.",
        )


def complete_runs(
    held: dict[ModelRun, Holdings],
    kinds: Sequence[str],
    windows: Sequence[Window],
    name: str | None,
    experiment: str | None,
) -> list[ModelRun]:
    """The scenario runs that cover every window, the baseline first. One warning names the rest.

    A run that lacks one window is left out of all, so that the horizons have the same models.
    """
    with collect_warnings():
        chosen = runs.scenario_runs(held, name, experiment)
    complete = []
    left_out: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for run in chosen:
        if lack := _lack(run, held, kinds, windows):
            left_out[lack][runs.model_label(run, chosen)].append(run.experiment)
        else:
            complete.append(run)
    reasons = []
    for lack, by_model in left_out.items():
        labels = [f"{model} ({', '.join(experiments)})" for model, experiments in by_model.items()]
        reasons.append(f"for lack of {lack}, {listing(labels, most=12 if complete else 2)}")
    if not complete:
        raise InputError(
            "no_complete_run",
            f"no climate model is complete. Left out: {'; '.join(reasons)}. Give the historical "
            "and the scenario files of each variable, and windows within their years.",
        )
    if without := sorted({run.model for run in held} - {run.model for run in chosen}):
        reasons.append(f"for lack of a run of the scenario, {listing(without)}")
    if reasons:
        note(
            "incomplete_runs",
            "Left out: {reasons}. That leaves {runs}.",
            reasons="; ".join(reasons),
            runs=Count(len(complete), "run"),
        )
    return complete


def _lack(
    run: ModelRun, held: dict[ModelRun, Holdings], kinds: Sequence[str], windows: Sequence[Window]
) -> str:
    """What keeps a run from giving a change, or else nothing."""
    history = runs.history_of(run, held)
    for kind in kinds:
        later = held[run].get(VARIABLES[kind], [])
        earlier = held[history].get(VARIABLES[kind], []) if history else []
        if not later:
            return kind
        records = [piece.record for piece in [*earlier, *later]]
        if not earlier and min(record.month.min() for record in records) // 12 > windows[0].first:
            return f"historical {kind}"
        months = np.concatenate([record.month[np.isfinite(record.values)] for record in records])
        for window in windows:
            if not is_covered(window, months):
                return f"{kind} in all or part of {window}"
    return ""
