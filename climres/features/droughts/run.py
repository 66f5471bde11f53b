"""The traces' droughts beside the record's, and the yield at each return period."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from climres.core.calendar import month_numbers
from climres.core.errors import located, note
from climres.core.messages import Key
from climres.model.analyses.droughts import drought_tables
from climres.model.ensembles.ensemble import Ensemble
from climres.model.network.steps import Steps
from climres.model.reservoir.dated import latest
from climres.study.inputs import Inputs
from climres.study.outcome import EnsembleResult, FeatureResult, Job, Outcome

_MOST_NODES_FOR_YIELDS = 30
"""Each takes some seconds for each scenario."""


AFTER = ("odds",)


@dataclass
class Droughts(FeatureResult):
    """Its tables are all that it has."""


def prepare(inputs: Inputs) -> Job | None:
    settings = inputs.study.ensemble_settings
    if settings is None or not settings.resample:
        return None
    with located(Key(settings.key)):
        return partial(_run, _can_find_yields(inputs))


def _run(with_yields: bool, outcome: Outcome) -> Droughts | None:
    if not (odds := outcome.result(EnsembleResult)):
        return None
    tables = drought_tables(odds.ensemble, with_yields)
    if (worst := tables.get("worst_drought")) is not None:
        worst["limited_by_mean_inflow"] = _lasts(odds.ensemble, 1.001 * worst["firm_yield_hm3"][0])
    return Droughts(tables=tables)


def _lasts(ensemble: Ensemble, draft_hm3: float) -> bool:
    """Whether the draft never fails on the record; of several baselines, on most of them."""
    basin, lasts = ensemble.basin.by_month(), []
    for baseline in ensemble.baselines:
        recorded = basin.recorded_hm3(baseline)
        first, last = np.flatnonzero(np.isfinite(recorded).all(axis=0))[[0, -1]]
        steps = Steps(basin.record.time[first : last + 1], daily=False)
        test = ensemble.scheme.draft_test(steps, int(month_numbers(basin.record.time)[-1]))
        failing = test.failing_months(recorded[:, first : last + 1], draft_hm3 / test.yearly_hm3)
        lasts.append(draft_hm3 > 0 and not failing.any())
    return bool(np.mean(lasts) > 0.5)


def _can_find_yields(inputs: Inputs) -> bool:
    if inputs.study.system is None:
        return True
    if len(inputs.study.system.node) > _MOST_NODES_FOR_YIELDS:
        note(
            "too_large",
            f"yields at a return period are left out for over {_MOST_NODES_FOR_YIELDS} nodes.",
        )
        return False
    today, _ = inputs.operated()
    for scheme in (today, *inputs.future_schemes):
        if not any(latest(demand.annual_hm3) for demand in scheme.demands):
            note(
                "no_demand",
                "yields at a return period are left out: in some scenario every demand is zero, "
                "so nothing says where the system's yield is drawn.",
            )
            return False
    return True
