"""A catchment model's parameters in the units of the report."""

from climres.core.display_units import TEMPERATURE, Values, display_system
from climres.io.key_units import UnitKey, us_spelling


def name(parameter: str) -> str:
    """`x1_mm`, which is `x1_in` in US units."""
    key = UnitKey.named(parameter)
    if display_system() == "metric":
        return parameter
    if spelling := us_spelling(key):
        return spelling.written
    return f"{key.stem}f" if key.suffix == "c" else parameter


def value(parameter: str, metric: Values) -> Values:
    """Its values, in the unit that its `name` ends in."""
    key = UnitKey.named(parameter)
    if display_system() == "metric":
        return metric
    if spelling := us_spelling(key):
        converted: Values = metric / spelling.factor
        return converted
    return TEMPERATURE.of(metric) if key.suffix == "c" else metric
