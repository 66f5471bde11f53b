"""Adaptation: for each future, the least dose of each option that meets the targets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from climres.core.errors import (
    InputError,
    collect_warnings,
    listing,
    note,
    require_known,
    require_positive,
    require_range,
    warn,
)
from climres.model.analyses.analysis import Answer, Row
from climres.model.analyses.options import NEW_SUPPLY, OPTIONS, USUAL_OPTIONS, SearchSettings
from climres.model.analyses.regret import CandidateOption, Effect, Regret, weigh
from climres.model.analyses.search import Search, SizedOption, settled
from climres.model.analyses.spread import chance_error, median
from climres.model.analyses.targets import Target, all_met, consuming
from climres.model.analyses.triggers import risk_of_lower_triggers
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.runs import BASELINE
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.dated import latest
from climres.model.reservoir.policy import Policy, policy_text

NONE = "none"
"""The option of changing nothing."""


@dataclass(frozen=True)
class OptionsAnalysis:
    targets: Sequence[Target]
    options: Sequence[str] | None = None
    """The options to try. By default, the USUAL_OPTIONS."""
    demand: str | None = None
    """The demand to cut or ration."""
    node: str | None = None
    """The reservoir to change."""
    protected: Sequence[str] = ()
    most: Mapping[str, float] = field(default_factory=dict)
    cost_per_dose: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in (*(self.options or ()), *self.most, *self.cost_per_dose):
            require_known("option", name, OPTIONS)
        for name, dose in self.most.items():
            require_positive(f"most: {name}", dose)
        for name, cost in self.cost_per_dose.items():
            require_range(f"cost_per_dose: {name}", cost, 0)
        if self.most.get("less_demand", 0) > 100:
            raise InputError(
                "out_of_range", "most: less_demand is in per cent, so it cannot be above 100."
            )

    def aimed(self, schemes: Sequence[Scheme]) -> "OptionsAnalysis":
        """Choose the demand and the reservoir that the options act on, given every scheme."""
        demands, nodes = self._demands_to_cut(schemes), self._nodes(schemes[0])
        return replace(self, demand=next(iter(demands), None), node=next(iter(nodes), None))

    def aimed_by_trial(self, ensemble: Ensemble, schemes: Sequence[Scheme]) -> "OptionsAnalysis":
        """Choose as `aimed` does, but try each of several, since the first may not help."""
        usual = self.aimed(schemes)
        demands, nodes = self._demands_to_cut(schemes), self._nodes(schemes[0])
        if len(ensemble.basin.sources) == 1 and len(demands) <= 1:
            return usual
        targets = settled(self.targets, ensemble)
        futures = (ensemble.scenarios[name] for name in self.scenarios(ensemble))
        searches = (Search(ensemble, scenario, targets) for scenario in futures)
        hardest = min(searches, key=lambda search: search.nearness(Policy()))
        if hardest.meets(Policy()):
            return usual
        is_one_lake = len(ensemble.basin.sources) == 1
        if is_one_lake:  # priority stands, if that cut makes up half of what is missing
            cut = _at_its_most(hardest, "less_demand", usual)
            if hardest.nearness(cut) >= hardest.nearness(Policy()) / 2:
                return usual

        cuts = {name: replace(usual, demand=name) for name in demands}
        dams = {name: replace(usual, node=name) for name in nodes}
        demand = _most_helpful(hardest, "less_demand", cuts, self.demand)
        node = (
            usual.node if is_one_lake else _most_helpful(hardest, "more_capacity", dams, self.node)
        )
        return replace(self, demand=demand, node=node)

    def require_a_question(self, has_futures: bool) -> None:
        if not has_futures and all(target.level is None for target in self.targets):
            raise InputError(
                "nothing_to_adapt_to",
                "there is nothing to adapt to. Add a future climate, or a target with a level.",
            )

    def scenarios(self, ensemble: Ensemble) -> list[str]:
        """The scenarios to search. The baseline is left out if it sets every target's level."""
        has_levels = any(target.level is not None for target in self.targets)
        return [name for name in ensemble.scenarios if has_levels or name != BASELINE]

    def search_settings(self, option: str) -> SearchSettings:
        most, is_listed = self.most.get(option), bool(self.options)
        return SearchSettings(
            self.demand, self.node, most, is_listed, self.protected, option in self.cost_per_dose
        )

    def acts_on(self, option: str, search: Search) -> str:
        """The demand that the option cuts or rations, or the node that it changes, if any."""
        if option == "less_demand" or (option == "hedging" and not search.schemes[0].stages):
            return self.demand or ""
        return self.node or "" if option in ("more_capacity", "lower_minimum") else ""

    def run(self, ensemble: Ensemble) -> Answer:
        return self.search(ensemble)[0]

    def search(self, ensemble: Ensemble) -> tuple[Answer, list[CandidateOption]]:
        """The answer, and every remedy that meets the targets in the scenario it was sized for."""
        scenarios = self.scenarios(ensemble)
        targets = settled(self.targets, ensemble)
        if not ensemble.sampling.resample:
            note(
                "options_untested",
                "without resampling there are no unseen traces, so the options are untested.",
            )

        rows, rules, cures = list[Row](), dict[str, pd.DataFrame](), list[CandidateOption]()
        tasks = [(replace(self, targets=targets), ensemble, name) for name in scenarios]
        for candidates, scenario_rows in ensemble.workers.in_turn(
            "Searching the options", _search, tasks
        ):
            rows += scenario_rows
            for candidate in candidates:
                sized = candidate.sized
                if sized.rules_tried is not None:
                    rules[candidate.designed_for] = sized.rules_tried
                if sized.meets and sized.policy != Policy():
                    cures.append(candidate)

        regrets, effects = list[Regret](), list[Effect]()
        choices = [CandidateOption("", NONE, SizedOption(0, Policy(), False), 0), *cures]
        weighings = [(ensemble, name, targets, choices) for name in ensemble.scenarios]
        for scenario_regrets, scenario_effects in ensemble.workers.in_turn(
            "Weighing the regret", weigh, weighings
        ):
            regrets += [row for row in scenario_regrets if row.scenario in scenarios]
            effects += scenario_effects
        tables = {
            "options": pd.DataFrame(rows),
            "regret": pd.DataFrame(regrets),
            "option_effects": pd.DataFrame(effects),
        }
        if rules:
            tables["hedging"] = pd.concat(rules, names=["scenario"]).droplevel(1).reset_index()
        policies = {f"{c.option} for {c.designed_for}": c.sized.policy for c in cures}
        return Answer(targets, tables, policies), cures

    def _demands_to_cut(self, schemes: Sequence[Scheme]) -> list[str]:
        """The stated demand, or else all that may be cut, the first to give way first."""
        names = [demand.name for demand in schemes[0].demands]
        if self.demand is not None:
            require_known("demand", self.demand, names)
            if self.demand in self.protected:
                raise InputError(
                    "protected_demand",
                    f"demand names '{self.demand}', which is protected. Choose another demand, "
                    "or remove its protected = true.",
                )
            return [self.demand]
        # The first to give way is the last in priority, of those that take water if any does.
        taking = {name for scheme in schemes for name in consuming(scheme)} or set(names)
        return [name for name in reversed(names) if name in taking and name not in self.protected]

    def _nodes(self, scheme: Scheme) -> list[str]:
        """The stated reservoir, or else all by size, with those above a target's demand first."""
        if self.node is not None:
            require_known("reservoir", self.node, scheme.reservoirs)
            return [self.node]
        usable_hm3 = {
            node: latest(lake.capacity_hm3) - latest(lake.min_storage_hm3)
            for node, lake in scheme.reservoirs.items()
        }
        above = set[str]()
        if isinstance(scheme, RiverNetwork):
            network, judged = scheme.network, {target.purpose for target in self.targets}
            intakes = {network.position[at] for at, d in network.demands if d.name in judged}
            above = {n for n in usable_hm3 if intakes & set(network.paths[network.position[n]])}
        return sorted(usable_hm3, key=lambda node: (node not in above, -usable_hm3[node]))


