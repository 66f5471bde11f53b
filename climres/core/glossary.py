"""The name, unit and meaning of every variable that climres returns or writes."""

from typing import NamedTuple

import xarray as xr


class Term(NamedTuple):
    """What a variable is. `units` follows the CF conventions."""

    units: str
    title: str
    meaning: str = ""


SERIES = {
    "precip_mm": Term("mm", "Precipitation"),
    "temp_c": Term("degC", "Mean air temperature"),
    "warming_c": Term("K", "Warming", "where the catchment has no temperature of its own"),
    "pet_mm": Term("mm", "Reference evapotranspiration"),
    "flow_mm": Term("mm", "Flow, as a depth over the catchment"),
    "evapotranspiration_mm": Term("mm", "Actual evapotranspiration"),
    "exchange_mm": Term("mm", "Water gained from outside the catchment"),
    "soil_mm": Term("mm", "Soil store at the end of the month"),
    "groundwater_mm": Term("mm", "Groundwater or routing store at the end of the month"),
    "snow_mm": Term("mm", "Snow pack at the end of the month"),
    "inflow_hm3": Term("hm3", "Inflow"),
    "storage_hm3": Term("hm3", "Storage at the end of the month"),
    "start_storage_hm3": Term("hm3", "Storage at the start of the month"),
    "release_hm3": Term("hm3", "Release for the demands"),
    "drawdown_hm3": Term("hm3", "Further release that restores the flood reserve"),
    "spill_hm3": Term("hm3", "Spill"),
    "evaporation_hm3": Term("hm3", "Lake evaporation, less rain on the lake"),
    "seepage_hm3": Term("hm3", "Seepage"),
    "stage": Term("1", "Drought stage in force", "1 is the mildest, and 0 is none"),
    "capacity_hm3": Term("hm3", "Capacity"),
    "min_storage_hm3": Term("hm3", "Minimum storage"),
    "flood_curve_hm3": Term("hm3", "Capacity less the flood reserve"),
    "energy_gwh": Term("GW h", "Energy generated"),
    "firm_energy_gwh": Term("GW h", "Energy from the releases for demands"),
    "secondary_energy_gwh": Term("GW h", "Energy from the other water that leaves"),
    "monthly_demand_hm3": Term("hm3", "Demand in the month"),
    "monthly_shortfall_hm3": Term("hm3", "Shortfall in the month"),
    "monthly_restriction_hm3": Term("hm3", "Demand that the rules plan to withhold in the month"),
    "delivered_share": Term("1", "Share of the demand that is delivered"),
    "reliability_curve": Term("1", "Share of months with demand that get this share or more"),
}

TALLIES = {
    "months": Term("1", "Months", "months scored, N"),
    "failure_months": Term("1", "Failing months", "months with a shortfall, F"),
    "failure_events": Term("1", "Events", "unbroken runs of failing months, k"),
    "months_between_events": Term(
        "1", "First to last event", "months from the start of the first event to that of the last"
    ),
    "demand_hm3": Term("hm3", "Demand", "total over the run"),
    "shortfall_hm3": Term("hm3", "Shortfall", "total over the run"),
    "sum_event_max_hm3": Term(
        "hm3", "Sum of event peaks", "each event's largest shortfall, summed"
    ),
    "mean_demand_at_event_max_hm3": Term(
        "hm3", "Demand at event peaks", "mean demand in the months of those largest shortfalls"
    ),
}

