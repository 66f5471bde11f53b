"""Limits on products of sizes, checked before the memory or the time is taken.

Each limit stands where a run needs 2 to 4 GB, or about a quarter of an hour on one core.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from climres.core.errors import InputError
from climres.study.keys import StudyKeys
from climres.study.keys.system import SystemSection

MOST_OPERATIONS = 50_000
MOST_OPERATED_MONTHS = 10_000_000
MOST_SCORED_MONTHS = 40_000_000
MOST_SEARCHED_MONTHS = 2_000_000_000
MOST_SAMPLED_MONTHS = 50_000_000
MOST_NODE_STEPS = 10_000_000
MOST_DEMAND_STEPS = 20_000_000
MOST_CATCHMENT_MONTHS = 50_000_000
MOST_FUTURE_STEPS = 2_000_000_000
MOST_RELIABILITY_STEPS = 10_000_000_000
MOST_DRAWS = 100_000_000
MOST_ENSEMBLE_MONTHS = 20_000_000_000
"""The months of all members under all policies."""
MOST_SCORES = 12_000_000
"""Members × policies × purposes of one scenario, which are held at once."""
MOST_HELD_MONTHS = 150_000_000
"""The months of the inflows on which policies are tried, in one scenario."""

_LIMIT_STATE_RUNS = 243
_RUNS_FOR_A_VARIABLE = 4
_YIELD_MODES = 4
_RUNS_FOR_A_YIELD = 18


def require_product(factors: Mapping[str, int], limit: int, remedy: str) -> None:
    """Refuse a product above `limit`. `factors` go by their plural names."""
    if (size := math.prod(factors.values())) <= limit:
        return
    terms = [f"{count:,} {name}" for name, count in factors.items() if count > 1]
    counts = {name.replace(" ", "_"): count for name, count in factors.items()}
    total = " make {size:,}" if len(terms) > 1 else ""
    template = "it is too large: {terms}" + total + ", beyond the limit of {limit:,}. {remedy}"
    raise InputError(
        "too_large",
        template,
        terms=" × ".join(terms),
        size=size,
        limit=limit,
        remedy=remedy,
        **counts,
    )


def require_chain_size(study: StudyKeys, runs: int, months: int) -> None:
    """The series of every run, policy and purpose are held at once."""
    operations = {"runs": runs, "policies": 1 + len(study.policy)}
    remedy = "Take fewer futures, models, policies or demands at a time, or a shorter period."
    require_product(operations, MOST_OPERATIONS, remedy)
    require_product(operations | {"months": months}, MOST_OPERATED_MONTHS, remedy)
    scored = operations | {"purposes": count_purposes(study), "months": months}
    require_product(scored, MOST_SCORED_MONTHS, remedy)


def count_purposes(study: StudyKeys) -> int:
    has_reserve = study.reservoir is not None and bool(study.reservoir.flood_reserve_hm3)
    return max(len(study.demands) + int(has_reserve), 1)


def require_calibration_size(max_runs: int, parameter_sets: int, months: int) -> None:
    search = {"runs of a search": max_runs, "months": months}
    require_product(search, MOST_SEARCHED_MONTHS, "Lower max_runs, or set a shorter period.")
    sample = {"parameter sets": parameter_sets, "months": months}
    require_product(sample, MOST_SAMPLED_MONTHS, "Lower parameter_sets, or set a shorter period.")


def require_system_size(section: SystemSection, steps: int, runs: int, remedy: str) -> None:
    """`remedy` says how to get fewer steps."""
    nodes, demands = len(section.node), len(section.demand)
    require_product({"nodes": nodes, "steps": steps}, MOST_NODE_STEPS, remedy)
    require_product({"demands": demands, "steps": steps}, MOST_DEMAND_STEPS, remedy)
    one_run = {"nodes and demands": nodes + demands, "steps": steps}
    require_product({"runs": runs} | one_run, MOST_FUTURE_STEPS, f"{remedy} Or take fewer futures.")
    if keys := section.reliability:
        inflows = sum(bool(n.inflow or n.statistics or n.catchment) for n in section.node)
        variables = inflows + 1  # and the total demand
        trials = max(_LIMIT_STATE_RUNS, _RUNS_FOR_A_VARIABLE * variables) + 2 * len(keys.sweep)
        trials += _YIELD_MODES * len(keys.reliabilities) * _RUNS_FOR_A_YIELD
        require_product(
            {"runs for [system.reliability]": trials} | one_run,
            MOST_RELIABILITY_STEPS,
            f"{remedy} Or give fewer reliabilities.",
        )
        draws = {"samples": keys.samples, "variables": variables}
        require_product(draws, MOST_DRAWS, "Lower reliability.samples.")


def require_catchments_size(section: SystemSection, runs: int, months: int) -> None:
    """The climate and the flow of every node's catchment are held for every run."""
    catchments = sum(node.catchment is not None for node in section.node)
    require_product(
        {"catchments": catchments, "runs": runs, "months": months},
        MOST_CATCHMENT_MONTHS,
        "Take fewer futures at a time, or set a shorter period.",
    )


class EnsembleSize(NamedTuple):
    members: list[int]
    """How many members each scenario has."""
    searched_members: list[int]
    """On how many of them a search tries its policies."""
    steps: float
    """How many steps one member has."""
    daily: bool
    sites: int
    work_of_a_step: int
    """What a step at one site costs, in months of a single reservoir."""

    @property
    def months_a_member(self) -> float:
        return self.steps * self.sites * self.work_of_a_step


def require_ensemble_size(
    size: EnsembleSize, policies: int, purposes: int, for_a_search: bool
) -> None:
    members = sum(size.members)

    def require(count: float, what: str, limit: int) -> None:
        if count > limit:
            raise InputError(
                "too_large",
                "the ensemble is too large: {members:,} members of {steps:,} {step} make {size:,} "
                "{what}, beyond the limit of {limit:,}. Lower traces or parameter_sets.",
                members=members,
                steps=size.steps,
                step="days" if size.daily else "months",
                size=count,
                what=what,
                limit=limit,
            )

    require(members * policies * size.months_a_member, "months to run", MOST_ENSEMBLE_MONTHS)
    require(max(size.members) * policies * purposes, "scores in one scenario", MOST_SCORES)
    if for_a_search:
        held = max(size.searched_members) * size.steps * size.sites
        require(held, "months of inflow to search in one scenario", MOST_HELD_MONTHS)
