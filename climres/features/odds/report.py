"""The report's section on how sure the results are."""

import math
from functools import partial

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.digits import NONE, fixed, number
from climres.core.errors import counted, listing
from climres.core.glossary import TERMS
from climres.features.odds import facts as odds
from climres.features.odds.run import OddsResult
from climres.model.analyses.analysis import ALL
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import STANDARD
from climres.model.reservoir.description import FLOOD
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report import style, targets
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Chart, Finding, Grid, Section
from climres.report.first_page.target_status import on_the_ensemble
from climres.report.rows import where
from climres.report.scenario_words import under
from climres.report.style import COMPARED
from climres.report.words import percent, purpose_name, span
from climres.study.outcome import Outcome

_SOURCES = {
    "climate": ("the choice of climate", style.PALETTE[0]),
    "stated_changes": ("the stated demands and capacity", style.PALETTE[4]),
    "hydrology": ("the catchment model", style.PALETTE[3]),
    "model_error": ("the model's error", style.PALETTE[5]),
    "record_length": ("the shortness of the record", style.PALETTE[1]),
    "variability": ("natural variability", style.PALETTE[2]),
    "interaction": ("their interplay", "#c9ced6"),
}
_LEAST_SPOKEN_SHARE = 0.005


def sections(outcome: Outcome) -> list[Section]:
    if (found := outcome.result(OddsResult)) is None:
        return []
    spread = where(found.tables["uncertainty"], policy=STANDARD)
    chances, ensemble = found.tables["targets"], found.ensemble
    part = Section("What are the odds?", basis=ENSEMBLE)
    for target in found.targets:
        part.findings.append(Finding("odds", "The odds", _odds(odds.chances(found, target))))
    if shares := odds.sources(outcome, found, found.targets[0]):
        part.findings.append(Finding("spread", "The spread", _spread(shares)))

    sources = found.tables["uncertainty_sources"].dropna()
    purposes, left_out = style.first_panels(list(dict.fromkeys(t.purpose for t in found.targets)))
    part.blocks.append(
        Chart(
            "uncertainty",
            "The main indices of each purpose that has a target, under the standard policy. A bar "
            f"holds nine runs in ten.{left_out}",
            partial(_ranges, spread=spread[spread["purpose"].isin(purposes)], found=found),
            1 + len(purposes) * max(0.19 * spread["scenario"].nunique() + 0.1, 0.8),
        )
    )
    for target in found.targets:
        table = where(chances, purpose=target.purpose, index=target.index, target=target.level)
        table = table.assign(cell=list(map(_chance, table["chance"], table["chance_error"])))
        table = table.pivot_table("cell", "scenario", "policy", "first", NONE, sort=False)
        rows = [[str(name), *row.values()] for name, row in table.to_dict("index").items()]
        caption = (
            f"The chance of {targets.in_words([target])}, by policy, with its standard error in "
            "points. Each is scored against its own demand."
        )
        part.blocks.append(Grid(caption, ["Scenario", *table.columns], rows))
    shown = sources[
        [
            any((t.purpose, t.index) == pair for t in found.targets)
            for pair in zip(sources["purpose"], sources["index"], strict=True)
        ]
    ]
    if not shown.empty:
        caption = "Where the spread over the futures comes from, as shares of the variance."
        if odds.stated_changes_carry_climate(outcome):
            caption += (
                " The share of the stated demands and capacity includes the change in climate "
                "between their horizons."
            )
        part.blocks.append(
            Chart(
                "uncertainty_sources",
                caption,
                partial(_sources, table=shown),
                1.1 + 0.3 * len(shown),
            )
        )
    part.methods.append(_method(ensemble))
    status = on_the_ensemble(outcome)
    if status and (main := odds.sources(outcome, found, status.target)):
        part.headlines.append(Finding("main_sources", "How sure", main_sources(main)))
    return [part]


def _method(ensemble: Ensemble) -> str:
    parts = ["every future"]
    if catchments := ensemble.basin.catchments:
        models = counted(len(catchments[0].in_use), "catchment model")
        parts.append(f"{counted(ensemble.basin.hydrologies, 'parameter set')} of {models}")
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


def _odds(fact: odds.Chances) -> str:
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


def _source_names(fact: odds.Sources) -> dict[str, str]:
    names = {source: words for source, (words, _) in _SOURCES.items()}
    if fact.stated_changes_carry_climate:
        names["climate"] = "the choice of climate where the demands and capacity are the same"
        names["stated_changes"] = "the horizon (its stated demands and capacity, with its climate)"
    return names


def main_sources(fact: odds.Sources) -> str:
    """The fewest that make up over half of the variance."""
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


def _spread(fact: odds.Sources) -> str:
    names = _source_names(fact)
    notable = {key: share for key, share in fact.shares.items() if share >= _LEAST_SPOKEN_SHARE}
    shares = listing(f"{percent(share)} from {names[key]}" for key, share in notable.items())
    return (
        f"Of the variance of {targets.name(fact.target)}, "
        f"{shares.replace(' from', ' comes from', 1)}."
    )


def _ranges(figure: Figure, spread: pd.DataFrame, found: OddsResult) -> None:
    purposes, names = spread["purpose"].unique(), list(spread["scenario"].unique())
    colours, entries = style.colours(names), dict[str, Artist]()
    aimed_at = {t.index: TERMS[t.index].title for t in found.targets if t.is_a_share}
    titles = dict(list((aimed_at | COMPARED).items())[: len(COMPARED)])
    for (purpose, index), axes in style.index_grid(figure, purposes, titles, names).items():
        rows = spread[(spread["purpose"] == purpose) & (spread["index"] == index)]
        for place, row in enumerate(rows.to_dict("records")):
            axes.plot(
                [row["p05"], row["p95"]],
                [place, place],
                color=colours[row["scenario"]],
                lw=4,
                solid_capstyle="butt",
            )
        (entries["median"],) = axes.plot(
            rows["p50"], range(len(rows)), "o", color=style.INK, mfc="white", ms=4
        )
        for target in found.targets:
            if (target.purpose, target.index) == (purpose, index):
                entries["target"] = axes.axvline(
                    target.level or 0, color=style.INK, lw=0.9, ls="--"
                )
        axes.set(xlim=(-0.04, 1.04))
    style.legend(figure, entries)


def _sources(figure: Figure, table: pd.DataFrame) -> None:
    axes, entries, left = figure.subplots(), {}, 0 * table["climate"]
    for key, (words, colour) in _SOURCES.items():
        if not table[key].gt(1e-9).any():
            continue
        entries[words] = axes.barh(
            range(len(table)), 100 * table[key], 0.7, 100 * left, color=colour
        )[0]
        left = left + table[key]
    labels = [
        f"{style.short(purpose_name(r['purpose']), 16)}, {TERMS[r['index']].title.lower()}: "
        f"{'all futures' if r['horizon'] == ALL else r['horizon']}"
        for r in table.to_dict("records")
    ]
    axes.set_yticks(range(len(table)), labels)
    axes.set(xlim=(0, 100), ylim=(len(table) - 0.4, -0.6), xlabel="Share of the variance (%)")
    style.legend(figure, entries)
