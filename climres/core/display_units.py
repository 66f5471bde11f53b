"""The units in which climres shows values: in messages, findings, tables and figures.

Everything is computed and stored in metric units. A value is converted where it is worded:

>>> with displayed_in("us"):
...     VOLUME.text(1200), f"Flow ({FLOW.short})", TEMPERATURE.text(100)
('972,900 acre-feet', 'Flow (ft³/s)', '212 °F')
>>> VOLUME.text(1200)
'1,200 hm³'
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from climres.core.digits import number

System = Literal["metric", "us"]
Values = TypeVar("Values", bound=Any)
"""A number, or an array of numpy, pandas or xarray."""

_system: ContextVar[System] = ContextVar("system", default="metric")


@contextmanager
def displayed_in(system: System) -> Iterator[None]:
    """Within the block, values are shown in this system of units."""
    token = _system.set(system)
    try:
        yield
    finally:
        _system.reset(token)


def display_system() -> System:
    return _system.get()


@dataclass(frozen=True)
class Quantity:
    """A kind of value. Every method takes metric values, and answers in the display units."""

    metric: str
    us: str
    us_short: str
    us_zero: float = 0.0
    """The US value of a metric zero."""

    def __call__(self, metric: float) -> "Amount":
        """A value for a message, which keeps its number and is converted when it is worded."""
        return Amount(float(metric), self)

    @property
    def unit(self) -> str:
        """The unit in a sentence, as "acre-feet"."""
        return self.us if display_system() == "us" else self.metric

    @property
    def short(self) -> str:
        """The unit in the head of a table, on an axis or after "per", as "acre-ft"."""
        return self.us_short if display_system() == "us" else self.metric

    @property
    def factor(self) -> float:
        """How many of the display unit make one of the metric unit."""
        from climres.core.units import parse_unit

        return parse_unit(self.metric).factor / parse_unit(self.short).factor

    def of(self, metric: Values) -> Values:
        """A number or an array, converted."""
        if display_system() == "metric":
            return metric
        converted: Values = metric * self.factor + self.us_zero
        return converted

    def number(self, metric: float, spec: str = "") -> str:
        """The number alone: with three digits or more, or else in the format `spec`, as ".4g"."""
        value = float(self.of(metric))
        if not spec and display_system() == "us":  # 972,900 acre-feet, not 972,856
            return number(float(f"{value:.4g}") if abs(value) >= 10_000 else value)
        if not spec:
            return number(value)
        if display_system() == "us" and spec.endswith("g"):  # 1,200,000 acre-feet, not 1.2e+06
            rounded = float(format(value, spec.replace(",", "")))
            return format(rounded, "+,.12g" if spec.startswith("+") else ",.12g")
        if display_system() == "us" and spec.endswith("f") and abs(value) >= 1000:
            return format(value, ",.0f")  # a tenth of an acre-foot says nothing
        return format(value, spec)

    def text(self, metric: float, spec: str = "") -> str:
        """The number and its unit, as "1,200 hm³"."""
        return f"{self.number(metric, spec)} {self.unit}"


@dataclass(frozen=True)
class Amount:
    """A metric value with its kind. In a template it reads as "1,200 hm³"."""

    value: float
    quantity: Quantity

    def __format__(self, spec: str) -> str:
        return self.quantity.text(self.value, spec)


VOLUME = Quantity("hm³", "acre-feet", "acre-ft")
FLOW = Quantity("m³/s", "ft³/s", "ft³/s")
LENGTH = Quantity("m", "ft", "ft")
DEPTH = Quantity("mm", "inches", "in")
AREA = Quantity("km²", "mi²", "mi²")
TEMPERATURE = Quantity("°C", "°F", "°F", us_zero=32.0)
WARMING = Quantity("°C", "°F", "°F")
"""A difference between two temperatures."""
