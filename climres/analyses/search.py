"""Trying policies on one future's members, whose inflows are generated once."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climres.analyses.ensemble import Climate, Ensemble, Indices, quantiles
from climres.analyses.options import OPTIONS, TRIGGER_PCTS, Ladder, hedging_ladders, on_the_front
from climres.analyses.targets import Target, all_met
from climres.calendar import calendar_months
from climres.errors import collect_warnings
from climres.reservoir.economics import VALUES, Economics
from climres.reservoir.energy import ENERGIES
from climres.reservoir.policy import Policy
from climres.reservoir.service import SERVICE

NOTABLE_LOSS = 0.005
"""Of what a demand gets."""
_DRY_QUANTILE = 0.25


class Remedy(NamedTuple):
    """The least dose that `meets` the targets; or else the dose that comes nearest."""

    dose: float
    policy: Policy
    meets: bool


class Trials:
    def __init__(
        self,
        ensemble: Ensemble,
        climates: Sequence[Climate],
        targets: Sequence[Target],
        unseen: bool = False,
    ):
        self.ensemble, self.targets, self._climates = ensemble, targets, climates
        self._inflows = [ensemble.inflows(climate, unseen) for climate in climates]
        self._quick = not any(target.index in (*SERVICE, *VALUES, *ENERGIES) for target in targets)

    def indices(self, policy: Policy, **scoring: Any) -> dict[str, Indices]:
        """By purpose. `scoring` is as for `Ensemble.operator`."""
        with collect_warnings():  # of every dose tried; the report says when a survey is exceeded
            operators = [
                self.ensemble.operator(c.scheme, policy, **scoring) for c in self._climates
            ]
        measured = [
            each.measure(inflow) for each, inflow in zip(operators, self._inflows, strict=True)
        ]
        return dict(self.ensemble.indices(operators[0], np.concatenate(measured)))

    def judged(self, policy: Policy) -> dict[str, Indices]:
        """What the targets look at. A smaller flood reserve must not lower the bar."""
        return self.indices(policy, tallies_only=self._quick, original_reserve=True)

    def meets(self, policy: Policy, only: Target | None = None) -> bool:
        return all_met([only] if only else self.targets, self.judged(policy))

    def harmed(self, policy: Policy, demands: Sequence[str]) -> list[str]:
        """Those of `demands` that get notably less under `policy`."""
        before, after = (self.indices(each, tallies_only=True) for each in (Policy(), policy))
        return [
            name
            for name in demands
            if after[name]["delivered_hm3"].mean()
            < (1 - NOTABLE_LOSS) * before[name]["delivered_hm3"].mean()
        ]

    def remedy(self, option: str, demand: str, most: float | None, listed: bool) -> Remedy | None:
        """None where the option does not apply to this reservoir.

        Only an option that the study has `listed` may weaken the flood protection.
        """
        ladders = OPTIONS[option].ladders(self._climates[0].scheme, demand, most)
        ladders = [ladder for ladder in ladders if listed or not ladder.weakens_flood_protection]
        return self._least(ladders) if ladders else None

    def hedging(self, demand: str, most: float | None) -> tuple[Remedy, pd.DataFrame]:
        """The mildest rule that meets the targets, or else the `best`; and all that were tried.

        The best has the least squared shortfall: many small failures beat a few deep ones.
        """
        month = calendar_months(self.ensemble.weather.time)
        dry = np.array(
            [np.quantile(self._inflows[0][:, month == m], _DRY_QUANTILE) for m in range(12)]
        )
        ladders = hedging_ladders(self._climates[0].scheme, demand, dry)
        squared = Economics(loss_per_hm3={demand: 1}, loss_exponent=2)
        rules = {("none", 1.0, 0.0): Policy()}
        for kind, ladder in ladders.items():
            doses = (round(min(most or 100, 100) * pct / 100, 1) for pct in TRIGGER_PCTS)
            rules |= {(*kind, dose): ladder.policy(dose) for dose in doses}
        rows = []
        for (shape, ration, dose), policy in rules.items():
            indices = self.indices(policy, economics=squared, energy=False)
            names = (
                "demand_month_reliability",
                "volume_reliability",
                "vulnerability",
                "largest_shortfall_hm3",
            )
            row = {"trigger": shape, "ration": ration, "dose": dose}
            row |= {name: float(quantiles(indices[demand][name], 0.5)) for name in names}
            meets = all_met(self.targets, indices) if self._quick else self.meets(policy)
            rows.append(
                row
                | {
                    "squared_shortfall_hm3": indices[demand]["loss_per_year"].mean(),
                    "meets_target": meets,
                }
            )
        table = pd.DataFrame(rows)
        table["on_front"] = on_the_front(
            list(-table["demand_month_reliability"]), list(table["vulnerability"])
        )
        table["best"] = table.index == table["squared_shortfall_hm3"].idxmin()

        keys = list(rules)
        met = [key for key, row in zip(keys, rows, strict=True) if row["meets_target"]]
        key = (
            min(met, key=lambda k: k[2] * (1 - k[1])) if met else keys[int(table["best"].argmax())]
        )
        if not met or key == keys[0]:
            return Remedy(key[2], rules[key], bool(met)), table
        found = self._least([ladders[key[:2]]._replace(most=key[2])])
        return found if found.meets else Remedy(key[2], rules[key], True), table

    def _hints(self, ladder: Ladder) -> list[float]:
        """Targets that pull apart leave a narrow window, which opens where one of them is met."""
        several = self.targets if len(self.targets) > 1 else ()
        return [dose for t in several if (dose := ladder.least_dose(partial(self.meets, only=t)))]

    def _least(self, ladders: Sequence[Ladder]) -> Remedy:
        if self.meets(Policy()):
            return Remedy(0, Policy(), True)
        doses = [(ladder.least_dose(self.meets, self._hints(ladder)), ladder) for ladder in ladders]
        if met := [
            Remedy(dose, ladder.policy(dose), True) for dose, ladder in doses if dose is not None
        ]:
            return min(met, key=lambda remedy: abs(remedy.dose))

        def nearness(remedy: Remedy) -> float:
            indices = self.judged(remedy.policy)
            return min(
                float(t.margin(t.value(indices))) / (abs(t.level or 0) or 1) for t in self.targets
            )

        ends = [
            Remedy(dose, ladder.policy(dose), False)
            for ladder in ladders
            for dose in (0, ladder.most)
        ]
        return max(ends, key=nearness)
