"""Text in the Word file: how much room it takes, and which of it is in another script."""

import re
import unicodedata
from functools import lru_cache
from itertools import groupby
from typing import Literal, NamedTuple

from climres.io.writers.xml_text import xml_safe
from climres.report.fonts import is_right_to_left

_CALIBRI = {
    0.226: " '",
    0.23: "il",
    0.25: ",j.I",
    0.267: ":;",
    0.305: "()-[]`f",
    0.34: "!J{}rt³²°",
    0.393: '/\\"sz',
    0.425: "Lcx",
    0.455: "?FSZkvy|",
    0.48: "ETYag",
    0.498: "#*+<=>^_e~−–×",
    0.507: "$0123456789",
    0.525: "KPXbdhnopqu",
    0.56: "BCRVA",
    0.64: "DHGNUO&Q",
    0.715: "…%w",
    0.8: "m",
    0.88: "MW@",
}
"""The widths of the letters, as shares of the font's size."""
_WIDTHS = {letter: width for width, letters in _CALIBRI.items() for letter in letters}
_OF_ANY_OTHER, _OF_AN_IDEOGRAPH = 0.6, 1.0
_BOLD = 1.03
_COMPLEX = re.compile("[\u0900-\u109f\u1780-\u17ff]")
"""The scripts of South and South-East Asia."""
_LEFT_TO_RIGHT_MARK = "\u200e"

Script = Literal["plain", "complex", "right to left"]


class TextRun(NamedTuple):
    text: str
    script: Script


def width(text: str, size: float, bold: bool = False) -> float:
    """On one line, in points."""
    return _width(text) * size * (_BOLD if bold else 1)


@lru_cache(4096)
def _width(text: str) -> float:
    return sum(_WIDTHS.get(letter) or _width_of_a_rare(letter) for letter in text)


def _width_of_a_rare(letter: str) -> float:
    if unicodedata.category(letter) == "Mn":  # an accent, or a Thai vowel
        return 0
    return _OF_AN_IDEOGRAPH if unicodedata.east_asian_width(letter) == "W" else _OF_ANY_OTHER


def lines(text: str, room: float, size: float, bold: bool = False) -> int:
    """How many it takes. A line may end after a space or a hyphen."""
    count, used, space = 1, 0.0, width(" ", size)
    for word in re.findall(r"[^ -]*[ -]|[^ -]+", text):
        needed = width(word, size, bold)
        overhang = space if word.endswith(" ") else 0
        if used and used + needed - overhang > room:
            count, used = count + 1, 0
        used += needed
        while used - overhang > room:
            count, used = count + 1, used - room
    return count


def runs(text: str) -> list[TextRun]:
    """Word sets Arabic or Thai properly only in a run that is marked as such."""
    text = re.sub(r"[\t\n\r]", " ", xml_safe(text))
    if not text or max(text) < "\u0590":
        return [TextRun(text, "plain")]
    joined: list[TextRun] = []
    for script, letters in groupby(text, _script):
        run = TextRun("".join(letters), script)
        if script != "plain" and len(joined) > 1 and _joins(joined[-2], joined[-1], run):
            between = joined.pop()
            run = TextRun(joined.pop().text + between.text + run.text, script)
        elif joined and joined[-1].script == "right to left" and re.match(r"\W*\d", run.text):
            # Without the mark, a number after the name would jump to the other side of it.
            run = run._replace(text=_LEFT_TO_RIGHT_MARK + run.text)
        joined.append(run)
    return joined


def _script(letter: str) -> Script:
    if is_right_to_left(letter) or "\u0590" <= letter <= "\u08ff":
        return "right to left"
    return "complex" if _COMPLEX.match(letter) else "plain"


def _joins(first: TextRun, between: TextRun, last: TextRun) -> bool:
    """Two words of one name. A comma would part two names, whose order must stay."""
    return first.script == last.script and not between.text.strip(" -\u200c\u200d")
