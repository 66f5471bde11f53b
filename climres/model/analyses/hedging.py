"""The search for a hedging rule: a trigger for each month, and a ration below it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import calendar_months
from climres.core.compiled import Floats
from climres.model.analyses.option_sizes import SizeRange
from climres.model.analyses.search import Search, SizedOption
from climres.model.analyses.spread import median
from climres.model.analyses.targets import all_met
from climres.model.reservoir.dated import largest
from climres.model.reservoir.description import Hedging
from climres.model.reservoir.economics import Economics
from climres.model.reservoir.policy import Policy

_RATIONS = (0.9, 0.8, 0.7, 0.6, 0.5, 0.35)
_USUAL_RATION = 0.7
_TRIGGER_PCTS = (10, 25, 40, 55, 70, 85, 100)
_DRY_QUANTILE = 0.25


class Rule(NamedTuple):
    """A row of hedging.csv."""

    trigger: str
    """The trigger's shape: "level", "seasonal" or "none"."""
    ration: float
    dose: float
    demand_month_reliability: float
    volume_reliability: float
    vulnerability: float
    largest_shortfall_hm3: float
    squared_shortfall_hm3: float
    meets_target: bool


def search_hedging(search: Search, demand: str, most_pct: float, is_priced: bool) -> SizedOption:
    """The mildest rule that meets the targets, or else the best, with all that were tried.

    The best has the least squared shortfall: many small failures beat a few deep ones. Where the
    dose `is_priced`, the cheapest rule goes before the mildest.
    """
    ranges = _dose_ranges(search, demand)
    squared = Economics(loss_per_hm3={demand: 1}, loss_exponent=2)

    def tried(shape: str, ration: float, dose: float, policy: Policy) -> tuple[Rule, Policy]:
        indices = search.indices(policy, economics=squared, energy=False)
        supply = indices[demand]
        meets = all_met(search.targets, indices) if search.needs_only_tallies else None
        rule = Rule(
            trigger=shape,
            ration=ration,
            dose=dose,
            demand_month_reliability=median(supply["demand_month_reliability"]),
            volume_reliability=median(supply["volume_reliability"]),
            vulnerability=median(supply["vulnerability"]),
            largest_shortfall_hm3=median(supply["largest_shortfall_hm3"]),
            squared_shortfall_hm3=supply["loss_per_year"].mean(),
            meets_target=search.meets(policy) if meets is None else meets,
        )
        return rule, policy

    trials = [tried("none", 1.0, 0.0, Policy())]
    every = 2 if search.is_sampled else 1  # a large scenario gets a coarser grid
    doses = dict.fromkeys(round(most_pct * pct / 100, 1) for pct in _TRIGGER_PCTS[::every])
    for (shape, ration), dose_range in ranges.items():
        if ration in _RATIONS[::every]:
            trials += [tried(shape, ration, dose, dose_range.policy(dose)) for dose in doses]
    table = pd.DataFrame([rule for rule, _ in trials])
    failing = list(-table["demand_month_reliability"])
    table["on_front"] = on_the_front(failing, list(table["vulnerability"]))
    table["best"] = table.index == table["squared_shortfall_hm3"].idxmin()

    if not (meeting := [(rule, policy) for rule, policy in trials if rule.meets_target]):
        rule, policy = trials[int(table["best"].argmax())]
        return SizedOption(rule.dose, policy, False, table)
    if meeting[0][0].trigger == "none":
        return SizedOption(0.0, Policy(), True, table)

    if is_priced:
        least_dose = min(rule.dose for rule, _ in meeting)
        chosen = [rule for rule, _ in meeting if rule.dose == least_dose]
    else:
        chosen = [min((rule for rule, _ in meeting), key=lambda r: r.dose * (1 - r.ration))]
    remedies = []
    for rule in chosen:
        family = ranges[rule.trigger, rule.ration]
        milder = search.least([family._replace(most=rule.dose)])
        dose = milder.dose if milder.meets else rule.dose
        form = 1 + list(ranges).index((rule.trigger, rule.ration))  # among the `hedging_rules`
        remedies.append(SizedOption(dose, family.policy(dose), True, table, form))
    return min(remedies, key=lambda sized: sized.dose)


def hedging_rules(search: Search, demand: str) -> list[SizeRange]:
    """Every shape and ration, after the usual one: a level trigger and a moderate ration."""
    ranges = _dose_ranges(search, demand)
    return [ranges["level", _USUAL_RATION], *ranges.values()]


def on_the_front(often: Sequence[float], badly: Sequence[float]) -> list[bool]:
    """The rules that no other beats on both counts."""
    points = np.column_stack([often, badly])
    return [not np.any((points <= p).all(axis=1) & (points < p).any(axis=1)) for p in points]


def _dose_ranges(search: Search, demand_name: str) -> dict[tuple[str, float], SizeRange]:
    """The rules by shape and ration. A dose raises the trigger from minimum storage to capacity.

    It is level, or it follows the storage that the coming months need in a dry year.
    """
    scheme = search.schemes[0]
    demand = next(demand for demand in scheme.demands if demand.name == demand_name)
    minimum = sum(largest(lake.min_storage_hm3) for lake in scheme.reservoirs.values())
    room = sum(largest(lake.capacity_hm3) for lake in scheme.reservoirs.values()) - minimum
    deficit = largest(demand.annual_hm3) * demand.monthly_shares() - _dry_year_hm3(search)
    need = np.array([np.cumsum(np.roll(deficit, -month)).max() for month in range(12)]).clip(0)
    shapes = {"level": np.ones(12)}
    if need.any():
        shapes["seasonal"] = need / need.max()

    def dose_range(shape: Floats, ration: float) -> SizeRange:
        def policy(pct: float) -> Policy:
            trigger = (minimum + room * shape * pct / 100).round(3).tolist()
            return Policy(hedging={demand_name: Hedging(trigger, ration)})

        return SizeRange(policy, 100)

    return {
        (name, ration): dose_range(shape, ration)
        for name, shape in shapes.items()
        for ration in _RATIONS
    }


def _dry_year_hm3(search: Search) -> Floats:
    """The inflow of all the sites that three in four of each calendar month exceed."""
    monthly = search.steps.monthly_totals(search.inflows_hm3[0].sum(axis=1))
    month = calendar_months(search.steps.months)
    dry = np.zeros(12)
    for number in np.unique(month):
        dry[number] = np.nanquantile(monthly[:, month == number], _DRY_QUANTILE)
    return dry