def _at_its_most(search: Search, option: str, analysis: OptionsAnalysis) -> Policy:
    with collect_warnings():  # the search itself gives them
        ranges = OPTIONS[option].ranges(search, analysis.search_settings(option))
    return ranges[0].policy(ranges[0].most) if ranges else Policy()


def _most_helpful(
    search: Search, option: str, places: Mapping[str, OptionsAnalysis], stated: str | None
) -> str | None:
    """The first place at which the option's largest dose meets the targets, or comes nearest."""
    gains, unaided = {}, search.nearness(Policy())
    for name, analysis in places.items():
        policy = _at_its_most(search, option, analysis)
        if search.meets(policy):
            return name
        gains[name] = round(search.nearness(policy) - unaided, 9)
    if stated and gains[stated] <= 0:
        key = "demand" if option == "less_demand" else "node"
        warn(
            "option_cannot_help",
            f"{key} is '{stated}', but {OPTIONS[option].title} there does nothing for the target "
            f"that is missed. Remove {key}, and the one that helps most is taken.",
        )
    return max(gains, key=gains.__getitem__, default=None)


def _search(
    analysis: OptionsAnalysis, ensemble: Ensemble, scenario: str
) -> tuple[list[CandidateOption], list[Row]]:
    """Each option's remedy for one scenario, and its rows of options.csv."""
    futures = ensemble.scenarios[scenario]
    search = Search(ensemble, futures, analysis.targets)
    candidates = [
        CandidateOption(scenario, NONE, SizedOption(0, Policy(), search.meets(Policy())), 0)
    ]
    is_listed = bool(analysis.options)
    for name in dict.fromkeys(analysis.options or USUAL_OPTIONS):
        if (sized := OPTIONS[name].sized(search, analysis.search_settings(name))) is None:
            continue
        spared = [] if is_listed else analysis.protected
        if spared and (harmed := search.harmed(sized.policy, spared)):
            note(
                "option_harms_protected",
                f"under {scenario}, {OPTIONS[name].title} is left out, as it takes water from "
                f'{listing(harmed)} (protected). To see it, list "{name}" in options.',
            )
            continue
        cost_per_year = abs(sized.dose) * analysis.cost_per_dose.get(name, 0)
        candidates.append(CandidateOption(scenario, name, sized, cost_per_year))

    rows = [_rows(search, c, analysis.acts_on(c.option, search)) for c in candidates]
    by_option = {candidate.option: candidate.sized for candidate in candidates}
    if "less_demand" in by_option:  # a cut brings no water, so the water stands beside it
        water = by_option.get(NEW_SUPPLY)
        water = water or OPTIONS[NEW_SUPPLY].sized(search, analysis.search_settings(NEW_SUPPLY))
        for row in rows[list(by_option).index("less_demand")].values():
            row["new_supply_instead_hm3"] = water.dose if water and water.meets else np.nan
    if ensemble.sampling.resample:
        del search  # its inflows make room for the unseen ones
        unseen = Search(ensemble, futures, analysis.targets, unseen=True)
        for candidate, by_purpose in zip(candidates, rows, strict=True):
            _add_the_test(unseen, candidate.sized.policy, by_purpose)
    return candidates, [row for by_purpose in rows for row in by_purpose.values()]


