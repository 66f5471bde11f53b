"""Which runs replay a study's series of demand, evaporation and flood curve, and saying so."""

from climres.core.calendar import describe_months, month_label, month_numbers
from climres.core.display_units import VOLUME
from climres.core.errors import InputError, warn
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.dated import latest
from climres.model.reservoir.replay import Replayed
from climres.study.inputs import Inputs


def settle_series(inputs: Inputs) -> None:
    """The record replays them. The baseline and the futures take a typical year."""
    assert inputs.sites
    study, recorded = inputs.study, inputs.recorded_scheme or inputs.scheme
    assert recorded
    of_demands = {d.name: d.shares for d in recorded.demands if isinstance(d.shares, Replayed)}
    of_lakes = _series_of_lakes(recorded)
    if not (of_demands or of_lakes):
        return

    is_real = not (inputs.sites.generated or inputs.sites.supplied)
    takes_a_typical_year = not is_real or (inputs.has_baseline and study.future.system == "current")
    if study.reservoir:
        is_replayed = inputs.record_hm3 is not None or not takes_a_typical_year
        months = inputs.sites.steps.months if inputs.time is None else inputs.time.values
    else:
        is_replayed, months = not takes_a_typical_year, inputs.sites.steps.months
    if isinstance(recorded, RiverNetwork) and takes_a_typical_year:
        inputs.scheme = recorded.standing(inputs.last_month)

    for name, series in of_demands.items() if is_replayed else ():
        if (lacking := ~series.covers(month_numbers(months))).any():
            raise InputError(
                f"demand '{name}': its series has no value in {describe_months(months, lacking)} "
                "of the inflow's record. Extend it, or set period to the months that both have."
            )
    for name, series in of_lakes.items() if is_replayed else ():
        if (lacking := ~series.covers(month_numbers(months))).any():
            warn(
                f"{name} does not reach {describe_months(months, lacking)} of the inflow's record. "
                "There, the mean of that calendar month stands in."
            )
    for demand in recorded.demands if takes_a_typical_year else ():
        if isinstance(use := demand.shares, Replayed):
            stop = use.first_month + len(use.recorded)
            stop -= (stop - study.water_year_start + 1) % 12
            warn(
                f"demand '{demand.name}': the baseline and the futures take the last complete "
                f"year of its series, {month_label(stop - 12)} to {month_label(stop - 1)}, with "
                f"{VOLUME.text(latest(demand.annual_hm3))}. If use was restricted then, or "
                "unusual, give annual_hm3 and shares instead."
            )


def _series_of_lakes(scheme: Scheme) -> dict[str, Replayed]:
    values = {}
    for node, lake in scheme.reservoirs.items():
        at = f" at {node}" if node else ""
        is_a_depth = isinstance(lake.evaporation_mm, Replayed)
        values[f"The evaporation{at}"] = lake.evaporation_mm if is_a_depth else lake.evaporation_hm3
        values[f"The flood curve{at}"] = lake.flood_reserve_hm3
    if isinstance(scheme, RiverNetwork):
        for dam in scheme.network.nodes:
            values[f"The flood curve at {dam.name}"] = dam.rules.flood_curve_hm3 or 0.0
    return {name: value for name, value in values.items() if isinstance(value, Replayed)}
