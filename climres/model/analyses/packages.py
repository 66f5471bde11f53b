"""The cheapest package for each future and for all of them, and the front of cost against chance.

A package meets the targets if it does so on the search's traces, and again on a second set. The
cheapest is the least over every package that is listed, and every remedy that the search of the
options found. Of those that cost the same, it is the one that does best.

    whole cost = cost to build and run + the value of the water that it gives up

The water is that of the scenario in which its value is greatest.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.errors import InputError, collect_warnings
from climres.core.progress import tracked
from climres.model.analyses.adaptation import OptionsAnalysis
from climres.model.analyses.analysis import ALL, Row
from climres.model.analyses.appraisal import GivenUp, appraise, given_up, shares_served
from climres.model.analyses.candidates import CandidateMeasures, Package, Works
from climres.model.analyses.costs import Measure
from climres.model.analyses.option_sizes import SizeRange
from climres.model.analyses.options import OPTIONS, USUAL_OPTIONS
from climres.model.analyses.regret import CandidateOption
from climres.model.analyses.search import Search, Searches
from climres.model.analyses.targets import Target, all_met
from climres.model.ensembles.ensemble import Ensemble
from climres.model.reservoir.policy import Policy, policy_text

_SHARES_OF_THE_DOSES = (0.25, 0.5, 0.75, 1.25, 1.5, 2)
"""The cheapest package's doses are multiplied by these, to give the front more points."""


class PackageTrial(NamedTuple):
    """How a package fares. Of two, the one that sorts later is the better."""

    margin: float
    """The chance of the hardest target, less the chance that it asks for."""
    closeness: float
    """The first target's value, with the sign that makes more better."""
    chance: float
    meets: bool
    target: int = 0
    """The position of the hardest target."""


_DOES_NOT_FIT = PackageTrial(-np.inf, -np.inf, np.nan, False)


@dataclass(frozen=True)
class Choice:
    """What is found for one scenario, or for all."""

    package: Package
    """The cheapest package that meets the targets, or else the one that comes nearest."""
    meets: bool
    without_margin: Package | None
    """A cheaper package, which meets the targets on the search's traces alone."""


@dataclass(frozen=True)
class Packages:
    candidates: CandidateMeasures
    choices: dict[str, Choice]
    table: pd.DataFrame
    listed: dict[str, Package]
    """The packages of the table, by their names."""
    effects: pd.DataFrame
    """What the purposes get with each choice. What helps in a dry future can harm in a wet one."""

    def policy(self, scenario: str) -> Policy:
        return self.candidates.policy(self.choices[scenario].package)


@dataclass
class _Trials:
    """The trials of packages, each of which is run at most once in a scenario."""

    candidates: CandidateMeasures
    searches: Searches
    has_unseen: bool
    has_prices: bool
    known: dict[tuple[Package, str, bool], PackageTrial] = field(default_factory=dict)
    losses: dict[tuple[Package, str], GivenUp] = field(default_factory=dict)

    def of(self, package: Package, scenario: str, unseen: bool = False) -> PackageTrial:
        key = (package, scenario, unseen)
        if key not in self.known:
            self.known[key] = _try(self.candidates, package, self.searches(scenario, unseen))
        return self.known[key]

    def meets_seen(self, package: Package, scenarios: Sequence[str]) -> bool:
        return all(self.of(package, scenario).meets for scenario in scenarios)

    def meets(self, package: Package, scenarios: Sequence[str]) -> bool:
        tested = scenarios if self.has_unseen else []
        return self.meets_seen(package, scenarios) and all(
            self.of(package, scenario, unseen=True).meets for scenario in tested
        )

    def worst(self, package: Package, scenarios: Sequence[str]) -> PackageTrial:
        return min(self.of(package, scenario) for scenario in scenarios)

    def given_up(self, package: Package, scenarios: Sequence[str]) -> GivenUp:
        """The most that it gives up in any of the scenarios."""
        fitting = [name for name in scenarios if self.of(package, name) != _DOES_NOT_FIT]
        for name in fitting:
            if (package, name) not in self.losses:
                policy, search = self.candidates.policy(package), self.searches(name, False)
                self.losses[package, name] = given_up(policy, search, name)
        return max((self.losses[package, name] for name in fitting), default=GivenUp())

    def value_given_up(self, package: Package, scenarios: Sequence[str]) -> float:
        return self.given_up(package, scenarios).value if self.has_prices else 0.0

    def whole_cost(self, package: Package, scenarios: Sequence[str]) -> float:
        """It is rounded, so that costs which differ only by floating-point error are equal."""
        cost = self.candidates.cost(package) + self.value_given_up(package, scenarios)
        return float(f"{cost:.10g}")

    def by_cost(self, packages: set[Package], scenarios: Sequence[str]) -> list[Package]:
        return sorted(packages, key=lambda p: (self.whole_cost(p, scenarios), len(p.parts), p))


