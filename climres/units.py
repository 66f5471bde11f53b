"""Units as hydrologists write them, and their conversion to mm, °C and hm³.

General unit libraries read "Mm3" as cubic megametres and a month as 30.44 days, so climres keeps
its own short table.
"""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from climres.errors import InputError

SECONDS_PER_HOUR = 3600
SECONDS_PER_DAY = 86_400
DAYS_PER_YEAR = 365.25
M3_PER_HM3 = 1e6
HM3_PER_M3S_DAY = SECONDS_PER_DAY / M3_PER_HM3
Dimension = Literal["depth", "volume", "temperature", "length", "area"]
Amount = TypeVar("Amount", float, NDArray[np.float64], xr.DataArray)


@dataclass(frozen=True)
class Unit:
    """`value * factor + offset` is in mm, hm³, °C, m or km²."""

    dimension: Dimension
    factor: float
    offset: float = 0.0
    per_days: float | None = None
    """For a rate, the days in its unit of time. None for a total over the step, or a state."""
    per_month: bool = False
    """A total for the whole month, whatever its length."""
    text: str = ""


_FOOT_M = 0.3048
_CUBIC_FOOT_HM3 = _FOOT_M**3 / 1e6
_ACRE_FOOT_HM3 = 43_560 * _CUBIC_FOOT_HM3
_ACRE_FEET = r"(acre|ac) ?(feet|foot|ft)|af"
_CUBIC_METRES = r"m3|cubic met(re|er)s?"
_DEGREES = r"(deg(ree)?s? ?|° ?|o)?"

_AMOUNTS = {
    r"mm|millimet(re|er)s?|kg m-2|kg/m2|l/m2": Unit("depth", 1),
    r"cm": Unit("depth", 10),
    r"in|inch(es)?": Unit("depth", 25.4),
    r"m|met(re|er)s?|m ?a\.?s\.?l\.?": Unit("length", 1),
    r"ft|feet|foot": Unit("length", _FOOT_M),
    rf"hm3|mm3|mcm|gl|(million|mio\.?|mill?\.?|10e?6|1e6) ?({_CUBIC_METRES})": Unit("volume", 1),
    rf"km3|bcm|(billion|10e?9|1e9) ?({_CUBIC_METRES})": Unit("volume", 1e3),
    rf"ml|megalit(re|er)s?|dam3|(thousand|1000|10e?3) ?({_CUBIC_METRES})": Unit("volume", 1e-3),
    _CUBIC_METRES: Unit("volume", 1e-6),
    r"l|lit(re|er)s?": Unit("volume", 1e-9),
    r"ft3|cubic f(ee|oo)t": Unit("volume", _CUBIC_FOOT_HM3),
    r"1000 ft3": Unit("volume", 1000 * _CUBIC_FOOT_HM3),
    _ACRE_FEET: Unit("volume", _ACRE_FOOT_HM3),
    rf"taf|kaf|(thousand|1000) ?({_ACRE_FEET})": Unit("volume", 1e3 * _ACRE_FOOT_HM3),
    rf"maf|million ({_ACRE_FEET})": Unit("volume", 1e6 * _ACRE_FOOT_HM3),
    rf"{_DEGREES}(c|celsius|centigrade)": Unit("temperature", 1, text="°C"),
    rf"{_DEGREES}(k|kelvin)": Unit("temperature", 1, -273.15, text="K"),
    rf"{_DEGREES}(f|fahrenheit)": Unit("temperature", 5 / 9, -160 / 9, text="°F"),
    r"km2|sq km": Unit("area", 1),
    r"ha|hectares?": Unit("area", 0.01),
    r"m2": Unit("area", 1e-6),
    r"acres?": Unit("area", 43_560 * _FOOT_M**2 / 1e6),
    r"mi2|sq mi": Unit("area", 1.609344**2),
}
_TIMES = {
    r"s|sec|second": 1 / SECONDS_PER_DAY,
    r"h|hr|hour": 1 / 24,
    r"d|day|tag|jour|j|d[ií]a": 1.0,
    r"mo|mon|month|monat|mois|mes": None,
    r"a|y|yr|year": DAYS_PER_YEAR,
}
_SCALE_WORDS = {"hundredth": 0.01, "tenth": 0.1, "thousand": 1e3, "million": 1e6}
_SCALE_IN_A_NAME = (
    r"((?<![a-z])x|[×*]) ?10+(?!\d)|['’]000|(?<![a-z])(tenths?|thousands|millions)(?![a-z])"
    r"|(?<![a-z])(thousand|million)\W*$"
)
"""As in "Rain x10 (mm)". Whether the values or the unit were multiplied, only the source knows."""
_SHORT_FORMS = {
    r"cms|cumecs?|m3s": "m3/s",
    r"cfs|cusecs?|ft3s": "ft3/s",
    r"kcfs": "1000 ft3/s",
    r"lps|ls": "l/s",
    r"mmd|mmday": "mm/day",
    r"kg/\(?m2 ?s\)?": "mm/s",
    r"m of water( equivalent)?": "m",
}


