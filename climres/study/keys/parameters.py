"""The catchment models' parameters as keys, so that `x1_in` stands for `x1_mm`."""

from climres.io.key_units import KeysWithUnits, UnitKey
from climres.model.catchment import snow
from climres.model.catchment.models import MODELS


def parameter_keys() -> list[UnitKey]:
    parameters = [*snow.PARAMETERS, *(p for model in MODELS.values() for p in model.parameters)]
    return [UnitKey.named(name) for name in dict.fromkeys(p.name for p in parameters)]


BY_PARAMETER = KeysWithUnits(parameter_keys)
