"""The timeline's figure takes the place of page one's."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from climres.features.timeline import figures
from climres.features.timeline.run import TimelineResult
from climres.report import targets
from climres.report.blocks import Chart, FirstPage, Section
from climres.report.first_page.figures import NAME
from climres.report.scorecard import scorecard_of
from climres.study.outcome import Outcome


def amended(page: FirstPage, outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    if (timeline := outcome.result(TimelineResult)) is None:
        return page
    if (card := scorecard_of(outcome)) is None or card.ensemble is None:
        return page
    target = card.targets_by_risk()[0]
    caption = f"The chance to {targets.goal(target)}, year by year, if nothing is done."
    caption += " The change is taken to run steadily from the middle of the record."
    if figures.has_dots(timeline):
        which = "any target" if len(card.scores) > 1 else "it"
        caption += f" A dot marks the first year after the record in which {which} is missed."
    draw = partial(figures.chance_by_year, timeline=timeline, target=target)
    return replace(page, chart=Chart(NAME, caption, draw, 2.2))
