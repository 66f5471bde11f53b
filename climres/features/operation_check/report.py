"""The report's section that sets the simulated storage and releases beside the recorded ones."""

import math
from functools import partial

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.digits import fixed
from climres.core.display_units import DEPTH, VOLUME
from climres.features.operation_check.run import CheckedReservoir, OperationSkill
from climres.model.calibration.operation import (
    CLOSING_SCATTER,
    CLOSING_SHARE,
    POOR_NSE,
    SMALL_ERROR,
    Closure,
    Score,
)
from climres.report import style
from climres.report.basis import RECORD
from climres.report.blocks import Caution, Chart, Column, Finding, Grid, Section
from climres.report.facts import Fact, Worded, fact
from climres.report.words import percent, signed_percent
from climres.study.outcome import Outcome

_MOST_NAMED = 3
_MOST_DRAWN = 12
_CAUSES = {
    "uncounted losses": "lake losses beyond those that the study states",
    "overcounted losses": "smaller lake losses, or an inflow that is net of them",
    "early storage": "storages that were read at the start of each month",
}

_METHOD = (
    "The operation against the record: the standard policy's storage at the end of each month, and "
    "all its outflow, are scored by NSE (Nash and Sutcliffe 1970) and KGE (Gupta et al. 2009). For "
    f"both, 1 is perfect; an NSE below {POOR_NSE} is poor, unless the root mean square error is "
    f"within {percent(SMALL_ERROR)} of the recorded mean. The run is never reset to the recorded "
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
        node = checked.replay.node
        said = [_match(node, series, score) for series, score in checked.scores.items()]
        topic = f"{node or 'Operation'} against the record"
        section.findings.append(
            Finding("operation_check", topic, said + _balance(node, checked.balance))
        )
    for number, checked in enumerate(reservoirs[:_MOST_DRAWN], start=1):
        node = checked.replay.node
        section.blocks.append(
            Chart(
                "operation_skill" if number == 1 else f"operation_skill_{number}",
                f"{node or 'The reservoir'} as recorded, and as simulated under the standard "
                f"policy. The release is all outflow, with spill.{_on_the_inflow([checked])}",
                partial(_draw, checked=checked),
                0.7 + 1.7 * len(checked.scores),
            )
        )
    section.blocks += [_scores(skill.reservoirs), *_balances(skill.reservoirs)]
    return [section]


def _on_the_inflow(reservoirs: list[CheckedReservoir]) -> str:
    if any(checked.replay.is_modelled for checked in reservoirs):
        return " The simulation runs on modelled inflow, and carries its error."
    return ""


def _match(node: str, series: str, score: Score) -> Fact:
    about = {"node": node, "series": series, "months": score.months}
    if math.isnan(score.nse):
        return fact(
            "recorded_series_is_constant",
            "The recorded {series} is {recorded:volume} throughout its {months:count month}, "
            "against a simulated mean of {simulated:volume}.",
            recorded=score.mean_recorded,
            simulated=score.mean_simulated,
            **about,
        )
    if score.is_poor:
        return fact(
            "operation_is_a_poor_match",
            "The simulated {series} is a poor match for the record over {months:count month}, with "
            "an NSE of {nse:.2f}.",
            nse=score.nse,
            **about,
        )
    if score.nse < POOR_NSE:
        return fact(
            "operation_is_close",
            "The simulated {series} is close to the record over {months:count month}, with a "
            "typical error of {error:volume}.",
            error=score.rmse,
            **about,
        )
    return fact(
        "operation_follows_the_record",
        "The simulated {series} follows the record over {months:count month}, with an NSE of "
        "{nse:.2f}.",
        nse=score.nse,
        **about,
    )


def _balance(node: str, balance: Closure | None) -> list[Fact]:
    if balance is None:
        return [
            fact(
                "record_has_no_balance",
                "The record's own water balance cannot be checked, as no month has a recorded "
                "inflow, a release and the storage at both its ends.",
                node=node,
            )
        ]
    about = {"node": node, "months": balance.months}
    if balance.closes:
        return [
            fact(
                "record_balance_closes",
                "The record's own water balance closes over {months:count month}.",
                **about,
            )
        ]
    if balance.closes_in_total:
        said = fact(
            "record_balance_scatters",
            "The record's own water balance closes only in total, as a single month is out by "
            "{scatter:volume} on average.",
            scatter=balance.monthly_scatter_hm3,
            **about,
        )
    elif balance.residual_hm3 > 0:
        said = fact(
            "record_loses_water",
            "The record's own water balance does not close, as {volume:volume} a year of the "
            "inflow is unaccounted for.",
            volume=balance.residual_hm3,
            **about,
        )
    else:
        said = fact(
            "record_gains_water",
            "The record's own water balance does not close, as the lake gains {volume:volume} a "
            "year from nowhere.",
            volume=-balance.residual_hm3,
            **about,
        )
    # A steady loss cannot explain months that scatter about a total that closes.
    if balance.cause == "unknown" or (balance.closes_in_total and balance.cause != "early storage"):
        return [said]
    cause = Worded(balance.cause, _CAUSES[balance.cause])
    return [
        said,
        fact("cause_of_the_residual", "A possible cause is {cause}.", node=node, cause=cause),
    ]


def _scores(reservoirs: list[CheckedReservoir]) -> Grid:
    rows = [
        [
            (f"{checked.replay.node}: {series}" if checked.replay.node else series)
            + (" (poor match)" if score.is_poor else ""),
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
    head = [
        "Series",
        Column("Months compared", "the months that have both a recorded and a simulated value"),
        Column("NSE", "the Nash-Sutcliffe efficiency: 1 is perfect, and 0 no better than the mean"),
        Column("KGE", "the Kling-Gupta efficiency: 1 is perfect"),
        Column("Bias", "how far the simulated mean lies above the recorded one"),
        Column(f"Lowest recorded ({VOLUME.short})", "the lowest month of the record"),
        Column(f"Lowest simulated ({VOLUME.short})", "the lowest month of the simulation"),
    ]
    caption = "The simulation against the record. A release is that of a month."
    return Grid(caption + _on_the_inflow(reservoirs), head, rows)


def _balances(reservoirs: list[CheckedReservoir]) -> list[Grid]:
    rows = [
        [
            checked.replay.node or "the reservoir",
            "yes" if balance.closes else "no",
            VOLUME.number(balance.inflow_hm3),
            VOLUME.number(round(balance.residual_hm3, 6)),
            DEPTH.number(round(balance.residual_mm, 3)),
            VOLUME.number(round(balance.monthly_scatter_hm3, 6)),
        ]
        for checked in reservoirs
        if (balance := checked.balance)
    ]
    head = [
        *("Record of", "Closes"),
        Column(f"Recorded inflow ({VOLUME.short}/yr)", "the mean of the months that are checked"),
        Column(
            f"Residual ({VOLUME.short}/yr)",
            "the inflow less the release, the lake's stated losses and the gain in storage",
        ),
        Column(f"Residual ({DEPTH.short}/yr)", "the residual as a depth over the lake's mean area"),
        Column(f"Monthly scatter ({VOLUME.short})", "how far a month's residual is from the mean"),
    ]
    return [Grid("The record's own water balance.", head, rows, labels=2)] if rows else []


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
