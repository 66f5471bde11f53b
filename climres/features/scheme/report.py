"""The report's section that shows the scheme: a reservoir, or a network."""

from functools import partial

import numpy as np

from climres.core.display_units import VOLUME
from climres.features.scheme import figures
from climres.features.system import figures as system_figures
from climres.report.blocks import Chart, Section
from climres.report.inflow_facts import inflow_facts
from climres.study.outcome import Outcome, SystemRun

_TITLE = "What is the scheme?"


def sections(outcome: Outcome) -> list[Section]:
    if system := outcome.system:
        return [Section(_TITLE, [_network(system)])]
    inputs = outcome.inputs
    if inputs.recorded_scheme is None:
        return []
    scheme = inputs.recorded_scheme.standing(inputs.last_month)
    inflow_hm3 = np.nan
    if outcome.inflows is not None:
        inflow_hm3 = inflow_facts(outcome.inflows).yearly_hm3.present
    caption = (
        "The reservoir and its demands, as they stand at the end of the record. Heights follow the "
        "storage, not the level. A range changes with the season."
    )
    if scheme.stages:
        caption += " Each drought stage begins below its line."
    draw = partial(figures.sketch, scheme=scheme, inflow_hm3=inflow_hm3)
    return [Section(_TITLE, [Chart("scheme", caption, draw, 2.7)])]


def _network(system: SystemRun) -> Chart:
    rows = float(np.ptp(system_figures.places(system.present.network)[:, 1])) + 1
    caption = f"The network. Capacities are in {VOLUME.unit}, and flows in {VOLUME.unit} a year."
    draw = partial(system_figures.network, run=system.present)
    return Chart("network", caption, draw, min(0.6 + 1.05 * rows, 8))
