"""The names of options, plans, targets and scenarios, as the report gives them."""

import tomllib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from climres.core.display_units import VOLUME, display_system
from climres.core.errors import listing
from climres.features.options.run import OptionsResult
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.candidates import Package
from climres.model.analyses.options import FLOOD_OPTIONS, OPTIONS
from climres.model.ensembles.runs import BASELINE
from climres.model.reservoir.policy import policy_text
from climres.report.facts import Worded
from climres.report.words import percent, purpose_in_words, span, under

TableRow = Mapping[Hashable, Any]


def aim(options: OptionsResult, of_several: str = "every target") -> Worded:
    count = len(options.targets)
    return Worded(count, "the target" if count == 1 else of_several)


def place(scenarios: Sequence[str], options: OptionsResult, after_no: bool = False) -> Worded:
    """Write "in every scenario" or "under A and B". After a "no", that is "any" and "or"."""
    every, joint = ("any", "or") if after_no else ("every", "and")
    futures = [name for name in scenarios if name != BASELINE]
    if len(scenarios) == len(options.scenarios) > 1:
        text = f"in {every} scenario" if BASELINE in scenarios else f"in {every} future"
    else:
        present = [under(BASELINE)] if BASELINE in scenarios else []
        text = f" {joint} ".join(
            present + ([under(listing(futures, joint, most=3))] if futures else [])
        )
    return Worded(list(scenarios), text)


def title(option: str, options: OptionsResult) -> str:
    """Write "more capacity at upper", where there is more than one place that it could act on."""
    scheme = options.ensemble.scheme
    if option == NONE:
        return "not adapting"
    if option == "hedging" and scheme.stages:
        return "moving the drought triggers"
    if option in ("more_capacity", "lower_minimum") and len(scheme.reservoirs) > 1:
        return f"{OPTIONS[option].title} at {options.node}"
    if option in ("less_demand", "hedging") and len(scheme.demands) > 1:
        return f"{OPTIONS[option].title} for {options.demand}"
    return OPTIONS[option].title


def amount(option: str, dose: float, setting: str = "") -> str:
    """A dose with its unit. Hedging is given by the triggers and the ration in its `setting`."""
    size = f"{abs(dose):,.6g}"
    if option == "hedging":
        keys = tomllib.loads(setting)
        if "stage" in keys:
            return listing(f"{_trigger(stage)} for {stage['name']}" for stage in keys["stage"])
        (rule,) = keys["hedging"].values()
        return f"{percent(rule['ration'])} of demand when storage is below {_trigger(rule)}"
    if option in FLOOD_OPTIONS:
        return f"{size}% {'larger' if dose > 0 else 'smaller'}" if dose else "as it is"
    if OPTIONS[option].unit != "hm³":
        return f"{size}%"
    if display_system() == "us":  # a dose is a round number only in metric units
        return VOLUME.text(abs(dose))
    return VOLUME.text(abs(dose), ",.6g")


def _trigger(rule: Mapping[str, Any]) -> str:
    low, high = np.min(rule["trigger_hm3"]), np.max(rule["trigger_hm3"])
    return f"{span(low, high, VOLUME.number)} {VOLUME.unit}{' (by month)' if high > low else ''}"


def remedy(option: str, dose: float, setting: str, options: OptionsResult) -> str:
    """Say enough of an option to put it into practice."""
    size, at_node = amount(option, dose, setting), f" at {options.node}" if options.node else ""
    scheme = options.ensemble.scheme
    if option == "hedging" and (stages := scheme.stages):
        return f"moving the drought trigger{'s' if len(stages) > 1 else ''} to {size}"
    served = tomllib.loads(setting).get("new_supply_hm3")
    for_whom = f" for {listing(served, most=3)}" if served and len(scheme.demands) > 1 else ""
    return {
        "hedging": f"hedging (rationing {options.demand} to {size})",
        "less_demand": f"{size} less demand for {options.demand}",
        "new_supply": f"{size} a year of new supply{for_whom}",
        "more_capacity": f"{size} more capacity{at_node}",
        "lower_minimum": f"a minimum storage {size} lower{at_node}",
        "flood_reserve": f"a flood reserve {size}",
        "flood_reserve_draw_down": f"drawing down to the flood reserve ({size})",
    }[option]


def row_label(row: TableRow, options: OptionsResult) -> str:
    """The option of a row of options.csv, with its amount."""
    option, name = row["option"], title(row["option"], options)
    if row.get("never_restricts"):
        return f"{name} (never restricting)"
    if row["setting"] and (row["dose"] or option == "flood_reserve_draw_down"):
        return remedy(option, row["dose"], row["setting"], options)
    if option == NONE:
        return name
    return f"{name}: {'not needed' if row['meets_target'] else 'does not help'}"


def prices(options: OptionsResult, tried: Iterable[str] = ()) -> str:
    """For a caption: the purposes that a benefit counts, and which options `tried` are free."""
    if not (economics := options.ensemble.scoring.economics):
        return ""
    priced = {*economics.benefit_per_hm3.items(), *economics.loss_per_hm3.items()}
    names = sorted({purpose_in_words(name) for name, price in priced if price})
    text = f" Benefits count only what has a price: {listing(names) or 'nothing'}."
    free = [title(o, options) for o in dict.fromkeys(tried) if o not in {NONE, *options.priced}]
    return text + (f" Taken as free, as no cost is stated: {listing(free)}." if free else "")


def plan(package: Package, options: OptionsResult) -> str:
    """Its measures, and its options with their amounts. It is blank for no change."""
    parts = list(package.measures)
    if packages := options.packages:
        for option, dose in package.doses:
            setting = policy_text(packages.candidates.dose_policy(package, option))
            parts.append(remedy(option, dose, setting, options))
    return listing(parts)
