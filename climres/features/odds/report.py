"""The report's section on how sure the results are."""

import math
from functools import partial

from climres.core.digits import NONE, fixed, number
from climres.core.errors import counted, listing
from climres.features.odds import facts, figures
from climres.features.odds.run import OddsResult
from climres.model.analyses.targets import Target
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import STANDARD
from climres.model.reservoir.description import FLOOD
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report import style, targets
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Caution, Chart, Finding, Grid, Section, Slot
from climres.report.first_page.target_status import on_the_ensemble
from climres.report.rows import where
from climres.report.scenario_words import under
from climres.report.words import percent, span
from climres.study.outcome import Outcome

_LEAST_NAMED_SHARE = 0.005

CAUTIONS = (
    Caution(
        100,
        ["reshuffled_years"],
        "The runs hold no drought beyond those on record, so the chances are too hopeful.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (odds := outcome.result(OddsResult)) is None:
        return []
    section = Section("What are the odds?", methods=[_method(odds.ensemble)], basis=ENSEMBLE)
    for target in odds.targets:
        chances = facts.chances(odds, target)
        section.findings.append(
            Finding("odds", "The odds", _odds(chances), target.purpose, chances.numbers)
        )
    if sources := facts.sources(odds, odds.targets[0]):
        section.findings.append(
            Finding("spread", "The spread", _spread(sources), numbers=sources.shares)
        )
    section.blocks = [
        _ranges_chart(odds),
        *(_chances_table(odds, target) for target in odds.targets),
        *_sources_chart(odds),
    ]
    status = on_the_ensemble(outcome)
    if status and (sources := facts.sources(odds, status.target)):
        text, slots = _main_sources(sources), {Slot.SPREAD: 1}
        section.headlines.append(
            Finding("spread", "How sure", text, numbers=sources.shares, slots=slots)
        )
    return [section]


def _ranges_chart(odds: OddsResult) -> Chart:
    spread = where(odds.tables["uncertainty"], policy=STANDARD)
    purposes, left_out = style.first_panels(list(dict.fromkeys(t.purpose for t in odds.targets)))
    return Chart(
        "uncertainty",
        "The main indices of each purpose that has a target, under the standard policy. A bar "
        f"holds nine runs in ten.{left_out}",
        partial(
            figures.ranges, spread=spread[spread["purpose"].isin(purposes)], targets=odds.targets
        ),
        1 + len(purposes) * max(0.19 * spread["scenario"].nunique() + 0.1, 0.8),
    )


def _chances_table(odds: OddsResult, target: Target) -> Grid:
    table = where(
        odds.tables["targets"], purpose=target.purpose, index=target.index, target=target.level
    )
    table = table.assign(cell=list(map(_chance, table["chance"], table["chance_error"])))
    table = table.pivot_table("cell", "scenario", "policy", "first", NONE, sort=False)
    rows = [[str(name), *row.values()] for name, row in table.to_dict("index").items()]
    caption = (
        f"The chance of {targets.in_words([target])}, by policy, with its standard error in "
        "points. Each is scored against its own demand."
    )
    return Grid(caption, ["Scenario", *table.columns], rows)


def _sources_chart(odds: OddsResult) -> list[Chart]:
    """The figure for the indices that have a target, or none if they have no spread."""
    sources = odds.tables["uncertainty_sources"].dropna()
    aimed_at = {(target.purpose, target.index) for target in odds.targets}
    shown = sources[
        [pair in aimed_at for pair in zip(sources["purpose"], sources["index"], strict=True)]
    ]
    if shown.empty:
        return []
    caption = "Where the spread over the futures comes from, as shares of the variance."
    if facts.stated_changes_carry_climate(odds.ensemble):
        caption += (
            " The share of the stated demands and capacity includes the change in climate "
            "between their horizons."
        )
    draw = partial(figures.sources, table=shown)
    return [Chart("uncertainty_sources", caption, draw, 1.1 + 0.3 * len(shown))]


def _method(ensemble: Ensemble) -> str:
    parts = ["every future"]
    if catchments := ensemble.basin.catchments:
        models = counted(len(catchments[0].in_use), "catchment model")
        parts.append(f"{counted(ensemble.basin.runoff_models, 'parameter set')} of {models}")
    traces = "the record itself"
    if ensemble.sampling.resample:
        traces = (
            f"{counted(ensemble.sampling.traces, 'generated trace')} of "
            f"{number(ensemble.traces.years, 2)} years, the same for every scenario and policy"
        )
    text = f"Uncertainty: {counted(ensemble.members, 'run')}, from {listing([*parts, traces])}. "
    if ensemble.sampling.generator == "reshuffle":
        text += (
            "The traces reorder the record's water years and keep their persistence, so no single "
            "year is drier than the driest on record. "
        )
    elif ensemble.sampling.resample:
        text += (
            "The traces have long memory, hold droughts beyond the record, and differ in their "
            "mean as far as so short a record leaves that open. "
        )
        if ensemble.basin.carries_model_error:
            text += "They carry the model's error, and the baseline keeps the recorded mean flow. "
    return text + "A chance is a share of the runs. No scenario has a probability."


def _chance(chance: float, error: float) -> str:
    return f"{percent(chance)} ± {_points(error)}" if math.isfinite(error) else percent(chance)


def _points(error: float) -> str:
    return fixed(100 * error, 1)


def _odds(fact: facts.Chances) -> str:
    aim = targets.in_words([fact.target])
    text = f"The chance of {aim} is {percent(fact.baseline)} in the baseline"
    if fact.futures:
        place = "in the futures" if len(fact.futures) > 1 else f"under {next(iter(fact.futures))}"
        shares = span(min(fact.futures.values()), max(fact.futures.values()), percent)
        text += f", and {shares} {place}"
    if math.isfinite(fact.largest_error):
        text += f", give or take {_points(fact.largest_error)} points of sampling error"
    text += "."
    if (band := fact.worst) and fact.target.index != RESTRICTION_RATIO:
        runs = "nine runs in ten give"
        if band.is_whole_range:
            runs = "the one run gives" if band.runs == 1 else f"the {band.runs} runs give"
        if band.scenario in fact.undefined:
            runs = f"where the index is defined, {runs}"
        values = span(band.low, band.high, partial(targets.value, fact.target))
        text += f" {under(band.scenario)}, {runs} {values}."
    if fact.undefined:
        places = (
            f"{percent(share)} of the runs of {name}" for name, share in fact.undefined.items()
        )
        occasion = "flood" if fact.target.purpose == FLOOD else "demand"
        text += f" There is no {occasion} in {listing(places, most=4)}; those count as met."
    return text


def _source_names(fact: facts.Sources) -> dict[str, str]:
    names = dict(facts.SOURCES)
    if fact.stated_changes_carry_climate:
        names["climate"] = "the choice of climate where the demands and capacity are the same"
        names["stated_changes"] = "the horizon (its stated demands and capacity, with its climate)"
    return names


def _main_sources(fact: facts.Sources) -> str:
    """A sentence on the fewest sources that make up over half of the variance."""
    names, main, total = _source_names(fact), [], 0.0
    if fact.stated_changes_carry_climate:
        names |= {
            "climate": "the choice of climate at one horizon",
            "stated_changes": "the horizon",
        }
    for source in sorted(fact.shares, key=fact.shares.__getitem__, reverse=True):
        if total <= 0.5:
            main.append(f"{names[source]} ({percent(fact.shares[source])})")
            total += fact.shares[source]
    return f"Most of the spread between the runs comes from {listing(main)}."


def _spread(fact: facts.Sources) -> str:
    names = _source_names(fact)
    notable = {key: share for key, share in fact.shares.items() if share >= _LEAST_NAMED_SHARE}
    shares = listing(
        f"{percent(share)} {'from' if number else 'comes from'} {names[source]}"
        for number, (source, share) in enumerate(notable.items())
    )
    return f"Of the variance of {targets.name(fact.target)}, {shares}."
