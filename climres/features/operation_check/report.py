"""The report's section that sets the simulated storage and releases beside the recorded ones."""

import math
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.digits import fixed
from climres.core.display_units import DEPTH, VOLUME
from climres.core.errors import counted, listing
from climres.features.operation_check.run import CheckedReservoir, OperationSkill
from climres.model.calibration.operation import (
    CLOSING_SCATTER,
    CLOSING_SHARE,
    POOR_NSE,
    Closure,
    Score,
)
from climres.report import style
from climres.report.basis import RECORD
from climres.report.blocks import Caution, Chart, Finding, Grid, Section
from climres.report.words import percent, signed_percent
from climres.study.outcome import Outcome

_MOST_NAMED = 3
_MOST_DRAWN = 12
_FEWEST_MONTHS = 24
_NEGLIGIBLE_SHARE = 0.002
"""A residual below this share of the inflow needs no explanation."""

_METHOD = (
    "The operation against the record: the standard policy's storage at the end of each month, and "
    "all its outflow, are scored by NSE (Nash and Sutcliffe 1970) and KGE (Gupta et al. 2009). For "
    f"both, 1 is perfect; an NSE below {POOR_NSE} is poor. The run is never reset to the recorded "
    "storage. The record's own balance is its inflow, less its release, the lake's losses at the "
    "recorded storage, and the gain in storage. It closes if that leaves at most "
    f"{percent(CLOSING_SHARE)} of the inflow, and the months scatter about their mean by at most "
    f"{percent(CLOSING_SCATTER)} of the mean inflow."
)

IS_A_CHECK = True

