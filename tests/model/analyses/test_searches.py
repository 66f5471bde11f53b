"""The searches for the cheapest package and the pathway, against trying every one.

A made-up rule stands in for the reservoir: each measure and each dose adds water, and a year needs
so much.
"""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from climres.model.analyses.candidates import CandidateMeasures, Package
from climres.model.analyses.costs import Measure, rate_of_return
from climres.model.analyses.option_sizes import SizeRange
from climres.model.analyses.pathway import PathwaySearch
from climres.model.reservoir.policy import Policy


def supply(hm3):
    return Policy(new_supply_hm3={"town": float(hm3)})


def random_measures(rng, count):
    return {
        name: Measure(
            name,
            supply(rng.uniform(1, 10)),
            capital_cost=rng.uniform(0, 100),
            yearly_cost=rng.uniform(0, 3),
            life_years=rng.uniform(10, 60),
            lead_years=int(rng.integers(0, 4)),
        )
        for name in "abcdef"[:count]
    }


def water(candidates, package):
    return candidates.policy(package).new_supply_hm3.get("town", 0)


def test_the_yearly_cost_and_the_rate_of_return_are_those_of_an_annuity():
    plant = Measure("plant", supply(1), capital_cost=1000, yearly_cost=7, life_years=20)
    assert plant.cost_per_year(0) == 57
    assert plant.cost_per_year(0.05) == pytest.approx(7 + 80.2426, abs=1e-4)  # as in any table
    assert rate_of_return([plant], 3, 10 + 117.4596) == pytest.approx(0.10, abs=1e-6)
    assert np.isnan(rate_of_return([plant], 3, 5))


@pytest.mark.parametrize("seed", range(12))
def test_the_cheapest_package_is_that_of_trying_every_one(seed):
    rng = np.random.default_rng(seed)
    priced = {"x": rng.uniform(0.3, 2), "y": rng.uniform(0.3, 2)}
    priced = dict(list(priced.items())[: seed % 3])
    gains = {"x": lambda dose: 1.5 * dose**0.5, "y": lambda dose: 5 * (1 - np.exp(-dose / 4))}
    ranges = {name: SizeRange(lambda dose, f=gains[name]: supply(f(dose)), 10.5) for name in priced}
    candidates, needed = (
        CandidateMeasures(random_measures(rng, 4), 0.04, ranges, priced),
        rng.uniform(3, 14),
    )

    doses, least = np.arange(106) / 10, np.inf
    for bare in candidates.sets:
        grid = np.meshgrid(*[doses] * len(priced))
        total = water(candidates, bare) + sum(
            gains[n](d) for n, d in zip(priced, grid, strict=True)
        )
        cost = candidates.cost(bare) + sum(priced[n] * d for n, d in zip(priced, grid, strict=True))
        least = min(least, np.min(np.where(total >= needed, cost, np.inf)))
    found = candidates.cheapest(lambda package: water(candidates, package) >= needed)
    assert len(candidates.sets) == 16
    assert water(candidates, found) >= needed
    assert candidates.cost(found) == pytest.approx(least, rel=0.01 if len(priced) > 1 else 1e-12)
    assert all(water(candidates, found.without(part)) < needed for part in found.parts)


@pytest.mark.parametrize("seed", range(30))
def test_the_pathway_is_that_of_trying_every_order_and_timing(seed):
    rng, years = np.random.default_rng(seed), range(2030, 2039)
    candidates = CandidateMeasures(random_measures(rng, 3), rng.choice([0, 0.08]))
    most = water(candidates, candidates.sets[-1])
    needs = np.cumsum(rng.uniform(-0.3, 1, 9)).clip(0)  # it may ease for a while
    needs = dict(zip(years, needs * most / needs.max() * rng.uniform(0.5, 1.15), strict=True))

    def missed_years(in_service):
        return [
            year
            for year in years
            if water(candidates, Package(tuple(n for n, y in in_service.items() if y <= year)))
            < needs[year]
        ]

    def present_cost(in_service):
        return sum(
            candidates.measures[name].cost_per_year(candidates.rate)
            / (1 + candidates.rate) ** (year - 2030)
            for name, first in in_service.items()
            for year in range(first, 2039)
        )

    choices = [
        range(2030 + m.lead_years, 2040) for m in candidates.measures.values()
    ]  # 2039 is never
    every = [dict(zip(candidates.measures, timing, strict=True)) for timing in product(*choices)]
    best = min(every, key=lambda each: (len(missed_years(each)), present_cost(each)))

    def first_miss(package, since):
        return next((y for y in range(since, 2039) if water(candidates, package) < needs[y]), None)

    def meets(package, year):
        return water(candidates, package) >= needs[year]

    trials = SimpleNamespace(meets=meets, first_miss=first_miss)
    found = PathwaySearch(candidates, trials, 2030, years).run()
    in_service = {step.option: step.in_service for step in found.steps}
    assert missed_years(in_service) == missed_years(best)
    assert [y for first, last in found.missed for y in range(first, last + 1)] == missed_years(best)
    assert found.present_cost == pytest.approx(present_cost(best))
    assert all(
        s.start_by == s.in_service - candidates.measures[s.option].lead_years for s in found.steps
    )
