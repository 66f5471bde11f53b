"""The report's section on flood frequency."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from climres.core.digits import NONE, fixed
from climres.core.errors import counted
from climres.features.flood import findings
from climres.features.flood.figures import probability_plot, unit_of
from climres.features.flood.run import Flood
from climres.model.risk.families import FAMILIES
from climres.report.blocks import Caution, Chart, Column, Finding, Grid, Section
from climres.report.words import percent, span
from climres.study.outcome import Outcome

_METHODS = {"lmoments": "L-moments", "moments": "moments", "mle": "maximum likelihood"}
_TESTS = (
    Column("AIC", "Akaike's information criterion. The lower, the better the fit."),
    Column("Plot correlation", "How straight the peaks lie on the probability plot. 1 is perfect."),
    Column("Kolmogorov-Smirnov", "The largest gap between fitted and recorded probabilities."),
    Column("Chi-square", "The misfit between the fitted and recorded counts in classes of flow."),
)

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
    section = Section("How large are the floods?")
    section.findings = [Finding("floods", "Floods", findings.design_flood(flood))]
    section.findings += [findings.return_period(flood, flow) for flow in dict.fromkeys(flood.flows)]
    section.blocks = [
        Chart(
            "flood_frequency",
            "Probability plot, on Gumbel's scale.",
            partial(probability_plot, flood=flood, level=level),
            3.3,
        ),
        floods_grid(flood, findings.return_periods(flood)),
    ]
    if len(frequency.distributions) > 1:
        section.blocks.append(_by_distribution(flood))
    if flood.flows:
        section.blocks.append(_stated_flows(flood))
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


def floods_grid(flood: Flood, periods: Sequence[float]) -> Grid:
    """The floods of these return periods, by the distribution in use."""
    unit, rows = unit_of(flood), []
    for years in periods:
        row = findings.floods_of(flood, years).to_dict("index")[flood.distribution]
        limits = span(row["lower"], row["upper"], unit.number)
        rows.append([f"{years:,g} years", unit.number(row["quantile"]), limits])
    head = [
        "Return period",
        Column("Flood", "The peak flow that is exceeded once in the return period, on average."),
        Column(
            f"{percent(flood.confidence)} confidence limits",
            "The range in which that flood may lie, given the record's length, if the "
            "distribution is the right one.",
        ),
    ]
    caption = f"Floods ({unit.text}), by the {FAMILIES[flood.distribution].title} distribution."
    return Grid(caption, head, rows)


def _by_distribution(flood: Flood) -> Grid:
    unit, names = unit_of(flood), list(flood.frequency.distributions)
    rows = [
        [f"{years:,g}", *map(unit.number, findings.floods_of(flood, years)["quantile"][names])]
        for years in findings.return_periods(flood)
    ]
    caption = f"Floods ({unit.text}) by each distribution, for each return period in years."
    return Grid(caption, ["Years", *map(distribution_column, names)], rows)


def _stated_flows(flood: Flood) -> Grid:
    unit, frequency = unit_of(flood), flood.frequency
    rows = [
        [unit.number(flow)]
        + [
            findings.years_in_words(frequency.return_period(flow, n))
            for n in frequency.distributions
        ]
        for flow in dict.fromkeys(flood.flows)
    ]
    caption = f"The return period in years of each stated flow ({unit.text}), by each distribution."
    head = ["Flow", *map(distribution_column, frequency.distributions)]
    return Grid(caption, head, rows, name="stated_flows")


def distribution_column(name: str, mark: str = "") -> Column:
    title = FAMILIES[name].title
    return Column(title + mark, f"The result if the annual peaks follow the {title} distribution.")


def peaks_in_words(peaks: "pd.Series[float]") -> str:
    """Write "30 annual peaks of 1950 to 1979"; without years, unless the file names them all."""
    labels, text = peaks.index.astype(str), counted(len(peaks), "annual peak")
    years = sorted(labels[labels.str.fullmatch(r"[12]\d{3}(\D+\d+)?")])
    return f"{text} of {years[0]} to {years[-1]}" if len(years) == len(labels) else text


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
        "The distributions, best first by AIC; a difference under 2 decides nothing. A dash for "
        "AIC means that a peak lies outside the distribution's range, and for chi-square that the "
        "peaks are too few for that test. The tests are at 5%.",
        ["Distribution", *_TESTS],
        rows,
    )
