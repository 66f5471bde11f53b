"""Summing up the runs of each scenario, however many climate and catchment models it has."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from climres.core.compiled import Bools, Floats
from climres.model.ensembles.runs import BASELINE, MEAN, PRESENT, Run

Direction = Literal["falls", "rises"]

_ROUNDING = 1e-9


def is_below(value: float, other: float) -> bool:
    """Whether `value` is the smaller by more than rounding. Never, if either is undefined."""
    return bool(value < other - _ROUNDING * max(abs(other), 1))


@dataclass(frozen=True)
class Compared:
    """One quantity, in the present and in the futures. What is undefined is left out."""

    present: float
    futures: dict[str, float]
    """The central value of each future."""
    present_runs: dict[Run, float]
    future_runs: dict[Run, float]

    @property
    def low(self) -> float:
        return min(self.futures.values())

    @property
    def high(self) -> float:
        return max(self.futures.values())

    @property
    def lowest(self) -> list[str]:
        """The futures that share the lowest central value."""
        return [name for name, value in self.futures.items() if not is_below(self.low, value)]

    @property
    def highest(self) -> list[str]:
        return [name for name, value in self.futures.items() if not is_below(value, self.high)]

    @property
    def lowest_run(self) -> Run:
        return min(self.future_runs, key=self.future_runs.__getitem__)

    @property
    def direction(self) -> Direction | None:
        """Where every future's central value lies on one side of the present's."""
        if self.futures and is_below(self.high, self.present):
            return "falls"
        if self.futures and is_below(self.present, self.low):
            return "rises"
        return None


class RunsByScenario:
    """The runs of a dataset, by scenario.

    A scenario's central value is the median over its climate models, for the mean of the
    catchment models. Its range covers every run.
    """

    def __init__(self, runs: list[Run]):
        self.runs = runs
        self.names = list(dict.fromkeys(run.scenario for run in self.runs))
        self.futures = [name for name in self.names if name not in PRESENT]
        self.reference = next(name for name in PRESENT if name in self.names)
        self.models = [m for m in dict.fromkeys(r.model for r in self.runs) if m not in ("", MEAN)]
        self.has_range = len(self.runs) > len(self.names)
        self.has_climate_models = len({run[:2] for run in runs}) > len(self.names)

    def of(self, scenario: str, model: str | None = None) -> Bools:
        return np.array([r.scenario == scenario and model in (None, r.model) for r in self.runs])

    def members(self, values: Floats, scenario: str) -> Floats:
        """One row of `values` for each climate model."""
        lead = self.of(scenario, MEAN)
        return values[lead if lead.any() else self.of(scenario)]

    def central(self, values: Floats, scenario: str) -> Floats:
        """The median curve. It ends where that of any climate model does."""
        return np.asarray(np.median(self.members(values, scenario), axis=0))

    def value(self, values: Floats, scenario: str) -> float:
        """The median of one number a run, over the climate models for which it is defined."""
        members = self.members(values, scenario)
        defined = members[np.isfinite(members)]
        return float(np.median(defined)) if defined.size else np.nan

    def limits(self, values: Floats, scenario: str) -> tuple[Floats, Floats]:
        runs = values[self.of(scenario)]
        return np.fmin.reduce(runs), np.fmax.reduce(runs)

    def baselines(self, values: Floats) -> Floats:
        """For each run, the value of the baseline that it is compared with."""
        by_run = dict(zip(self.runs, values, strict=True))
        return np.array([by_run.get(self.baseline_of(run), np.nan) for run in self.runs])

    def baseline_of(self, run: Run) -> Run:
        """The baseline of the run's catchment model, and of its climate model if that has one."""
        same_models = run._replace(scenario=BASELINE)
        return same_models if same_models in self.runs else Run(BASELINE, "", run.model)

    def compared(self, values: Floats) -> Compared:
        """`values` has one number for each run."""
        central = {name: self.value(values, name) for name in self.futures}
        by_run = dict(zip(self.runs, values.tolist(), strict=True))
        defined = {run: value for run, value in by_run.items() if np.isfinite(value)}
        return Compared(
            present=self.value(values, self.reference),
            futures={name: value for name, value in central.items() if np.isfinite(value)},
            present_runs={r: v for r, v in defined.items() if r.scenario == self.reference},
            future_runs={r: v for r, v in defined.items() if r.scenario not in PRESENT},
        )
