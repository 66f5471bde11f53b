"""The unit that ends a key's name, as in `capacity_af`, `benefit_per_hm3` or `duty_ml_per_ha`."""

import math
from functools import cache
from typing import NamedTuple

from climres.core.units import DAYS_PER_YEAR, GALLONS_DIFFER, parse_unit


class Suffix(NamedTuple):
    """A value times `factor` is in the base unit of its `kind`: hm³, m, km², hm³ a day, °C..."""

    kind: str
    factor: float


def _by_spelling(kind: str, spellings: str) -> dict[str, Suffix]:
    """The factors are those that the columns of a file get."""
    suffixes = {}
    for spelling in spellings.split():
        unit = parse_unit(spelling)
        suffixes[spelling] = Suffix(kind, unit.factor / (unit.per_days or 1))
    return suffixes


_UNITS = {
    **_by_spelling("volume", "hm3 mcm gl km3 ml m3 ft3 af acre_ft acre_feet taf kaf maf"),
    **_by_spelling("volume", "mmc bcm dam3 ha_m tmc tmcft mcft cfs_days us_mg imperial_mg"),
    **_by_spelling("flow", "m3s cms cumecs ls cfs ft3s kcfs cusecs"),
    **_by_spelling("flow", "mld us_mgd imperial_mgd us_gpm imperial_gpm"),
    **_by_spelling("length", "m ft feet"),
    "mm": Suffix("length", 0.001),
    "cm": Suffix("length", 0.01),
    "in": Suffix("length", 0.0254),
    "inches": Suffix("length", 0.0254),
    **_by_spelling("area", "km2 m2 ha mi2 acre acres"),
    **_by_spelling("temperature", "c k f"),
    "gwh": Suffix("energy", 1),
    "mwh": Suffix("energy", 1e-3),
    "kwh": Suffix("energy", 1e-6),
    "mw": Suffix("power", 1),
    "kw": Suffix("power", 1e-3),
    # C of Q = C W H^1.5 is in m^0.5/s, or in ft^0.5/s.
    "metric": Suffix("weir coefficient", 1),
    "us": Suffix("weir coefficient", math.sqrt(parse_unit("ft").factor)),
}
_DIVISORS = _UNITS | {"day": Suffix("time", 1), "year": Suffix("time", DAYS_PER_YEAR)}
_QUOTIENTS = {"volume per time": "flow", "volume per area": "length"}

AMBIGUOUS = {
    gallons: (GALLONS_DIFFER, (f"us_{gallons}", f"imperial_{gallons}"))
    for gallons in ("mgd", "gpm", "mg")
}
"""Why a unit cannot be taken, and those that can."""

IN_US_UNITS = {
    "hm3": "af",
    "m3s": "cfs",
    "m": "ft",
    "mm": "in",
    "km2": "mi2",
    "ha": "acres",
    "c": "f",
    "per_c": "per_f",
    "per_hm3": "per_af",
    "hm3_per_day": "af_per_day",
    "m3_per_kwh": "af_per_mwh",
    "metric": "us",
}
"""The US counterpart of each suffix that climres's own keys have."""


def suffix_named(text: str) -> Suffix | None:
    """The unit that `text` spells: "af", "per_af" or "af_per_day"."""
    above, per, below = f"_{text}".partition("_per_")
    if not per:
        return _UNITS.get(text)
    top = _UNITS.get(above[1:]) if above else Suffix("number", 1)
    bottom = _DIVISORS.get(below)
    if top is None or bottom is None:
        return None
    kind = f"{top.kind} per {bottom.kind}"
    return Suffix(_QUOTIENTS.get(kind, kind), top.factor / bottom.factor)


@cache
def split_key(key: str) -> tuple[str, str]:
    """Split "mean_hm3_per_day" into "mean_" and "hm3_per_day". The second is blank for no unit."""
    starts = [place + 1 for place, letter in enumerate(key) if letter == "_"]
    if "_per_" in key:  # m3_per_kwh is all unit
        starts.insert(0, 0)
    for start in starts:
        if suffix_named(key[start:]):
            return key[:start], key[start:]
    return key, ""


def suffixes_of_kind(kind: str) -> list[str]:
    """The suffixes of one kind, such as "volume", apart from those with "per"."""
    return [name for name, suffix in _UNITS.items() if suffix.kind == kind]
