"""Targets in words."""

from collections.abc import Sequence

from climres.core.display_units import VOLUME, Values
from climres.core.errors import listing
from climres.core.glossary import TERMS
from climres.model.analyses.targets import BaselineTarget, Target
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import FLOOD, yearly_shares
from climres.model.reservoir.energy import ENERGIES
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report.words import (
    exact_percent,
    index_value,
    percent,
    purpose_in_words,
    purpose_name,
    short,
)

_PERIODS = {
    "time_reliability": "the months",
    "annual_reliability": "the years",
    "demand_month_reliability": "the months with demand",
}


def goal(target: Target) -> str:
    """Write "deliver at least 90% of the demand for irrigation"."""
    purpose = short(purpose_in_words(target.purpose), 40)
    is_a_demand = purpose_name(target.purpose) == target.purpose
    demand = f"the demand for {purpose}" if is_a_demand else purpose
    share = "all" if target.level == 1 else f"at least {exact_percent(target.settled_level)} of"
    if target.index == RESTRICTION_RATIO and target.level == 1:
        return "restrict supply no more often than its levels of service allow"
    if target.index in _PERIODS and target.purpose == FLOOD:
        return f"keep the flood reserve empty in {share} {_PERIODS[target.index]}"
    if target.index in _PERIODS:
        return f"meet {demand} in {share} {_PERIODS[target.index]}"
    if target.index == "planned_reliability" and target.purpose != FLOOD:
        return f"meet {demand}, as rationed, in {share} the months"
    if target.index == "volume_reliability" and target.purpose != FLOOD:
        return f"deliver {share} {demand}"
    if target.index in ENERGIES:
        kind = TERMS[target.index].title.lower()
        return f"generate at least {index_value(target.settled_level)} GWh of {kind} a year"
    bound = "at least" if target.sign > 0 else "at most"
    return f"hold {name(target)} to {bound} {result(target, target.settled_level)}"


def counts_idle_months(target: Target, scheme: Scheme) -> bool:
    """Whether the target's demand has months without any, which its index counts as met."""
    is_idle = any(0 in yearly_shares(d.shares) for d in scheme.demands if d.name == target.purpose)
    return is_idle and target.index in ("time_reliability", "planned_reliability")


def name(target: Target) -> str:
    if target.index == RESTRICTION_RATIO:
        return "the restriction ratio"
    if target.index in ENERGIES:
        return f"the yearly {TERMS[target.index].title.lower()}"
    return f"the {TERMS[target.index].title.lower()} of {short(purpose_in_words(target.purpose))}"


def in_display_units(index: str, metric: Values) -> Values:
    """Values of an index in the units of the report."""
    return VOLUME.of(metric) if index.endswith("_hm3") else metric


def value(target: Target, metric: float) -> str:
    """A value of the target's index."""
    return index_value(in_display_units(target.index, metric))


def result(target: Target, metric: float) -> str:
    """A value of the target's index with its unit. A share is in per cent."""
    if target.is_a_share:
        return exact_percent(metric)
    number = value(target, metric)
    if target.index in ENERGIES:
        return f"{number} GWh a year"
    if unit := {"months": "months", "hm3": VOLUME.unit}.get(target.index.rpartition("_")[2]):
        return f"{number.removesuffix('.00')} {unit}"
    return number


def in_words(
    targets: Sequence[Target], baseline: str = "the baseline ensemble's", with_chance: bool = False
) -> str:
    """Write "volume reliability of at least 90% for irrigation"."""
    phrases = []
    for target in targets:
        bound = "at least" if target.sign > 0 else "at most"
        text = f"{TERMS[target.index].title.lower()} of {bound} {_level(target)}"
        if target.index == RESTRICTION_RATIO and target.level == 1:
            text = "restrictions no more often than their levels of service allow"
        if with_chance:
            text += f" in {percent(target.chance)} of the runs"
        if isinstance(target, BaselineTarget):
            text += f" ({baseline})"
        phrases.append(text)
    return listing(phrases)


def _level(target: Target) -> str:
    if target.index in (*ENERGIES, RESTRICTION_RATIO):  # of the whole scheme, whatever the purpose
        return result(target, target.settled_level)
    return f"{result(target, target.settled_level)} for {purpose_in_words(target.purpose)}"
