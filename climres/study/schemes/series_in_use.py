"""Which runs replay a study's series of demand, evaporation and flood curve, and saying so."""

from climres.core.calendar import describe_months, month_label, month_numbers
from climres.core.display_units import VOLUME
from climres.core.errors import InputError, warn
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.dated import latest
from climres.model.reservoir.replay import Replayed
from climres.study.inputs import Inputs
from climres.study.river.sites import Sites


def scheme_with_series(
    inputs: Inputs, scheme: OneReservoir | RiverNetwork, sites: Sites
) -> OneReservoir | RiverNetwork:
    """The baseline's scheme, once its series are checked against the months that replay them.

    The record replays the series. The baseline and the futures take a typical year.
    """
    study, recorded = inputs.study, inputs.recorded_scheme or scheme
    of_demands = {d.name: d.shares for d in recorded.demands if isinstance(d.shares, Replayed)}
    of_lakes = _series_of_lakes(recorded)
    if not (of_demands or of_lakes):
        return scheme

    is_real = not (sites.generated or sites.supplied)
    takes_a_typical_year = not is_real or (inputs.has_baseline and study.future.system == "current")
    has_an_observed_run = study.reservoir is not None and inputs.record_hm3 is not None
    is_replayed = has_an_observed_run or not takes_a_typical_year
    months = sites.steps.months if inputs.time is None else inputs.time.values
    if isinstance(recorded, RiverNetwork) and takes_a_typical_year:
        scheme = recorded.standing(inputs.last_month)

    for name, series in of_demands.items() if is_replayed else ():
        if (lacking := ~series.covers(month_numbers(months))).any():
            raise InputError(
                "short_record",
                f"demand '{name}': its series has no value in {describe_months(months, lacking)} "
                "of the inflow's record. Extend it, or set period to the months that both have.",
            )
    for (name, key), series in of_lakes.items() if is_replayed else ():
        if (lacking := ~series.covers(month_numbers(months))).any():
            warn(
                "gap_filled",
                "{name} does not reach {months} of the inflow's record. There, the mean of that "
                "calendar month stands in. Supply the values if you can.",
                key=key,
                name=name,
                months=describe_months(months, lacking),
            )
    for demand in recorded.demands if takes_a_typical_year else ():
        if isinstance(use := demand.shares, Replayed):
            stop = use.first_month + len(use.recorded)
            stop -= (stop - study.water_year_start + 1) % 12
            warn(
                "demand_of_last_year",
                "demand '{name}': the baseline and the futures take the last complete year of its "
                "series, {first} to {last}, with {volume}. If use was restricted then, or unusual, "
                "give annual_hm3 and shares instead.",
                key=f"{'system.' if study.system else ''}demand '{demand.name}'.series",
                name=demand.name,
                first=month_label(stop - 12),
                last=month_label(stop - 1),
                volume=VOLUME(latest(demand.annual_hm3)),
            )
    return scheme


def _series_of_lakes(scheme: Scheme) -> dict[tuple[str, str], Replayed]:
    """The series of evaporation and flood curves, by their name in a message and their key."""
    curves = {node: lake.flood_reserve_hm3 for node, lake in scheme.reservoirs.items()}
    if isinstance(scheme, RiverNetwork):
        curves = {dam.name: dam.rules.flood_curve_hm3 or 0.0 for dam in scheme.network.nodes}
    values = {}
    for node, lake in scheme.reservoirs.items():
        at, place = (f" at {node}", f"system.node '{node}'") if node else ("", "reservoir")
        is_a_depth = isinstance(lake.evaporation_mm, Replayed)
        evaporation = lake.evaporation_mm if is_a_depth else lake.evaporation_hm3
        values[f"The evaporation{at}", f"{place}.evaporation"] = evaporation
        values[f"The flood curve{at}", f"{place}.flood_curve"] = curves[node]
    return {label: value for label, value in values.items() if isinstance(value, Replayed)}