def _try(candidates: CandidateMeasures, package: Package, search: Search) -> PackageTrial:
    if not candidates.is_consistent(package):
        return _DOES_NOT_FIT
    try:
        indices = search.judged(candidates.policy(package))
    except InputError:  # its parts together do not fit this future's reservoir
        return _DOES_NOT_FIT
    targets = search.targets
    chances = [float(t.met_by(indices[t.purpose][t.index]).mean()) for t in targets]
    margin, chance, hardest = min((c - targets[n].chance, c, n) for n, c in enumerate(chances))
    closeness = round(targets[0].sign * targets[0].value(indices), 9)
    return PackageTrial(margin, closeness, chance, all_met(targets, indices), hardest)


@dataclass(frozen=True)
class PackageAnalysis:
    options: OptionsAnalysis
    measures: Sequence[Measure]
    rate: float
    combine: bool

    @property
    def priced_options(self) -> list[str]:
        tried = self.options.options or USUAL_OPTIONS
        return [name for name in self.options.cost_per_dose if name in tried]

    def run(
        self, ensemble: Ensemble, targets: Sequence[Target], cures: Sequence[CandidateOption] = ()
    ) -> Packages:
        """Find the packages for `targets` that have levels, given the options' remedies `cures`."""

        def search(scenario: str, unseen: bool) -> Search:
            return Search(ensemble, ensemble.scenarios[scenario], targets, unseen)

        scenarios, searches = self.options.scenarios(ensemble), Searches(search)
        measures = {measure.name: measure for measure in self.measures}
        candidates = CandidateMeasures(
            measures, self.rate, cost_per_dose=self.options.cost_per_dose, combine=self.combine
        )
        has_prices = ensemble.scoring.economics is not None
        trials = _Trials(candidates, searches, ensemble.sampling.resample, has_prices)
        hardest_first = sorted(scenarios, key=lambda name: trials.of(Package(), name))
        ranges = self._usual_ranges(searches(hardest_first[0], False))
        forms, contenders = self._forms_and_packages(cures, ranges, searches)
        trials.candidates = candidates = replace(candidates, ranges=ranges, other_forms=forms)

        groups = {name: [name] for name in scenarios} | {ALL: hardest_first}
        for group in tracked("Finding the cheapest packages", list(groups.values())):
            contenders |= _contenders(trials, group)
        choices, rows, listed, effects = {}, [], {}, []
        for label, group in groups.items():
            by_cost = trials.by_cost({*candidates.sets, *contenders}, group)
            if not trials.meets(nearest := _front(trials, by_cost, group)[-1], group):
                by_cost = trials.by_cost({*by_cost, _lean(trials, nearest, group)}, group)
            front = _front(trials, by_cost, group)
            choices[label] = choice = _choose(trials, by_cost, group, nearest=front[-1])
            shown = {*front, choice.package, choice.without_margin or Package()}
            for package in trials.by_cost(shown | _each_alone(trials, group, by_cost), group):
                if trials.worst(package, group) != _DOES_NOT_FIT:
                    rows.append(_row(trials, label, group, package, choice, front))
                    listed[package.name] = package
            effects += _effects(trials, label, choice.package, [s for s in scenarios if s in group])
        return Packages(candidates, choices, pd.DataFrame(rows), listed, pd.DataFrame(effects))

    def _ranges(self, option: str, search: Search) -> list[SizeRange]:
        with collect_warnings():  # the search of the options gives them
            return OPTIONS[option].ranges(search, self.options.search_settings(option))

    def _usual_ranges(self, hardest: Search) -> dict[str, SizeRange]:
        """The first range of each priced option that applies, in the hardest scenario."""
        ranges = {name: self._ranges(name, hardest) for name in self.priced_options}
        return {name: forms[0] for name, forms in ranges.items() if forms and forms[0].most > 0}

    def _forms_and_packages(
        self, cures: Sequence[CandidateOption], ranges: dict[str, SizeRange], searches: Searches
    ) -> tuple[dict[str, dict[str, SizeRange]], set[Package]]:
        """The `other_forms` that the priced remedies need, and each remedy as a package."""
        forms: dict[str, dict[str, SizeRange]] = {}
        packages = set()
        for scenario, option, sized, _ in cures:
            if option not in self.priced_options or not sized.dose:
                continue
            package, usual = Package(doses=((option, sized.dose),)), ranges.get(option)
            if not usual or sized.dose < 0 or usual.policy(sized.dose) != sized.policy:
                package = package._replace(as_for=scenario)
                form = SizeRange(partial(_whatever_the_dose, sized.policy), 0)
                if sized.form is not None:
                    form = self._ranges(option, searches(scenario, False))[sized.form]
                forms.setdefault(scenario, {})[option] = form
            packages.add(package)
        return forms, packages


