"""Keys in any unit of their kind: `capacity_af` stands for the schema's `capacity_hm3`.

The names of a schema's fields drive this, so a new key with a metric suffix needs nothing here.
"""

import types
import typing
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import BaseModel

from climres.core.errors import InputError, listing
from climres.core.messages import Key, Message
from climres.io.suffixes import AMBIGUOUS, IN_US_UNITS, split_key, suffix_named, suffixes_of_kind

Place = list[str | int]
_DIFFERENCES = ("change", "warming", "width")
"""A temperature is converted only if its name shows it to be a difference, which has no offset."""


@dataclass(frozen=True)
class InUnit:
    """Marks a field whose name lacks its unit: `Annotated[Number, InUnit("hm3")]`."""

    suffix: str


@dataclass(frozen=True)
class KeysWithUnits:
    """Marks a table whose keys have units, such as one of parameters or of options."""

    keys: Callable[[], list["UnitKey"]]


class UnitKey(NamedTuple):
    """A key as climres knows it, and the unit of its values."""

    name: str
    stem: str
    suffix: str

    @classmethod
    def named(cls, name: str) -> "UnitKey":
        return cls(name, *split_key(name))

    def factor_from(self, suffix: str) -> float | None:
        """What brings a value in `suffix` to this key's unit. None if nothing does."""
        given, metric = suffix_named(suffix), suffix_named(self.suffix)
        if given is None or metric is None or given.kind != metric.kind:
            return None
        if metric.kind == "temperature" and not any(word in self.stem for word in _DIFFERENCES):
            return None
        return given.factor / metric.factor


class Spelling(NamedTuple):
    """How a key was written. Its `value` times `factor` is in the key's own unit."""

    name: str
    written: str
    factor: float = 1.0
    value: Any = None
    place: tuple[str | int, ...] = ()


def in_metric(schema: type[BaseModel], document: Mapping[str, Any]) -> tuple[Any, list[Spelling]]:
    """`document` with the schema's own keys and units, and how each key with a unit was written."""
    spellings: list[Spelling] = []

    def convert(table: Mapping[str, Any], keys: list[UnitKey], place: Place) -> dict[str, Any]:
        converted: dict[str, Any] = {}
        written_as: dict[str, str] = {}
        for written, value in table.items():
            try:
                key, factor = key_meant(written, keys)
            except InputError as error:
                raise InputError(at_place(error.message, place)) from None
            if key.name in written_as:
                text = "{first} and {key} are one key in two units. Keep one."
                names = {"first": written_as[key.name], "key": written}
                raise InputError(at_place(Message.make("conflicting_keys", text, names), place))
            written_as[key.name] = written
            converted[key.name] = value if written == key.name else scaled(value, factor)
            if key.suffix:
                spellings.append(Spelling(key.name, written, factor, value, tuple(place)))
        return converted

    return _each_table(document, [schema], [], convert), spellings


def in_us_units(schema: type[BaseModel], document: Mapping[str, Any]) -> Any:
    """A metric `document` as it would be written in US units."""

    def convert(table: Mapping[str, Any], keys: list[UnitKey], _: Place) -> dict[str, Any]:
        spellings = {key.name: us_spelling(key) for key in keys}
        converted = {}
        for name, value in table.items():
            if spelling := spellings.get(name):
                converted[spelling.written] = scaled(value, 1 / spelling.factor, digits=9)
            else:
                converted[name] = value
        return converted

    return _each_table(document, [schema], [], convert)


def us_spelling(key: UnitKey) -> Spelling | None:
    """None for a key that has no other unit in the US."""
    suffix = IN_US_UNITS.get(key.suffix, "")
    factor = key.factor_from(suffix)
    return Spelling(key.name, key.stem + suffix, factor) if factor else None


def key_meant(written: str, keys: list[UnitKey]) -> tuple[UnitKey, float]:
    """The key that `written` stands for, and the factor for its values.

    A name that stands for none is given back as it is, for the schema to refuse.
    """
    for key in keys:
        if key.name == written:
            return key, 1.0
    near: dict[UnitKey, str] = {}
    for key in keys:
        if key.suffix and isinstance(written, str) and written.startswith(key.stem):
            suffix = written.removeprefix(key.stem)
            if key.suffix.startswith("per_") and key.name == key.stem[:-1]:
                suffix = "per_" + suffix.removeprefix("per_")  # a cost is always per dose
            if suffix_named(suffix) or suffix in AMBIGUOUS:
                near[key] = suffix
    fitting = [(key, factor) for key in near if (factor := key.factor_from(near[key]))]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        choices = listing((key.name for key, _ in fitting), "or")
        raise InputError(
            "ambiguous_key", f"{written} could stand for {choices}. Write the one that you mean."
        )
    if near:
        raise _wrong_unit(written, near)
    return UnitKey(written, written, ""), 1.0


