"""Messages about a key, in the name and the unit in which the user wrote it.

The science knows only `capacity_hm3`. Its message "capacity_hm3 is -1.23348, but must be above 0"
reaches whoever wrote `capacity_af = -1000` as "capacity_af is -1,000, but must be above 0".
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from string import Formatter
from typing import Any

from climres.core.errors import listing
from climres.core.messages import KeyValue, Message
from climres.io.key_units import Spelling, scaled


def as_written(message: Message, spellings: Sequence[Spelling]) -> Message:
    """`message`, with each key and each `KeyValue` as `spellings` has them."""
    by_name: dict[str, list[Spelling]] = {}
    for spelling in spellings:
        by_name.setdefault(spelling.name, []).append(spelling)
    for name, uses in by_name.items():
        others = [use.written for use in uses if use.written != name]
        if not others or not _mention(name).search(message.text):
            continue
        if len({use.written for use in uses}) > 1:
            also = f" Here {name} also stands for {listing(dict.fromkeys(others))}, converted."
            message = replace(message, template=message.template + also)
        else:
            message = _in_the_unit_of(uses, message)
    return message


def _mention(key: str) -> re.Pattern[str]:
    """In quotes a key's name is a column or a name of the user's, and before ".csv" a file."""
    return re.compile(rf"(?<![\w'\"]){re.escape(key)}(?!\w|\.\w)")


def _in_the_unit_of(uses: list[Spelling], message: Message) -> Message:
    """`uses` are all of one key, and all in one unit."""
    key, written, factor = uses[0][:3]
    mention = _mention(key)
    stated = {scaled(number, factor): number for use in uses for number in _numbers(use.value)}
    numbers = {
        label: replace(value, written=stated.get(value.value, float(f"{value.value / factor:.5g}")))
        for label, value in message.values.items()
        if isinstance(value, KeyValue) and mention.search(value.key)
    }
    if key == written.rpartition("_")[0] and not numbers:
        return message  # a plain word such as "coefficient", or an option's name

    def renamed(text: Any) -> Any:
        return type(text)(mention.sub(written, text)) if isinstance(text, str) else text

    template = "".join(
        renamed(words).replace("{", "{{").replace("}", "}}")
        + (f"{{{label}{'!' + conversion if conversion else ''}:{spec}}}" if label else "")
        for words, label, spec, conversion in Formatter().parse(message.template)
    )
    values = {label: renamed(value) for label, value in message.values.items()} | numbers
    return replace(
        message, template=template, values=values, places=tuple(map(renamed, message.places))
    )


def _numbers(value: Any) -> Iterator[float]:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _numbers(item)
    elif isinstance(value, float) or (isinstance(value, int) and abs(value) < 1e300):
        yield value
