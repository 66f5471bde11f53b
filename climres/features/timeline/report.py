"""The report's section on when the targets stop being met, and on the pathway."""

from functools import partial

import pandas as pd

from climres.core.errors import listing
from climres.features.options.package_report import in_words
from climres.features.options.run import OptionsResult
from climres.features.timeline import facts, figures
from climres.features.timeline.run import TimelineResult
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.pathway import Pathway
from climres.report import style, targets
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Chart, Finding, Grid, Section
from climres.report.money import Money
from climres.report.rows import where
from climres.report.words import percent
from climres.study.outcome import Outcome

_CAUSES = {"climate": "the climate", "demand": "the demand", "silt": "lost capacity"}
_MOST_NAMED = 4


def sections(outcome: Outcome) -> list[Section]:
    if (found := outcome.result(TimelineResult)) is None:
        return []
    tippings, money = facts.tippings(found), Money.of(outcome.study)
    title = "When does it fail" + (", and what must be built by when?" if found.pathways else "?")
    part = Section(title, basis=ENSEMBLE)
    aim = f"The aim is {targets.in_words(found.targets, with_chance=True)}."
    part.findings.append(
        Finding("when_it_fails", "When it fails", f"{when(tippings, len(found.targets) > 1)} {aim}")
    )
    if (loss := facts.loss(found)) and tippings[0].year:
        part.findings.append(Finding("causes", "Why", why(loss)))
    part.blocks += [_chart(found), _tipping_years(found, outcome)]
    if any(pathway.steps or pathway.missed for pathway in found.pathways.values()):
        part.findings.append(Finding("pathway", "The pathway", _pathways(found, money)))
    if any(pathway.steps for pathway in found.pathways.values()):
        part.blocks += [_map(found), _steps_table(found, money)]
    part.methods.append(
        "Timeline: each year is the ensemble under that year's climate, demands and capacity. "
        f"These run in straight lines from the baseline, in {tippings[0].first_year}, through the "
        "horizons, and never beyond the last. With this_year, the demands and capacity move only "
        "from then on. No year hands its storage on to the next decade. "
        "The tipping year is the first in which a target is missed; its range holds eight climate "
        "models in ten. A cause's part of the loss is what it adds, as the mean over every order "
        "of the three. Demand that grows with warming counts as demand."
    )
    if found.pathways:
        part.methods.append(
            f"The pathway has the least present cost, counted from {found.this_year}. A measure is "
            "charged its yearly cost from its first year of service through the last horizon. It "
            "comes in the last year that will do, on the search's traces, with no margin."
        )
    return [part]


def when(tippings: list[facts.TippingFacts], several: bool) -> str:
    """`several` tells whether the study has more than one target."""
    one, each = ("a target", "every target") if several else ("the target", "the target")
    if all(fact.is_missed_from_the_start for fact in tippings):
        return f"Without adapting, {one} is missed already in the recorded climate."
    failing = [f"in {f.year} under {f.family}{_range(f)}" for f in tippings if f.year is not None]
    holding = [f"through {f.last_year} under {f.family}{_range(f)}" for f in tippings if not f.year]
    if not failing:
        return f"Without adapting, {each} holds {listing(holding, most=_MOST_NAMED)}."
    text = f"Without adapting, {one} is first missed {listing(failing, most=_MOST_NAMED)}."
    if holding:
        text += f" {'All hold' if several else 'It holds'} {listing(holding, most=_MOST_NAMED)}."
    return text


def _range(fact: facts.TippingFacts) -> str:
    if fact.climate_models < 2 or fact.earliest is None:
        return ""
    latest = fact.latest or f"beyond {fact.last_year}"
    which = "for eight in ten of" if fact.climate_models >= 10 else "over"
    return f" ({fact.earliest} to {latest} {which} the {fact.climate_models} climate models)"