def _rows(search: Search, candidate: CandidateOption, acts_on: str) -> dict[str, Row]:
    """Each purpose's row: medians against the policy's own demands, and the original ones."""
    scenario, option, sized, cost_per_year = candidate
    original = search.against_the_original(sized.policy)
    first, judged = search.targets[0], search.judged(sized.policy)
    met = first.met_by(judged[first.purpose][first.index])
    rations = [rule.ration for rule in sized.policy.hedging.values()]
    rows, of_the_stages = {}, {}
    if search.schemes[0].stages:
        of_the_stages = risk_of_lower_triggers(search, sized if option == "hedging" else None)
    for purpose, indices in search.indices(sized.policy).items():
        row: Row = {
            "scenario": scenario,
            "option": option,
            "setting": policy_text(sized.policy),
            "meets_target": sized.meets,
            "purpose": purpose,
            "delivered_hm3": median(indices["delivered_hm3"]),
        }
        for name, values in indices.items():
            row[name] = median(values)
        row["dose"] = sized.dose
        row["dose_unit"] = OPTIONS[option].unit if option in OPTIONS else ""
        for name, values in original[purpose].items():
            if name.endswith(("reliability", "per_year", "value")):
                row[f"original_{name}"] = median(values)
        row["ration"] = rations[0] if rations else np.nan
        row["target_value"] = first.value(judged)
        row["cost_per_year"] = cost_per_year
        row["chance"] = float(met.mean())
        row["chance_error"] = chance_error(met, search.trace)
        row["acts_on"] = acts_on
        rows[purpose] = row | of_the_stages
    return rows


def _add_the_test(unseen: Search, policy: Policy, rows: dict[str, Row]) -> None:
    """Add what the policy gives on traces that the search never saw."""
    indices = unseen.indices(policy, reserve="original")
    for purpose, row in rows.items():
        row["unseen_meets_target"] = all_met(unseen.targets, indices)
        row["unseen_target_value"] = unseen.targets[0].value(indices)
        for name in ("time_reliability", "volume_reliability", *(t.index for t in unseen.targets)):
            row[f"unseen_{name}"] = median(indices[purpose][name])
