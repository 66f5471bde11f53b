"""The odds, the stress test and the options as plain functions, which need no study file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from climres.api.arguments import checked
from climres.core.calendar import Monthly, month_numbers, require_unbroken
from climres.core.errors import InputError, listing, require_known
from climres.io.validation.datasets import checked_forcing
from climres.io.validation.objects import monthly_array
from climres.io.validation.typed import check_change, check_lake
from climres.model.analyses.adaptation import OptionsAnalysis
from climres.model.analyses.odds import OddsAnalysis
from climres.model.analyses.stress import CLIMATE, FLOW, StressAnalysis
from climres.model.analyses.targets import Target, usual_targets
from climres.model.climate.change import Change
from climres.model.ensembles.basin import Basin, InflowSource
from climres.model.ensembles.catchment import Catchment, ModelledFlow
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.futures import UNCHANGED, Future
from climres.model.ensembles.one_reservoir import LONE, OneReservoir
from climres.model.ensembles.records import RecordedFlow
from climres.model.ensembles.runs import STANDARD
from climres.model.ensembles.scheme import Scoring
from climres.model.ensembles.traces import USUAL_TRACES, Sampling
from climres.model.network.steps import Steps
from climres.model.reservoir.description import Demand, Reservoir
from climres.model.reservoir.economics import Economics
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.scheme import ReservoirScheme
from climres.model.reservoir.score import default_flood_threshold
from climres.study.river.climate import by_scenario, require_flow_changes

Tables = dict[str, pd.DataFrame]


@checked
def find_odds(
    inflow: "Monthly | Catchment",
    reservoir: Reservoir,
    demands: Sequence[Demand],
    changes: Sequence[Change] = (),
    targets: Sequence[Target] = (),
    *,
    traces: int = USUAL_TRACES,
    years: int | None = None,
    economics: Economics | None = None,
    water_year_start: int = 10,
    seed: int = 1,
) -> Tables:
    """Give the spread of every index over generated traces, and the chance of each target.

    Parameters
    ----------
    inflow
        A recorded monthly inflow in hm³, without gaps; or a `Catchment`.
    reservoir, demands
        As for `operate`. Of dated values, those at the end of the record are taken.
    changes
        The futures, beside the baseline. A recorded inflow answers only to `flow_change_pct`.
        Changes in variability are not applied.
    targets
        By default, each demand that takes water is to keep the baseline's volume reliability.
    traces, years
        How many traces are generated, and of how many years. By default, the record's.
    economics
        Prices, which add the benefits and losses.
    water_year_start
        The month in which years start, 1 to 12.
    seed
        The seed of the random traces.

    Returns
    -------
    dict of pandas.DataFrame
        "targets", "uncertainty", "uncertainty_sources" and "droughts", as a study writes them. With
        20 traces or more, also "drought_yield" and "worst_drought".

    Examples
    --------
    >>> import pandas as pd
    >>> inflow = pd.Series(10.0, pd.period_range("2000-10", "2020-09", freq="M"))
    >>> halved, full = Change("halved", flow_change_pct=-50), Target("town", level=1)
    >>> odds = find_odds(inflow, Reservoir(20), [Demand("town", 100)], [halved], [full], traces=5)
    >>> odds["targets"].set_index("scenario")["chance"].to_dict()
    {'baseline': 1.0, 'halved': 0.0}
    """
    scoring = Scoring(water_year_start, economics=economics)
    ensemble = _ensemble(inflow, ReservoirScheme(reservoir, tuple(demands)), changes, scoring)
    ensemble = replace(ensemble, sampling=Sampling(traces, "long_memory", years, seed=seed))
    analysis = OddsAnalysis(_checked_targets(targets, ensemble), {STANDARD: Policy()})
    return analysis.run(ensemble).tables


@checked
def stress_test(
    inflow: "Monthly | Catchment",
    reservoir: Reservoir,
    demands: Sequence[Demand],
    targets: Sequence[Target] = (),
    *,
    temp_change_c: Sequence[float] | None = None,
    precip_change_pct: Sequence[float] | None = None,
    flow_change_pct: Sequence[float] | None = None,
    demand_change_pct: Sequence[float] | None = None,
    economics: Economics | None = None,
    water_year_start: int = 10,
) -> Tables:
    """Run the record under a grid of uniform changes, and find where each target breaks.

    After Brown et al. (2012).

    Parameters
    ----------
    inflow, reservoir, demands, targets, economics, water_year_start
        As for `find_odds`.
    temp_change_c, precip_change_pct
        The grid for a `Catchment`. By default, 0 to 4 °C and −30% to 20%.
    flow_change_pct, demand_change_pct
        The grid for a recorded inflow. By default, −40% to 10% and −20% to 20%.

    Returns
    -------
    dict of pandas.DataFrame
        "stress_test" and "breaking_points", as a study writes them.

    Examples
    --------
    >>> import pandas as pd
    >>> inflow = pd.Series(10.0, pd.period_range("2000-10", "2020-09", freq="M"))
    >>> found = stress_test(inflow, Reservoir(0.01), [Demand("town", 90)], demand_change_pct=[0])
    >>> found["breaking_points"]["flow_change_pct"].item()
    -25.0
    """
    scoring = Scoring(water_year_start, economics=economics)
    ensemble = _ensemble(inflow, ReservoirScheme(reservoir, tuple(demands)), (), scoring)
    grid = (temp_change_c, precip_change_pct, demand_change_pct, flow_change_pct)
    stated = {axis.name: values for axis, values in zip((*CLIMATE, *FLOW), grid, strict=True)}
    has_climate = isinstance(inflow, Catchment)
    analysis = StressAnalysis.over(_checked_targets(targets, ensemble), stated, has_climate)
    return analysis.run(ensemble).tables


@checked
def find_options(
    inflow: "Monthly | Catchment",
    reservoir: Reservoir,
    demands: Sequence[Demand],
    changes: Sequence[Change] = (),
    targets: Sequence[Target] = (),
    *,
    options: Sequence[str] | None = None,
    demand: str | None = None,
    protected: Sequence[str] = (),
    most: Mapping[str, float] | None = None,
    cost_per_dose: Mapping[str, float] | None = None,
    traces: int = USUAL_TRACES,
    years: int | None = None,
    economics: Economics | None = None,
    water_year_start: int = 10,
    seed: int = 1,
) -> Tables:
    """For each future, find the least of each option that meets the targets.

    Parameters
    ----------
    inflow, reservoir, demands, changes, targets, traces, years, economics, water_year_start, seed
        As for `find_odds`.
    options
        Any of "less_demand", "new_supply", "hedging", "more_capacity", "lower_minimum",
        "flood_reserve" and "flood_reserve_draw_down". By default, all that keep the flood
        protection.
    demand, protected
        The demand to cut or ration, by default the last; and those that must be spared.
    most, cost_per_dose
        By option: the largest dose, in % or hm³, and the yearly cost of each % or hm³.

    Returns
    -------
    dict of pandas.DataFrame
        "options", "regret", "option_effects" and perhaps "hedging", as a study writes them.

    Examples
    --------
    >>> import pandas as pd
    >>> inflow = pd.Series(10.0, pd.period_range("2000-10", "2020-09", freq="M"))
    >>> drier = Change("drier", flow_change_pct=-20)
    >>> town = Demand("town", 120)
    >>> found = find_options(inflow, Reservoir(0.01), [town], [drier], options=["less_demand"])
    >>> found["options"].set_index("option")["dose"].to_dict()
    {'none': 0.0, 'less_demand': 20.0}
    """
    scoring = Scoring(water_year_start, economics=economics)
    ensemble = _ensemble(inflow, ReservoirScheme(reservoir, tuple(demands)), changes, scoring)
    ensemble = replace(ensemble, sampling=Sampling(traces, "long_memory", years, seed=seed))
    for name in protected:
        require_known("demand", name, [known.name for known in demands])
    analysis = OptionsAnalysis(
        _checked_targets(targets, ensemble),
        options,
        demand,
        protected=protected,
        most=most or {},
        cost_per_dose=cost_per_dose or {},
    )
    analysis.require_a_question(has_futures=bool(changes))
    return analysis.aimed([ensemble.scheme]).run(ensemble).tables


def _ensemble(
    inflow: "Monthly | Catchment",
    dated: ReservoirScheme,
    changes: Sequence[Change],
    scoring: Scoring,
) -> Ensemble:
    """The ensemble of the deterministic run: the record under the baseline and each change."""
    check_lake(dated.reservoir.evaporation_mm, dated.reservoir.rain_mm)
    for change in changes:
        check_change(change)
    futures = by_scenario([Future(change) for change in changes])
    source, record = _source(inflow)
    if source.catchment is None:
        require_flow_changes(futures)
    scheme = OneReservoir(*dated).standing(int(month_numbers(record.time)[-1]))
    if scoring.economics:
        scoring.economics.require_purposes(scheme.purposes)
    baseline_hm3 = [run["inflow_hm3"].values for run in source.series(UNCHANGED).values()]
    threshold = default_flood_threshold(np.array(baseline_hm3))
    basin = Basin(record, {LONE: source}, scoring.water_year_start)
    scoring = replace(scoring, flood_threshold_hm3=threshold)
    return Ensemble(basin, scheme, [UNCHANGED, *futures], scoring=scoring)


def _source(inflow: "Monthly | Catchment") -> tuple[InflowSource, Steps]:
    if isinstance(inflow, Catchment):
        forcing = checked_forcing(inflow.forcing)
        _require_one_series(list(forcing.dims), "the catchment's forcing")
        record = Steps(forcing["time"].values, daily=False)
        flow_mm = inflow.flow_mm
        if flow_mm is not None:
            flow_mm = monthly_array(flow_mm, "runoff", "flow_mm")
            _require_one_series(list(flow_mm.dims), "flow_mm")
        catchment = replace(inflow, forcing=forcing, flow_mm=flow_mm)
        return ModelledFlow(LONE, catchment, record), record
    inflow_hm3 = monthly_array(inflow, "flow", "inflow")
    _require_one_series(list(inflow_hm3.dims), "inflow")
    require_unbroken(inflow_hm3, "inflow")
    record = Steps(inflow_hm3["time"].values, daily=False)
    return RecordedFlow(LONE, inflow_hm3.values, record), record


def _require_one_series(dimensions: Sequence[object], name: str) -> None:
    if len(dimensions) > 1:
        raise InputError(
            "extra_dimensions",
            f"{name} has the dimensions {listing(dimensions)}. Select one series.",
        )


def _checked_targets(targets: Sequence[Target], ensemble: Ensemble) -> list[Target]:
    for target in targets:
        target.require_scored(ensemble.scheme, ensemble.scoring)
    return list(targets) or usual_targets(ensemble.scheme)