CAUTIONS = (
    Caution(
        70,
        ["open_water_balance"],
        "The recorded inflow, release and storage do not add up. One of them, or the "
        "lake's stated losses, may be in error.",
    ),
    Caution(
        80,
        ["poor_operation_match"],
        "The simulated operation is far from how the reservoir was really run.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (skill := outcome.result(OperationSkill)) is None:
        return []
    section = Section("The operation against the record", methods=[_METHOD], basis=RECORD)
    # Where not all can be named, the poor matches come first.
    reservoirs = sorted(
        skill.reservoirs, key=lambda c: not any(s.is_poor for s in c.scores.values())
    )
    for checked in reservoirs[:_MOST_NAMED]:
        topic = f"{checked.replay.node or 'Operation'} against the record"
        numbers = {f"{series}_nse": score.nse for series, score in checked.scores.items()}
        section.findings.append(
            Finding("operation_check", topic, _finding(checked), numbers=numbers)
        )
    for number, checked in enumerate(reservoirs[:_MOST_DRAWN], start=1):
        node = checked.replay.node
        section.blocks.append(
            Chart(
                "operation_skill" if number == 1 else f"operation_skill_{number}",
                f"{node or 'The reservoir'} as recorded, and as simulated under the standard "
                "policy. The release is all outflow, with spill.",
                partial(_draw, checked=checked),
                0.7 + 1.7 * len(checked.scores),
            )
        )
    section.blocks += [f"{c.replay.node}: {_finding(c)}" for c in reservoirs[_MOST_NAMED:]]
    section.blocks.append(_table(skill.reservoirs))
    return [section]


def _finding(checked: CheckedReservoir) -> str:
    sentences = [_balance(checked.balance) if checked.balance else _why_no_balance(checked)]
    if checked.replay.is_modelled:
        sentences.append("The simulation runs on modelled inflow, and carries its error.")
    sentences += [_match(series, score) for series, score in checked.scores.items()]
    return " ".join(sentences)


def _why_no_balance(checked: CheckedReservoir) -> str:
    record = checked.replay.record
    series = {
        "storage": record.storage,
        "release": record.release,
        "whole inflow": record.inflow,
    }
    if lacking := [name for name, values in series.items() if np.isnan(values).all()]:
        reason = f"the study has no record of the {listing(lacking, 'or')}"
    else:
        reason = "no month has its inflow, its release and the storage at both its ends"
    return f"The record's own water balance cannot be checked, as {reason}."


def _balance(balance: Closure) -> str:
    if balance.closes:
        verdict = "closes"
    elif balance.closes_in_total:
        verdict = "closes in total, but not month by month"
    else:
        verdict = "does not close"
    text = f"The record's own water balance {verdict}: over {counted(balance.months, 'month')}, "
    outgoings = "the release and the lake's losses" if balance.losses_hm3 else "the release"
    text += f"the inflow less {outgoings} "
    size_hm3 = abs(balance.residual_hm3)
    if size_hm3 <= 1e-6 * abs(balance.inflow_hm3):
        text += "equals the change in storage."
    else:
        way = "more" if balance.residual_hm3 > 0 else "less"
        text += f"is {VOLUME.text(size_hm3)} a year {way} than the change in storage"
        if balance.inflow_hm3 > 0:
            text += f" ({percent(size_hm3 / balance.inflow_hm3, 1)} of the inflow)"
        text += "."
    if not balance.closes_by_month:
        text += f" A single month is out by {VOLUME.text(balance.monthly_scatter_hm3)} on average."
    if balance.cause == "early storage":
        return f"{text} The storages seem to be those at the start of each month."
    if size_hm3 > _NEGLIGIBLE_SHARE * abs(balance.inflow_hm3):
        return f"{text} {_lake_losses(balance)}"
    return text


def _lake_losses(balance: Closure) -> str:
    """Whether they could explain the residual."""
    depth = ""
    if math.isfinite(balance.residual_mm):
        depth = f": it is {DEPTH.text(abs(balance.residual_mm))} a year over the lake"
    if balance.cause == "uncounted losses" and balance.losses_hm3:
        return f"Larger lake losses could explain that{depth}."
    if balance.cause == "uncounted losses":
        return f"Lake losses, which the study leaves out, could explain that{depth}."
    if balance.cause == "overcounted losses":
        return f"Smaller lake losses, or an inflow that is net of them, could explain that{depth}."
    if balance.residual_hm3 > 0:
        return f"That is too much for evaporation{depth}."
    return "Lake losses cannot explain that, as the lake holds more than it was given."


def _match(series: str, score: Score) -> str:
    months = counted(score.months, "month")
    if score.months < _FEWEST_MONTHS:
        months = f"only {months}"
    if math.isnan(score.nse):
        return (
            f"The recorded {series} is {VOLUME.text(score.mean_recorded)} throughout its {months}, "
            f"so it has no NSE or KGE; the simulated one averages "
            f"{VOLUME.text(score.mean_simulated)}."
        )
    verb = "is a poor match for" if score.is_poor else "follows"
    text = (
        f"The simulated {series} {verb} the record over {months}, with an NSE of "
        f"{fixed(score.nse)}, a KGE of {fixed(score.kge)} and a bias of "
        f"{signed_percent(score.bias_pct)}"
    )
    if series == "storage":
        text += (
            f"; its lowest is {VOLUME.text(score.lowest_simulated)}, against "
            f"{VOLUME.number(score.lowest_recorded)} recorded"
        )
    return f"{text}."


def _table(reservoirs: list[CheckedReservoir]) -> Grid:
    rows = [
        [
            f"{checked.replay.node}: {series}" if checked.replay.node else series,
            f"{score.months:,}",
            fixed(score.nse),
            fixed(score.kge),
            signed_percent(score.bias_pct),
            VOLUME.number(score.lowest_recorded),
            VOLUME.number(score.lowest_simulated),
        ]
        for checked in reservoirs
        for series, score in checked.scores.items()
    ]
    head = ["Series", "Months", "NSE", "KGE", "Bias"]
    head += [f"Lowest recorded ({VOLUME.short})", f"Lowest simulated ({VOLUME.short})"]
    caption = (
        "The simulation against the record, over the months that have both. A positive bias means "
        "that the simulation is too high. A release is that of a month."
    )
    return Grid(caption, head, rows)


def _draw(figure: Figure, checked: CheckedReservoir) -> None:
    replay, entries = checked.replay, dict[str, Artist]()
    years = style.in_years(replay.months)
    titles = {"storage": "Storage at the end of the month", "release": "Release in the month"}
    panels = style.panels(figure, len(checked.scores), 1, sharex=True)
    for axes, series in zip(panels, checked.scores, strict=True):
        recorded = VOLUME.of(getattr(replay.record, series))
        # The markers show a recorded month that has gaps on both sides.
        (entries["recorded"],) = axes.plot(
            years, recorded, color=style.OLIVE, lw=1.5, marker=".", ms=2
        )
        (entries["simulated"],) = axes.plot(
            years, VOLUME.of(getattr(replay, series)), color=style.INK, lw=0.9
        )
        axes.set(title=titles[series], ylabel=f"{series.capitalize()} ({VOLUME.short})")
        axes.set_ylim(bottom=0)
        style.year_axis(axes)
    style.legend(figure, entries)
