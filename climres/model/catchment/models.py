"""The catchment models on offer."""

from climres.core.errors import require_known
from climres.model.catchment import abcd, gr2m, water_budget
from climres.model.catchment.model import Model

MODELS = {model.name: model for model in (water_budget.MODEL, gr2m.MODEL, abcd.MODEL)}


def model_named(name: str) -> Model:
    require_known("model", name, MODELS)
    return MODELS[name]
