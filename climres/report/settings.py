"""The study's settings as a table: each in words, with its value, its unit and its meaning."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import groupby
from typing import Any

from climres.core.calendar import MONTH_NAMES
from climres.io.key_units import forms_of, keys_of
from climres.io.settings import Settings
from climres.io.suffixes import split_key
from climres.model.ensembles.traces import USUAL_TRACES
from climres.model.network.simulation import ALLOWED_RISKS
from climres.report.blocks import Grid, Section, Subheading
from climres.report.words import capitalised
from climres.study.keys import StudyKeys, descriptions
from climres.study.keys.planning import EconomicsSection, EnsembleSettings
from climres.study.wording import settings_in_us_units, without_markdown

_SHOWN_ELSEWHERE = ("name", "credit", "caveats")
_STAND_INS = {
    "min_storage_hm3": ["min_level_m"],
    "flood_reserve_hm3": ["flood_curve_hm3", "flood_level_m", "flood_curve"],
}
"""A default does not hold where one of these keys is stated in its place."""
_LONGEST_LIST = 30
_US_SYMBOLS = {
    "af": "acre-feet",
    "cfs": "ft³/s",
    "in": "inches",
    "mi2": "mi²",
    "f": "°F",
    "mwh": "MWh",
    "us": "√ft/s",
}
_IN_FULL = {
    "min": "minimum",
    "max": "maximum",
    "temp": "temperature",
    "precip": "precipitation",
    "sd": "standard deviation",
    "lat": "latitude",
    "lon": "longitude",
    "pet": "PET",
    "cv": "CV",
    "pct": "",
}
_AN_EXAMPLE = re.compile(r"(:|,? such as|, as) [`']([{\[\d]|\w+ = ).*")


def settings(study: StudyKeys, resolved: dict[str, Any], versions: Mapping[str, str]) -> Section:
    """`resolved` are the settings of run.json."""
    study, resolved = _with_defaults_in_use(study, resolved)
    shown = settings_in_us_units(type(study), resolved) if study.units == "us" else resolved
    caption = (
        'The settings. "Stated" is in the study file. "Default" is what climres took where the '
        "file says nothing. run.json has the keys."
    )
    rows = list(_Rows(study).of(study, resolved, shown, ""))
    software = ", ".join(f"{name} {version}" for name, version in versions.items())
    grid = Grid(caption, ["Setting", "Value", "Origin", "Meaning"], rows, 4)
    return Section("Settings", [grid, f"Software: {software}."])


def _with_defaults_in_use(
    study: StudyKeys, resolved: dict[str, Any]
) -> tuple[StudyKeys, dict[str, Any]]:
    """Add the values that bear on the results, and that the study holds only where stated."""
    in_use: dict[str, dict[str, Any]] = {}
    if study.system:
        in_use["system"] = {"allowed_risk": ALLOWED_RISKS | study.system.allowed_risk}
    if study.has_ensemble:
        ensemble = study.ensemble_settings or EnsembleSettings()
        study = study.model_copy(update={"uncertainty": ensemble})
        traces = ensemble.traces or (USUAL_TRACES if ensemble.resample else 1)
        in_use["uncertainty"] = {"traces": traces}
    if "economics" in resolved or study.tries_options:
        economics = study.economics or EconomicsSection()
        study = study.model_copy(update={"economics": economics})
        in_use["economics"] = {"discount_rate_pct": economics.discount_rate_pct or 0}
    return study, resolved | {key: resolved.get(key, {}) | more for key, more in in_use.items()}


class _Rows:
    def __init__(self, study: StudyKeys):
        self.study = study
        self.explained: set[str] = set()
        """A meaning is given once, and not again for each demand or node."""

    def of(
        self, table: Settings, metric: dict[str, Any], shown: dict[str, Any], title: str
    ) -> Iterator[list[str]]:
        """`shown` has the entries of `metric` in the same order, in the report's units."""
        rows: list[list[str]] = []
        below: list[tuple[Any, Any, Any, str]] = []
        for (key, in_metric), (written, value) in zip(metric.items(), shown.items(), strict=True):
            held = getattr(table, key, None)
            heading = f"{title}, {_in_words(key)}" if title else capitalised(_in_words(key))
            if _is_a_section(held):
                below.append((held, in_metric, value, heading))
            elif inner := _sections_in(held):
                for place, section in inner.items():
                    label = place + 1 if isinstance(place, int) else place
                    named = f"{heading} {label}"
                    if name := getattr(section, "name", None):
                        named = f"{heading}: {name}"
                    below.append((section, in_metric[place], value[place], named))
            elif key not in table.model_fields_set and any(
                getattr(table, other, None) is not None for other in _STAND_INS.get(key, ())
            ):
                continue
            elif key not in _SHOWN_ELSEWHERE or (key == "name" and table is self.study.model):
                rows.append(self._row(table, key, written, value))
        if rows:
            yield from ([Subheading(title or "Study"), "", "", ""], *rows)
        for arguments in below:
            yield from self.of(*arguments)

    def _row(self, table: Settings, key: str, written: str, value: Any) -> list[str]:
        kind, held = type(table), getattr(table, key, None)
        is_declared = key in kind.model_fields
        if written != key:
            suffix = split_key(written)[1].split("_")
            unit = " ".join(_US_SYMBOLS.get(word, word) for word in suffix)
            unit = f"% {unit}" if "_pct_" in key else unit.replace("per acre-feet", "per acre-foot")
        else:
            unit = descriptions.unit(kind, key) if is_declared else ""
        if "cost" in key.split("_") or (key.endswith("_per_hm3") and unit):
            unit = f"{self.study.report.currency or ''} {unit}".strip()
        stem = next((known.stem for known in keys_of(kind) if known.name == key), key)
        origin = "stated" if key in table.model_fields_set else "default"
        if isinstance(held, dict) and 0 < len(held) < len(value):
            origin = "partly stated"
        return [
            capitalised(_in_words(stem) or "rate"),
            _value(value, held, unit, is_declared and _goes_by_month(kind, key)),
            origin,
            self._meaning(kind, key),
        ]

    def _meaning(self, kind: type[Settings], key: str) -> str:
        text = _AN_EXAMPLE.sub("", descriptions.meaning(kind, key).partition(". ")[0])
        text = re.sub(r"`(\w+)`", lambda code: f"“{_in_words(split_key(code[1])[0])}”", text)
        text = re.sub(r"^False\b", "“No”", without_markdown(text)).removesuffix(".")
        is_metric = self.study.units == "us" and re.search("m³|metres|kWh", text)
        if not text or is_metric or text in self.explained:
            return ""
        self.explained.add(text)
        return f"{text}."


