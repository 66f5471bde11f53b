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

from climres.core.errors import InputError

SECONDS_PER_HOUR = 3600
SECONDS_PER_DAY = 86_400
DAYS_PER_YEAR = 365.25
M3_PER_HM3 = 1e6
HM3_PER_M3S_DAY = SECONDS_PER_DAY / M3_PER_HM3
GALLONS_DIFFER = "a US gallon is not an imperial one"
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

    @property
    def is_rate(self) -> bool:
        return bool(self.per_days or self.per_month)

    def equals(self, other: "Unit") -> bool:
        """Whether the two differ at most in their spelling."""
        return replace(self, text=other.text) == other


_FOOT_M = 0.3048
_CUBIC_FOOT_HM3 = _FOOT_M**3 / 1e6
_ACRE_FOOT_HM3 = 43_560 * _CUBIC_FOOT_HM3
_ACRE_FEET = r"(acre|ac) ?(feet|foot|ft)|af"
_CUBIC_METRES = r"m3|cu ?m|cubic met(re|er)s?"
_CUBIC_FEET = r"ft3|cu? ?ft|cubic f(ee|oo)t"
_HECTARE_METRES = r"ha ?m|hectare met(re|er)s?"
_SQUARE = r"(sq|square) ?"
_THOUSAND = r"(thousand|1000|10e?3|(miles|milliers|milhares) de) ?"
_MILLION = r"(m|mn|million|mio|mill?|10e?6|1e6|(millones|millions|milh[oõ]es) de) ?"
_CFS_DAYS = r"(cfs|cusecs?|ft3/s|second f(oo|ee)t) days?|cfs ?d|sfd|dsf"
_DEGREES = r"(deg(ree)?s? ?|° ?|o)?"

