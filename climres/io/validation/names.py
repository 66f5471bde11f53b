"""What the name of a series says that it holds, and whether that is what was asked for.

Columns are often named for places, so only words that can hardly mean anything else are listed.
"""

import re
from collections.abc import Iterable, Sequence

from climres.core.errors import listing, warn
from climres.core.units import split_name
from climres.core.vocabulary import FLOW, PRECIPITATION, mentions, plain
from climres.io.validation.kinds import Kind

LIVE = r"live|active|use?able|useful|utile?|nutz\w*|aktif"
DEAD = r"dead|inactive|mort[eo]?|muerto|totraum|olu"
_QUANTITIES = {
    "precipitation": PRECIPITATION,
    "temperature": r"temp|(air|luft)?temperat\w*|t ?(mean|avg|min|max)|sicaklik",
    "maximum temperature": r"t ?max|max(imum)? (air )?temp\w*|temp\w* max(imum)?",
    "minimum temperature": r"t ?min|min(imum)? (air )?temp\w*|temp\w* min(imum)?",
    "water temperature": r"(water|lake) temp\w*|temperature water|wassertemp\w*",
    "evaporation": r"evap\w*|pet|et[o0p]|verdunstung|verdamping|buharlasma",
    "flow": FLOW,
    "inflow": r"inflows?|qin|^in$|\w*zufluss|zulauf|apports?|entrant|aportacion(es)?|aportes?"
    r"|entradas?|entrante|afluen(te|cias?)|affluss[oi]|instroom|giren|gelen|giris",
    "outflow": r"outflows?|q?out|release[sd]?|\w*abgabe|ablauf|ausfluss|sortant|sorties?|lachers?"
    r"|salidas?|saliente|desembalse|[de]e?fluen(te|cias?)|saidas?|rilasci\w*|uitstroom|cikan|cikis",
    "spill": r"spill(s|ed|age|way)?|overflow|uberlauf|deverse\w*|vertid[oa]s?|vertimento|aliviadero"
    r"|sfioro|dolusavak",
    "turbine flow": r"turbin\w*|(hydro)?power (release|flow|discharge)",
    "base flow": r"base ?flow",
    "seepage": r"seepage|leakage|versickerung|filtracion(es)?",
    "demand": r"demand[aes]?|water use|usage|abstractions?|withdrawals?|consum(o|ption)"
    r"|deliver(y|ies)|\w*bedarf|entnahme|prelevements?|talep",
    "storage": r"storage|contents?|(speicher|stau|becken)(inhalt|volumen)|inhalt|stock(age|e)"
    r"|stored|almacen\w+|embalsad[oa]|armazen\w+|invas(at)?o|depolama|(reservoir|lake) volume",
    "live storage": rf"({LIVE}) (\w+ )?(storage|volume|capacity|contents?)|nutz(inhalt|raum)"
    rf"|nutzvolumen|(storage|volumen?|contents?) ({LIVE})|aktif hacim|^({LIVE})$|storage above",
    "dead storage": rf"({DEAD}) (storage|volume|pool)|(storage|volumen?) ({DEAD})",
    "change in storage": r"change (in|of) (storage|contents?)|storage change|delta storage",
    "flood curve": r"(flood|rule|guide) ?curve|toc|top of conservation|target storage",
    "water level": r"levels?|stage|elev(ation)?|ga[u]?ge height|wasserstand|niveau|nivel|cot[ae]"
    r"|livello|seviye\w*",
    "snow": r"snow(fall|pack|depth)?|swe|snwd|schnee(hohe)?|neuschnee\w*|neige|nieve",
    "soil moisture": r"soil (moisture|water)|bodenfeuchte",
    "humidity": r"humidity|luftfeuchte\w*",
    "wind speed": r"wind ?speed",
    "radiation": r"radiation",
}
_WIDER = {
    **dict.fromkeys(("inflow", "outflow", "base flow", "seepage", "demand"), ("flow",)),
    **{f"{which} temperature": ("temperature",) for which in ("maximum", "minimum", "water")},
    **dict.fromkeys(("spill", "turbine flow"), ("flow", "outflow")),
    **dict.fromkeys(
        ("live storage", "dead storage", "change in storage", "flood curve"), ("storage",)
    ),
}
"""The wider word adds nothing to the narrower: a "spillway flow" is a spill."""
_FLOWS = {"flow", "runoff", *(quantity for quantity in _WIDER if "flow" in _WIDER[quantity])}
_ASIDE = (
    r"\b(to|into|from|at|below|near|net of|less|minus|incl\w*|excl\w*|with(out)?)\b.*"
    r"|\w+ (river|creek|brook|fork|dam|hill|valley)\b"
)
"""The end of "release from storage", and a place such as Snow Creek."""
_CODE = r".*\b(flags?|codes?|quality|qual|qualifiers?|grade|symbol|approval|source|src)"
_EXTREME = (
    r"(?<!\d )(q ?)?(max|min)(im(um|al|[ao]s?))?( ?q)?|highest|lowest|[hn]q|(hochst|niedrigst)\w*"
    r"|(^|monthly |daily |instantaneous )peaks?(?! district)|peak (\w*flows?|discharges?|q)"
)
"""Not the "min" of "15 min", and not a gauge at Pikes Peak."""
_USUAL = r"means?|average|avg|totals?|sum"
_CUMULATIVE = r"cum|(a?c|ac|k)umul\w*|running (total|sum)|year to date|ytd"
_ITS_VALUE = r"( of| is)? (?!(19|20)\d\d\b)\d"
"""As in "Lake storage, capacity 1,200", which describes the lake and not the series."""