def _whatever_the_dose(policy: Policy, dose: float) -> Policy:
    return policy


def _contenders(trials: _Trials, scenarios: Sequence[str]) -> set[Package]:
    """The cheapest packages for these scenarios, with and without the second set of traces, and
    others around them that give the front more points."""
    candidates, contenders = trials.candidates, set[Package]()
    searches: list[Callable[[Works], Package | None]]
    searches = [candidates.cheapest, partial(candidates.cheapest_as_for, scenarios[0])]
    if candidates.ranges and (dearer := _with_the_water(trials, scenarios)) != candidates:
        searches.append(dearer.cheapest)
    for search in searches:
        best = search(lambda package: trials.meets_seen(package, scenarios))
        if best and not trials.meets(best, scenarios):
            contenders.add(best)
            best = search(lambda package: trials.meets(package, scenarios))
        if best:
            contenders.add(best)
        if best and not best.as_for:
            for share in _SHARES_OF_THE_DOSES:
                doses = {name: share * dose for name, dose in best.doses}
                contenders.add(candidates.dosed(best, doses))
    if not any(trials.meets(package, scenarios) for package in contenders):
        in_full = {option: doses.most for option, doses in candidates.ranges.items()}
        for option, most in in_full.items():
            contenders.add(candidates.dosed(Package(), {option: most}))
        if candidates.combine:
            contenders.add(candidates.dosed(candidates.sets[-1], in_full))
    return contenders


def _with_the_water(trials: _Trials, scenarios: Sequence[str]) -> CandidateMeasures:
    """The candidates, each dearer by the value of the water that it gives up alone.

    That value is taken to grow in step with a dose, which is near enough to steer a search.
    """
    candidates, value = trials.candidates, partial(trials.value_given_up, scenarios=scenarios)
    measures = {
        name: replace(measure, yearly_cost=measure.yearly_cost + value(Package((name,))))
        for name, measure in candidates.measures.items()
    }
    prices = dict(candidates.cost_per_dose)
    for option, doses in candidates.ranges.items():
        prices[option] += value(Package(doses=((option, doses.most),))) / doses.most
    return replace(candidates, measures=measures, cost_per_dose=prices)


def _cheapest(
    trials: _Trials, by_cost: Sequence[Package], scenarios: Sequence[str], works: Works
) -> Package | None:
    """The cheapest package that works. Of equals, it is the best that has no part to spare."""
    for _, equals in groupby(by_cost, key=partial(trials.whole_cost, scenarios=scenarios)):
        working = list(filter(works, equals))
        lean = [p for p in working if not any(set(q.parts) < set(p.parts) for q in working)]
        if lean:
            return max(lean, key=lambda package: trials.worst(package, scenarios)[:2])
    return None