_AMOUNTS = {
    r"mm|millimet(re|er)s?|kg m-2|kg/m2|l/m2": Unit("depth", 1),
    r"cm": Unit("depth", 10),
    r"in|inch(es)?": Unit("depth", 25.4),
    r"m|met(re|er)s?|m ?asl": Unit("length", 1),
    r"ft|feet|foot": Unit("length", _FOOT_M),
    rf"hm3|mcm|mmc|gl|gigalit(re|er)s?|{_MILLION}({_CUBIC_METRES})": Unit("volume", 1),
    rf"km3|bcm|bm3|(billion|10e?9|1e9) ?({_CUBIC_METRES})": Unit("volume", 1e3),
    rf"ml|mega ?lit(re|er)s?|dam3|{_THOUSAND}({_CUBIC_METRES})": Unit("volume", 1e-3),
    rf"{_CUBIC_METRES}|kl|kilolit(re|er)s?": Unit("volume", 1e-6),
    r"l|lit(re|er)s?": Unit("volume", 1e-9),
    _HECTARE_METRES: Unit("volume", 0.01),
    rf"{_MILLION}({_HECTARE_METRES})": Unit("volume", 1e4),
    r"(cumecs?|cms|m3/s) days?": Unit("volume", HM3_PER_M3S_DAY),
    _CUBIC_FEET: Unit("volume", _CUBIC_FOOT_HM3),
    r"1000 ft3": Unit("volume", 1000 * _CUBIC_FOOT_HM3),
    rf"mmcf|{_MILLION}({_CUBIC_FEET})": Unit("volume", 1e6 * _CUBIC_FOOT_HM3),
    rf"tmc( ?(ft|feet))?|bcf|thousand million ({_CUBIC_FEET})": Unit(
        "volume", 1e9 * _CUBIC_FOOT_HM3
    ),
    _CFS_DAYS: Unit("volume", SECONDS_PER_DAY * _CUBIC_FOOT_HM3),
    rf"k({_CFS_DAYS})": Unit("volume", 1e3 * SECONDS_PER_DAY * _CUBIC_FOOT_HM3),
    _ACRE_FEET: Unit("volume", _ACRE_FOOT_HM3),
    rf"taf|(k|{_THOUSAND})({_ACRE_FEET})": Unit("volume", 1e3 * _ACRE_FOOT_HM3),
    rf"maf|million ({_ACRE_FEET})": Unit("volume", 1e6 * _ACRE_FOOT_HM3),
    rf"{_DEGREES}(c|celsius|centigrade)": Unit("temperature", 1, text="°C"),
    rf"{_DEGREES}(k|kelvin)": Unit("temperature", 1, -273.15, text="K"),
    rf"{_DEGREES}(f|fahrenheit)": Unit("temperature", 5 / 9, -160 / 9, text="°F"),
    rf"km2|{_SQUARE}(kms?|kilomet(re|er)s?)|{_MILLION}(m2|{_SQUARE}m)": Unit("area", 1),
    r"ha|hectares?": Unit("area", 0.01),
    rf"m2|{_SQUARE}(m|met(re|er)s?)": Unit("area", 1e-6),
    rf"ft2|sft|{_SQUARE}(ft|feet)": Unit("area", _FOOT_M**2 / 1e6),
    rf"{_MILLION}(ft2|sft|{_SQUARE}ft)": Unit("area", _FOOT_M**2),
    r"acres?": Unit("area", 43_560 * _FOOT_M**2 / 1e6),
    rf"mi2|{_SQUARE}mi(les?)?": Unit("area", 1.609344**2),
}
_TIMES = {
    r"s|sec|second": 1 / SECONDS_PER_DAY,
    r"(?<=/)min(ute)?": 1 / 1440,  # after a space, "min" is a minimum
    r"h|hr|hour": 1 / 24,
    r"d|day|tag|jour|j|d[ií]a": 1.0,
    r"mo|mon|month|monat|mois|mes": None,
    r"a|y|yr|year|annum|an|a[nñ]o|jahr": DAYS_PER_YEAR,
}
_SCALE_WORDS = {
    "hundredth": 0.01,
    "tenth": 0.1,
    "thousand": 1e3,
    "lakh": 1e5,
    "million": 1e6,
    "crore": 1e7,
    "billion": 1e9,
}
_SCALE_IN_A_NAME = (
    r"((?<![a-z])x|[×*]) ?10+(?!\d)|['’]000|(?<![a-z])(tenths?|thousands|millions)(?![a-z])"
    r"|(?<![a-z])(thousand|lakhs?|million|crores?|billion)\W*$"
)
"""As in "Rain x10 (mm)". Whether the values or the unit were multiplied, only the source knows."""
_SHORT_FORMS = {
    r"cms|cumecs?|m3s": "m3/s",
    r"cfs|cusecs?|ft3s|second f(ee|oo)t": "ft3/s",
    r"kcfs": "1000 ft3/s",
    r"lps|ls": "l/s",
    r"lpm": "l/min",
    r"mld": "ml/day",
    r"kld": "m3/day",
    r"afd": "af/day",
    r"afy": "af/year",
    r"mmd|mmday": "mm/day",
    r"kg/\(?m2 ?s\)?": "mm/s",
    r"m of water( equivalent)?": "m",
}
_GALLON_LITRES = {
    r"(?<![a-z])u\.?s\.?": 3.785411784,
    r"imperial|imp\.?|uk|i(?=gp[md]|mgd)|(?<=m)i(?=gd)": 4.54609,  # as in IGPM and MIGD
}
_GALLONS_AS_LITRES = {
    r"mgd": "ml/day",
    r"gpm": "l/min",
    r"gpd": "l/day",
    r"gal(lon)?s?": "l",
    r"kgal": "kl",
    rf"mg|{_MILLION}gal(lon)?s?": "ml",
    r"bg|bgal": "gl",
}
"""Each unit of gallons, and the unit that has as many litres."""
_NO_UNIT_AFTER_A_NAME = r"ham|cum|m_(m[23]|c?ft3?|sq_m)"
"""West Ham is a place, "rain_cum" a running total, and the m of "flow_m_m3" may be a mean."""


