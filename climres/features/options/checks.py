"""Keys of the options and the measures that cannot act."""

from contextlib import nullcontext

from climres.core.errors import located
from climres.core.messages import Key
from climres.features.options.keys import AdaptationSection
from climres.features.options.run import all_schemes, options_analysis
from climres.model.analyses.options import FLOOD_OPTIONS, NEW_SUPPLY, USUAL_OPTIONS
from climres.model.analyses.targets import consuming
from climres.model.reservoir.dated import largest
from climres.study.checks.unused.warning import name_unused, not_used
from climres.study.inputs import Inputs

_OPTIONS_ON_A_DEMAND = ("less_demand", "hedging")
_OPTIONS_ON_A_NODE = ("more_capacity", "lower_minimum")


def check(inputs: Inputs) -> None:
    study, section = inputs.study, inputs.study.section(AdaptationSection)
    costs = len(study.option) + len(section.cost_per_dose if section else ())
    if section is None:
        for demand in study.demands:
            reason = "it keeps the options off a demand, and there is no [adaptation]."
            with located(Key("system")) if study.system else nullcontext():
                not_used(f"demand '{demand.name}'", demand, "protected", because=reason)
    else:
        _check_adaptation(inputs, section)
        if costs < 2:
            reason = "it takes two things with a cost to combine: give [[option]] or cost_per_dose."
            not_used("adaptation", section, "combine", because=reason)
    for option in study.option:
        if not option.capital_cost:
            reason = "there is no capital_cost to pay off."
            not_used(f"option '{option.name}'", option, "life_years", because=reason)
    if not (costs or study.economics):
        not_used("report", study.report, "currency", because="the study has no cost or price.")


def _check_adaptation(inputs: Inputs, section: AdaptationSection) -> None:
    asked = section.options or USUAL_OPTIONS
    obstacles = _obstacles_to_options(inputs, section)
    for option in dict.fromkeys([*(section.options or ()), *section.most, *section.cost_per_dose]):
        keys = [
            f"{key}.{option}"
            for key in ("most", "cost_per_dose")
            if option in getattr(section, key)
        ]
        if option not in asked:
            name_unused("adaptation", keys, because=f"{option} is not tried. List it in options.")
        elif option in obstacles:
            if section.options:
                keys.insert(0, f"{option} in options")
            name_unused("adaptation", keys, because=obstacles[option])
    if not any(option in asked for option in _on_a_demand(inputs)):
        reason = "options lists neither less_demand nor hedging."
        if inputs.study.stage:
            reason = "options does not list less_demand, and hedging moves the stages' triggers."
        not_used("adaptation", section, "demand", because=reason)
    if not any(option in asked for option in _OPTIONS_ON_A_NODE):
        reason = "options lists neither more_capacity nor lower_minimum."
        not_used("adaptation", section, "node", because=reason)


def _on_a_demand(inputs: Inputs) -> tuple[str, ...]:
    return ("less_demand",) if inputs.study.stage else _OPTIONS_ON_A_DEMAND


def _obstacles_to_options(inputs: Inputs, section: AdaptationSection) -> dict[str, str]:
    """The options that this reservoir does not allow, each with the reason."""
    schemes = all_schemes(inputs)
    aimed = options_analysis(inputs, section, []).aimed(schemes)
    obstacles = dict[str, str]()
    if aimed.demand is None:
        reason = "there is no demand that may be cut or rationed."
        obstacles |= dict.fromkeys(_on_a_demand(inputs), reason)
    if not any(map(consuming, schemes)):
        obstacles[NEW_SUPPLY] = "no demand takes water."
    if aimed.node is None:
        on_a_reservoir = ("hedging", *_OPTIONS_ON_A_NODE, *FLOOD_OPTIONS)
        return obstacles | dict.fromkeys(on_a_reservoir, "the system has no reservoir.")
    reservoir = schemes[0].reservoirs[aimed.node]
    candidates = [reservoir] if section.node else schemes[0].reservoirs.values()
    if not any(largest(lake.min_storage_hm3) for lake in candidates):
        obstacles["lower_minimum"] = "the reservoir has no min_storage_hm3 to lower."
    if not reservoir.flood_volume_hm3:
        reason = "the reservoir has no flood_reserve_hm3 to change."
        obstacles |= dict.fromkeys(FLOOD_OPTIONS, reason)
    return obstacles
