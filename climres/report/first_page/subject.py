"""What was assessed, what it is to achieve, and what changes for it."""

from climres.core.digits import fixed
from climres.core.display_units import VOLUME, WARMING
from climres.core.errors import counted, listing
from climres.model.analyses.targets import BaselineTarget
from climres.model.ensembles.runs import runs_of
from climres.model.reservoir.dated import latest, standing, timeline
from climres.model.reservoir.description import Demand, EnergyDemand
from climres.report import targets
from climres.report.blocks import Finding
from climres.report.first_page.target_status import TargetStatus
from climres.report.inflow_facts import InflowFacts, besides_climate, inflow_facts, system_inflow
from climres.report.inflow_words import (
    also_changed,
    change_in_words,
    vote,
    where_silt_settles,
    yearly_climate_change,
)
from climres.report.scenarios import RunsByScenario
from climres.report.style import short
from climres.report.words import percent, signed_percent
from climres.study.outcome import Outcome

AS_RECORDED = "in the recorded climate"
"""The baseline's. It is not called today's, as a record may have ended decades ago."""
_MOST_NAMED = 3


def noun(outcome: Outcome) -> str:
    return "The system" if outcome.study.system else "The reservoir"


def scheme_in_words(outcome: Outcome) -> str:
    """A sentence on the reservoir or system, as it stands at the end of the record."""
    inputs = outcome.inputs
    scheme, month = inputs.scheme or inputs.recorded_scheme, inputs.last_month
    assert scheme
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
    if any(lake.has_minimum_flow for lake in lakes):
        served.append("a minimum flow in the river")
    if any(lake.flood_volume_hm3 for lake in lakes):
        served.append("flood control")
    text = f"{text}, for {listing(served)}." if served else f"{text}."
    dated = [*(lake.capacity_hm3 for lake in lakes), *(d.annual_hm3 for d in scheme.demands)]
    if any(len(timeline("value", values)) > 1 for values in dated):
        text += " Those are the latest values; the runs replay the earlier ones too."
    return text


def _demand(demand: Demand, month: int) -> str:
    if isinstance(demand, EnergyDemand) or not latest(demand.annual_hm3):
        return short(demand.name, 40)
    yearly_hm3 = standing("annual_hm3", demand.annual_hm3, month)
    return f"{short(demand.name, 40)} ({VOLUME.text(yearly_hm3)} a year)"


def left_out(outcome: Outcome) -> list[str]:
    """A sentence, where the study gives a lake no evaporation."""
    scheme = outcome.inputs.scheme or outcome.inputs.recorded_scheme
    if scheme and scheme.reservoirs and not any(r.evaporates for r in scheme.reservoirs.values()):
        return ["Evaporation from the lake is not counted."]
    return []


def aim(status: TargetStatus, with_chance: bool) -> str:
    opening = "Its target is"
    if status.targets > 1:
        opening = f"It has {status.targets} targets. The one on this page is"
    text = f"{opening} to {targets.goal(status.target)}"
    if isinstance(status.target, BaselineTarget):
        text += f", as it does {AS_RECORDED}"
    if with_chance:
        text += f", with a chance of at least {percent(status.target.chance)}"
    return f"{text}."


def what_changes(outcome: Outcome) -> list[Finding]:
    """The finding on how the futures differ from the present, if the study has any."""
    inflow = inflow_of(outcome)
    if inflow is None or not inflow.change_pct.futures:
        return []
    text = change_in_words(inflow, "The mean inflow", most_named=2)
    says_so_already = inflow.change_pct.direction and len(inflow.change_pct.futures) > 1
    if inflow.votes and not says_so_already:
        text += " Those are medians of the climate models."
    text += _climate_of(outcome, inflow.change_pct.lowest[0])
    if votes := inflow.votes:
        driest = min(votes, key=lambda vote: inflow.change_pct.futures[vote.scenario])
        text += f" {vote(driest)}"
    besides = besides_climate(outcome)
    if changed := also_changed(besides, most_named=2):
        text += f" The futures also change {changed}.{where_silt_settles(besides)}"
    return [Finding("what_changes", "What changes", text, numbers=inflow.numbers)]


def _climate_of(outcome: Outcome, scenario: str) -> str:
    """A sentence on its yearly warming and precipitation. It is blank without a catchment."""
    if outcome.inflows is None or "precip_mm" not in outcome.inflows:
        return ""
    scenarios = RunsByScenario(runs_of(outcome.inflows))
    warming_c, wetter_pct = (
        scenarios.value(by_run, scenario)
        for by_run in yearly_climate_change(scenarios, outcome.inflows)
    )
    if abs(warming_c) < 0.05 and abs(wetter_pct) < 0.5:
        return ""
    warming = f"{fixed(WARMING.of(warming_c), 1, '+')} {WARMING.unit}"
    return f" {scenario} means {warming}, and {signed_percent(wetter_pct)} in precipitation."


def inflow_of(outcome: Outcome) -> InflowFacts | None:
    """The inflow of the river system where there is one, or else of the reservoir."""
    if system := outcome.system:
        return system_inflow(system)
    return None if outcome.inflows is None else inflow_facts(outcome.inflows)


def which_futures(names: list[str], futures: list[str]) -> str:
    """Write "in every future", "under A2-2050" or "in 3 of the 6 futures"."""
    if len(names) == len(futures) > 1:
        return "in every future"
    if len(names) <= 2:
        return f"under {listing(names)}"
    return f"in {len(names)} of the {len(futures)} futures"


def verdict(outcome: Outcome, status: TargetStatus, present: str) -> str:
    """The verdict on a scheme with stated targets. `present` names the baseline."""
    opening = noun(outcome)
    its_target, it = ("its targets", "one") if status.targets > 1 else ("its target", "it")
    missed = which_futures(status.missed_futures, status.futures)
    if status.present in status.missed:
        which = its_target
        if status.missed_in_the_present < status.targets:
            which = f"{status.missed_in_the_present} of its {status.targets} targets"
        text = f"{opening} misses {which} {present}"
        if not status.missed_futures:
            return f"{text}."
        return f"{text}, and {'one or more ' if status.targets > 1 else ''}{missed}."
    if isinstance(status.target, BaselineTarget) and status.missed_futures:
        return f"{opening} serves less well {missed} than {present}."
    if status.missed_futures:
        return f"{opening} meets {its_target} {present}, but misses {it} {missed}."
    if not status.futures:
        return f"{opening} meets {its_target} {present}; no future was tested."
    futures = which_futures(status.futures, status.futures)
    return f"{opening} meets {its_target} {present}, and {futures}."
