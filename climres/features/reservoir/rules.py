"""The operating rules of a reservoir or a system, for the report's methods."""

import numpy as np

from climres.core.display_units import AREA, FLOW, VOLUME
from climres.core.errors import listing
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import EnergyDemand
from climres.report.words import percent, span
from climres.study.keys import StudyKeys
from climres.study.keys.reservoir import LakeSection
from climres.study.keys.system import SystemDemandSection


def methods(study: StudyKeys, scheme: Scheme) -> list[str]:
    """One paragraph on the rules beyond the standard one, if there are any."""
    sentences = []
    if study.reservoir:
        sentences += _of_a_lake(study.reservoir, "")
    for node in study.system.node if study.system else ():
        sentences += _of_a_lake(node, f" at {node.name}")
    for demand in study.system.demand if study.system else ():
        sentences += _of_a_licence(demand)
    if study.system and any(demand.priority is not None for demand in study.system.demand):
        sentences.append("Demands of equal priority get equal shares of what they ask.")
    for power in scheme.demands:
        if isinstance(power, EnergyDemand):
            sentences.append(
                f"The demand {power.name} is for energy. The turbines get the water that it takes "
                "at each step's head, and the tables count it as the water that would make it at a "
                f"full lake: {VOLUME.text(1 / power.gwh_per_hm3)} for each GWh."
            )
    return [" ".join(["Rules:", *sentences])] if sentences else []


def _of_a_lake(section: LakeSection, at: str) -> list[str]:
    sentences = []
    if flows := np.ravel(section.minimum_flow_m3s or []).tolist():
        sentences.append(
            f"A minimum flow of {span(min(flows), max(flows), FLOW.number)} {FLOW.unit}{at} comes "
            "first, and stays in the river. Demands that take water get what is left after it."
        )
    if section.seepage_pct:
        sentences.append(f"Seepage{at} takes {section.seepage_pct:g}% of the storage a month.")
    if section.full_area_km2:
        sentences.append(
            f"The lake's shape{at} is assumed, not surveyed: its area is "
            f"{AREA.text(section.full_area_km2)} when full, and goes as the storage to the "
            "power 2/3."
        )
    series = {"evaporation": section.evaporation, "flood curve": section.flood_curve}
    if recorded := [name for name, source in series.items() if source]:
        sentences.append(
            f"The record replays the {listing(recorded)}{at} month by month, and every other run "
            "takes the monthly means."
        )
    return sentences


def _of_a_licence(demand: SystemDemandSection) -> list[str]:
    sentences = []
    if demand.licence_hm3 is not None:
        sentences.append(
            f"{demand.name} may take {VOLUME.text(demand.licence_hm3)} in a water year."
        )
    if demand.return_share:
        sentences.append(
            f"{demand.name} returns {percent(demand.return_share)} of what it takes, at "
            f"{demand.return_to or 'the next node'}."
        )
    return sentences