def _wrong_unit(written: str, near: dict[UnitKey, str]) -> InputError:
    key, suffix = next(iter(near.items()))
    if suffix in AMBIGUOUS:
        reason, clear = AMBIGUOUS[suffix]
        if any(other.factor_from(clear[0]) for other in near):
            choices = listing((key.stem + other for other in clear), "or")
            return InputError(
                "ambiguous_unit", f"{written} is ambiguous, as {reason}. Write {choices}."
            )
        suffix = clear[0]
    given, metric = suffix_named(suffix), suffix_named(key.suffix)
    if given is None or metric is None:
        return InputError("wrong_unit", f"{written} has no known unit. Write {key.name}.")
    text = f"{written} has a unit of {given.kind}, where {key.name} needs one of {metric.kind}."
    if given.kind == metric.kind:
        text = f"{written} cannot be converted. Give it in °C, as {key.name}."
    elif others := suffixes_of_kind(metric.kind):
        text += f" End it in {listing((f'_{other}' for other in others), 'or', most=30)}."
    else:
        text += f" Write {key.name} or {key.stem}{IN_US_UNITS.get(key.suffix, key.suffix)}."
    return InputError("wrong_unit", text)


def scaled(value: Any, factor: float, digits: int = 13) -> Any:
    """Every number of a value, a list or a table times `factor`. The rest is left to the schema.

    The product is rounded, or 57,300 acre-feet would be a little more than 57.3 thousand.
    """
    if isinstance(value, Mapping):
        return {name: scaled(item, factor, digits) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [scaled(item, factor, digits) for item in value]
    if isinstance(value, bool):
        return value
    try:
        product = float(value) * factor  # the schema takes "975" in quotes for a number too
    except (TypeError, ValueError, OverflowError):
        return value
    return float(f"{product:.{digits}g}")


def at_place(message: Message, place: Place) -> Message:
    """`message` at a key such as "system.node[2]". The top of the file adds no place."""
    return message.at(Key(place_text(place))) if place else message


def place_text(place: Place) -> str:
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)[1:]


def _each_table(
    value: Any,
    forms: list[Any],
    place: Place,
    convert: Callable[[Mapping[str, Any], list[UnitKey], Place], dict[str, Any]],
) -> Any:
    """`value`, with `convert` applied to every table in it whose keys are climres's own.

    Keys that the user chooses, such as the names of demands, are never read as units.
    """
    if isinstance(value, list):
        items = forms_within(forms, 0)
        return [_each_table(v, items, [*place, n], convert) for n, v in enumerate(value)]
    if not isinstance(value, Mapping):
        return value
    table = {
        name: _each_table(inner, forms_within(forms, str(name)), [*place, name], convert)
        for name, inner in value.items()
    }
    keys = keys_among(forms)
    return convert(table, keys, place) if keys else table


def models_among(forms: list[Any]) -> list[type[BaseModel]]:
    return [form for form in forms if isinstance(form, type) and issubclass(form, BaseModel)]


def keys_among(forms: list[Any]) -> list[UnitKey]:
    """The keys that climres knows in a table of any of these forms."""
    keys = list(dict.fromkeys(key for model in models_among(forms) for key in keys_of(model)))
    return keys + [key for form in forms if isinstance(form, KeysWithUnits) for key in form.keys()]  # noqa: SIM118


def forms_within(forms: list[Any], part: str | int) -> list[Any]:
    """The forms that a value may have under a table's key, in any unit, or at a list's position."""
    container = list if isinstance(part, int) else dict
    inside = [typing.get_args(form)[-1] for form in forms if typing.get_origin(form) is container]
    if isinstance(part, str) and (models := models_among(forms)):
        if not any(part in model.model_fields for model in models):
            with suppress(InputError):  # the conversion says what is wrong with its unit
                part = key_meant(part, keys_among(forms))[0].name
        fields = [model.model_fields[part] for model in models if part in model.model_fields]
        inside = [mark for f in fields for mark in (f.annotation, *f.metadata)] or inside
    return [form for annotation in inside for form in forms_of(annotation)]


def keys_of(model: type[BaseModel]) -> Iterator[UnitKey]:
    for name, field in model.model_fields.items():
        forms = [*forms_of(field.annotation), *field.metadata]
        if implied := next((form for form in forms if isinstance(form, InUnit)), None):
            yield UnitKey(name, f"{name}_", implied.suffix)
        elif any(isinstance(form, type) and issubclass(form, BaseModel) for form in forms):
            yield UnitKey(name, name, "")  # the numbers of a table of settings are not all amounts
        else:
            yield UnitKey.named(name)


def forms_of(annotation: Any) -> list[Any]:
    """The alternatives of an annotation, and its marks."""
    if typing.get_origin(annotation) in (typing.Union, types.UnionType, typing.Annotated):
        return [form for inner in typing.get_args(annotation) for form in forms_of(inner)]
    return [annotation]
