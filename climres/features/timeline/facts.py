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
class TippingFacts:
    """Of one family of scenarios. A year is None where the targets hold to the end."""

    family: str
    year: int | None
    earliest: int | None
    latest: int | None
    first_year: int
    last_year: int
    climate_models: int

    @property
    def is_missed_from_the_start(self) -> bool:
        return self.year == self.first_year


@dataclass(frozen=True)
class LossByCause:
    """Of one target's index, from the baseline to the last horizon."""

    family: str
    year: int
    target: Target
    shares: dict[str, float]
    """By cause, the largest first. One that helps is below 0."""

    @property
    def causes(self) -> dict[str, float]:
        """The shares that are large enough to name."""
        return {cause: share for cause, share in self.shares.items() if abs(share) >= 0.005}


@dataclass(frozen=True)
class SharedStep:
    option: str
    start_by: int
    """In the pathway that needs it soonest."""
    is_first: bool
    """Whether every pathway that needs a measure begins with it."""
    needless_in: list[str]
    """The families that need no measure at all."""


def tippings(found: TimelineResult, option: str = NONE) -> list[TippingFacts]:
    """The earliest first; of equals, that with the least chance at its end."""
    facts = []
    for row in where(found.tables["tipping_years"], option=option).to_dict("records"):
        years = [None if pd.isna(row[n]) else int(row[n]) for n in ("year", "earliest", "latest")]
        facts.append(
            TippingFacts(
                family=row["scenario"],
                year=years[0],
                earliest=years[1],
                latest=years[2],
                first_year=int(found.tables["timeline"]["year"].min()),
                last_year=row["last_year"],
                climate_models=len(
                    found.ensemble.scenarios[f"{row['scenario']}-{row['last_year']}"]
                ),
            )
        )

    def ease(fact: TippingFacts) -> tuple[float, float]:
        at_the_end = where(found.tables["timeline"], scenario=fact.family, year=fact.last_year)
        return fact.year or math.inf, at_the_end["chance"].min()

    return sorted(facts, key=ease)


def loss(found: TimelineResult) -> LossByCause | None:
    """In the family that fails first, for the target that is then farthest off."""
    first = tippings(found)[0]
    at_the_end = where(found.tables["timeline"], scenario=first.family, year=first.last_year)
    margins = at_the_end["chance"].to_numpy() - [target.chance for target in found.targets]
    target = found.targets[int(margins.argmin())]
    rows = where(
        found.tables["timeline_causes"],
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
