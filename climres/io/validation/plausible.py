"""Checks for series that can be read, yet cannot be right.

The impossible is refused, and the unlikely gets a warning. Values are judged at the record's own
step, since one impossible day can hide in a possible month.
"""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from climres.core.calendar import month_starts, monthly_means
from climres.core.compiled import Bools, Floats
from climres.core.display_units import DEPTH, TEMPERATURE
from climres.core.errors import InputError, counted, listing, pass_on, warn
from climres.core.messages import Count
from climres.io.validation.advice import FOR_FILES, Advice, Remedy, as_written, in_words, together
from climres.io.validation.names import is_named_cumulative
from climres.io.validation.sample import SeriesSample
from climres.io.validation.spikes import spikes

_DRIEST_YEAR_MM = 120
_WETTEST_YEAR_MM = {"precipitation": 8000, "evaporation": 5000}
_WET_YEAR_OF_WHOLE_NUMBERS_MM = 2500
_WETTEST_MONTH_MM = 9500
_WETTEST_HOUR_MM = 390
"""The world's record rains lie just under this times the square root of their hours."""
_MOST_EVAPORATION_MM_A_DAY = 60
_LARGEST_RIVER_HM3_A_DAY = 40_000
MONTH_RANGE_C, MOMENT_RANGE_C = (-80, 50), (-95, 62)
_HOTTEST_USUAL_MONTH_C = 40
_LARGEST_ANOMALY_C = 18
_LEAST_RUNOFF_SHARE = 0.005

_FAR_BEYOND = {"precipitation": 3.5, "evaporation": 3.0, "storage": 3.0, "flow": 6.0, "peaks": 2.0}
"""Times the next largest value. In 330 real records, rain reaches 1.6 and flow 3.4."""
_LONG_RECORD, _SHORT_RECORD_ALLOWANCE = 120, 2.5
"""A record of fewer values, as most of annual peaks are, may stray that much further."""
_FEWEST_VALUES, _MOST_OUTLIERS = 10, 5
_FEWEST_RISES, _MOST_FALLS_A_RISE = 30, 0.15
"""A total that restarts each year falls once in eleven rises, or less."""


def check_sample(sample: SeriesSample, *, computed: bool = False) -> None:
    """Refuse the impossible. Warn of the unlikely, unless the values were `computed` by a model."""
    if not np.isfinite(sample.values).any():
        return
    name = sample.kind.name
    if name == "temperature":
        _require_possible_temperature(sample)
        if not computed:
            _warn_of_odd_temperature(sample)
        return
    if sample.kind.dimensions == ("depth",):
        _require_possible_depth(sample)
    suspect = _warn_of_nines(sample.values, sample.label, sample.when, sample.advice)
    if computed or suspect:
        return
    factor = _FAR_BEYOND["flow" if name == "runoff" else name]
    if not (sample.kind.title == "storage" and _warn_of_spikes(sample)):
        _warn_of_outliers(sample.values, sample.label, factor, sample.when, sample.advice)
    if sample.kind.dimensions == ("depth",):
        _warn_of_running_total(sample)
        _warn_of_odd_depth(sample)
    else:
        if not sample.kind.is_state and sample.kind.title != "demand":  # which may grow steadily
            _warn_of_running_total(sample)
        _warn_of_odd_flow(sample)
        _warn_of_negatives(sample)


def check_peaks(
    values: "Floats | pd.Series[float]", label: str, advice: Advice = FOR_FILES
) -> None:
    """Refuse a negative annual peak, and warn of one that looks like a mark or a slip."""
    peaks = np.asarray(values, float)
    if not peaks.size:
        return

    def place(where: Bools) -> str:
        row = int(np.argmax(where))
        if isinstance(values, pd.Series) and re.match(r"[12]\d{3}", str(values.index[row])):
            return f"in {values.index[row]}"
        return f"as peak {row + 1} of {peaks.size}"

    if (negative := peaks < 0).any():
        first = peaks[negative][0]
        raise InputError(
            "negative_values",
            "a peak of '{label}' is negative: {peak} {place}. {remedy}",
            label=label,
            peak=as_written(first),
            place=place(negative),
            **advice.gap(first),
        )
    if not _warn_of_nines(peaks, label, place, advice):
        _warn_of_outliers(peaks, label, _FAR_BEYOND["peaks"], place, advice)


