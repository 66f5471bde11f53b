"""The report's section on when the targets stop being met, and on the pathway."""

from functools import partial

from climres.core.errors import listing
from climres.features.options.package_report import in_words
from climres.features.options.run import OptionsResult
from climres.features.timeline import facts, figures
from climres.features.timeline.run import TimelineResult
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.pathway import Pathway
from climres.report import style, targets
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Caution, Chart, Finding, Grid, Section
from climres.report.money import Money
from climres.report.rows import where
from climres.report.words import percent
from climres.study.outcome import Outcome

_CAUSES = {
    "climate": ("the climate", "the climate"),
    "demand": ("the demand", "the demand"),
    "silt": ("lost capacity", "capacity"),
}
"""What each cause is called where it harms, and where it helps."""
_MOST_NAMED = 4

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
    aim = f"The aim is {targets.in_words(timeline.targets, with_chance=True)}."
    text = f"{when(tippings, several=len(timeline.targets) > 1)} {aim}"
    section.findings.append(
        Finding("when_it_fails", "When it fails", text, numbers=tippings[0].numbers)
    )
    if (loss := facts.loss(timeline)) and tippings[0].year:
        section.findings.append(Finding("causes", "Why", why(loss), numbers=loss.shares))
    section.blocks += [
        _timeline_chart(timeline),
        _tipping_years(timeline, outcome.result(OptionsResult)),
    ]
    if any(pathway.steps or pathway.missed for pathway in timeline.pathways.values()):
        section.findings.append(Finding("pathway", "The pathway", _pathways(timeline, money)))
    if any(pathway.steps for pathway in timeline.pathways.values()):
        section.blocks += [_pathway_chart(timeline), _steps_table(timeline, money)]
    section.methods.append(
        "Timeline: each year is the ensemble under that year's climate, demands and capacity. "
        f"These run in straight lines from the baseline, in {tippings[0].first_year}, through the "
        "horizons, and never beyond the last. With this_year, the demands and capacity move only "
        "from then on. No year hands its storage on to the next decade. "
        "The tipping year is the first in which a target is missed; its range holds eight climate "
        "models in ten. A cause's part of the loss is what it adds, as the mean over every order "
        "of the three. Demand that grows with warming counts as demand."
    )
    if timeline.pathways:
        section.methods.append(
            f"The pathway has the least present cost, counted from {timeline.this_year}. A "
            "measure is charged its yearly cost from its first year of service through the last "
            "horizon. It comes in the last year that will do, on the search's traces, with no "
            "margin."
        )
    return [section]


def when(tippings: list[facts.Tipping], several: bool) -> str:
    """Sentences on the tipping years. `several` tells whether there is more than one target."""
    one, every = ("a target", "every target") if several else ("the target", "the target")
    if all(tipping.is_missed_from_the_start for tipping in tippings):
        return f"Without adapting, {one} is missed already in the recorded climate."
    failing = [
        f"in {f.year} under {f.family}{_range_of_models(f)}" for f in tippings if f.year is not None
    ]
    holding = [
        f"through {f.last_year} under {f.family}{_range_of_models(f)}"
        for f in tippings
        if not f.year
    ]
    if not failing:
        return f"Without adapting, {every} holds {listing(holding, most=_MOST_NAMED)}."
    text = f"Without adapting, {one} is first missed {listing(failing, most=_MOST_NAMED)}."
    if holding:
        text += f" {'All hold' if several else 'It holds'} {listing(holding, most=_MOST_NAMED)}."
    return text


def _range_of_models(tipping: facts.Tipping) -> str:
    if tipping.climate_models < 2 or tipping.earliest is None:
        return ""
    latest = tipping.latest or f"beyond {tipping.last_year}"
    which = "for eight in ten of" if tipping.climate_models >= 10 else "over"
    return f" ({tipping.earliest} to {latest} {which} the {tipping.climate_models} climate models)"


def why(loss: facts.LossByCause) -> str:
    harming = {_CAUSES[cause][0]: share for cause, share in loss.causes.items() if share > 0}
    helping = {_CAUSES[cause][1]: -share for cause, share in loss.causes.items() if share < 0}
    whole = sum(harming.values())
    opening = (
        f"By {loss.year} under {loss.family}, the worsening of {targets.name(loss.target)} comes"
    )
    if len(harming) == 1:
        text = f"{opening} from {next(iter(harming))} alone."
    else:
        text = f"{opening} {listing(f'{percent(v / whole)} from {k}' for k, v in harming.items())}."
    for cause, share in helping.items():
        text += f" The change in {cause} wins back {percent(share / whole)} of it."
    return text


def _pathways(timeline: TimelineResult, money: Money) -> str:
    sentences = []
    if shared := facts.shared_step(timeline.pathways):
        every = "Every future that needs a measure" if shared.needless_in else "Every future"
        verb = "begins with" if shared.is_first else "begins in its own way, but comes to need"
        sentences.append(f"{every} {verb} {shared.option}: start it by {shared.start_by}.")
    elif len(timeline.pathways) > 1 and any(
        pathway.steps for pathway in timeline.pathways.values()
    ):
        sentences.append("No step is common to the futures.")
    hardest_first = [tipping.family for tipping in facts.tippings(timeline)]
    for family in hardest_first[:_MOST_NAMED]:
        sentences.append(f"Under {family}, {steps(timeline.pathways[family], money)}.")
    return " ".join(sentences)


def steps(pathway: Pathway, money: Money) -> str:
    clauses = []
    if pathway.steps:
        starts = (
            f"{step.option} by {step.start_by}"
            for step in sorted(pathway.steps, key=lambda s: s.start_by)
        )
        clauses.append(
            f"start {listing(starts)}, at a present cost of {money.text(pathway.present_cost)}"
        )
    for first, last in pathway.missed:
        years = f"in {first}" if first == last else f"from {first} to {last}"
        clauses.append(f"nothing that can be ready meets the target {years}")
    return "; ".join(clauses) or "nothing needs to be built"


def _timeline_chart(timeline: TimelineResult) -> Chart:
    shown = len(style.first_panels([target.purpose for target in timeline.targets])[0])
    caption = (
        "Year by year, without adapting. On the left, the median run, in a band that holds nine "
        "runs in ten. On the right, the share of the runs that meet the target."
    )
    if figures.has_dots(timeline):
        caption += " A dot marks the first year in which any target is missed."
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
    caption = "The first year in which a target is missed, with each measure alone."
    if any(tipping.climate_models > 1 for tipping in facts.tippings(timeline)):
        caption += " In brackets, the range of eight climate models in ten."
    return Grid(caption, ["Measure", *families], rows)


def _cell(tipping: facts.Tipping) -> str:
    def year(value: int | None) -> str:
        return f"after {tipping.last_year}" if value is None else str(value)

    if tipping.is_missed_from_the_start:
        return "already"
    if tipping.climate_models < 2 or tipping.earliest is None:
        return year(tipping.year)
    return f"{year(tipping.year)} ({year(tipping.earliest)} to {year(tipping.latest)})"


def _steps_table(timeline: TimelineResult, money: Money) -> Grid:
    table, rows = timeline.tables["pathway"], []
    for family in table["scenario"].unique():
        for number, step in enumerate(where(table, scenario=family).to_dict("records")):
            years = [str(step["start_by"]), str(step["in_service"])]
            cost = money.number(step["present_cost"])
            rows.append(["" if number else family, step["option"], *years, cost])
    head = ["Scenario", "Measure", "Start by", "In service", money.head("Present cost")]
    return Grid(f"The steps of each pathway, with costs as of {timeline.this_year}.", head, rows, 2)