INDICES = {
    "time_reliability": Term(
        "1", "Time reliability", "1 − F / N; a month without demand counts as a success"
    ),
    "volume_reliability": Term("1", "Volume reliability", "1 − shortfall / demand"),
    "incident_period": Term(
        "1", "Incident period", "mean months between the starts of events; needs two events"
    ),
    "resilience": Term("1", "Resilience", "k / F, the chance of recovery in a month; 1 if F = 0"),
    "vulnerability": Term(
        "1", "Vulnerability", "mean largest shortfall of an event, over the demand in those months"
    ),
    "figure_of_merit": Term(
        "1",
        "Figure of merit",
        "mean of time and volume reliability, incident period / N (1 with fewer than two events), "
        "resilience and 1 − vulnerability; compare it only between runs of equal length",
    ),
    "annual_reliability": Term(
        "1", "Annual reliability", "share of complete water years without a failure"
    ),
    "demand_month_reliability": Term(
        "1", "Reliability in months with demand", "share of the months with demand that are met"
    ),
    "planned_reliability": Term(
        "1",
        "Planned reliability",
        "share of months in which the demand, as rationed by stages or hedging, is met; a month "
        "without demand counts as met",
    ),
    "restriction_ratio": Term(
        "1",
        "Restriction ratio",
        "how often the most overused drought stage comes, over how often it may; at most 1 where "
        "every level of service holds",
    ),
    "level_of_service": Term("1", "Months without a failure", "N − F"),
    "recovery_months": Term("1", "Time to recover", "F / k, the mean length of an event"),
    "vulnerability_hm3": Term("hm3", "Vulnerability as a volume", "mean largest shortfall"),
    "sustainability": Term(
        "1", "Sustainability", "time reliability × resilience × (1 − vulnerability)"
    ),
    "longest_failure_months": Term("1", "Longest failure", "months in the longest event"),
    "largest_shortfall_hm3": Term("hm3", "Largest shortfall", "in any one month"),
    "delivered_hm3": Term("hm3", "Delivered", "demand − shortfall, over the run"),
    "quality_of_service": Term(
        "1", "Quality of service", "mean share of the demand delivered, in months with demand"
    ),
    "speed_of_response": Term(
        "1",
        "Speed of response",
        "mean months from a demand going unmet until a demand is next met in full, or the run ends",
    ),
    "availability": Term(
        "1",
        "Availability",
        "share of months with demand that start above minimum storage (floods: within the curve); "
        "in a system, that of all the reservoirs together, even of one that cannot supply it",
    ),
    "mission_reliability": Term(
        "1",
        "Mission reliability",
        "share of unbroken runs of months with demand that have no failure "
        "(floods: runs of inflow above the flood threshold that have no spill)",
    ),
    "firm_yield_hm3": Term(
        "hm3",
        "Firm yield",
        "largest yearly draft that never fails from a full lake, and that the mean inflow "
        "sustains; in this purpose's seasonal pattern, with no other demand on the reservoir",
    ),
    "overall_figure_of_merit": Term(
        "1", "Overall figure of merit", "weighted mean of the figure of merit over the purposes"
    ),
    "energy_gwh_per_year": Term("GW h", "Energy", "mean yearly generation of the run"),
    "firm_energy_gwh_per_year": Term(
        "GW h",
        "Energy from demand releases",
        "the mean yearly energy from the releases for demands; a dry year may give less",
    ),
    "secondary_energy_gwh_per_year": Term(
        "GW h",
        "Energy from surplus water",
        "the mean yearly energy from drawdown, and from spill where the turbines have a limit",
    ),
    "benefit_per_year": Term("1", "Benefit", "mean yearly value of the deliveries"),
    "loss_per_year": Term("1", "Loss", "mean yearly cost of the shortfalls"),
    "net_benefit_per_year": Term("1", "Net benefit", "benefit − loss"),
    "present_value": Term("1", "Present value", "net benefit of the run, discounted to its start"),
    "demand_hm3_per_year": Term("hm3", "Yearly demand", "mean demand of a year"),
    "delivered_hm3_per_year": Term("hm3", "Yearly delivery", "mean delivery of a year"),
}

TERMS = SERIES | TALLIES | INDICES


def described(dataset: xr.Dataset) -> xr.Dataset:
    """Give each variable of `dataset` its CF attributes, in place."""
    for name, variable in dataset.variables.items():
        if term := TERMS.get(str(name)):
            variable.attrs = {"units": term.units, "long_name": term.title}
            if term.meaning:
                variable.attrs["comment"] = term.meaning
    return dataset


def units_of(name: str) -> str:
    """The CF unit that a name carries."""
    if name in TERMS:
        return TERMS[name].units
    endings = {"hm3": "hm3", "m3s": "m3 s-1", "mm": "mm", "m": "m", "c": "K", "pct": "percent"}
    return (endings | {"gwh": "GW h"}).get(name.rpartition("_")[2], "1")
