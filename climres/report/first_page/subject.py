"""What was assessed."""

from climres.core.display_units import VOLUME
from climres.core.errors import counted, listing
from climres.model.reservoir.dated import latest, standing, timeline
from climres.model.reservoir.description import Demand, EnergyDemand
from climres.report.facts import Fact, fact
from climres.report.inflow_facts import InflowFacts, inflow_facts, system_inflow
from climres.report.words import short
from climres.study.outcome import Outcome

_MOST_NAMED = 3


def scheme_in_words(outcome: Outcome) -> str:
    """A sentence on the reservoir or system, as it stands at the end of the record."""
    inputs = outcome.inputs
    scheme, month = inputs.scheme or inputs.recorded_scheme, inputs.last_month
    if scheme is None:
        return "The flows of a river."
    lakes = scheme.reservoirs.values()
    capacity = VOLUME.text(
        sum(standing("capacity_hm3", lake.capacity_hm3, month) for lake in lakes)
    )
    if not outcome.study.system:
        text = f"A reservoir of {capacity}"
    elif lakes:
        text = f"A river system with {capacity} of storage in {counted(len(lakes), 'reservoir')}"
    else:
        text = "A river system without storage"
    largest_first = sorted(scheme.demands, key=lambda demand: -latest(demand.annual_hm3))
    served = [_demand(demand, month) for demand in largest_first]
    if len(served) > _MOST_NAMED + 1:
        served[_MOST_NAMED:] = [f"{len(served) - _MOST_NAMED} smaller demands"]
    if scheme.has_minimum_flow:
        served.append("a minimum flow in the river")
    if any(lake.flood_volume_hm3 for lake in lakes):
        served.append("flood control")
    if served:
        text += f", for {listing(served)}"
    dated = [*(lake.capacity_hm3 for lake in lakes), *(d.annual_hm3 for d in scheme.demands)]
    if any(len(timeline("value", values)) > 1 for values in dated):
        text += ". These changed over the record, and every scenario replays those changes"
    return f"{text}."


def _demand(demand: Demand, month: int) -> str:
    if isinstance(demand, EnergyDemand) or not latest(demand.annual_hm3):
        return short(demand.name, 40)
    yearly_hm3 = standing("annual_hm3", demand.annual_hm3, month)
    return f"{short(demand.name, 40)} ({VOLUME.text(yearly_hm3)} a year)"


def left_out(outcome: Outcome) -> list[Fact]:
    """A fact, where the study gives a lake no evaporation."""
    scheme = outcome.inputs.scheme or outcome.inputs.recorded_scheme
    if scheme and scheme.reservoirs and not any(r.evaporates for r in scheme.reservoirs.values()):
        return [fact("no_evaporation", "Evaporation from the lake is not counted.")]
    return []


def inflow_of(outcome: Outcome) -> InflowFacts | None:
    """The inflow of the river system where there is one, or else of the reservoir."""
    if system := outcome.system:
        return system_inflow(system)
    return None if outcome.inflows is None else inflow_facts(outcome.inflows)
