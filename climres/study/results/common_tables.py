"""The files of the deterministic runs, which belong to no feature."""

from climres.study.inputs import Inputs
from climres.study.results.columns import (
    ALL_INDICES,
    GWH_A_YEAR,
    HM3,
    HM3_A_YEAR,
    MONTHS,
    OF_THE_INDEX,
    RUN,
    SHARED,
    ColumnUnit,
    OutputColumn,
)
from climres.study.results.output_file import OutputFile


def _is_a_system(inputs: Inputs) -> bool:
    return inputs.study.system is not None


def _is_gauged(inputs: Inputs) -> bool:
    return inputs.catchment is not None and inputs.catchment.measured_mm is not None


def _in_days(index: str) -> OutputColumn:
    column = SHARED[index]
    meaning = column.meaning.replace("month", "day")
    if "months" in index:  # its name says "days" instead
        return OutputColumn(meaning)
    unit = ColumnUnit("days") if column.unit == MONTHS else column.unit
    return column._replace(meaning=meaning, unit=unit)


_DAILY_INDICES = (
    *("months", "failure_months", "failure_events", "months_between_events", "incident_period"),
    *("level_of_service", "recovery_months", "longest_failure_months", "largest_shortfall_hm3"),
    *("mean_demand_at_event_max_hm3", "time_reliability", "planned_reliability", "resilience"),
    *("vulnerability",),
)
_EFFICIENCIES = {
    score + form: OutputColumn(f"the {name} efficiency{words}", title=score.upper() + words)
    for score, name in {"nse": "Nash-Sutcliffe", "kge": "Kling-Gupta"}.items()
    for form, words in {
        "": "",
        "_sqrt": " of square roots",
        "_log": " of logarithms",
        "_inverse": " of inverses",
    }.items()
}
_SCORES: dict[str, OutputColumn | str] = {
    "period": "`calibration`, `validation`, `dry_years`, or `all` (the parameters in use)",
    "months": "the months that are scored",
    "bias_pct": "positive where the model is too wet",
    "correlation": "of the modelled flow with the recorded",
    "sd_ratio": OutputColumn("modelled over recorded", title="Standard deviation ratio"),
    "rmse_mm": OutputColumn("the root mean square error", title="RMSE"),
    "band_coverage": "the share of the recorded months that lie within the model's 5% to 95% band",
    **_EFFICIENCIES,
}

TARGETS = OutputFile(
    "targets.csv",
    "The chance that each target is met, over all the runs of the ensemble.",
    ["scenario", "policy", "purpose", "index", "target", "chance", "chance_error"],
    runs="the runs of the ensemble",
    runs_undefined=OutputColumn(
        "those that had no occasion to fail, and count as met",
        title="Runs with no occasion to fail",
    ),
    lowest=OutputColumn("the index's lowest value in any run", OF_THE_INDEX),
    highest=OutputColumn("its highest", OF_THE_INDEX),
    meets_target="whether that chance is enough",
    years="the length of each run",
)
"""Any feature that holds an ensemble to the targets may write it."""

