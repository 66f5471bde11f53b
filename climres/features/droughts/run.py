"""The traces' droughts beside the record's, and the yield at each return period."""

from dataclasses import dataclass
from functools import partial

from climres.core.errors import located, note
from climres.core.messages import Key
from climres.model.analyses.droughts import drought_tables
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
    odds = outcome.result(EnsembleResult)
    return Droughts(tables=drought_tables(odds.ensemble, with_yields)) if odds else None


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
