"""The study's measures: its `[[option]]` tables."""

from collections import Counter
from dataclasses import replace
from itertools import combinations

from climres.core.errors import InputError, listing, located, require_known, warn
from climres.core.messages import Key
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.costs import Measure
from climres.model.analyses.options import OPTIONS
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.scheme import Scoring
from climres.model.network.steps import Steps
from climres.model.reservoir.combining import ContradictionError, combined
from climres.model.reservoir.policy import Policy
from climres.study.inputs import Inputs
from climres.study.keys.planning import OptionSection
from climres.study.planning.policies import read_policy


def read_measures(inputs: Inputs, steps: Steps) -> list[Measure]:
    sections, measures = inputs.study.option, []
    names = Counter([NONE, *OPTIONS, *(section.name for section in sections)])
    for section in sections:
        with located(Key(f"option '{section.name}'")):
            if names[section.name] > 1:
                raise InputError("repeated_name", "that name is taken. Give the measure another.")
            for name in section.excludes:
                require_known(
                    "option", name, [option.name for option in sections if option is not section]
                )
            measures.append(_measure(section, inputs, steps))
    for one, other in combinations(measures, 2):
        _warn_of_a_contradiction(one, other)
    economics = inputs.study.economics
    has_rate = economics is not None and economics.discount_rate_pct is not None
    if not has_rate and (built := [m.name for m in measures if m.capital_cost]):
        warn(
            "no_discount_rate",
            "The capital of {options} is paid off without interest, which favours building. Give "
            "[economics] a discount_rate_pct.",
            key="economics.discount_rate_pct",
            options=listing(built, most=3),
        )
    return measures


def discount_rate(inputs: Inputs) -> float:
    economics = inputs.study.economics
    return (economics.discount_rate_pct or 0) / 100 if economics else 0.0


def _measure(section: OptionSection, inputs: Inputs, steps: Steps) -> Measure:
    if section.capital_cost is None and section.yearly_cost is None:
        raise InputError(
            "missing_key",
            "it has no cost. Give it a capital_cost, a yearly_cost or both; if it is free, "
            "yearly_cost = 0.",
        )
    scheme, _ = inputs.operated()
    policy = read_policy(section, scheme)
    if replace(policy, node=None) == Policy():
        raise InputError(
            "missing_key", "it changes nothing. Give it a policy's key, such as new_supply_hm3."
        )
    if isinstance(scheme, RiverNetwork) and policy.changes_a_reservoir:
        policy = replace(policy, node=scheme.node_of(policy))
    for tried in (scheme, *inputs.future_schemes):
        tried.operator(policy, steps, Scoring())
    return Measure(
        name=section.name,
        policy=policy,
        capital_cost=section.capital_cost or 0.0,
        yearly_cost=section.yearly_cost or 0.0,
        life_years=section.life_years,
        lead_years=section.lead_years,
        excludes=tuple(section.excludes),
    )


def _warn_of_a_contradiction(one: Measure, other: Measure) -> None:
    if one.name in other.excludes or other.name in one.excludes:
        return
    try:
        combined([one.policy, other.policy])
    except ContradictionError as error:
        warn(
            "contradicting_options",
            "The options '{one}' and '{other}' contradict each other: each gives {disputed} its "
            "own value. No package holds both. If that is meant, give the first "
            'excludes = "{other}".',
            key=f"option '{one.name}'",
            one=one.name,
            other=other.name,
            disputed=error.message.key,
        )
