"""The last finding of page one: what its table rests on, and what may flatter it."""

from collections.abc import Sequence

import numpy as np

from climres.model.ensembles.one_reservoir import LONE
from climres.model.ensembles.runs import STANDARD, runs_of
from climres.report.blocks import Finding, Section, Slot
from climres.report.facts import Fact, Span, Worded, fact
from climres.report.first_page import subject
from climres.report.first_page.from_sections import findings_for
from climres.report.inflow_findings import where_the_silt_settles
from climres.report.scenarios import RunsByScenario
from climres.report.scorecard import Scorecard
from climres.report.words import percent
from climres.study.outcome import Outcome

_FEWEST_RUNS = 10
_NOTABLE_BIAS_PCT = 10
_NOTABLE_SHARE_OF_INFLOW = 0.05


def how_sure(outcome: Outcome, card: Scorecard, sections: Sequence[Section]) -> Finding:
    said = _runs(outcome, card)
    if not card.futures:
        said.append(fact("no_future", "No future was tested."))
    for slot in (Slot.MODEL_FIT, Slot.SPREAD):
        said += [stated for offer in findings_for(sections, slot)[:1] for stated in offer.facts]
    said += _bias(outcome, card) + where_the_silt_settles(outcome)
    said += _starting_storage(outcome, card.present)
    return Finding("how_sure", "How sure", said + subject.left_out(outcome), is_essential=True)


def _runs(outcome: Outcome, card: Scorecard) -> list[Fact]:
    """On which runs the table rests."""
    if ensemble := card.ensemble:
        runs = [ensemble.members_of(futures) for futures in ensemble.scenarios.values()]
        if not ensemble.sampling.resample:
            return [
                fact(
                    "share_of_the_models",
                    "These are no true odds, as the runs differ only in their models and have no "
                    "drought beyond the record.",
                )
            ]
        if min(runs) < _FEWEST_RUNS:
            return [
                fact(
                    "too_few_runs",
                    "These are no true odds, as each is the share of only {runs} simulated runs.",
                    runs=Span(min(runs), max(runs)),
                )
            ]
        years = round(ensemble.traces.years)
        return [
            fact(
                "share_of_the_runs",
                "A chance is the share of {runs:,} simulated runs, each {years} years long, that "
                "meet the target.",
                runs=Span(min(runs), max(runs)),
                years=years,
            )
        ]
    if (indices := outcome.indices) is None:
        return []
    months = indices["months"].sel(policy=STANDARD).max("purpose").values
    years = round(RunsByScenario(runs_of(indices)).value(months, card.present) / 12)
    return [
        fact(
            "run_once",
            "One pass through {years:count year} gives no odds: a worse drought can come.",
            years=years,
        )
    ]


def _bias(outcome: Outcome, card: Scorecard) -> list[Fact]:
    """The largest bias of a modelled inflow, unless the ensemble keeps the recorded mean."""
    sites, ensemble = outcome.inputs.sites, card.ensemble
    if ensemble and ensemble.sampling.generator == "long_memory":
        return []
    biases = {}
    for site in sites.modelled if sites else ():
        if fits := outcome.calibrations_by_site[site]:
            by_model = [fit.skill["bias_pct"]["all"] for fit in fits.values()]
            biases[site] = float(np.mean(by_model))
    worst = max(biases, key=lambda site: abs(biases[site]), default=LONE)
    if not abs(bias_pct := biases.get(worst, 0)) >= _NOTABLE_BIAS_PCT:
        return []
    side = "above" if bias_pct > 0 else "below"
    return [
        fact(
            "modelled_inflow_is_off",
            "The modelled {site} is {bias_pct} the recorded flow.",
            site=Worded(worst, f"inflow at {worst}" if worst else "inflow"),
            bias_pct=Worded(bias_pct, f"{percent(abs(bias_pct) / 100)} {side}"),
        )
    ]


def _starting_storage(outcome: Outcome, present: str) -> list[Fact]:
    """A short run can live on the storage that it starts with."""
    if system := outcome.system:
        run = system.present
        used_hm3, inflow_hm3 = run.start_storage[0].sum() - run.storage[-1].sum(), run.inflow.sum()
    elif outcome.operations is not None:
        # Of several catchment models, the last run is their mean.
        last = np.flatnonzero(outcome.operations["scenario"].values == present)[-1]
        series = outcome.operations.isel(run=last).sel(policy=STANDARD)
        used_hm3 = float((series["start_storage_hm3"] - series["storage_hm3"]).sum())
        inflow_hm3 = float(series["inflow_hm3"].sum())
    else:
        return []
    if not used_hm3 > _NOTABLE_SHARE_OF_INFLOW * inflow_hm3 > 0:
        return []
    return [
        fact(
            "lives_on_its_start",
            "{scenario:Under}, the starting storage adds {share:percent} to the inflow of one pass "
            "through the record, which would not last.",
            scenario=present,
            share=used_hm3 / inflow_hm3,
        )
    ]
