"""The report's section on flood frequency."""

from functools import partial

import numpy as np

from climres.core.digits import NONE, fixed, number
from climres.core.errors import counted
from climres.features.flood import figures
from climres.features.flood.facts import (
    DesignFlood,
    FloodUnit,
    PeakRecord,
    Rarity,
    design_flood,
    rarities,
    record_of,
    unit_of,
)
from climres.features.flood.run import Flood
from climres.model.risk.families import FAMILIES
from climres.report.blocks import Caution, Chart, Finding, Grid, Section
from climres.report.rows import where
from climres.report.words import percent, span
from climres.study.outcome import Outcome

_METHODS = {"lmoments": "L-moments", "moments": "moments", "mle": "maximum likelihood"}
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
    design = design_flood(flood)
    section.findings = [
        Finding("floods", "Floods", _design_flood(design, unit), numbers=design.numbers)
    ]
    section.findings += [
        Finding(
            "return_period", "Return period", _rarity(rarity, unit), numbers={"years": rarity.years}
        )
        for rarity in rarities(flood)
    ]

    others = [name for name in floods.columns if name != flood.distribution]
    limits = {
        row["return_period_years"]: span(row["lower"], row["upper"], unit.number)
        for row in in_use.to_dict("records")
    }
    section.blocks = [
        Chart(
            "flood_frequency",
            "Probability plot, on Gumbel's scale.",
            partial(figures.probability_plot, flood=flood, level=level),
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
    if flood.section.peaks and (record := record_of(flood)):
        source = f"{peaks_in_words(record)} in {flood.section.peaks.file.name}"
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


def _design_flood(flood: DesignFlood, unit: FloodUnit) -> str:
    text = (
        f"The {flood.return_period_years:,g}-year flood is {unit.number(flood.flow)} {unit.text} "
        f"by the {FAMILIES[flood.distribution].title} distribution"
    )
    if np.isfinite(flood.lower):
        limits = span(flood.lower, flood.upper, unit.number)
        text += f", with {percent(flood.confidence)} limits of {limits}"
    if flood.distributions > 1:
        flows = span(flood.lowest, flood.highest, unit.number)
        text += f". The {flood.distributions} distributions give {flows}"
    if flood.record:
        text += f". It rests on {peaks_in_words(flood.record)}"
    return f"{text}."


def peaks_in_words(record: PeakRecord) -> str:
    text = counted(record.count, "annual peak")
    return f"{text} of {record.first_year} to {record.last_year}" if record.first_year else text


def _rarity(rarity: Rarity, unit: FloodUnit) -> str:
    def years(period: float) -> str:
        return number(period) if period < _BEYOND_YEARS else "over a billion"

    flow, title = unit.number(rarity.flow), FAMILIES[rarity.distribution].title
    if rarity.years < _BEYOND_YEARS:
        text = (
            f"A flow of {flow} has a return period of {number(rarity.years)} years by the {title} "
            "distribution."
        )
    else:
        text = f"A flow of {flow} lies beyond anything that the {title} distribution describes."
    if rarity.distributions > 1:
        periods = span(rarity.shortest_years, rarity.longest_years, years)
        text += f" The {rarity.distributions} distributions give {periods} years."
    return text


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