def check_runoff(precip_mm: "pd.Series[float]", flow_mm: "pd.Series[float]") -> None:
    """Warn of a flow that the precipitation cannot have given."""
    both = pd.concat([precip_mm, flow_mm], axis=1, sort=True).dropna()
    if len(both) < 12:
        return
    precip, flow = 12 * both.mean()
    if flow > precip:
        warn(
            "flow_above_precipitation",
            "The flow ({flow:,.0f} a year) is above the precipitation ({precipitation:,.0f}). "
            "Check area_km2 and both units. Otherwise the gauges miss snow or high ground, or "
            "water enters from outside the catchment.",
            flow=DEPTH(flow),
            precipitation=DEPTH(precip),
        )
    elif flow < _LEAST_RUNOFF_SHARE * precip:
        warn(
            "low_runoff",
            "The flow ({flow:.2g} a year) is under {share:.1%} of the precipitation "
            "({precipitation:,.0f}). Check area_km2 and the flow's unit.",
            flow=DEPTH(flow),
            share=_LEAST_RUNOFF_SHARE,
            precipitation=DEPTH(precip),
        )


def _require_possible_temperature(sample: SeriesSample) -> None:
    low, high = MONTH_RANGE_C if sample.is_monthly else MOMENT_RANGE_C
    impossible = (sample.converted < low) | (sample.converted > high)
    if not impossible.any():
        return
    values, advice = sample.values[np.isfinite(sample.values)], sample.advice
    is_one_mark = np.unique(sample.values[impossible]).size == 1 < np.unique(values).size
    # Every unit in which nearly all the values are possible is offered: only the user knows.
    readings = {
        ("°C", "degC"): values,
        ("kelvin", "K"): values - 273.15,
        ("°F", "degF"): (values - 32) * 5 / 9,
        ("tenths of a degree", "0.1 degC"): values / 10,
    }
    units = [
        advice.unit(f"If the values are in {name}", unit)
        for (name, unit), celsius in readings.items()
        if np.mean((celsius >= low) & (celsius <= high)) > 0.99 and celsius.mean() > -40
    ]
    raise InputError(
        "impossible_temperature",
        "{series} is {cell}. That gives {temperature:.1f}, which no place on Earth has. {remedy}",
        series=sample.opening,
        cell=sample.cited(impossible),
        temperature=TEMPERATURE(sample.first(impossible)[1]),
        **(together(*units) if units and not is_one_mark else sample.as_gaps(impossible)),
    )


def _warn_of_odd_temperature(sample: SeriesSample) -> None:
    normals = monthly_means(sample.converted, month_starts(sample.month))
    hottest = float(np.nanmax(sample.converted if sample.is_monthly else normals))
    if hottest > _HOTTEST_USUAL_MONTH_C:
        highest = sample.cited(sample.values == np.nanmax(sample.values))
        warn(
            "high_temperature",
            "{series} reaches a monthly mean of {hottest:.1f}; its highest value is {cell}. "
            "Are these maxima? {remedy}",
            series=sample.opening,
            hottest=TEMPERATURE(hottest),
            cell=highest,
            **sample.advice.unit("If they are in °F", "degF"),
        )
    elif sample.is_monthly:
        odd = np.abs(sample.converted - normals[..., sample.month % 12]) > _LARGEST_ANOMALY_C
        if odd.any():
            warn(
                "temperature_anomaly",
                "{series} is {cell}, far from that month's mean. {remedy}",
                series=sample.opening,
                cell=sample.cited(odd),
                **sample.advice.gap(sample.first(odd)[0]),
            )


def _require_possible_depth(sample: SeriesSample) -> None:
    values, unit, advice = sample.values, sample.unit, sample.advice
    if sample.kind.name == "evaporation":
        most_mm = _MOST_EVAPORATION_MM_A_DAY * np.maximum(sample.days, 1)
        if np.nansum(sample.converted) < 0 and np.mean(sample.converted < 0) > 0.5:
            raise InputError(
                "negative_evaporation",
                "{series} is mostly negative. {remedy}",
                series=sample.opening,
                **advice.unit(
                    "If it counts evaporation as a loss, as reanalyses do", f"-1 {unit.text}"
                ),
            )
        negative = sample.converted < -most_mm / 10  # a little dew is real
    else:
        most_mm = np.minimum(_WETTEST_HOUR_MM * np.sqrt(24 * sample.days), _WETTEST_MONTH_MM)
        # Models leave rounding noise below zero, far too small to matter.
        negative = sample.converted < -1e-6 * np.nanmax(np.abs(sample.converted))
    if negative.any():
        raise InputError(sample.negatives(negative, sample.as_gaps(negative)))
    if (impossible := sample.converted > most_mm).any():
        written, millimetres, _ = sample.first(impossible)
        step = "day" if sample.days[0] == 1 else "step"
        if sample.is_monthly:
            step = "month"
        remedy = advice.gap(written)
        usual_year_mm = 365 * np.nanmedian(sample.converted / sample.days)
        all_too_large = usual_year_mm > _WETTEST_YEAR_MM[sample.kind.name]
        if all_too_large:
            remedy = _smaller_units(sample)
        elif np.unique(values[impossible]).size > 1:
            remedy = together(_smaller_units(sample), sample.as_gaps(impossible))
        raise InputError(
            "impossible_depth",
            "{series} is {cell}. That gives {depth:,.0f} in one {step}, more than any on record. "
            "{remedy}",
            series=sample.opening,
            cell=sample.cited(impossible),
            depth=DEPTH(millimetres),
            step=step,
            **remedy,
        )


