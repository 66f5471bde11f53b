"""Messages about a key, in the name and the unit in which the user wrote it.

The science knows only `capacity_hm3`. Its message "capacity_hm3 is -1.23348, but must be above 0"
reaches whoever wrote `capacity_af = -1000` as "capacity_af is -1,000, but must be above 0".
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from climres.core.errors import listing
from climres.core.messages import Message
from climres.io.key_units import Spelling

_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
_WHOLE_NUMBER = rf"{_NUMBER}(?![.,]?\d|e[-+]?\d)"
_UNIT = r" (?:hm³|acre-f|m³|ft|mm?\b|in(?:ches)?\b(?! [a-zA-Z])|km²|mi²|°)"
_WHOSE = r"( (?:of|for) '[^']*'|)"
_ITS_VALUE = (
    rf"(?: \(| is | reaches | = | is at its \w+ bound of ){_WHOLE_NUMBER}(?!{_UNIT})"
    rf"(?:, but must be (?:between {_NUMBER} and|at least|above) {_NUMBER})?"
)
"""A bare number that follows a key is in that key's unit. Any other number states its own."""


def as_written(message: Message, spellings: Sequence[Spelling]) -> Message:
    text = respelled(
        message.text.removeprefix("".join(f"{p}: " for p in message.places)), spellings
    )
    places = tuple(type(place)(respelled(place, spellings)) for place in message.places)
    return replace(message, template=text.replace("{", "{{").replace("}", "}}"), places=places)


def respelled(message: str, spellings: Sequence[Spelling]) -> str:
    """`message`, with each key and its value as `spellings` has them."""
    by_name: dict[str, list[Spelling]] = {}
    for spelling in spellings:
        by_name.setdefault(spelling.name, []).append(spelling)
    for name, uses in by_name.items():
        others = [use.written for use in uses if use.written != name]
        # In quotes it is a column or a name of the user's, and before ".csv" it is a file.
        mention = re.compile(rf"(?<![\w'\"]){re.escape(name)}(?!\w|\.\w){_WHOSE}({_ITS_VALUE})?")
        if not others or not mention.search(message):
            continue
        if len({use.written for use in uses}) > 1:
            message += f" Here {name} also stands for {listing(dict.fromkeys(others))}, converted."
        else:
            message = _as_written(message, mention, uses)
    return message


def _as_written(message: str, mention: re.Pattern[str], uses: list[Spelling]) -> str:
    written, factor = uses[0].written, uses[0].factor
    # A message has six digits. The number that was written has them all.
    exact = {f"{n * factor:g}": n for use in uses for n in _numbers(use.value)}

    def number(match: re.Match[str]) -> str:
        rounded = float(f"{float(match[0].replace(',', '')) / factor:.5g}")
        return f"{exact.get(match[0], rounded):,.12g}"

    def key(match: re.Match[str]) -> str:
        whose, value = match.groups("")
        if uses[0].name == written.rpartition("_")[0] and not value:
            return match[0]  # a word such as "coefficient", or an option's name
        return written + whose + re.sub(_NUMBER, number, value)

    return mention.sub(key, message)


def _numbers(value: Any) -> Iterator[float]:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _numbers(item)
    elif isinstance(value, float) or (isinstance(value, int) and abs(value) < 1e300):
        yield value