def _is_a_section(held: object) -> bool:
    """A table that only says how to read a file takes one row."""
    return isinstance(held, Settings) and (hasattr(held, "name") or not hasattr(held, "file"))


def _sections_in(held: object) -> dict[Any, Settings]:
    items = dict(enumerate(held)) if isinstance(held, list) else held
    return items if isinstance(items, dict) and all(map(_is_a_section, items.values())) else {}


def _goes_by_month(kind: type[Settings], key: str) -> bool:
    """Whether twelve numbers are the months, and not, say, the twelve steps of a grid."""
    says_so = re.search("twelve|January", descriptions.meaning(kind, key), re.IGNORECASE)
    return bool(says_so) or _takes_one_or_many(kind.model_fields[key].annotation)


def _takes_one_or_many(annotation: Any) -> bool:
    forms = forms_of(annotation)
    inner = {getattr(form, "__origin__", None): form for form in forms}
    if float in forms and list in inner:
        return True
    return dict in inner and _takes_one_or_many(inner[dict].__args__[1])


def _in_words(key: str) -> str:
    return " ".join(filter(None, (_IN_FULL.get(word, word) for word in key.split("_"))))


def _value(value: Any, held: Any, unit: str, by_month: bool) -> str:
    """`held` is the same value as the study holds it, which knows what was stated."""
    if isinstance(held, Settings):
        stated = [key for key in value if key in held.model_fields_set and key != "file"]
        details = (
            f"{key.replace('_', ' ')} {_value(value[key], None, '', False)}" for key in stated
        )
        return ", ".join(filter(None, [value.get("file"), *details]))
    if isinstance(value, dict):
        inner = held if isinstance(held, dict) else {}
        held_by_name = {str(name): item for name, item in inner.items()}
        return "; ".join(
            f"{name}: {_value(item, held_by_name.get(name), unit, by_month)}"
            for name, item in value.items()
        )
    if not isinstance(value, list):
        is_amount = isinstance(value, int | float)
        return _with_unit(_plain(value), unit if is_amount else "")
    if all(isinstance(item, int | float) for item in value):
        return _numbers(value, unit, by_month)
    items = held if isinstance(held, list) and len(held) == len(value) else [None] * len(value)
    parts = (_value(*pair, unit, by_month) for pair in zip(value, items, strict=True))
    return (", " if isinstance(value[0], str) else "; ").join(parts)


def _numbers(values: list[float], unit: str, by_month: bool) -> str:
    if len(values) > _LONGEST_LIST:
        span = _with_unit(f"{_plain(min(values))} to {_plain(max(values))}", unit)
        return f"{len(values)} values, from {span}"
    if not (by_month and len(values) == 12):
        return _with_unit(", ".join(map(_plain, values)), unit)
    spells = []
    for value, months in groupby(range(12), values.__getitem__):
        first, *others = (MONTH_NAMES[month][:3] for month in months)
        spells.append(f"{'–'.join([first, *others[-1:]])}\u00a0{_plain(value)}")
    return ", ".join(spells) + (f" ({unit})" if unit else "")


def _with_unit(text: str, unit: str) -> str:
    return f"{text}{unit}" if unit in ("", "%") else f"{text} {unit}"


def _plain(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    if isinstance(value, int):
        return f"{value:,}" if value >= 10_000 else str(value).replace("-", "−")  # as for a year
    rounded = Decimal(f"{value:.7g}" if abs(value) < 1e7 else f"{value:.0f}")
    return f"{rounded:,f}".replace("-", "−")
