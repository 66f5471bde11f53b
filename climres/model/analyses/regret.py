"""Each remedy in every other future: what it leaves each purpose, and how far it falls behind."""

from collections.abc import Sequence
from typing import NamedTuple

from climres.core.errors import InputError
from climres.model.analyses.search import Search, SizedOption
from climres.model.analyses.spread import median
from climres.model.analyses.targets import Target
from climres.model.ensembles.ensemble import Ensemble
from climres.model.reservoir.description import FLOOD


class CandidateOption(NamedTuple):
    designed_for: str
    option: str
    sized: SizedOption
    cost_per_year: float


class Regret(NamedTuple):
    """A row of regret.csv."""

    option: str
    designed_for: str
    dose: float
    scenario: str
    meets_target: bool
    measure: str
    value: float
    regret: float = 0.0


class Effect(NamedTuple):
    """A row of option_effects.csv."""

    option: str
    designed_for: str
    dose: float
    scenario: str
    purpose: str
    original_time_reliability: float
    original_volume_reliability: float


def weigh(
    ensemble: Ensemble,
    scenario: str,
    targets: Sequence[Target],
    candidates: Sequence[CandidateOption],
) -> tuple[list[Regret], list[Effect]]:
    """How far each candidate falls behind the best one, should `scenario` come; and its effects.

    With prices, in net benefit less cost. Without, in the share of the original demands that is
    delivered, all of them together. Both are of medians, as in the table of options.
    """
    search, regrets, effects = Search(ensemble, ensemble.scenarios[scenario], targets), [], []
    for designed_for, option, sized, cost_per_year in candidates:
        try:
            indices = search.against_the_original(sized.policy)
        except InputError:  # it does not fit this future's reservoir
            continue
        labels = (option, designed_for, sized.dose, scenario)
        for purpose, values in indices.items():
            shares = median(values["time_reliability"]), median(values["volume_reliability"])
            effects.append(Effect(*labels, purpose, *shares))

        purposes = [purpose for purpose in indices if purpose not in ensemble.scheme.totals]
        if ensemble.scoring.economics:
            measure = "net_benefit_per_year"
            value = sum(median(indices[purpose][measure]) for purpose in purposes) - cost_per_year
        else:
            supplies = [indices[p] for p in purposes if p != FLOOD] or [indices[FLOOD]]
            delivered = sum(median(supply["delivered_hm3"]) for supply in supplies)
            demanded = sum(median(supply["demand_hm3"]) for supply in supplies)
            measure, value = "volume_reliability", delivered / (demanded or 1)
        regrets.append(Regret(*labels, search.meets(sized.policy), measure, value))
    best = max(row.value for row in regrets)
    return [row._replace(regret=best - row.value) for row in regrets], effects
