"""The catchment models on offer."""

from climres.core.errors import require_known
from climres.model.catchment import abcd, gr2m, water_budget
from climres.model.catchment.model import BuiltInModel, Parameter
from climres.model.catchment.own_model import Model

MODELS = {model.name: model for model in (water_budget.MODEL, gr2m.MODEL, abcd.MODEL)}


def model_named(name: str) -> BuiltInModel:
    require_known("model", name, MODELS)
    return MODELS[name]


def name_of(model: str | Model) -> str:
    return model.name if isinstance(model, Model) else model


def parameters_of(model: str | Model) -> tuple[Parameter, ...]:
    """In the order of the model's parameter vector."""
    return (model if isinstance(model, Model) else model_named(model)).parameters
