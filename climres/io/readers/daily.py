"""Daily flows in hm³, for a river system that runs day by day."""

from collections.abc import Sequence

import pandas as pd

from climres.core.calendar import days_in_months, month_starts, months_within, stretches
from climres.core.errors import InputError, collect_warnings, listing, located, pass_on, warn
from climres.core.messages import Count
from climres.core.units import SECONDS_PER_DAY, depth_to_volume
from climres.io.readers import series
from climres.io.source import SeriesSource
from climres.io.validation.advice import in_words
from climres.io.validation.kinds import KINDS
from climres.io.validation.months import step_seconds, without_repeats
from climres.io.validation.series import (
    Reading,
    SeriesRules,
    checked_record,
    warn_of_gaps_at_the_ends,
)

_USUAL_FILL_DAYS = 14


def is_daily(source: SeriesSource) -> bool:
    with located(source.file), collect_warnings():  # the reading proper gives them
        return step_seconds(series.read_record(source, KINDS["inflow"])) is not None


def read_days(source: SeriesSource, period: Sequence[str] | None) -> Reading:
    """Read daily flows. `fill_gaps` counts days here, and bridges a gap by a straight line."""
    kind = KINDS["inflow"]
    with located(source.file):
        rules = SeriesRules(source.unit, period=period)
        record, sample = checked_record(series.read_record(source, kind), kind, rules)
        unit, step = sample.unit, step_seconds(record)
        if step is None:
            raise InputError("unsupported_time_step", "it is monthly, where days are needed.")
        record = without_repeats(record, step)
        months = month_starts(record.month)
        if (record.month_days != days_in_months(months)).any():
            raise InputError(
                "model_calendar", "its calendar is not the ordinary one, which daily steps need."
            )
        factor = unit.factor
        if unit.dimension == "depth":
            if source.area_km2 is None:
                raise InputError(
                    "missing_key",
                    "'{label}' is in {unit}, so set area_km2.",
                    label=record.label,
                    unit=unit.text,
                    to_set=("area_km2",),
                )
            factor = depth_to_volume(factor, source.area_km2)
        per_days = record.month_days if unit.per_month else unit.per_days or step / SECONDS_PER_DAY
        dates = months + pd.to_timedelta(
            (record.seconds - record.month_start) // SECONDS_PER_DAY, "D"
        )
        rates = pd.Series(record.values * factor / per_days, dates).groupby(level=0)
        days = rates.mean().where(rates.count() >= SECONDS_PER_DAY // step).dropna()
        days = days[months_within(period, days.index)] if period else days
        if days.empty:
            raise InputError(
                "no_values",
                f"'{record.label}' has no complete day{' in the period' if period else ''}.",
            )
        days = days.asfreq("D")
        wanted = record.month[months_within(period, months)] if period else record.month
        warn_of_gaps_at_the_ends(record, wanted, days.index)

        longest = _USUAL_FILL_DAYS if source.fill_gaps is True else int(source.fill_gaps)
        gaps = stretches(missing := days.isna())
        if long := [gap for gap in gaps if gap.stop - gap.start > longest]:
            worst = max(gap.stop - gap.start for gap in long)
            raise InputError(
                "gap_in_record",
                "'{label}' has {gaps}, from {starts}; the longest is {longest}. A simulation "
                "cannot cross a gap: supply the values, choose a period, or set fill_gaps = "
                "{longest.value}.",
                label=record.label,
                gaps=Count(len(long), "gap"),
                starts=listing((f"{days.index[gap.start]:%Y-%m-%d}" for gap in long), most=3),
                longest=Count(worst, "day"),
            )
        if gaps:
            warn(
                "gap_filled",
                "'{label}': {days} filled by straight lines. Supply the values if you can.",
                label=record.label,
                days=Count(int(missing.sum()), "day"),
            )
        if (days < 0).any():
            net_loss = in_words("That is taken as a net loss, as far as there is water to lose.")
            pass_on([sample.negatives(sample.converted < 0, net_loss)])
    return Reading(
        days.interpolate(),
        missing,
        record.label,
        unit.text,
        "daily",
        sample,
        by_day=True,
        notes=record.notes,
    )
