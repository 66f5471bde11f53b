"""Daily flows in hm³, for a river system that runs day by day."""

from collections.abc import Sequence

import pandas as pd

from climres.core.calendar import days_in_months, month_starts, months_within, stretches
from climres.core.errors import InputError, collect_warnings, counted, listing, located, warn
from climres.core.units import SECONDS_PER_DAY, depth_to_volume
from climres.io.readers import series
from climres.io.source import SeriesSource
from climres.io.validation.kinds import KINDS
from climres.io.validation.months import step_seconds, without_repeats
from climres.io.validation.series import Reading, SeriesRules, checked_record

_USUAL_FILL_DAYS = 14


def is_daily(source: SeriesSource) -> bool:
    with located(source.file), collect_warnings():  # the reading proper gives them
        return step_seconds(series.read_record(source, KINDS["inflow"])) is not None


def read_days(source: SeriesSource, period: Sequence[str] | None) -> Reading:
    """`fill_gaps` counts days here, and bridges a gap by a straight line."""
    kind = KINDS["inflow"]
    with located(source.file):
        rules = SeriesRules(source.unit, period=period)
        record, sample = checked_record(series.read_record(source, kind), kind, rules)
        unit, step = sample.unit, step_seconds(record)
        assert step is not None
        record = without_repeats(record, step)
        months = month_starts(record.month)
        if (record.month_days != days_in_months(months)).any():
            raise InputError("its calendar is not the ordinary one, which daily steps need.")
        factor = unit.factor
        if unit.dimension == "depth":
            if source.area_km2 is None:
                raise InputError(f"'{record.label}' is in {unit.text}, so set area_km2.")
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
                f"'{record.label}' has no complete day{' in the period' if period else ''}."
            )
        days = days.asfreq("D")

        longest = _USUAL_FILL_DAYS if source.fill_gaps is True else int(source.fill_gaps)
        gaps = stretches(missing := days.isna())
        if long := [gap for gap in gaps if gap.stop - gap.start > longest]:
            worst = max(gap.stop - gap.start for gap in long)
            raise InputError(
                f"'{record.label}' has {counted(len(long), 'gap')}, from "
                f"{listing((f'{days.index[gap.start]:%Y-%m-%d}' for gap in long), most=3)}; the "
                f"longest is {counted(worst, 'day')}. A simulation cannot cross a gap: supply the "
                f"values, choose a period, or set fill_gaps = {worst}."
            )
        if gaps:
            warn(
                f"'{record.label}': {counted(int(missing.sum()), 'day')} filled by straight lines."
            )
        if (days < 0).any():
            warn(
                f"{sample.negatives(sample.converted < 0)} That is taken as a net loss, as far as "
                "there is water to lose."
            )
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