def _lean(trials: _Trials, package: Package, scenarios: Sequence[str]) -> Package:
    """The package, less the parts without which it does as well."""
    for fewer in map(package.without, package.parts):
        if trials.worst(fewer, scenarios)[:2] >= trials.worst(package, scenarios)[:2]:
            return _lean(trials, fewer, scenarios)
    return package


def _choose(
    trials: _Trials, by_cost: Sequence[Package], scenarios: Sequence[str], nearest: Package
) -> Choice:
    best = _cheapest(trials, by_cost, scenarios, lambda p: trials.meets(p, scenarios))
    cheaper = _cheapest(trials, by_cost, scenarios, lambda p: trials.meets_seen(p, scenarios))
    cost = partial(trials.whole_cost, scenarios=scenarios)
    if cheaper and best and cost(cheaper) == cost(best):
        cheaper = None
    return Choice(best or nearest, meets=best is not None, without_margin=cheaper)


def _each_alone(
    trials: _Trials, scenarios: Sequence[str], by_cost: Sequence[Package]
) -> set[Package]:
    """No change, each measure, and each priced option in its cheapest amount that works."""
    options: dict[str, Package] = {}
    for package in (p for p in by_cost if p.doses and len(p.parts) == 1):
        if package.parts[0] not in options and trials.meets(package, scenarios):
            options[package.parts[0]] = package
    return {*options.values(), *(p for p in trials.candidates.sets if len(p.measures) < 2)}


def _front(trials: _Trials, by_cost: Sequence[Package], scenarios: Sequence[str]) -> list[Package]:
    """The packages that do better than every cheaper one, until every run meets the targets."""
    front, best = list[Package](), _DOES_NOT_FIT
    cost = partial(trials.whole_cost, scenarios=scenarios)
    for package in by_cost:
        if all(trials.of(package, scenario)[:2] > best[:2] for scenario in scenarios):
            if front and cost(front[-1]) == cost(package):
                front.pop()
            front.append(package)
            best = trials.worst(package, scenarios)
            if best.chance == 1 and best.meets:
                break
    return front


def _row(
    trials: _Trials,
    label: str,
    scenarios: Sequence[str],
    package: Package,
    choice: Choice,
    front: Sequence[Package],
) -> Row:
    """A row of packages.csv."""
    candidates, policy = trials.candidates, trials.candidates.policy(package)
    hardest = min(scenarios, key=lambda scenario: trials.of(package, scenario))
    search, trial = trials.searches(hardest, False), trials.of(package, hardest)
    lost, unseen_chance = trials.given_up(package, scenarios), np.nan
    if trials.has_unseen and trials.meets_seen(package, scenarios):
        unseen_chance = min(trials.of(package, name, unseen=True) for name in scenarios).chance
    return {
        "scenario": label,
        "package": package.name,
        "setting": policy_text(policy),
        "cost_per_year": candidates.cost(package),
        "meets_target": trials.meets(package, scenarios),
        "cheapest": choice.meets and package == choice.package,
        "on_front": package in front,
        "chance": trial.chance,
        "target_value": search.targets[0].sign * trial.closeness,
        "meets_on_search_traces": trials.meets_seen(package, scenarios),
        "capital_cost": sum(candidates.measures[name].capital_cost for name in package.measures),
        **asdict(appraise(candidates, package, search)),
        "hardest_scenario": hardest,
        "hardest_target": trial.target + 1,
        "unseen_chance": unseen_chance,
        "given_up_hm3_per_year": lost.hm3,
        "given_up_under": lost.scenario,
        "unpriced_hm3_per_year": lost.unpriced_hm3,
        "given_up_value_per_year": lost.value,
        "whole_cost_per_year": trials.whole_cost(package, scenarios),
    }


def _effects(trials: _Trials, label: str, package: Package, scenarios: Sequence[str]) -> list[Row]:
    """The rows of package_effects.csv for one choice."""
    rows: list[Row] = []
    for scenario in scenarios:
        search = trials.searches(scenario, False)
        without = shares_served(Policy(), search)
        for purpose, share in shares_served(trials.candidates.policy(package), search).items():
            labels = {"designed_for": label, "scenario": scenario, "purpose": purpose}
            rows.append({**labels, "share_without": without.get(purpose), "share_with": share})
    return rows
