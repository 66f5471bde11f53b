"""The report's section on when the targets stop being met, and on the pathway."""

from functools import partial

from climres.core.display_units import VOLUME
from climres.features.options.package_report import in_words
from climres.features.options.run import OptionsResult
from climres.features.timeline import facts, figures, findings
from climres.features.timeline.run import TimelineResult
from climres.model.analyses.adaptation import NONE
from climres.report import style, targets
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Caution, Chart, Column, Finding, Grid, Section, Slot
from climres.report.money import Money
from climres.report.rows import where
from climres.report.words import capitalised, percent
from climres.study.outcome import Outcome
from climres.study.planning.measures import discount_rate

_MOST_NAMED = 3

CAUTIONS = (
    Caution(
        110,
        ["undated_growth"],
        "Changes in demand or capacity are counted from the middle of the record, so a year of "
        "failure may be too early.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (timeline := outcome.result(TimelineResult)) is None:
        return []
    tippings, money = facts.tippings(timeline), Money.of(outcome.study)
    title = "When does it fail" + (
        ", and what must be built by when?" if timeline.pathways else "?"
    )
    section = Section(title, basis=ENSEMBLE)
    when = findings.when(timeline, _MOST_NAMED)
    section.findings.append(Finding("when_it_fails", "When it fails", when))
    if why := findings.why(timeline):
        section.findings.append(Finding("causes", "Why", why, table="causes"))
    section.blocks += [
        _timeline_chart(timeline),
        _tipping_years(timeline, outcome.result(OptionsResult)),
    ]
    if why:
        section.blocks.append(_causes(timeline))
    if timeline.pathways and (steps := findings.pathways(timeline, money, _MOST_NAMED)):
        section.findings.append(Finding("pathway", "The pathway", steps, table="pathway"))
        section.blocks.append(_pathway_chart(timeline))
    if any(pathway.steps for pathway in timeline.pathways.values()):
        section.blocks.append(_steps_table(timeline, money, discount_rate(outcome.inputs)))
    section.headlines = _headlines(timeline)
    section.methods.append(
        "Timeline: each year is the ensemble under that year's climate, demands and capacity. "
        f"These run in straight lines from the baseline, in {tippings[0].first_year}, through the "
        "horizons, and never beyond the last. With this_year, the demands and capacity move only "
        "from then on. No year hands its storage on to the next decade. "
        "The tipping year is the first after the record in which a target is missed. "
        "Of several climate models, a range holds eight in ten. A cause's part of the loss is what "
        "it adds, as the mean over every order of the three. "
        "Demand that grows with warming counts as demand."
    )
    if timeline.pathways:
        section.methods.append(
            f"The pathway has the least present cost, counted from {timeline.this_year}. A "
            "measure is charged its yearly cost from its first year of service through the last "
            "horizon. It comes in the last year that will do, on the search's traces, with no "
            "margin."
        )
    return [section]


def _headlines(timeline: TimelineResult) -> list[Finding]:
    first, headlines = facts.tippings(timeline)[0], []
    if not first.is_missed_from_the_start:
        topic = "When it fails" if first.year else "How long it lasts"
        said = findings.when(timeline, most=2)
        said = said if len(said) <= 3 else findings.when(timeline, most=1)
        headlines.append(
            Finding("when_it_fails", topic, said, slots={Slot.WHEN: 1}, is_essential=True)
        )
    if timeline.pathways and (said := findings.distinct_first_steps(timeline)):
        headlines.append(
            Finding("first_steps", "Built in steps", said, table="pathway", slots={Slot.FIX: 2})
        )
    return headlines


def _causes(timeline: TimelineResult) -> Grid:
    table, rows = timeline.tables["timeline_causes"].dropna(subset="share"), []
    by_index = {(target.purpose, target.index): target for target in timeline.targets}
    labels = ["scenario", "year", "purpose", "index"]
    for _, causes in table.drop_duplicates().groupby(labels, sort=False):
        family, year, purpose, index = causes[labels].iloc[0]
        shares = causes["loss"] / causes["loss"].clip(lower=0).sum()
        name = capitalised(targets.name(by_index[purpose, index]))
        rows.append([f"{family}-{year}", name, *map(percent, shares)])
    meaning = "its share of all that harms the index. A cause that helps is below 0"
    head = ["Scenario", "Index", *(Column(t, meaning) for t in ("Climate", "Demand", "Capacity"))]
    return Grid("The causes of the worsening, at the worst horizon.", head, rows, 2, "causes")


def _timeline_chart(timeline: TimelineResult) -> Chart:
    shown = len(style.first_panels([target.purpose for target in timeline.targets])[0])
    caption = (
        "Year by year, without adapting. On the left, the median run, in a band that holds nine "
        "runs in ten. On the right, the share of the runs that meet the target."
    )
    if figures.has_dots(timeline):
        caption += " A dot marks the first year after the record in which any target is missed."
    draw = partial(figures.by_year, timeline=timeline, shown=shown)
    return Chart("timeline", caption, draw, 0.8 + 2 * shown)


def _pathway_chart(timeline: TimelineResult) -> Chart:
    rows = sum(1 + len(pathway.steps) for pathway in timeline.pathways.values())
    caption = (
        "The pathway of each future. The line follows the scheme as it is until that would miss "
        "the target, and then moves to the next measure, which adds to those before."
    )
    height = 0.8 + 0.45 * len(timeline.pathways) + 0.3 * rows
    return Chart("pathway", caption, partial(figures.pathways, timeline=timeline), height)


def _tipping_years(timeline: TimelineResult, options: OptionsResult | None) -> Grid:
    table = timeline.tables["tipping_years"]
    families, rows = list(table["scenario"].unique()), []
    for option in table["option"].unique():
        label = option
        if option == NONE:
            label = "not adapting"
        elif options and options.packages and option in options.packages.listed:
            label = in_words(options.packages.listed[option], options)
        by_family = {tipping.family: tipping for tipping in facts.tippings(timeline, option)}
        rows.append([label, *(_cell(by_family[family]) for family in families)])
    caption = (
        "The first year in which a target is missed, with each measure alone, as if it stood ready "
        "whatever its lead time. No second set of runs checks these years."
    )
    if any(tipping.climate_models > 1 for tipping in facts.tippings(timeline)):
        caption += " In brackets, the range of eight climate models in ten."
    meaning = "the tipping year under that scenario: the first in which a target is missed"
    return Grid(caption, ["Measure", *(Column(family, meaning) for family in families)], rows)


def _cell(tipping: facts.Tipping) -> str:
    def year(value: int | None) -> str:
        return f"after {tipping.last_year}" if value is None else str(value)

    if tipping.is_missed_from_the_start:
        return "in the baseline"
    if tipping.climate_models < 2 or tipping.earliest is None:
        return year(tipping.year)
    return f"{year(tipping.year)} ({year(tipping.earliest)} to {year(tipping.latest)})"


def _steps_table(timeline: TimelineResult, money: Money, rate: float) -> Grid:
    table, rows = timeline.tables["pathway"], []
    for family in table["scenario"].unique():
        steps = where(table, scenario=family).sort_values("start_by", kind="stable")
        for number, step in enumerate(steps.to_dict("records")):
            years = [str(step["start_by"]), str(step["in_service"])]
            cost = money.number(step["present_cost"])
            lost = VOLUME.number(step["given_up_hm3_per_year"])
            rows.append(["" if number else family, step["option"], *years, cost, lost])
    head = [
        "Scenario",
        "Measure",
        Column("Start by", "the last year in which the measure can be started"),
        Column("In service", "the year from which it is needed"),
        Column(money.head("Present cost"), "its yearly costs up to the last horizon, summed"),
        Column(
            f"Water given up ({VOLUME.short}/yr)",
            "what the demands that get less with the measure alone lose, at the last horizon",
        ),
    ]
    discounting = f"discounted to {timeline.this_year} at {100 * rate:g}% a year"
    if not rate:
        discounting = "undiscounted as the study gives no rate"
    caption = (
        f"The steps of each pathway. A present cost sums many years, {discounting}, "
        "and so does not compare with a plan's cost a year. It includes the "
        " water given up only where the study prices that."
    )
    return Grid(caption, head, rows, 2)