def _warn_of_running_total(sample: SeriesSample) -> None:
    """Amounts of single steps fall about as often as they rise."""
    changes = np.diff(sample.values)
    rises, falls = changes[changes > 0], changes[changes < 0]
    is_irregular = np.unique(rises.round(6)).size >= _FEWEST_RISES
    is_named = is_named_cumulative([sample.label, *sample.titles])
    if (is_irregular or is_named) and falls.size < _MOST_FALLS_A_RISE * rises.size:
        warn(
            "running_total",
            f"'{sample.label}' hardly ever falls. If it is a running total, give the amount of "
            "each step instead.",
        )


def _warn_of_odd_depth(sample: SeriesSample) -> None:
    yearly, unit, advice = sample.yearly, sample.unit, sample.advice
    if np.isnan(yearly).any():
        return
    wettest = _WETTEST_YEAR_MM[sample.kind.name]
    values = sample.values[np.isfinite(sample.values)]
    if not sample.is_monthly and unit.factor >= 1 and np.all(values == values.round()):
        wettest = _WET_YEAR_OF_WHOLE_NUMBERS_MM
    if yearly.max() > wettest:
        template = "{series} gives {yearly:,.0f} a year. "
        if sample.kind.name == "evaporation":
            template += "That is more than any climate evaporates: check its source. "
        warn(
            "high_yearly_depth",
            template + "{remedy}",
            series=sample.opening,
            yearly=DEPTH(yearly.max()),
            **_smaller_units(sample),
        )
    elif yearly.min() < _DRIEST_YEAR_MM:
        remedies = []
        if sample.is_monthly and not unit.is_rate:
            remedies.append(advice.unit("If the values are a daily rate", f"{unit.text}/day"))
        if unit.factor == 1 and (unit.per_days or 1) == 1:
            remedies.append(advice.unit("If they are inches", "in/day" if unit.per_days else "in"))
        template = "{series} gives only {yearly:.3g} a year. {remedy}"
        about = {"series": sample.opening, "yearly": DEPTH(yearly.min())}
        if remedies:
            warn("low_yearly_depth", template, **about, **together(*remedies))
        else:
            warn("doubtful_unit", template, **about, remedy="Check the unit.")


def _smaller_units(sample: SeriesSample) -> Remedy:
    """Remedies for depths that are too large."""
    unit, advice = sample.unit, sample.advice
    remedies = []
    if unit.per_days and (sample.is_monthly or unit.per_days < sample.days[0]):
        remedies.append(advice.unit("If the values are totals in mm, and no rate", "mm"))
    elif unit.factor > 1:
        remedies.append(advice.unit("If the values are millimetres", "mm"))
    return together(*remedies, advice.unit("If they are tenths of a millimetre", "0.1 mm"))


def _warn_of_odd_flow(sample: SeriesSample) -> None:
    advice = sample.advice
    if sample.unit.dimension == "volume" and not sample.kind.is_state:
        largest = np.nanmean(sample.converted / sample.days)
        if largest > _LARGEST_RIVER_HM3_A_DAY:
            warn(
                "doubtful_unit",
                "{series} carries more water than the Amazon. {remedy}",
                series=sample.opening,
                **advice.unit("If the values are cubic metres", "m3"),
            )


