"""What the first page says where its verdict rests on a part of the record."""

from dataclasses import replace

from climres.model.ensembles.runs import OBSERVED, STANDARD
from climres.model.reservoir.description import FLOOD
from climres.report.blocks import Finding, FirstPage, verdict_of
from climres.report.facts import Fact, fact
from climres.study.outcome import Outcome


def with_what_is_left_out(page: FirstPage, outcome: Outcome) -> FirstPage:
    """The verdict itself says so, as it may be read alone."""
    drought, hidden_failures = outcome.left_out
    if drought:
        doubt = fact("worst_drought_left_out", "But the worst drought on record is left out.")
        said = [
            fact(
                "years_of_the_omitted_drought",
                "The drought of {span} lies outside the years that the verdict rests on.",
                span=drought.span,
            ),
            *_on_the_whole_record(outcome),
        ]
    elif hidden_failures and outcome.inputs.sites and outcome.inputs.sites.records_hm3:
        doubt = fact("gap_may_hide_shortfalls", "But a gap in the record may hide shortfalls.")
        said = [
            fact(
                "shortfalls_hidden_by_gaps",
                "The lake starts afresh after each gap, and with mean flows in the gaps "
                "{months:count more month} would fall short.",
                months=hidden_failures,
            )
        ]
    else:
        return page
    return replace(
        page,
        verdict=verdict_of(*page.verdict.facts, doubt),
        findings=[Finding("left_out", "Left out", said, is_essential=True), *page.findings],
    )


def _on_the_whole_record(outcome: Outcome) -> list[Fact]:
    """The purpose that fails most, where the run `observed` has further months."""
    observed, sites = outcome.inputs.observed_hm3, outcome.inputs.sites
    if outcome.indices is None or observed is None or sites is None:
        return []
    if observed.size <= sites.steps.months.size:
        return []
    run = list(outcome.indices["scenario"].values).index(OBSERVED)
    failures = outcome.indices["failure_months"].isel(run=run).sel(policy=STANDARD).to_series()
    failures = failures.drop(FLOOD, errors="ignore")
    if not failures.max() > 0:
        return []
    return [
        fact(
            "shortfalls_on_the_whole_record",
            "On the whole recorded flow, {purpose:purpose} falls short in {months:count month}.",
            purpose=failures.idxmax(),
            months=int(failures.max()),
        )
    ]