OF_THE_SCHEME = (
    OutputFile(
        "indices.csv",
        "How well each purpose is served, by scenario and policy, on the recorded years.",
        [*RUN, "policy", "purpose", *ALL_INDICES],
        when=lambda inputs: inputs.policies or _is_a_system(inputs),
    ),
    OutputFile(
        "daily_indices.csv",
        "How well each demand is served, counted in days.",
        [
            *(*RUN, "purpose", "demand_hm3", "shortfall_hm3", "delivered_hm3", "sum_event_max_hm3"),
            *("volume_reliability", "annual_reliability", "vulnerability_hm3"),
            *("figure_of_merit", "sustainability"),
        ],
        {index.replace("months", "days"): _in_days(index) for index in _DAILY_INDICES},
        when=_is_a_system,
    ),
    OutputFile(
        "failure_modes.csv",
        "The risk of each kind of failure at each site, against the risk allowed.",
        RUN,
        when=_is_a_system,
        mode="`flood`, `energy`, `delivery`, `shortage_1` or `shortage_2`",
        site="a node, or the whole `system`",
        risk="the share of the steps that fail",
        allowed_risk="as in `[system]`",
        acceptable="whether the risk is within that",
    ),
    OutputFile(
        "system_nodes.csv",
        "The yearly means at each node of the river system.",
        [*RUN, "node"],
        {
            name: SHARED[name]._replace(unit=HM3_A_YEAR)
            for name in (
                "inflow_hm3",
                "evaporation_hm3",
                "seepage_hm3",
                "pumped_hm3",
                "returned_hm3",
            )
        },
        when=_is_a_system,
        outflow_hm3=OutputColumn("all that goes downstream, with the spill", HM3_A_YEAR),
        spill_hm3=OutputColumn("the spill", HM3_A_YEAR),
        energy_gwh=OutputColumn("the energy generated", GWH_A_YEAR),
        firm_energy_gwh=OutputColumn("the part from the releases for demands", GWH_A_YEAR),
        secondary_energy_gwh=OutputColumn("the rest", GWH_A_YEAR),
        pumping_gwh=OutputColumn("the energy that the pumps use", GWH_A_YEAR),
    ),
    OutputFile(
        "system_balance.csv",
        "The water balance of the whole river system, over the whole run.",
        [
            *(*RUN, "start_storage_hm3", "inflow_hm3", "returned_hm3", "unmet_loss_hm3"),
            *("evaporation_hm3", "seepage_hm3", "pumped_hm3", "end_storage_hm3"),
        ],
        when=_is_a_system,
        start_in_transit_hm3="the water between the nodes at the start",
        end_in_transit_hm3="the same at the end",
        delivered_hm3="what the demands take",
        to_outlets_hm3="what leaves the system's last nodes",
        error_hm3="the gains less the losses, which is 0 but for rounding",
    ),
    OutputFile(
        "system_series.csv",
        "Each step at each node, under the present climate.",
        ["node", "inflow_hm3", "evaporation_hm3", "seepage_hm3", "pumped_hm3", "returned_hm3"],
        when=_is_a_system,
        month="with monthly steps",
        day=OutputColumn("with daily steps", kind="day"),
        storage_hm3="at the end of the step",
        outflow_hm3="all that goes downstream, with the spill",
        spill_hm3="the spill",
        energy_gwh="the energy generated",
    ),
    OutputFile(
        "inflows.csv",
        "The monthly inflow of each scenario.",
        ["month"],
        {
            "*": OutputColumn(
                "a column for each scenario; with several models, for each "
                "`scenario/climate_model/model`",
                HM3,
                "*",
            )
        },
        when=lambda inputs: inputs.river,
    ),
    OutputFile(
        "changes.csv",
        "The monthly changes that the climate models or the projected inflows gave.",
        ["climate_model", "temp_change_c", "precip_change_pct", "flow_change_pct"],
        when=lambda inputs: inputs.study.climate.projection or inputs.study.climate.inflows,
        scenario="a family of futures, such as `A2`",
        horizon=OutputColumn("the year that the future stands for", kind="year"),
        month="1 to 12",
        temp_variability_change_pct=OutputColumn(
            "the change in the temperature's variability", title="Temperature variability change"
        ),
        precip_variability_change_pct=OutputColumn(
            "the same for the precipitation", title="Precipitation variability change"
        ),
    ),
)

PARAMETER_FILE = OutputFile(
    "parameters.toml", "The parameters in use.", when=lambda inputs: inputs.catchment
)
OF_THE_CATCHMENT = (
    OutputFile(
        "filled.csv",
        "The months that a station lacks, as its neighbours gave them. Values are metric.",
        ["month"],
        {"from": OutputColumn("the stations that the value came from")},
        when=lambda inputs: any(record.fills for record in inputs.all_catchments),
        series="the station",
        value="in `unit`",
        r="the correlation of the best of those stations with this one",
        unit="the metric unit of the value",
        key="the key of the study that lists the station",
    ),
    OutputFile(
        "skill.csv",
        "How well the catchment model follows the recorded flow.",
        ["model"],
        _SCORES,
        when=_is_gauged,
    ),
    OutputFile(
        "system_skill.csv",
        "How well each node's catchment model follows its recorded flow.",
        ["node", "model"],
        _SCORES,
        when=_is_a_system,
    ),
    OutputFile(
        "sensitivity.csv",
        "Each parameter's share in the variance of the catchment model's fit.",
        ["model"],
        when=_is_gauged,
        parameter=OutputColumn("as named in a parameter file", kind="parameter"),
        first_order="its share alone, by FAST",
        total="its share with its interactions",
    ),
    OutputFile(
        "parameter_sets.csv",
        "Other parameters of the catchment model that also fit the record.",
        ["model"],
        {
            "*": OutputColumn(
                "each parameter, as named in a parameter file; a seasonal one ends in its month",
                kind="parameter",
            )
        },
        when=_is_gauged,
        set="the number of the set, which is drawn from the posterior",
    ),
    OutputFile(
        "samples.csv",
        "Each run that spotpy made in the fit that gave the parameters in use.",
        ["model"],
        {
            "*": OutputColumn(
                "each parameter that was searched; a seasonal one has its yearly level, and the "
                "terms of its shape, such as `alpha_sine`",
                kind="parameter",
            )
        },
        when=lambda inputs: _is_gauged(inputs) and not inputs.study.model.parameters,
        run="the number of the run",
        objective=OutputColumn("the misfit, such as 1 − KGE: lower is better", title="Misfit"),
    ),
    PARAMETER_FILE,
)
