"""The first page of a study that has a target, or a demand to meet."""

from collections.abc import Sequence

from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report import score_words
from climres.report.blocks import FirstPage, Grid, Section, Slot, verdict_of
from climres.report.first_page import figures, subject
from climres.report.first_page.from_sections import chart_for, findings_for
from climres.report.first_page.how_sure import how_sure
from climres.report.first_page.scenario_table import scenario_table
from climres.report.first_page.verdict import verdict
from climres.report.scorecard import Scorecard
from climres.study.outcome import Outcome

MOST_TARGETS, MOST_FUTURES = 3, 8
"""The room in the table. A study with more gets a section that has them all."""


def page(outcome: Outcome, card: Scorecard, sections: Sequence[Section]) -> FirstPage:
    most_at_risk = card.targets_by_risk()[0]
    shown = [card.present, *card.hardest_futures(MOST_FUTURES)]
    findings = findings_for(sections, Slot.WHEN) + findings_for(sections, Slot.FIX)
    chart = None
    if card.ensemble is None:
        if most_at_risk.index == RESTRICTION_RATIO:
            service = findings_for(sections, Slot.RESTRICTIONS)
        else:
            service = findings_for(sections, Slot.SERVICE)
            service = [f for f in service if f.about in (most_at_risk.purpose, "")]
        findings = service[:1] + (findings or findings_for(sections, Slot.BETTER_POLICY)[:1])
        findings += findings_for(sections, Slot.MARGIN)[:1] + findings_for(sections, Slot.FURTHER)
        chart = None if card.futures else chart_for(sections, Slot.SERVICE)
    return FirstPage(
        subject=subject.scheme_in_words(outcome),
        verdict=verdict_of(*verdict(outcome, card)),
        table=_table(outcome, card, shown),
        chart=chart or figures.by_scenario(card, most_at_risk, shown),
        findings=[*findings, how_sure(outcome, card, sections)],
    )


def _table(outcome: Outcome, card: Scorecard, scenarios: list[str]) -> Grid:
    at_risk = card.targets_by_risk()[:MOST_TARGETS]
    cells = {
        score_words.heading(card, target, outcome.inputs.scheme): {
            name: score_words.cell(card, target, name) for name in scenarios
        }
        for target in card.scores
        if target in at_risk
    }
    caption = score_words.caption(card)
    caption += score_words.definitions(at_risk)
    if len(at_risk) < len(card.scores):
        kind = "targets" if card.is_stated else "demands"
        caption += f" These are the {len(at_risk)} {kind} most at risk, of {len(card.scores)}."
    if len(scenarios) < len(card.scenarios):
        caption += f" These are the {len(scenarios) - 1} hardest futures, of {len(card.futures)}."
    texts = {head: {name: text for name, (text, _) in by.items()} for head, by in cells.items()}
    said = [stated for by_scenario in cells.values() for _, stated in by_scenario.values()]
    return scenario_table(outcome, caption, texts, said)
