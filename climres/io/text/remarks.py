"""What a title or a note says of a table's values: their unit, or a multiplier."""

import re
from dataclasses import replace
from typing import NamedTuple

from climres.core.units import Unit, find_unit
from climres.core.vocabulary import UNIT
from climres.io.validation.names import quantities_named

_MOST_WORDS_IN_A_UNIT = 5
_BEFORE_A_UNIT = rf"(^|[(\[]|\b(in|en|em)|\b({UNIT})\W*)\s*$"
_ALSO_A_WORD = r"(in|of|ok|cum|ham)\b|\w$"
_MULTIPLIER = re.compile(
    r"(\bin |^\W*|[(\[])(thousands|millions|billions|hundreds|tenths|hundredths|lakhs|crores)\b"
    r"|\bin (thousand|million|billion|lakh|crore|tausend|millionen)\b"
    r"|\be[nm] (milliers|millions|miles|millones|milhares|milh[oõ]es)\b"
    r"|\b(thousands|millions|tenths|hundredths)(?= of )"
    r"|((?<![\w.])(?<!\d )[x×*]|\bin|\b(multipl|divid)\w*( \w+){0,4} by|\b(factor|multiplier)\W*) ?"
    r"(10 ?(\^|\*\*)-?\d|10[²³⁶]|1([,.' ]?000)+s?|10+|0[.,]0*1|1/10+)(?![\d%]|[.,]\d)"
    r"|(?<![\d,.])(?<!\d )['’]?000['’]?s?\b",
    re.IGNORECASE,
)


class Remark(NamedTuple):
    """A line of a table that holds no data: a title, a note or a row of units."""

    line: int
    cells: list[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells)).lstrip("# ")


def size_of(unit: Unit) -> Unit:
    """The unit without its spelling, so that cfs equals ft3/s."""
    return replace(unit, factor=float(f"{unit.factor:.9g}"), text="")


def units_stated(text: str) -> list[Unit]:
    """The units that a line gives to values. "A peak of 450 m3/s" is a measurement, and no such."""
    if re.search(r"(?i)\b(multiply|divide|convert)\b", text):
        return []
    units, end = [], 0
    for word in re.finditer(r"[^\s()\[\],;:=]+", text):
        if word.start() < end or not (spelt := _unit_at(text[word.start() :])):
            continue
        before = text[: word.start()].lower()
        is_announced = re.search(_BEFORE_A_UNIT, before) is not None
        if re.match(_ALSO_A_WORD, spelt.lower()):
            is_bracketed = before.endswith(("(", "[")) and bool(quantities_named(text))
            is_unit = is_bracketed or (is_announced and text.rstrip(".)] ").endswith(spelt))
        elif spelt[0].isdecimal():
            is_unit = is_announced
        else:  # two letters may be someone's initials
            is_unit = is_announced or len(spelt) > 2 or bool(quantities_named(text))
        if is_unit and (unit := find_unit(spelt)):
            end = word.start() + len(spelt)
            follows_a_number = re.search(r"(?<!\d)(?!(19|20)\d\d\b)\d+ ?$|\bfrom $", before)
            labels_a_number = re.match(r"[)\]:= ]+(?!(1[89]|20)\d\d\b)\d", text[end:])
            if not (follows_a_number or labels_a_number):
                units.append(unit)
    return units


def _unit_at(text: str) -> str:
    """The longest unit that `text` starts with, or else an empty text."""
    words = re.split(r"[()\[\];:=]|, | \d", text)[0].split()[:_MOST_WORDS_IN_A_UNIT]
    phrases = (" ".join(words[:count]).rstrip(".,") for count in range(len(words), 0, -1))
    return next(filter(find_unit, phrases), "")


def states_multiplier(text: str) -> bool:
    """Whether a line scales values, as "in thousands" does. "Millions of people" does not."""
    if re.search(r"(?i)\bto convert\b", text):
        return False
    for match in _MULTIPLIER.finditer(text):
        counted = re.match(r" (?:of |de )?(?:an? )?([^\W\d].*)", text[match.end() :])
        is_of_things = counted and not _unit_at(counted[1])
        is_a_remark = counted and re.match(r"(unless|except|to|for|from)\b", counted[1])
        if is_a_remark or not is_of_things:
            return True
    return False
