"""The catchment models on offer."""

from climres.catchment import abcd, gr2m, water_budget
from climres.catchment.model import Model
from climres.errors import require_known

MODELS = {model.name: model for model in (water_budget.MODEL, gr2m.MODEL, abcd.MODEL)}


def model_named(name: str) -> Model:
    require_known("model", name, MODELS)
    return MODELS[name]
