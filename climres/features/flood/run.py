"""`[flood]`: flood frequency, from peaks, daily flows or published moments."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from climres.core.errors import InputError, located, warn
from climres.core.messages import FullKey, Key
from climres.core.units import SECONDS_PER_DAY, discharge_m3s
from climres.features.flood.keys import FloodSection
from climres.io.source import SeriesSource
from climres.model.risk.families import FAMILIES
from climres.model.risk.frequency import (
    CONFIDENCE,
    FEWEST_PEAKS,
    FloodFrequency,
    flood_frequency,
    return_periods_table,
)
from climres.model.risk.moments import Moments, moments
from climres.study.inputs import Inputs
from climres.study.keys import given
from climres.study.outcome import FeatureResult, Job

_PASSED_ON = (
    *("method", "return_periods", "confidence", "record_years"),
    *("regional_skew", "regional_skew_mse", "adopted_skew"),
)


@dataclass
class Flood(FeatureResult):
    section: FloodSection
    frequency: FloodFrequency
    distribution: str
    """The one in use: as named, or the best ranked, or Gumbel's where nothing can be ranked."""
    peaks: "pd.Series[float] | None"
    moments: Moments
    unit: str
    unit_m3s: float | None
    """One `unit` in m³/s. None where the peaks are no discharges."""
    flows: list[float]
    """The flows whose return periods are wanted, in `unit`."""

    @property
    def record_years(self) -> int | None:
        return self.section.record_years if self.peaks is None else self.peaks.size

    @property
    def confidence(self) -> float:
        return self.section.confidence or CONFIDENCE

    @property
    def method(self) -> str:
        return str(self.frequency.fits["method"].iloc[0])


def prepare(inputs: Inputs, section: FloodSection) -> Job:
    flood = analyse(inputs, section, in_m3s=False)
    has_no_shape = section.distribution and FAMILIES[section.distribution].size == 2
    if has_no_shape and flood.peaks is None and section.flood_skewness is not None:
        warn(
            "unused_key",
            "{key} has no effect: {distribution} takes no skewness. Remove it.",
            key="flood_skewness",
            distribution=section.distribution,
        )
    return lambda _: flood


def analyse(inputs: Inputs, section: FloodSection, in_m3s: bool) -> Flood:
    mean, sd = section.flood_mean_m3s, section.flood_sd_m3s
    has_moments = mean is not None and sd is not None
    has_peaks = section.peaks is not None
    if has_moments == has_peaks or (has_peaks and (mean or sd)):
        raise InputError(
            "conflicting_keys", "give either peaks, or both flood_mean_m3s and flood_sd_m3s."
        )
    peaks, unit = None, "m³/s"
    unit_m3s: float | None = 1.0
    names = [section.distribution] if section.distribution else list(FAMILIES)
    if section.peaks:
        for key in ("flood_mean_m3s", "flood_sd_m3s", "flood_skewness"):
            if getattr(section, key) is not None:
                warn(
                    "unused_key",
                    "{key} has no effect: the peaks themselves give the moments. Remove it.",
                    key=key,
                )
        with located(Key("peaks")):
            peaks, unit, unit_m3s = _read(inputs, section.peaks, in_m3s)
    else:
        if inputs.study.period:
            warn(
                "unused_key",
                "{key} cannot act on published moments: they stand for their whole record. Remove "
                "it.",
                key=FullKey("period"),
            )
        if section.flood_skewness is None and not section.distribution:
            names = [name for name in names if FAMILIES[name].size == 2]
    skew = np.nan if section.flood_skewness is None else section.flood_skewness
    stated = Moments(mean or 0, sd or 0, skew)
    settings = {key: value for key, value in given(section).items() if key in _PASSED_ON}
    frequency = flood_frequency(
        stated if peaks is None else peaks, names, **settings, seed=inputs.study.seed
    )

    tables = {"quantiles": frequency.quantiles, "flood_fits": frequency.fits}
    if peaks is not None:
        tables["annual_peaks"] = peaks.rename("peak").rename_axis("year").reset_index()
    if flows := _flows(inputs, section, unit_m3s, in_m3s):
        tables["return_periods"] = return_periods_table(frequency, flows)
    if section.distribution:
        chosen = section.distribution
    elif peaks is None:
        chosen = "gumbel"
    else:
        chosen = next(iter(frequency.distributions))
    sample = stated if peaks is None else moments(peaks.to_numpy())
    return Flood(section, frequency, chosen, peaks, sample, unit, unit_m3s, flows, tables=tables)


def _flows(
    inputs: Inputs, section: FloodSection, unit_m3s: float | None, in_m3s: bool
) -> list[float]:
    """The flows whose return periods are wanted, in the unit of the floods."""
    if section.flows_m3s is None:
        in_the_files_unit = section.peaks and not in_m3s
        converted = inputs.study.converted_keys("spillway" if in_m3s else "flood")
        if section.flows and converted and not in_the_files_unit:
            raise InputError(
                "ambiguous_unit",
                f"flows is ambiguous beside {converted[0]}. End it in its unit, as flows_cfs.",
            )
        return section.flows or []
    if section.flows:
        raise InputError(
            "conflicting_keys", "flows and flows_m3s are one key in two units. Keep one."
        )
    if unit_m3s is None:
        raise InputError(
            "not_a_discharge",
            'flows_m3s needs peaks with a unit of discharge. Set their unit, such as "m3/s".',
        )
    return [flow / unit_m3s for flow in section.flows_m3s]


def _read(
    inputs: Inputs, source: SeriesSource, in_m3s: bool
) -> tuple["pd.Series[float]", str, float | None]:
    """The annual peaks in the study's period, their unit, and one of that unit in m³/s."""
    period = inputs.study.period
    taken = inputs.files.read_peaks(source, inputs.study.water_year_start)
    peaks, unit = taken.values, taken.unit
    if period and (count := np.count_nonzero(peaks)) < FEWEST_PEAKS:
        raise InputError(
            "too_few_peaks",
            "too few peaks: {peaks} above zero in the period {period}, where a flood distribution "
            "needs {needed}. Widen the period, or fit the floods in a study of their own.",
            peaks=count,
            period=" to ".join(period),
            needed=FEWEST_PEAKS,
        )
    if not in_m3s:
        return peaks, unit.text if unit else "in the file's unit", discharge_m3s(unit)
    if unit is None or unit.dimension != "volume" or not unit.per_days:
        raise InputError(
            "not_a_discharge",
            'they need a unit of discharge. Set unit, such as "m3/s".',
            to_set=("unit",),
        )
    return peaks * unit.factor * 1e6 / (unit.per_days * SECONDS_PER_DAY), "m³/s", 1.0