@lru_cache(maxsize=4096)
def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, if it spells one. It may have a scale, as in "0.1 mm"."""
    return _scaled_unit(text) or _gallons(text)


def _scaled_unit(text: str) -> Unit | None:
    if unit := _bare_unit(text):
        return unit
    scale, rest = _split_scale(text)
    if scale and (unit := _bare_unit(rest)):
        return replace(unit, factor=scale * unit.factor, text=text.strip())
    return None


def _gallons(text: str) -> Unit | None:
    """A unit of gallons that says whose they are, as "US MGD" or "million gallons (UK)" does."""
    for country, litres in _GALLON_LITRES.items():
        rest, is_named = re.subn(country, "", text.lower(), count=1)
        if not is_named:
            continue
        rest = " ".join(re.sub(r"[_()]|,(?!\d)", " ", rest).split())
        for gallons, in_litres in _GALLONS_AS_LITRES.items():
            spelt, has_gallons = re.subn(rf"\b({gallons})\b", in_litres, rest)
            if has_gallons and (unit := _scaled_unit(spelt)):
                return replace(unit, factor=litres * unit.factor, text=text.strip())
    return None


def _split_scale(text: str) -> tuple[float | None, str]:
    """Split "0.1 mm", "10^6 m2", "1/10 mm" or "tenths of mm" into the number and the unit."""
    plain = re.sub("[⁰¹²³⁴-⁹⁻]+", lambda power: f"^{power[0]}", text, count=1)
    plain = unicodedata.normalize("NFKC", plain).replace("−", "-").strip().lower()
    plain = re.sub(r"^[x×*] ?", "", plain)
    plain = re.sub(r"^1([,.'’ ]000)+", lambda number: re.sub(r"\D", "", number[0]), plain)
    plain = re.sub(r"^(1|['’])000(['’]?s( of)?(?= ))?", "1000", plain)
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
    plain = re.sub(r" ?/ ?| per ", "/", re.sub(r"(?<=[a-z])\.(?!\d)", "", plain))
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
    return _volume_over_area(plain, text)


def _volume_over_area(plain: str, text: str) -> Unit | None:
    """The depth that a unit such as "ML/ha" or "l/s/km2" stands for."""
    above, _, below = plain.rpartition("/")
    area = _bare_unit(below) if above else None
    volume = _bare_unit(above) if area else None
    if not (volume and area and (volume.dimension, area.dimension) == ("volume", "area")):
        return None
    depth_mm = volume_to_depth(volume.factor, area.factor)
    return replace(volume, dimension="depth", factor=depth_mm, text=text)


def ambiguity(text: str) -> str | None:
    """For a unit that has two meanings, a clause that says so and asks for one of them."""
    if _gallons(f"US {text}"):
        reason, meanings = GALLONS_DIFFER, (f"US {text}", f"imperial {text}")
    elif mcf := re.fullmatch(r"mcf(/\w+)?", text.lower()):
        reason = "its M is a million in India and a thousand in the US"
        meanings = (f"Mcft{mcf[1] or ''}", f"1000 ft3{mcf[1] or ''}")
    else:
        return None
    return f'is ambiguous, as {reason}. Set unit to "{meanings[0]}" or "{meanings[1]}".'


def parse_unit(text: str) -> Unit:
    """The unit that `text` spells."""
    if unit := find_unit(text):
        return unit
    if doubt := ambiguity(text):
        raise InputError(
            "ambiguous_unit", "the unit '{unit}' {doubt}", unit=text, doubt=doubt, to_set=("unit",)
        )
    raise InputError(
        "unknown_unit",
        f"unknown unit '{text}'. Known units include mm, inches, mm/day, kg m-2 s-1; "
        "degC, K, degF; m3/s, l/s, ft3/s, ML/day, US MGD; hm3, TMC, Mcft, acre-feet and cfs-days. "
        "A scale may go first, as in 0.1 mm.",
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
        if re.fullmatch(_NO_UNIT_AFTER_A_NAME, tail.lower()):
            continue
        if unit := find_unit(tail):
            # A number just before the unit may be a scale that was not understood.
            if re.search(r"(^|[\s_])(10+|0{3})$|0[.,]0*1$", stem.lower()):
                return name, None
            if re.search(_SCALE_IN_A_NAME, stem.lower()):
                return name, None
            return stem, unit
    return name, None


def unread_unit(name: str) -> str | None:
    """What stands for a unit in a column's name, but is ambiguous or unknown."""
    in_brackets = [text.strip() for text in re.findall(r"[(\[]([^()\[\]]+)[)\]]", name)]
    endings = [name[match.end() :] for match in re.finditer(r"^|[\s_]+", name)]
    ambiguous = [text for text in in_brackets + endings if ambiguity(text)]
    unknown = [text for text in reversed(in_brackets) if not find_unit(text)]
    return next(iter(ambiguous + unknown), None)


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
        raise InputError(
            "wrong_unit", f"{name} is given in {stated}. Convert it to {wanted.text} first."
        )
    return values * (unit.factor / wanted.factor)  # such temperatures are changes: no offset
