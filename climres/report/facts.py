"""A fact is one sentence of the report, held as a code and its values. Its words come last.

>>> odds = fact("chance", "{scenario:Under}, it is {share:percent}.", scenario="dry", share=0.5)
>>> odds.text, odds.values["share"]
('Under dry, it is 50%.', 0.5)

A code has one template, which states one thing: of one scenario, one target and one basis. Where
the sentence must differ, as for a tie or for none, that is another code. The tests hold every value
of every code against the study's output files.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from string import Formatter
from typing import Any, NamedTuple

from climres.core.digits import fixed, number
from climres.core.display_units import FLOW, LENGTH, VOLUME
from climres.core.errors import counted, listing
from climres.report import targets, words


@dataclass(frozen=True)
class Fact:
    code: str
    values: Mapping[str, Any]
    """All that the sentence states: numbers in metric units, shares from 0 to 1, and names."""
    text: str


class Worded(NamedTuple):
    """A value with words of its own, where none of the `WRITERS` fits."""

    value: Any
    words: str


class Span(NamedTuple):
    """Reads "3 to 5", or "3" where both ends read alike."""

    low: float
    high: float


class Chance(NamedTuple):
    """A share of an ensemble's runs. It reads "89% ± 5", and nothing else in a report has a ±."""

    share: float
    standard_error: float
    """NaN where one trace gives none."""

    @property
    def sampling_error(self) -> float:
        """Two standard errors."""
        return 2 * self.standard_error

    def is_too_close_to(self, needed: float) -> bool:
        """Whether another set of runs could well land on the other side of `needed`."""
        return abs(self.share - needed) < self.sampling_error

    @property
    def plus_or_minus(self) -> str:
        points = 100 * self.sampling_error
        if not (math.isfinite(points) and points >= 0.05):
            return ""
        return f"\u00a0±\u00a0{fixed(points, 0 if points >= 1 else 1)}"

    def __str__(self) -> str:
        return words.percent(self.share) + self.plus_or_minus


SAMPLING_ERROR = (
    "± is the sampling error, in points: how far a chance could move if other runs were drawn. It "
    "does not cover errors in the data, the models or the scenarios."
)
"""What a table or a figure says where it shows a `Chance`."""

WRITERS: dict[str, Callable[[Any], str]] = {
    "": str,
    "number": number,
    "index": words.index_value,
    "percent": words.percent,
    "exact_percent": words.exact_percent,
    "signed_percent": words.signed_percent,
    "one_in": words.one_in,
    "volume": VOLUME.text,
    "flow": FLOW.text,
    "length": LENGTH.text,
    "list": partial(listing, most=3),
    "under": words.under,
    "Under": lambda scenario: words.capitalised(words.under(scenario)),
    "purpose": words.purpose_in_words,
    "goal": targets.goal,
    "target": targets.name,
}
"""What may follow the colon in a template. So may "count month", for "1 month" or "3 months", and
any of Python's own formats, such as ".2f"."""


class _Wording(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Worded):
            return value.words
        if isinstance(value, Span):
            low, high = (self.format_field(end, format_spec) for end in value)
            return low if low == high else f"{low} to {high}"
        kind, _, noun = format_spec.partition(" ")
        if kind == "count":
            return counted(value, noun)
        if format_spec in WRITERS:
            return WRITERS[format_spec](value)
        return format(value, format_spec).replace("-", "−")


def fact(code: str, template: str, /, **values: Any) -> Fact:
    """A value that the template does not show says what the fact is about, as its target."""
    bare = {name: v.value if isinstance(v, Worded) else v for name, v in values.items()}
    return Fact(code, bare, _Wording().format(template, **values))
