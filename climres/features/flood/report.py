"""The report's section on flood frequency."""

from functools import partial

import numpy as np
import pandas as pd

from climres.core.digits import NONE, fixed, number
from climres.core.errors import counted
from climres.features.flood.figures import FloodUnit, probability_plot, unit_of
from climres.features.flood.run import Flood
from climres.model.risk.families import FAMILIES
from climres.report.blocks import Caution, Chart, Finding, Grid, Section
from climres.report.rows import where
from climres.report.words import percent, span
from climres.study.outcome import Outcome

_METHODS = {"lmoments": "L-moments", "moments": "moments", "mle": "maximum likelihood"}
_CUSTOMARY_YEARS = 100
_BEYOND_YEARS = 1e9

CAUTIONS = (
    Caution(
        170,
        ["implausible_distribution", "rejected_distribution"],
        "The distribution in use does not suit the recorded floods.",
    ),
    Caution(
        180, ["upper_bound"], "A fitted distribution has an upper bound, and may understate floods."
    ),
    Caution(
        190,
        ["extrapolated_floods"],
        "The rarest floods lie far beyond the record, so they rest on the choice of distribution.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (flood := outcome.result(Flood)) is None:
        return []
    frequency, level = flood.frequency, percent(flood.confidence)
    unit = unit_of(flood)
    floods = frequency.quantiles.pivot_table(
        "quantile", "return_period_years", "distribution", sort=False
    )
    in_use = where(frequency.quantiles, distribution=flood.distribution)
    section = Section("How large are the floods?")
    section.findings = [_design_flood(flood, unit)]
    section.findings += [_return_period(flood, flow, unit) for flow in dict.fromkeys(flood.flows)]

    others = [name for name in floods.columns if name != flood.distribution]
    limits = {
        row["return_period_years"]: span(row["lower"], row["upper"], unit.number)
        for row in in_use.to_dict("records")
    }
    section.blocks = [
        Chart(
            "flood_frequency",
            "Probability plot, on Gumbel's scale.",
            partial(probability_plot, flood=flood, level=level),
            3.3,
        ),
        Grid(
            f"Floods ({unit.text}), by return period. The limits are those of "
            f"{FAMILIES[flood.distribution].title}.",
            ["Years", FAMILIES[flood.distribution].title, f"{level} limits"]
            + [FAMILIES[name].title for name in others],
            [
                [
                    f"{years:,g}",
                    unit.number(row[flood.distribution]),
                    limits[years],
                    *(unit.number(row[n]) for n in others),
                ]
                for years, row in floods.to_dict("index").items()
            ],
        ),
    ]
    source = "published moments"
    if flood.section.peaks and flood.peaks is not None:
        source = f"{peaks_in_words(flood.peaks)} in {flood.section.peaks.file.name}"
        section.blocks.append(_tests(flood))
    text = f"Floods: fitted to {source}, by the method of {_METHODS[flood.method]}."
    if zeros := frequency.distributions[flood.distribution].zero_share:
        text += (
            f" The {percent(zeros)} of the years without flow keep their share of the probability."
        )
    if "station_skew" in frequency.fits:
        row = frequency.fits.dropna(subset="station_skew").iloc[0]
        text += (
            f" Log-Pearson III uses a skew of {fixed(row['shape'], 3)}; the station's is "
            f"{fixed(row['station_skew'], 3)}."
        )
    section.methods.append(
        f"{text} Confidence limits come from a parametric bootstrap; for log-Pearson III by "
        "moments, from Bulletin 17B, which takes the skew as known; for Gumbel by likelihood, "
        "from the standard error. The peaks are taken as independent and their climate as "
        "unchanging."
    )
    return [section]


def _design_flood(flood: Flood, unit: FloodUnit) -> Finding:
    """The flood whose return period is nearest to 100 years, by the distribution in use."""
    table = flood.frequency.quantiles.drop_duplicates(["distribution", "return_period_years"])
    periods = table["return_period_years"].to_numpy()
    period = float(periods[np.abs(np.log(periods / _CUSTOMARY_YEARS)).argmin()])
    rows = table[periods == period].set_index("distribution")
    flow, lower, upper = (rows[name][flood.distribution] for name in ("quantile", "lower", "upper"))
    text = (
        f"The {period:,g}-year flood is {unit.number(flow)} {unit.text} "
        f"by the {FAMILIES[flood.distribution].title} distribution"
    )
    if np.isfinite(lower):
        text += f", with {percent(flood.confidence)} limits of {span(lower, upper, unit.number)}"
    if (fitted := rows["quantile"].count()) > 1:
        flows = span(rows["quantile"].min(), rows["quantile"].max(), unit.number)
        text += f". The {fitted} distributions give {flows}"
    if flood.peaks is not None:
        text += f". It rests on {peaks_in_words(flood.peaks)}"
    numbers = {"flow": flow, "lower": lower, "upper": upper, "return_period_years": period}
    return Finding("floods", "Floods", f"{text}.", numbers=numbers)


def peaks_in_words(peaks: "pd.Series[float]") -> str:
    """Write "30 annual peaks of 1950 to 1979"; without years, unless the file names them all."""
    labels, text = peaks.index.astype(str), counted(len(peaks), "annual peak")
    years = sorted(labels[labels.str.fullmatch(r"[12]\d{3}(\D+\d+)?")])
    return f"{text} of {years[0]} to {years[-1]}" if len(years) == len(labels) else text


def _return_period(flood: Flood, flow: float, unit: FloodUnit) -> Finding:
    """A stated flow's return period, which is infinite beyond a distribution's upper bound."""

    def write(period: float) -> str:
        return number(period) if period < _BEYOND_YEARS else "over a billion"

    frequency, title = flood.frequency, FAMILIES[flood.distribution].title
    periods = {name: frequency.return_period(flow, name) for name in frequency.distributions}
    years, text = periods[flood.distribution], f"A flow of {unit.number(flow)} "
    if years < _BEYOND_YEARS:
        text += f"has a return period of {number(years)} years by the {title} distribution."
    else:
        text += f"lies beyond anything that the {title} distribution describes."
    if len(periods) > 1:
        limits = span(min(periods.values()), max(periods.values()), write)
        text += f" The {len(periods)} distributions give {limits} years."
    return Finding("return_period", "Return period", text, numbers={"years": years})


def _tests(flood: Flood) -> Grid:
    rows = [
        [
            FAMILIES[row["distribution"]].title,
            fixed(row["aic"], 1),
            fixed(row["plot_correlation"], 3),
            f"{fixed(row['ks_distance'], 3)} {row['ks_verdict']}",
            f"{fixed(row['chi_square'], 1)} {row['chi_square_verdict']}"
            if row["degrees_of_freedom"]
            else NONE,
        ]
        for row in flood.frequency.fits.dropna(subset="ks_distance").to_dict("records")
    ]
    return Grid(
        "The distributions, best first by AIC; a difference under 2 decides nothing, and a dash "
        "means that a peak lies outside the distribution's range. The tests are at 5%.",
        ["Distribution", "AIC", "Plot correlation", "Kolmogorov-Smirnov", "Chi-square"],
        rows,
    )