def words_of(name: str) -> str:
    """A name as plain words, also where it is written as "LiveStorage"."""
    return plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", name))


def quantities_named(name: str) -> list[str]:
    """The quantities that a column's name, a label or a title speaks of."""
    stem, unit = split_name(name)
    words = re.sub(_ASIDE, "", words_of(re.sub(r"(?i)q_in", "qin", stem))).strip()
    if unit is None and re.fullmatch(_CODE, words):
        return ["quality code"]
    named = [key for key, pattern in _QUANTITIES.items() if mentions(pattern, words)]
    needless = {wider for quantity in named for wider in _WIDER.get(quantity, ())}
    if re.search(r"(?i)[+&]|\b(and|plus)\b", stem):
        needless &= {"flow"}
    if unit and unit.dimension == "volume":
        needless.add("water level")
    return [quantity for quantity in named if quantity not in needless]


def other_quantities(name: str, kind: Kind) -> list[str]:
    """What `name` speaks of, if none of that can serve as `kind`."""
    named = quantities_named(name)
    return [] if set(named) & set(kind.holds) else named


def cannot_be(name: str, kind: Kind) -> bool:
    """Whether `name` rules `kind` out. One lake's outflow may yet be the next one's inflow."""
    others = set(other_quantities(name, kind))
    related = _FLOWS if kind.title in _FLOWS else set()
    if kind.name == "storage":
        related = {"live storage"}
    return bool(others) and not others & related


def warn_of_name(name: str, kind: Kind) -> None:
    """Warn where a series that was taken calls itself something else."""
    others = other_quantities(name, kind)
    if kind.name == "storage" and "live storage" in others:
        warn(
            "partial_storage",
            f"'{name}' is named as live storage, but volumes are gross. Add the dead storage to "
            "it, unless the capacity and the survey leave that out too.",
        )
    elif others:
        warn(
            "doubtful_quantity",
            f"'{name}' is named as {listing(others)}, but was read as the {kind.title}. Check that "
            "it is the series that you mean.",
        )


def is_named_cumulative(names: Iterable[str]) -> bool:
    return any(mentions(_CUMULATIVE, words_of(name)) for name in names)


def warn_of_statistic(names: Sequence[str], kind: Kind) -> None:
    """Warn where a series calls itself an extreme or a capacity. The first of `names` is its own.

    A demand or a flood curve may well be a limit. A temperature's extremes are other quantities.
    """
    if kind.title in ("demand", "flood curve", "temperature"):
        return
    wanted = "the storage at the end of each month or day"
    if not kind.is_state:
        wanted = "the mean or the total of each month or day"
    for name in names:
        words = re.sub(_ASIDE, "", words_of(split_name(name)[0]))
        is_usual = mentions(_USUAL, words)
        if is_usual and re.search(r"(?i)[,&]|\band\b", name):
            continue  # "Mean, maximum and minimum flow" stands over several columns
        for code, pattern, what in (
            ("capacity_not_series", r"capacit(y|ies|e|a)|capacidade?|kapazitat", "a capacity"),
            ("extremes_not_means", _EXTREME, "a maximum or a minimum"),
        ):
            if re.search(rf"\b({pattern})\b(?!{_ITS_VALUE})", words):
                warn(
                    code,
                    f"'{name}' is named as {what}, but was read as the {kind.title}. Give "
                    f"{wanted} instead or, if it is that already, rename it.",
                )
                return
        if is_usual and name == names[0]:
            return  # a title does not overrule the column's name
