"""When the targets stop being met, why, and which step every pathway shares."""

import math
from dataclasses import dataclass

import pandas as pd

from climres.features.timeline.run import TimelineResult
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.pathway import Pathway, Step
from climres.model.analyses.targets import Target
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

    @property
    def numbers(self) -> dict[str, float]:
        years = {"year": self.year, "earliest": self.earliest, "latest": self.latest}
        return {name: year for name, year in years.items() if year is not None}


@dataclass(frozen=True)
class LossByCause:
    """What makes one target's index worse, from the baseline to the last horizon."""

    family: str
    year: int
    target: Target
    shares: dict[str, float]
    """Each cause's share of the loss, the largest first. A cause that helps is below 0."""

    @property
    def causes(self) -> dict[str, float]:
        """The shares that are large enough to name."""
        return {cause: share for cause, share in self.shares.items() if abs(share) >= 0.005}


@dataclass(frozen=True)
class SharedStep:
    """A measure that every pathway takes."""

    option: str
    start_by: int
    """The year to start it, in the pathway that needs it soonest."""
    is_first: bool
    """Whether every pathway that needs a measure begins with it."""
    needless_in: list[str]
    """The families that need no measure at all."""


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


def loss(timeline: TimelineResult) -> LossByCause | None:
    """The causes in the family that fails first, for the target that ends farthest off."""
    first = tippings(timeline)[0]
    at_the_end = where(timeline.tables["timeline"], scenario=first.family, year=first.last_year)
    margins = at_the_end["chance"].to_numpy() - [target.chance for target in timeline.targets]
    target = timeline.targets[int(margins.argmin())]
    rows = where(
        timeline.tables["timeline_causes"],
        scenario=first.family,
        purpose=target.purpose,
        index=target.index,
    )
    if rows["share"].isna().any():
        return None
    shares = dict(zip(rows["cause"], rows["share"], strict=True))
    return LossByCause(
        first.family, first.last_year, target, dict(sorted(shares.items(), key=lambda s: -s[1]))
    )


def shared_step(pathways: dict[str, Pathway]) -> SharedStep | None:
    """A first step of every pathway that has steps; or else a later one that all of them take."""
    needed = [pathway.steps for pathway in pathways.values() if pathway.steps]
    if len(pathways) < 2 or not needed:
        return None

    def first_of(steps: tuple[Step, ...]) -> set[str]:
        return {step.option for step in steps if step.in_service == steps[0].in_service}

    first = set.intersection(*map(first_of, needed))
    shared = first or set.intersection(*({step.option for step in steps} for steps in needed))
    if not shared:
        return None
    soonest = min(
        (s for steps in needed for s in steps if s.option in shared), key=lambda s: s.start_by
    )
    needless = [name for name, pathway in pathways.items() if not (pathway.steps or pathway.missed)]
    return SharedStep(soonest.option, soonest.start_by, bool(first), needless)
