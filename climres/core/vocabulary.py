"""The words that people use in tables, in the languages that climres knows."""

import re
import unicodedata
from functools import lru_cache

_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari ocak",
    "february februar fevrier febrero febbraio fevereiro februari subat",
    "march marz maerz mrz mars marzo marco maart mrt mart",
    "april avril abril aprile nisan",
    "may mai mayo maggio maio mei mayis",
    "june juni juin junio giugno junho haziran",
    "july juli juillet julio luglio julho temmuz",
    "august aout agosto augustus agustos",
    "september septembre septiembre setiembre settembre setembro eylul",
    "october oktober octobre octubre ottobre outubro ekim",
    "november novembre noviembre novembro kasim",
    "december dezember decembre diciembre dicembre dezembro aralik",
)
_ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")

WATER_YEAR = r"wy|(water|hydro\w*) ?year"
YEAR = rf"years?|yr|yyyy|jahr|annee|an|ano|agno|anio|anno|jaar|yil|calendar ?year|{WATER_YEAR}"
MONTH = r"months?|mon|mnth|mo|mm|monat|mois|mes|mese|maand|ay|calendar ?month"
DAY = r"days?|dy|dd|tag|jour|dia|giorno|dag|gun"
DAY_OF_YEAR = r"doy|yday|jday|julian( ?day)?|day ?of ?(the )?year"
HOUR = r"hours?|hr|hh|hh mm( ss)?|time|zeit|uhrzeit|heure|hora"
DATE = r".*(date|datum|fecha|tarih|timestamp).*|data|time|period|yyyy ?mm( ?dd)?|year ?month"
ANY_TIME = "|".join((YEAR, MONTH, DAY, DATE))
SUMMARY = (
    r"(grand |annual |monthly )?"
    r"(totals?|sum|summe|gesamt|toplam|mean|average|avg|mittel\w*|moyenne|media|ortalama|annual"
    r"|median|min|minimum|max|maximum|std|stdev|sd|count)"
)
UNIT = r"units?|einheit|unit[eé]|unidad"
PRECIPITATION = (
    r"precip\w*|rain(fall)?|prcp|ppt|niederschlag\w*|neerslag|pluie|pioggia|lluvia|chuva|yagis"
)
FLOW = (
    r"q|(stream|river)?flows?|discharge|runoff|(ab|durch)fluss|debit|caudal|vazao|afvoer|debiet"
    r"|portata|akim|debi"
)


def plain(text: str) -> str:
    """Lower case without accents or punctuation: "Débit_(m³/s)" gives "debit m3 s"."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", " ", letters).strip()


def squeezed(text: str) -> str:
    """Plain text without spaces, so that "RCP8.5" equals "rcp85"."""
    return plain(text).replace(" ", "")


def is_word(pattern: str, text: str) -> bool:
    """Whether `text` is one of the words of `pattern`."""
    return re.fullmatch(pattern, plain(text)) is not None


def has_word(pattern: str, text: str) -> bool:
    """Whether any single word of `text` is one of those of `pattern`."""
    return any(re.fullmatch(pattern, word) for word in plain(text).split())


def mentions(pattern: str, words: str) -> bool:
    """Whether `words`, which are plain already, hold a word or a phrase of `pattern`."""
    return re.search(rf"\b({pattern})\b", words) is not None


def whole_number(text: str, year: bool = False) -> int | None:
    """12 for "12", and for "12.0". A `year` may have a thousands mark."""
    digits = re.sub(r"^([12])\W(\d{3})$", r"\1\2", text) if year else text
    match = re.fullmatch(r"(\d{1,4})([.,]0*)?", digits)
    return int(match[1]) if match else None


def year_label(text: str) -> tuple[int, bool] | None:
    """The year of "1980", or the first of "1980/81"; and whether the label spans two years."""
    if span := re.fullmatch(r"([12]\d{3}) ?[-–/] ?(\d{4}|\d\d?)", text):
        following = int(span[1]) + 1
        return (int(span[1]), True) if str(following).endswith(span[2]) else None
    year = whole_number(text, year=True)
    return (year, False) if year and 1000 <= year <= 2999 else None


def month_number(text: str) -> int | None:
    """1 to 12 for "4", "April" or "IV", where `text` is known to stand for a month."""
    if (number := whole_number(text)) is not None:
        return number if 1 <= number <= 12 else None
    return roman_month(text) or month_named(text)


def roman_month(text: str) -> int | None:
    word = plain(text)
    return _ROMAN_MONTHS.index(word) + 1 if word in _ROMAN_MONTHS else None


@lru_cache(maxsize=1024)
def month_named(text: str) -> int | None:
    """1 to 12 for the name of a month, or for three or more of its first letters."""
    word = plain(text)
    months = [
        number
        for number, names in enumerate(_MONTHS, start=1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None
