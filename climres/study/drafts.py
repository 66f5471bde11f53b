"""How the draft of a storage-yield analysis is spread over the year."""

from typing import Literal

from climres.errors import InputError
from climres.reservoir.scheme import ReservoirScheme
from climres.study.inputs import Inputs

Pattern = Literal["demands", "even", "rate"]


def draft_pattern(inputs: Inputs) -> Pattern:
    """As stated; or else that of the demands, where there are any."""
    section, scheme = inputs.study.storage_yield, inputs.recorded_scheme
    has_demands = scheme is not None and scheme.standing(inputs.last_month).seasons() is not None
    stated = section.draft if section else None
    if stated == "demands" and not has_demands:
        raise InputError('draft = "demands" needs a [[demand]] to follow. Add one, or remove it.')
    if stated is None:
        return "demands" if has_demands else "even"
    return "even" if stated == "volume" else stated


def draft_of(pattern: Pattern, scheme: ReservoirScheme) -> str | list[float]:
    """As `Supply.of` takes it. A future whose demands have all gone has an even draft."""
    return (scheme.seasons() or "even") if pattern == "demands" else pattern
