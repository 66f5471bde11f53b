"""How the inflow and the climate change, in words."""

import xarray as xr

from climres.core.calendar import monthly_means
from climres.core.compiled import Floats
from climres.core.display_units import VOLUME
from climres.core.errors import listing
from climres.model.ensembles.runs import BASELINE
from climres.model.reservoir.indices import ratio
from climres.report.inflow_facts import BesidesClimate, InflowFacts, Vote
from climres.report.scenarios import RunsByScenario
from climres.report.words import percent, signed_percent, span


def change_in_words(
    facts: InflowFacts, present: str = "The baseline inflow", most_named: int = 12
) -> str:
    yearly, change = facts.yearly_hm3, facts.change_pct
    text = f"{present} is {VOLUME.text(yearly.present)} a year."
    if not change.futures:  # the baseline has no inflow to compare with
        return text

    def at(names: list[str]) -> str:
        volume = VOLUME.text(yearly.futures[names[0]])
        place = listing(names, most=most_named)
        return f"{signed_percent(change.futures[names[0]])} under {place} ({volume})"

    if len(change.futures) == 1:
        return f"{text} It changes by {at(change.lowest)}."
    if change.direction:
        subject = "By the median of the climate models, it" if facts.votes else "It"
        text += f" {subject} {change.direction} in every future."
    if signed_percent(change.low) == signed_percent(change.high):
        return f"{text} The change is about {signed_percent(change.low)} in each future."
    return f"{text} The change runs from {at(change.highest)} to {at(change.lowest)}."


def vote(fact: Vote) -> str:
    if not (fact.less or fact.more):
        return f"Under {fact.scenario}, none of the {fact.models} changes the inflow."
    count, side = (fact.less, "less") if fact.less >= fact.more else (fact.more, "more")
    limits = span(fact.lowest_pct, fact.highest_pct, signed_percent)
    return (
        f"Under {fact.scenario}, {count} of {fact.models} give {side} inflow; their changes are "
        f"{limits}."
    )


def climate_change(scenarios: RunsByScenario, inflows: xr.Dataset) -> list[tuple[Floats, Floats]]:
    """Monthly means of temperature and of precipitation: every run's, and the baseline's."""
    names = ("temp_c" if "temp_c" in inflows else "warming_c", "precip_mm")
    means = (monthly_means(inflows[name], inflows["time"]) for name in names)
    return [(by_run, scenarios.central(by_run, BASELINE)) for by_run in means]


def yearly_climate_change(scenarios: RunsByScenario, inflows: xr.Dataset) -> tuple[Floats, Floats]:
    """Each run's warming in °C, and its change in precipitation in %."""
    (temp, temp_before), (precip, precip_before) = climate_change(scenarios, inflows)
    return (temp - temp_before).mean(axis=1), 100 * (ratio(precip.sum(1), precip_before.sum()) - 1)


def also_changed(fact: BesidesClimate, most_named: int) -> str:
    """Write "the demand of town and the capacity". It is blank where only the climate changes."""
    changed = [f"the demand of {listing(fact.demands, most=most_named)}"] if fact.demands else []
    if fact.capacity:
        changed.append("the capacity")
    return " and ".join(changed)


def where_silt_settles(fact: BesidesClimate) -> str:
    """A sentence, where a lake that has dead storage silts up."""
    if fact.silt_in_dead_storage is None:
        return ""
    if not fact.silt_in_dead_storage:
        return " All the silt is assumed to take active storage, and none dead storage."
    return f" {percent(fact.silt_in_dead_storage)} of the silt is assumed to go to dead storage."
