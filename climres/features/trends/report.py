"""The report's section on whether the record is one population."""

import math

from climres.core.digits import NONE, fixed
from climres.core.errors import listing
from climres.features.trends.run import NAMES, Trends, clearest_change, p_in_words
from climres.model.climate.homogeneity import WEAK, Homogeneity
from climres.report.basis import RECORD
from climres.report.blocks import Caution, Column, Finding, Grid, Section, Slot
from climres.report.facts import Fact, Worded, fact
from climres.report.words import signed_percent
from climres.study.outcome import Outcome

_MOST_SITES = 12

IS_A_CHECK = True

CAUTIONS = (
    Caution(
        120,
        ["inhomogeneous_record"],
        "In the record{at_site}, {first_change}, but all years are taken as alike. If that lasts, "
        "the results do not describe today's river.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (trends := outcome.result(Trends)) is None:
        return []
    section = Section("Is the record one population?", basis=RECORD)
    sites = sorted(trends.by_site, key=lambda site: min(test.p for test in trends.by_site[site]))
    if doubted := [site for site in sites if any(test.p < WEAK for test in trends.by_site[site])]:
        said = _signs_of_a_change(doubted, trends)
        section.findings = [Finding("trend", "The record", said)]
        section.headlines = [
            Finding("trend_in_short", "The record", said[:2], slots={Slot.FLOWS: 7})
        ]
    rows = [
        [
            f"{site}: {NAMES[test.series]}" if site else NAMES[test.series].capitalize(),
            str(test.years),
            signed_percent(test.trend_pct_per_decade),
            _p(test.trend_p),
            f"{signed_percent(test.step_pct)} in {test.step_year}" if test.step_p < 1 else NONE,
            _p(test.step_p),
        ]
        for site in sites[:_MOST_SITES]
        for test in trends.by_site[site]
    ]
    caption = (
        "Trends and steps in the water years' totals. p is the chance of so clear a change in "
        "independent years that have none."
    )
    if len(sites) > _MOST_SITES:
        caption += " These sites have the clearest; trends.csv has them all."
    head = [
        "Series",
        Column("Years", "the complete water years that are tested"),
        Column("Trend in a decade", "the change in ten years (Sen's slope), over the mean"),
        Column("p of the trend", "the chance of so clear a trend in years that have none"),
        Column("Likeliest step", "the mean from that water year on, against the mean before"),
        Column("p of the step", "the chance of so clear a step in years that have none"),
    ]
    section.blocks.append(Grid(caption, head, rows))
    section.methods.append(
        "Homogeneity: the Mann-Kendall test with Sen's slope, and Pettitt's test. Wet and dry "
        "years cluster, so a p between 0.01 and 0.05 is only a sign of a change."
    )
    return [section]


def _p(p: float) -> str:
    return "<0.001" if p < 0.001 else fixed(p, 3)


def _signs_of_a_change(sites: list[str], trends: Trends) -> list[Fact]:
    """Every site that shows any, and then those of the first site."""
    record = Worded(sites, f"record at {listing(sites, most=3)}" if any(sites) else "record")
    tests = [test for test in trends.by_site[sites[0]] if test.p < WEAK]
    said = [fact("signs_of_a_change", "The {record} shows signs of a change.", record=record)]
    said += [_change(sites[0], test) for test in tests]
    if any(test.series == "runoff_ratio" for test in tests):
        said.append(
            fact(
                "runoff_has_changed",
                "A model that is fitted on one part of the record may do poorly on the other.",
                site=sites[0],
            )
        )
    return said


def _change(site: str, test: Homogeneity) -> Fact:
    is_step, p = clearest_change(test, WEAK)
    name = f"{NAMES[test.series]} at {site}" if site else NAMES[test.series]
    values = {"series": Worded((site, test.series), name), "p": Worded(p, p_in_words(p))}
    if not is_step:
        pct = test.trend_pct_per_decade
        change = Worded(pct, f"{'rises' if pct > 0 else 'falls'} by {abs(pct):.0f}%")
        return fact("trend", "The {series} {change} a decade ({p}).", change=change, **values)
    if math.isnan(pct := test.step_pct):
        return fact(
            "step_from_zero",
            "The {series} is zero before {year} ({p}).",
            year=test.step_year,
            **values,
        )
    return fact(
        "step",
        "The {series} is {change} from {year} on ({p}).",
        change=Worded(pct, f"{abs(pct):.0f}% {'higher' if pct > 0 else 'lower'}"),
        year=test.step_year,
        **values,
    )
