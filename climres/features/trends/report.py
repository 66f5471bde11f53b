"""The report's section on whether the record is one population."""

from climres.core.digits import NONE, fixed
from climres.core.errors import listing
from climres.features.trends.run import NAMES, Trends, in_words
from climres.model.climate.homogeneity import WEAK, Homogeneity
from climres.report.basis import RECORD
from climres.report.blocks import Caution, Finding, Grid, Section, Slot
from climres.report.words import signed_percent
from climres.study.outcome import Outcome

_MOST_SITES = 12

IS_A_CHECK = True

CAUTIONS = (
    Caution(
        120,
        ["inhomogeneous_record"],
        "The record shows a change over time, but all its years are taken as alike. If the "
        "change lasts, the results do not describe today's river.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (trends := outcome.result(Trends)) is None:
        return []
    section = Section("Is the record one population?", basis=RECORD)
    sites = sorted(trends.by_site, key=lambda site: min(test.p for test in trends.by_site[site]))
    if doubted := [test for test in trends.by_site[sites[0]] if test.p < WEAK]:
        text, numbers = _finding(sites[0], doubted), {"p": min(test.p for test in doubted)}
        section.findings.append(
            Finding("trend", "The record", text, numbers=numbers, slots={Slot.FLOWS: 7})
        )
    rows = [
        [
            f"{site}: {NAMES[test.series]}" if site else NAMES[test.series].capitalize(),
            str(test.years),
            signed_percent(test.trend_pct_per_decade),
            fixed(test.trend_p, 3),
            f"{signed_percent(test.step_pct)} in {test.step_year}" if test.step_p < 1 else NONE,
            fixed(test.step_p, 3),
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
    head = ["Series", "Years", "Trend in a decade", "p", "Likeliest step", "p"]
    section.blocks.append(Grid(caption, head, rows))
    section.methods.append(
        "Homogeneity: the Mann-Kendall test with Sen's slope, and Pettitt's test. Wet and dry "
        "years cluster, so a p between 0.01 and 0.05 is only a sign of a change."
    )
    return [section]


def _finding(site: str, doubted: list[Homogeneity]) -> str:
    place = f" at {site}" if site else ""
    text = f"The record{place} shows signs of a change: {listing(map(in_words, doubted))}."
    if any(test.series == "runoff_ratio" for test in doubted):
        text += " A model that is fitted on one part of it may therefore do poorly on the other."
    return text
