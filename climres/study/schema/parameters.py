"""The catchment models' parameters as keys, so that `x1_in` stands for `x1_mm`."""

from climres.catchment import snow
from climres.catchment.models import MODELS
from climres.io.key_units import Key, KeysWithUnits


def parameter_keys() -> list[Key]:
    parameters = [*snow.PARAMETERS, *(p for model in MODELS.values() for p in model.parameters)]
    return [Key.named(name) for name in dict.fromkeys(p.name for p in parameters)]


BY_PARAMETER = KeysWithUnits(parameter_keys)
