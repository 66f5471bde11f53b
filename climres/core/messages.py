"""A message is a value: a stable code, its numbers, a severity and a place. Its words come last.

>>> from climres.core.display_units import VOLUME
>>> low = Message.make("low_lake", "the lake holds {storage}.", {"storage": VOLUME(12.5)})
>>> low = low.at("dam.csv").at(Key("reservoir"))
>>> low.code, low.key, low.numbers, low.text
('low_lake', 'reservoir', {'storage': 12.5}, 'reservoir: dam.csv: the lake holds 12.5 hm³.')
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, Literal

from climres.core.display_units import Amount, System, display_system, displayed_in

Severity = Literal["error", "warning", "note"]


class Key(str):
    """A place that is a section or a key of the study file, as opposed to a file or a name."""


class FullKey(Key):
    """A key that is named from the top of the study file, whichever section the message is from."""


@dataclass(frozen=True)
class Count:
    """A number of things, which reads "1 month" or "3 months"."""

    value: float
    noun: str

    def __str__(self) -> str:
        return f"{self.value:,.10g} {self.noun}{'' if self.value == 1 else 's'}"


@dataclass(frozen=True)
class KeyValue:
    """A bare number in the unit of a key. It follows that key into the unit that the user wrote."""

    key: str
    value: float
    written: float | None = None
    """The value in the user's unit, where that is another."""

    def __format__(self, spec: str) -> str:
        return format(self.value, spec or "g") if self.written is None else f"{self.written:,.12g}"


@dataclass(frozen=True, eq=False)
class Message:
    """An error, a warning or a note. Programs read its code and values, and people its text."""

    code: str
    template: str
    """Its words, with a `{name}` for each of the values that they show."""
    values: Mapping[str, Any]
    severity: Severity = "warning"
    places: tuple[str, ...] = ()
    """Where it arose, from the outermost inward: keys, files and names."""
    units: System = field(default_factory=display_system)

    @classmethod
    def make(
        cls, code: str, text: str, values: Mapping[str, Any], severity: Severity = "warning"
    ) -> "Message":
        """With values, `text` is a template for them. Without, it is taken letter for letter."""
        template = text if values else text.replace("{", "{{").replace("}", "}}")
        return cls(code, template, values, severity)

    def at(self, place: object) -> "Message":
        """The same message, with a further place in front."""
        return replace(self, places=(place if isinstance(place, Key) else str(place), *self.places))

    @property
    def key(self) -> str | None:
        """The key that it is about, as "reservoir.inflow"; failing that, its innermost place."""
        named: list[str] = [place for place in self.places if isinstance(place, Key)]
        if "key" in self.values:
            named.append(self.values["key"])
        keys: list[str] = []
        for key in named:
            if isinstance(key, FullKey):
                keys.clear()
            keys.append(key)
        return ".".join(keys) or next(reversed(self.places), None)

    @property
    def numbers(self) -> dict[str, float]:
        """The values that are numbers, in metric units."""
        bare = {
            name: value.value if isinstance(value, Amount | Count | KeyValue) else value
            for name, value in self.values.items()
        }
        return {name: float(value) for name, value in bare.items() if isinstance(value, Real)}

    @cached_property
    def text(self) -> str:
        with displayed_in(self.units):
            return ": ".join([*self.places, self.template.format_map(self.values)])

    def __str__(self) -> str:
        return self.text


def warnings_among(messages: Iterable[Message]) -> list[Message]:
    """The messages that ask for an action."""
    return [message for message in messages if message.severity == "warning"]


def notes_among(messages: Iterable[Message]) -> list[Message]:
    """The messages that ask for no action, without the study's own caveats."""
    return [m for m in messages if m.severity == "note" and m.code != "caveat"]
