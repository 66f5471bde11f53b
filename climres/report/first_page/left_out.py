"""What the first page says where its verdict rests on a part of the record."""

from dataclasses import replace

from climres.core.errors import counted, listing
from climres.model.ensembles.runs import OBSERVED, STANDARD
from climres.model.reservoir.description import FLOOD
from climres.report.blocks import Finding, FirstPage, verdict_of
from climres.study.outcome import Outcome


def with_what_is_left_out(page: FirstPage, outcome: Outcome) -> FirstPage:
    """The verdict itself says so, as it may be read alone."""
    drought, hidden_failures = outcome.left_out
    if drought:
        doubt = "But the worst drought on record is left out."
        text = f"The drought of {drought.span} lies outside the years that the verdict rests on."
        text += _on_the_whole_record(outcome)
    elif hidden_failures and outcome.inputs.sites and outcome.inputs.sites.records_hm3:
        doubt = "But a gap in the record may hide shortfalls."
        text = (
            "The lake starts afresh after each gap. With mean flows in the gaps, "
            f"{counted(hidden_failures, 'more month')} would fall short."
        )
    else:
        return page
    return replace(
        page,
        verdict=verdict_of(f"{page.verdict.text} {doubt}"),
        findings=[Finding("left_out", "Left out", text, is_essential=True), *page.findings],
    )


def _on_the_whole_record(outcome: Outcome) -> str:
    """A sentence, where the run `observed` has further months and fails."""
    observed, sites = outcome.inputs.observed_hm3, outcome.inputs.sites
    if outcome.indices is None or observed is None or sites is None:
        return ""
    if observed.size <= sites.steps.months.size:
        return ""
    run = list(outcome.indices["scenario"].values).index(OBSERVED)
    failures = outcome.indices["failure_months"].isel(run=run).sel(policy=STANDARD).to_series()
    short = [
        f"{purpose} falls short in {counted(months, 'month')}"
        for purpose, months in failures.items()
        if months > 0 and purpose != FLOOD
    ]
    return f" On the whole recorded flow, {listing(short, most=3)}." if short else ""
