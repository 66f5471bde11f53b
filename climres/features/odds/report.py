"""The report's section on how sure the results are."""

from functools import partial

from climres.core.digits import NONE, number
from climres.core.errors import counted, listing
from climres.features.odds import facts, figures, findings
from climres.features.odds.run import OddsResult
from climres.model.analyses.targets import Target
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import STANDARD
from climres.report import style, targets
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Caution, Chart, Column, Finding, Grid, Section
from climres.report.facts import SAMPLING_ERROR, Chance
from climres.report.rows import where
from climres.study.outcome import Outcome

CAUTIONS = (
    Caution(
        100,
        ["reshuffled_years"],
        "The runs only reshuffle the recorded years, so the chances may be too hopeful.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (odds := outcome.result(OddsResult)) is None:
        return []
    if not odds.gives_odds:
        return [Section("What are the odds?", ["Each scenario is run once, which gives no odds."])]
    section = Section("What are the odds?", methods=[_method(odds.ensemble)], basis=ENSEMBLE)
    for place, target in enumerate(odds.targets):
        said = findings.of_a_target(odds, target)
        section.findings.append(
            Finding("odds", "The odds", said, target.purpose, table=f"chances_{place}")
        )
    if sources := facts.sources(odds, odds.targets[0]):
        said = findings.largest_sources(sources, len(odds.ensemble.scenarios) - 1)
        section.findings.append(Finding("spread", "The spread", said, table="uncertainty_sources"))
    section.blocks = [
        _ranges_chart(odds),
        *(_chances_table(odds, target, place) for place, target in enumerate(odds.targets)),
        *_sources_chart(odds),
    ]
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


def _chances_table(odds: OddsResult, target: Target, place: int) -> Grid:
    table = where(
        odds.tables["targets"], purpose=target.purpose, index=target.index, target=target.level
    )
    table = table.assign(
        cell=[str(Chance(*pair)) for pair in table[["chance", "chance_error"]].to_numpy()]
    )
    table = table.pivot_table("cell", "scenario", "policy", "first", NONE, sort=False)
    rows = [[str(name), *row.values()] for name, row in table.to_dict("index").items()]
    caption = (
        f"The chance to {targets.goal(target)}, by policy. Each policy is scored against its own "
        f"demand. {SAMPLING_ERROR}"
    )
    meaning = "the share of the runs that meet the target, under that policy"
    head = ["Scenario", *(Column(policy, meaning) for policy in table.columns)]
    return Grid(caption, head, rows, name=f"chances_{place}")


def _sources_chart(odds: OddsResult) -> list[Chart]:
    """The figure for the indices that have a target, or none if they have no spread."""
    sources = odds.tables["uncertainty_sources"].dropna()
    aimed_at = {(target.purpose, target.index) for target in odds.targets}
    shown = sources[
        [pair in aimed_at for pair in zip(sources["purpose"], sources["index"], strict=True)]
    ]
    if shown.empty:
        return []
    caption = "Where the spread between the runs comes from, as shares of the variance."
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
            "year's weather is drier than the driest on record. "
        )
    elif ensemble.sampling.resample:
        text += (
            "The traces have long memory, hold droughts beyond the record, and differ in their "
            "mean as far as so short a record leaves that open. "
        )
        if ensemble.basin.carries_model_error:
            text += "They carry the model's error, and the baseline keeps the recorded mean flow. "
    return text + "A chance is a share of the runs. No scenario has a probability."