def _warn_of_negatives(sample: SeriesSample) -> None:
    values = sample.values
    if not (negative := values < 0).any():
        return
    if sample.kind.title in ("storage", "outflow", "demand"):
        pass_on([sample.negatives(negative, sample.as_gaps(negative))])
        return
    # A net inflow, worked out from a lake's level, may be a little below zero on a dry day.
    lows, counts = np.unique(values[negative], return_counts=True)
    is_mark = lows.size == 1 and lows[0] == round(lows[0]) and (counts[0] > 1 or lows[0] > -10)
    usual = values[values >= 0].mean() if (values >= 0).any() else 0
    if not (sample.is_monthly or is_mark or -lows[0] > usual):
        return
    sentences = []
    if not sample.is_monthly:
        totals = pd.DataFrame(values.T).groupby(sample.month).sum()
        count = int((totals < 0).any(axis=1).sum())
        total = f"The total is negative in {counted(count, 'month')}."
        sentences.append(in_words(total if count else "No month's total is negative."))
    if lows.size == 1 or counts[0] > 1 or lows[0] < _FAR_BEYOND["flow"] * lows[1]:
        sentences.append(sample.advice.gap(lows[0]))
    else:
        sentences.append(
            in_words("The values differ, as in a net flow worked out from a lake's level.")
        )
    pass_on([sample.negatives(negative, together(*sentences))])


def _warn_of_spikes(sample: SeriesSample) -> bool:
    """Warn where a storage leaps away from the values beside it, and back."""
    rows = np.flatnonzero(sample.values >= 0)
    is_spike = spikes(sample.values[rows], sample.is_monthly)
    if not is_spike.any():
        return False

    def cited(positions: np.ndarray) -> list[str]:
        return [sample.cited(np.arange(sample.values.size) == row) for row in rows[positions]]

    spiked, sound = np.flatnonzero(is_spike), np.flatnonzero(~is_spike)
    beside = np.append(sound[sound < spiked[0]][-1:], sound[sound > spiked[0]][:1])
    first, *others = cited(spiked[: _MOST_OUTLIERS + 1])
    others += ["more"] * (spiked.size > len(others) + 1)
    warn(
        "storage_spike",
        "'{label}' is {cell}, but {beside}. A lake hardly leaps so far and back. {others}Check "
        "the value. {remedy}",
        label=sample.label,
        cell=first,
        beside=listing(cited(beside)),
        others=f"So too {listing(others)}. " if others else "",
        **sample.as_gaps(np.isin(np.arange(sample.values.size), rows[spiked])),
    )
    return True


def _warn_of_nines(
    values: Floats, label: str, place: Callable[[Bools], str], advice: Advice
) -> bool:
    """Warn where the largest value is all nines, such as 999.9, and stands apart or recurs."""
    largest = np.nanmax(values, initial=0)
    if not re.fullmatch(r"9{3,}", f"{largest:.7g}".replace(".", "")) or largest < 90:
        return False
    marked = values == largest
    next_largest = np.nanmax(np.where(marked, np.nan, values), initial=0)
    if marked.sum() == 1 and largest < 1.1 * next_largest:
        return False
    warn(
        "all_nines",
        "'{label}' has {values} of all nines, first {place}, above every other. {remedy}",
        label=label,
        values=Count(int(marked.sum()), "value"),
        place=place(marked),
        **advice.gap(float(largest)),
    )
    return True


def _warn_of_outliers(
    values: Floats, label: str, factor: float, place: Callable[[Bools], str], advice: Advice
) -> None:
    """Warn where up to five values are `factor` times as large as all the rest."""
    rows = values.reshape(-1, values.shape[-1])
    for number, row in enumerate(rows):
        above_zero = row[row > 0]
        if above_zero.size < _FEWEST_VALUES:
            continue
        limit = factor * (_SHORT_RECORD_ALLOWANCE if above_zero.size < _LONG_RECORD else 1)
        # A mark may recur any number of times, so equal values count once.
        distinct = np.unique(above_zero)
        ranked = distinct if distinct.size >= _FEWEST_VALUES else np.sort(above_zero)
        top = ranked[::-1][: _MOST_OUTLIERS + 1]
        ratios = top[:-1] / top[1:]
        if ratios.max() > limit:
            marked = np.zeros(rows.shape, bool)
            marked[number] = row == top[0]
            warn(
                "outlier",
                "'{label}' reaches {cell} {place}, far beyond the rest, which stay within "
                "{rest:.6g}. Check it. {remedy}",
                label=label,
                cell=as_written(top[0]),
                place=place(marked.reshape(values.shape)),
                rest=top[ratios.argmax() + 1],
                **advice.gap(top[0]),
            )
            return