@lru_cache(maxsize=4096)
def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, if it spells one. It may have a scale, as in "0.1 mm"."""
    if unit := _bare_unit(text):
        return unit
    scale, rest = _split_scale(text)
    if scale and (unit := _bare_unit(rest)):
        return replace(unit, factor=scale * unit.factor, text=text.strip())
    return None


def _split_scale(text: str) -> tuple[float | None, str]:
    """Split "0.1 mm", "10^6 m2", "1/10 mm" or "tenths of mm" into the number and the unit."""
    plain = re.sub("[⁰¹²³⁴-⁹⁻]+", lambda power: f"^{power[0]}", text, count=1)
    plain = unicodedata.normalize("NFKC", plain).replace("−", "-").strip().lower()
    plain = re.sub(r"^[x×*] ?", "", plain)
    if plain.startswith("-1 "):  # for a flux that its source counts the other way
        return -1.0, plain.removeprefix("-1 ")
    if power := re.fullmatch(r"(?:10 ?(?:\^|\*\*)|1e)\+?(-?\d\d?)[ _*x×]*(\D.*)", plain):
        return 10.0 ** int(power[1]), power[2]
    if fraction := re.fullmatch(r"1/(10{1,3})[ _]*(\D.*)", plain):
        return 1 / int(fraction[1]), fraction[2]
    if number := re.fullmatch(r"(0[.,]0*1|10{1,9})[ _*x×]*([^\d.,].*)", plain):
        return float(number[1].replace(",", ".")), number[2]
    if word := re.fullmatch(rf"({'|'.join(_SCALE_WORDS)})s?[ _](?:of )?(?:an? )?(.+)", plain):
        return _SCALE_WORDS[word[1]], word[2]
    return None, text


def _bare_unit(text: str) -> Unit | None:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).lower()
    plain = re.sub(r"\^|\*\*|[{}]", "", plain.replace("−", "-"))
    plain = re.sub(r"[\s_·*]+|-(?=[a-z])|(?<=\w)\.(?=[a-z]+-\d)", " ", plain).strip()
    plain = re.sub(r" ?/ ?| per ", "/", plain)
    for pattern, long_form in _SHORT_FORMS.items():
        plain = long_form if re.fullmatch(pattern, plain) else plain
    for pattern, unit in _AMOUNTS.items():
        if re.fullmatch(pattern, plain):
            return replace(unit, text=unit.text or text)
        if unit.dimension in ("temperature", "area"):
            continue
        for time, days in _TIMES.items():
            if re.fullmatch(rf"({pattern})([/ ]({time})| ?({time})-1)", plain):
                return replace(unit, per_days=days, per_month=days is None, text=text)
    return None


def parse_unit(text: str) -> Unit:
    """The unit that `text` spells."""
    if unit := find_unit(text):
        return unit
    raise InputError(
        f"unknown unit '{text}'. Known units include mm, inches, mm/day, kg m-2 s-1; "
        "degC, K, degF; m3/s, l/s, ft3/s, hm3 and acre-feet. A scale may go first, as in 0.1 mm."
    )


def split_name(name: str) -> tuple[str, Unit | None]:
    """Split a column's name, such as "precip_mm" or "Flow (m³/s)", into its stem and its unit."""
    for match in re.finditer(r"[(\[]([^()\[\]]*)[)\]]", name):
        if unit := find_unit(re.sub(r"^in ", "", match[1].strip())):
            before, after = name[: match.start()], name[match.end() :]
            if re.search(_SCALE_IN_A_NAME, f"{before} {after}".lower()):
                return name, None
            if re.match(r" ?/| per ", after) and (rate := find_unit(unit.text + after)):
                return before.strip(" _"), rate  # "Inflow (ML)/day"
            return (before + after).strip(" _"), unit
    for match in re.finditer(r"^|[\s_,]+", name):
        stem, tail = name[: match.start()], name[match.end() :]
        if not stem and len(tail) < 2:  # a column named "C" or "F" says nothing
            continue
        if tail.lower() == "in" and re.search(r"(?i)(^|[\s_])q$|flow$|discharge$|water$", stem):
            continue  # "Q_in" is an inflow, not inches
        if unit := find_unit(tail):
            # A number just before the unit may be a scale that was not understood.
            if re.search(r"(^|[\s_])(10+|0{3})$|0[.,]0*1$", stem.lower()):
                return name, None
            if re.search(_SCALE_IN_A_NAME, stem.lower()):
                return name, None
            return stem, unit
    return name, None


def discharge_m3s(unit: Unit | None) -> float | None:
    """One of `unit` in m³/s, or None if it is no unit of discharge."""
    if unit is None or unit.dimension != "volume" or not unit.per_days:
        return None
    return unit.factor * 1e6 / (unit.per_days * SECONDS_PER_DAY)


def depth_to_volume(depth_mm: Amount, area_km2: float) -> Amount:
    """mm over a catchment, in hm³."""
    return depth_mm * (area_km2 / 1000)


def volume_to_depth(volume_hm3: Amount, area_km2: float) -> Amount:
    """hm³, in mm over a catchment."""
    return volume_hm3 * (1000 / area_km2)


def in_unit_of(name: str, values: NDArray[np.float64], stated: str | None) -> NDArray[np.float64]:
    """`values`, which are in the unit `stated` if there is one, in the unit that `name` ends in."""
    wanted = split_name(name)[1]
    if not stated or wanted is None:
        return values
    unit = parse_unit(stated)
    if unit.dimension != wanted.dimension or unit.per_days:
        raise InputError(f"{name} is given in {stated}. Convert it to {wanted.text} first.")
    return values * (unit.factor / wanted.factor)  # such temperatures are changes: no offset