def why(loss: facts.LossByCause) -> str:
    causes = {_CAUSES[cause]: share for cause, share in loss.causes.items()}
    harming = {words: share for words, share in causes.items() if share > 0}
    helping = [words for words, share in causes.items() if share < 0]
    opening = (
        f"By {loss.year} under {loss.family}, the worsening of {targets.name(loss.target)} comes"
    )
    if len(harming) == 1:
        text = f"{opening} from {next(iter(harming))} alone."
    else:
        whole = sum(harming.values())
        text = f"{opening} {listing(f'{percent(v / whole)} from {k}' for k, v in harming.items())}."
    for words in helping:
        won_back = percent(-causes[words] / sum(harming.values()))
        text += f" The change in {words.removeprefix('lost ')} wins back {won_back} of it."
    return text


def _pathways(found: TimelineResult, money: Money) -> str:
    sentences = []
    if shared := facts.shared_step(found.pathways):
        every = "Every future that needs a measure" if shared.needless_in else "Every future"
        verb = "begins with" if shared.is_first else "begins in its own way, but comes to need"
        sentences.append(f"{every} {verb} {shared.option}: start it by {shared.start_by}.")
    elif len(found.pathways) > 1 and any(pathway.steps for pathway in found.pathways.values()):
        sentences.append("No step is common to the futures.")
    hardest_first = [fact.family for fact in facts.tippings(found)]
    for family in hardest_first[:_MOST_NAMED]:
        sentences.append(f"Under {family}, {steps(found.pathways[family], money)}.")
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


def _chart(found: TimelineResult) -> Chart:
    shown = len(style.first_panels([target.purpose for target in found.targets])[0])
    caption = (
        "Year by year, without adapting. On the left, the median run, in a band that holds nine "
        "runs in ten. On the right, the share of the runs that meet the target."
    )
    if figures.has_dots(found):
        caption += " A dot marks the first year in which any target is missed."
    draw = partial(figures.by_year, found=found, shown=shown)
    return Chart("timeline", caption, draw, 0.8 + 2 * shown)


def _map(found: TimelineResult) -> Chart:
    rows = sum(1 + len(pathway.steps) for pathway in found.pathways.values())
    caption = (
        "The pathway of each future. The line follows the scheme as it is until that would miss "
        "the target, and then moves to the next measure, which adds to those before."
    )
    height = 0.8 + 0.45 * len(found.pathways) + 0.3 * rows
    return Chart("pathway", caption, partial(figures.pathways, found=found), height)


def _tipping_years(found: TimelineResult, outcome: Outcome) -> Grid:
    table, adaptation = found.tables["tipping_years"], outcome.result(OptionsResult)
    families, rows = list(table["scenario"].unique()), []
    for option in table["option"].unique():
        label = "not adapting" if option == NONE else option
        if (
            adaptation
            and adaptation.packages
            and option in adaptation.packages.listed
            and option != NONE
        ):
            label = in_words(adaptation.packages.listed[option], adaptation)
        by_family = {fact.family: fact for fact in facts.tippings(found, option)}
        rows.append([label, *(_cell(by_family[family]) for family in families)])
    caption = "The first year in which a target is missed, with each measure alone."
    if any(fact.climate_models > 1 for fact in facts.tippings(found)):
        caption += " In brackets, the range of eight climate models in ten."
    return Grid(caption, ["Measure", *families], rows)


def _cell(fact: facts.TippingFacts) -> str:
    def year(value: int | None) -> str:
        return f"after {fact.last_year}" if value is None else str(value)

    if fact.is_missed_from_the_start:
        return "already"
    if fact.climate_models < 2 or fact.earliest is None:
        return year(fact.year)
    return f"{year(fact.year)} ({year(fact.earliest)} to {year(fact.latest)})"


def _steps_table(found: TimelineResult, money: Money) -> Grid:
    table: pd.DataFrame = found.tables["pathway"]
    rows = []
    for family in table["scenario"].unique():
        for place, step in enumerate(where(table, scenario=family).to_dict("records")):
            years = [str(step["start_by"]), str(step["in_service"])]
            rows.append(
                [
                    "" if place else family,
                    step["option"],
                    *years,
                    money.number(step["present_cost"]),
                ]
            )
    head = ["Scenario", "Measure", "Start by", "In service", money.head("Present cost")]
    return Grid(f"The steps of each pathway, with costs as of {found.this_year}.", head, rows, 2)
