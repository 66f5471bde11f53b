"""The report's table of all the targets."""

from climres.report import score_words
from climres.report.basis import ENSEMBLE, RECORD
from climres.report.blocks import Column, Grid, Section
from climres.report.first_page.targets import MOST_FUTURES, MOST_TARGETS
from climres.report.scorecard import scorecard_of
from climres.study.outcome import Outcome


def sections(outcome: Outcome) -> list[Section]:
    card = scorecard_of(outcome)
    if card is None or (len(card.scores) <= MOST_TARGETS and len(card.futures) <= MOST_FUTURES):
        return []
    rows, said = [], []
    for target in card.scores:
        for scenario in card.scenarios:
            text, stated = score_words.cell(card, target, scenario)
            heading = score_words.heading(card, target, outcome.inputs.scheme)
            rows.append([str(heading) if scenario == card.present else "", scenario, text])
            said.append(stated)
    result = Column("Result", "what the target's index comes to, or its chance in an ensemble")
    head = ["Target" if card.is_stated else "Demand", "Scenario", result]
    table = Grid(
        score_words.caption(card) + score_words.definitions(card.scores),
        head,
        rows,
        labels=2,
        facts=said,
    )
    title = "Is each target met?" if card.is_stated else "Is each demand met?"
    return [Section(title, [table], basis=ENSEMBLE if card.ensemble else RECORD)]
