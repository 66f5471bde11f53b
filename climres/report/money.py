"""Sums of money as the report writes them: with their currency, and three digits at most."""

import math
from typing import NamedTuple

from climres.core.digits import NONE, number
from climres.report.facts import Worded
from climres.study.keys import StudyKeys

_SCALES = ((1e9, " billion"), (1e6, " million"))


class Money(NamedTuple):
    currency: str = ""

    @classmethod
    def of(cls, study: StudyKeys) -> "Money":
        return cls(study.report.currency or "")

    def number(self, amount: float) -> str:
        if not math.isfinite(amount):
            return NONE
        rounded = float(f"{amount:.3g}")
        for scale, word in _SCALES:
            if abs(rounded) >= scale:
                return number(rounded / scale) + word
        return number(rounded)

    def text(self, amount: float) -> str:
        return f"{self.number(amount)} {self.currency}".strip()

    def __call__(self, amount: float) -> Worded:
        """A sum as the value of a fact."""
        return Worded(amount, self.text(amount))

    def head(self, title: str, scale: str = "") -> str:
        """The title of a column or an axis, as "Cost a year (million USD)"."""
        unit = f"{scale} {self.currency}".strip()
        return f"{title} ({unit})" if unit else title
