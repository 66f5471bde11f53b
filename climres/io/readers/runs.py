"""Which climate-model runs belong together, and their files joined into one series."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from climres.core.calendar import month_label
from climres.core.compiled import Bools, Ints
from climres.core.errors import InputError, listing, suggestion, warn
from climres.core.units import SECONDS_PER_DAY, Unit
from climres.core.vocabulary import squeezed
from climres.io.formats.model_runs import ModelRun
from climres.io.validation.kinds import Kind
from climres.io.validation.months import step_seconds
from climres.io.validation.record import Record
from climres.model.climate.deltas import Window
from climres.model.climate.grid import GridCells

_HISTORIES = {
    r"esm.*": ("esmhist", "esmhistorical"),
    r"highresfuture": ("hist1950",),
    r"highressst.*": ("highressstpresent",),
    r".*": ("historical", "hist", "20c3m"),
}
"""For each family of experiments, the historical ones that its scenarios continue."""
_SAME_CELL_KM = 1.0


class Piece(NamedTuple):
    """What one file holds of one variable of one run."""

    file: Path
    record: Record
    unit: Unit
    cells: GridCells | None = None
    place: str = ""
    """The name of its grid or region."""


Holdings = dict[str, list[Piece]]
"""What the files hold of one run, by variable."""


def pieces_of(holdings: Iterable[Holdings]) -> list[Piece]:
    return [piece for of_run in holdings for pieces in of_run.values() for piece in pieces]


def is_historical(run: ModelRun) -> bool:
    return any(squeezed(run.experiment) in names for names in _HISTORIES.values())


def history_of(run: ModelRun, runs: Collection[ModelRun]) -> ModelRun | None:
    """The historical run that `run` continues: the same in all but the experiment."""
    if is_historical(run):
        return None
    family = next(key for key in _HISTORIES if re.fullmatch(key, squeezed(run.experiment)))
    histories = [
        other
        for other in runs
        if other._replace(experiment=run.experiment) == run
        and squeezed(other.experiment) in _HISTORIES[family]
    ]
    if len(histories) > 1:
        names = listing((f"'{history.experiment}'" for history in histories), "or")
        raise InputError(
            "several_historical_runs", f"it could continue {names}. Keep the files of one of them."
        )
    return histories[0] if histories else None


def scenario_runs(
    runs: Collection[ModelRun], name: str | None, experiment: str | None
) -> list[ModelRun]:
    """The runs of `experiment`, or of the one that `name` spells, or else of every scenario."""
    future = [run for run in runs if not is_historical(run)] or list(runs)
    wanted = squeezed(experiment or name or "")
    chosen = [run for run in future if wanted and squeezed(run.experiment) == wanted]
    if experiment and not chosen:
        hint = suggestion(experiment, {run.experiment for run in future})
        raise InputError("unknown_name", f"the files hold no experiment '{experiment}'. {hint}")
    chosen = chosen or future
    if left := sorted({run.model for run in runs} - {run.model for run in chosen}):
        names = [model or "files that name no model" for model in left]
        warn(
            "runs_left_out",
            f"Left out for lack of a run of the scenario: {listing(names)}. "
            "To use them, add their files.",
        )
    return chosen


def model_label(run: ModelRun, runs: Collection[ModelRun]) -> str:
    """The model's name, with as much more as tells `run` from the model's other runs."""
    siblings = [other for other in runs if other.model == run.model]
    parts = [run.model]
    if len({other.member for other in siblings}) > 1:
        parts.append(run.member)
    if len({other.setup for other in siblings}) > 1:
        parts.append(run.setup)
    return " ".join(filter(None, parts))


def require_one_place(pieces: Sequence[Piece]) -> None:
    """A difference between two cells or grids would pass for a change of climate."""
    named = {squeezed(piece.place): piece for piece in pieces if piece.place}
    if len(named) > 1:
        places = listing(f"'{piece.place}' in {piece.file.name}" for piece in named.values())
        raise InputError(
            "different_places",
            f"it is given for several grids or regions: {places}. Keep one of them.",
        )
    placed = {piece.cells: piece.file.name for piece in pieces if piece.cells}
    for one, other in combinations(placed, 2):
        if one.number != other.number or one.km_from(other) > _SAME_CELL_KM:
            raise InputError(
                "different_places",
                f"{placed[one]} gives {one}, but {placed[other]} gives {other}. "
                "Use files of one grid and one place.",
            )


def in_windows(month: Ints, windows: Sequence[Window]) -> Bools:
    year = month // 12
    inside = [(year >= window.first) & (year <= window.last) for window in windows]
    return np.asarray(np.any(inside, axis=0))


def joined(pieces: Sequence[Piece], kind: Kind, windows: Sequence[Window]) -> Record:
    """The pieces of one run as one series. They may disagree only outside the windows."""
    first = pieces[0]
    for piece in pieces:
        if not piece.unit.equals(first.unit):
            raise InputError(
                "mixed_units",
                f"its {kind.name} files have different units: {first.unit.text} in "
                f"{first.file.name}, and {piece.unit.text} in {piece.file.name}.",
            )
    steps = {step_seconds(p.record): p.file.name for p in pieces if p.record.month.size > 1}
    if len(steps) > 1:
        raise InputError(
            "different_time_steps",
            f"{listing(steps.values())} have different time steps. Keep the files of one step.",
        )
    whole = first.record.followed_by([piece.record for piece in pieces[1:]])
    piece_of_row = np.repeat(np.arange(len(pieces)), [p.record.month.size for p in pieces])

    step = step_seconds(whole)
    within_month = 0 if step is None else (whole.seconds - whole.month_start) // step
    moment = whole.month * 31 * SECONDS_PER_DAY + within_month
    order = np.lexsort((np.isnan(whole.values), moment))
    whole, piece_of_row = whole.only(order), piece_of_row[order]
    repeated = np.append(False, np.diff(moment[order]) == 0)
    used = in_windows(whole.month, windows)
    differs = np.isfinite(whole.values) & (whole.values != np.roll(whole.values, 1))
    if (clashes := repeated & used & differs).any():
        row = int(np.argmax(clashes))
        files = dict.fromkeys(str(pieces[at].file) for at in piece_of_row[[row - 1, row]])
        raise InputError(
            "repeated_date",
            f"duplicate date: its {kind.name} of {month_label(whole.month[row])} is both "
            f"{whole.values[row - 1]:g} and {whole.values[row]:g}, in {listing(files)}. "
            "Remove one, or name the model, member and experiment of each.",
        )
    return whole.only(used | ~repeated)
