"""What packages can be made of, and the search for the cheapest one that works.

A package is a set of measures with a dose of each priced option. Every set is tried, from the
cheapest on. The doses are bisected along several ways of splitting the money between them, which
takes it that a larger dose is never worse.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats
from climres.model.analyses.costs import Measure
from climres.model.analyses.option_sizes import SizeRange
from climres.model.reservoir.combining import ContradictionError, combined
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.yields import last_true

_PARTS = 4
"""The money is first split in quarters, and then ever more finely around the best split."""
_FINER_SHARES = (1 / 8, 1 / 16, 1 / 32, 1 / 64)
_boundary = partial(last_true, halvings=24)


class Package(NamedTuple):
    measures: tuple[str, ...] = ()
    doses: tuple[tuple[str, float], ...] = ()
    """The dose of each option. An option at a dose of 0 is left out."""
    as_for: str = ""
    """The scenario whose own remedies give the doses their form, if not the usual one."""

    @property
    def name(self) -> str:
        parts = [*self.measures, *(f"{option} {dose:g}" for option, dose in self.doses)]
        name = " + ".join(parts) or "none"
        return f"{name} (as for {self.as_for})" if self.as_for else name

    def without(self, part: str) -> "Package":
        measures = tuple(name for name in self.measures if name != part)
        doses = tuple(dose for dose in self.doses if dose[0] != part)
        return Package(measures, doses, self.as_for if doses else "")

    @property
    def parts(self) -> list[str]:
        return [*self.measures, *(option for option, _ in self.doses)]


Works = Callable[[Package], bool]


@dataclass(frozen=True)
class CandidateMeasures:
    measures: Mapping[str, Measure]
    rate: float = 0.0
    """The discount rate, as a share a year."""
    ranges: Mapping[str, SizeRange] = field(default_factory=dict)
    cost_per_dose: Mapping[str, float] = field(default_factory=dict)
    """The yearly cost of a unit dose of each option in `ranges`."""
    combine: bool = True
    other_forms: Mapping[str, Mapping[str, SizeRange]] = field(default_factory=dict)
    """The range of each remedy that has another form than `ranges`, by scenario and option."""

    def cost(self, package: Package) -> float:
        """The yearly cost of the package."""
        of_measures = sum(self.measures[name].cost_per_year(self.rate) for name in package.measures)
        return of_measures + sum(
            abs(dose) * self.cost_per_dose[name] for name, dose in package.doses
        )

    def policy(self, package: Package) -> Policy:
        """The package as one policy. Its parts must not contradict each other."""
        policies = [self.measures[name].policy for name in package.measures]
        policies += [self.dose_policy(package, option) for option, _ in package.doses]
        return combined(policies)

    def is_consistent(self, package: Package) -> bool:
        """Whether no two parts of the package contradict each other."""
        try:
            self.policy(package)
        except ContradictionError:
            return False
        return True

    def dose_policy(self, package: Package, option: str) -> Policy:
        ranges = {**self.ranges, **self.other_forms.get(package.as_for, {})}
        return ranges[option].policy(dict(package.doses)[option])

    def cheapest_as_for(self, scenario: str, works: Works) -> Package | None:
        """The cheapest package, with the options in the forms that were found for `scenario`."""
        forms = {name: r for name, r in self.other_forms.get(scenario, {}).items() if r.most > 0}

        def labelled(package: Package) -> Package:
            has_such_a_dose = forms.keys() & dict(package.doses)
            return package._replace(as_for=scenario) if has_such_a_dose else package

        if not forms:
            return None
        candidates = replace(self, ranges={**self.ranges, **forms})
        best = candidates.cheapest(lambda package: works(labelled(package)))
        return labelled(best) if best else None

    @cached_property
    def sets(self) -> list[Package]:
        """Every set of measures that can go together, from the cheapest on."""
        clashing = {pair for pair in combinations(self.measures, 2) if self._clash(*pair)}
        largest = len(self.measures) if self.combine else min(len(self.measures), 1)
        packages = [
            Package(names)
            for size in range(largest + 1)
            for names in combinations(self.measures, size)
            if clashing.isdisjoint(combinations(names, 2))
        ]
        return sorted(packages, key=self.cost)

    def cheapest(self, works: Works) -> Package | None:
        best: Package | None = None
        best_split: Floats = np.zeros(0)
        for bare in self.sets:
            budget = self.cost(best) if best else math.inf
            if self.cost(bare) >= budget:
                break
            if works(bare):
                return bare
            for split in self._splits(bare, budget, works):
                if cheaper := self._least(bare, split, budget, works):
                    best, best_split, budget = cheaper, split, self.cost(cheaper)
        if best is None:
            return None
        if self.combine:
            best = self._refined(best, best_split, works)
        return self._trimmed(best, works)

    def dosed(self, bare: Package, doses: Mapping[str, float]) -> Package:
        """Add doses to the measures, each rounded down to its step and capped at its most."""
        rounded = {}
        for option, dose in doses.items():
            most, step = self.ranges[option].most, self.ranges[option].step
            rounded[option] = round(step * math.floor(min(dose, most) / step + 1e-9), 9)
        return Package(bare.measures, tuple((o, dose) for o, dose in rounded.items() if dose))

    def _clash(self, one: str, other: str) -> bool:
        if one in self.measures[other].excludes or other in self.measures[one].excludes:
            return True
        return not self.is_consistent(Package((one, other)))

    def _splits(self, bare: Package, budget: float, works: Works) -> list[Floats]:
        """The ways to split the money that are worth trying beside these measures."""
        count = len(self.ranges)
        if not count or (bare.measures and not self.combine):
            return []
        if count == 1 or not self.combine:
            return list(np.eye(count))
        each_in_full = self._spending(bare, np.ones(count), budget - self.cost(bare))
        if self.is_consistent(each_in_full) and math.isfinite(budget) and not works(each_in_full):
            return []
        parts = (p for p in product(range(_PARTS + 1), repeat=count) if sum(p) == _PARTS)
        return [np.array(split) / _PARTS for split in sorted(parts, key=np.count_nonzero)]

    def _spending(self, bare: Package, split: Floats, money: float) -> Package:
        """The package that spends `money` by the shares in `split`. A free option comes in full."""
        doses = {}
        for option, share in zip(self.ranges, split, strict=True):
            price = self.cost_per_dose[option]
            if share:
                doses[option] = share * money / price if price else math.inf
        return self.dosed(bare, doses)

    def _least(self, bare: Package, split: Floats, budget: float, works: Works) -> Package | None:
        """The cheapest package that works along one split, if it costs less than `budget`."""
        in_full = [self.cost_per_dose[option] * doses.most for option, doses in self.ranges.items()]
        all_in = max(cost / share for cost, share in zip(in_full, split, strict=True) if share)

        def is_affordable(money: float) -> bool:
            return self.cost(self._spending(bare, split, money)) < budget

        most = all_in if is_affordable(all_in) else _boundary(is_affordable, 0, all_in)
        if not works(self._spending(bare, split, most)):
            return None
        least = _boundary(lambda money: works(self._spending(bare, split, money)), most, 0)
        return self._spending(bare, split, least)

    def _refined(self, best: Package, split: Floats, works: Works) -> Package:
        """Move money from one option to another for as long as that saves some."""
        for share in _FINER_SHARES:
            for giver, taker in permutations(range(split.size), 2):
                while split[giver] >= share:
                    moved = split.copy()
                    moved[[giver, taker]] += (-share, share)
                    cheaper = self._least(Package(best.measures), moved, self.cost(best), works)
                    if cheaper is None:
                        break
                    best, split = cheaper, moved
        return best

    def _trimmed(self, package: Package, works: Works) -> Package:
        """Lower each dose in turn, as far as the package still works."""
        for option, dose in package.doses:

            def with_dose(less: float, option: str = option, full: Package = package) -> Package:
                return self.dosed(full, dict(full.doses) | {option: less})

            if works(with_dose(0)):
                package = with_dose(0)
            elif works(with_dose(dose - self.ranges[option].step)):
                package = with_dose(_boundary(lambda less: works(with_dose(less)), dose, 0))
        return package


def search_size(measures: int, priced_options: Sequence[str], combine: bool) -> int:
    """The most packages that a search starts from."""
    if not combine:
        return 1 + measures + len(priced_options)
    splits = math.comb(_PARTS + len(priced_options) - 1, _PARTS) if priced_options else 0
    return int(2**measures * (1 + splits))
