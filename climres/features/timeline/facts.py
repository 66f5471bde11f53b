"""When the targets stop being met, and which step every pathway shares."""

import math
from dataclasses import dataclass

import pandas as pd

from climres.features.timeline.run import TimelineResult
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.pathway import Pathway
from climres.report.rows import where


@dataclass(frozen=True)
class Tipping:
    """When one family first misses a target. A year is None where the targets hold to the end."""

    family: str
    year: int | None
    earliest: int | None
    latest: int | None
    """These two span the tipping years of eight climate models in ten."""
    first_year: int
    last_year: int
    climate_models: int

    @property
    def is_missed_from_the_start(self) -> bool:
        return self.year == self.first_year


def tippings(timeline: TimelineResult, option: str = NONE) -> list[Tipping]:
    """Each family's tipping year: the earliest first, and of equals that with the least chance."""
    by_year, families = timeline.tables["timeline"], []
    for row in where(timeline.tables["tipping_years"], option=option).to_dict("records"):
        family, last_year = row["scenario"], row["last_year"]
        year, earliest, latest = (
            None if pd.isna(row[name]) else int(row[name])
            for name in ("year", "earliest", "latest")
        )
        first_year = int(by_year["year"].min())
        models = len(timeline.ensemble.scenarios[f"{family}-{last_year}"])
        families.append(Tipping(family, year, earliest, latest, first_year, last_year, models))

    def urgency(tipping: Tipping) -> tuple[float, float]:
        at_the_end = where(by_year, scenario=tipping.family, year=tipping.last_year)
        return tipping.year or math.inf, at_the_end["chance"].min()

    return sorted(families, key=urgency)


def shared_first_steps(pathways: dict[str, Pathway]) -> list[str]:
    """The measures that every pathway with steps starts first. It takes two such pathways."""
    firsts = [set(first_steps(pathway)) for pathway in pathways.values() if pathway.steps]
    return sorted(set.intersection(*firsts)) if len(firsts) > 1 else []


def first_steps(pathway: Pathway) -> list[str]:
    """The measures that must be started soonest."""
    soonest = min(step.start_by for step in pathway.steps)
    return [step.option for step in pathway.steps if step.start_by == soonest]
