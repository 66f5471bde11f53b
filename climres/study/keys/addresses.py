"""Reading and setting one key of a study by its address, such as "demand.town.annual_hm3"."""

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from climres.core.errors import InputError, counted, listing, suggestion
from climres.io.key_units import (
    Place,
    at_place,
    forms_within,
    key_meant,
    keys_among,
    models_among,
    scaled,
)
from climres.io.object_files import is_data
from climres.io.settings import Settings, unknown_key
from climres.study.keys.documents import Document, copied
from climres.study.keys.reservoir import STORAGE_OF_LEVEL


class _Step(NamedTuple):
    """The first part of an address, within one table or list."""

    key: Any
    """A table's key as the address has it, or a position in a list."""
    rest: str
    held_as: Any = None
    """The key under which the table or list now holds that value, if it does."""
    factor: float = 1.0
    """What brings the value that it holds to the unit of the address."""
    name: str | None = None
    """The name by which a list's entry was addressed."""

    def value_in(self, node: Any) -> Any:
        if self.held_as is None:
            return None
        return node[self.held_as] if self.factor == 1 else scaled(node[self.held_as], self.factor)


def value_at(document: Document, schema: type[Settings], address: str) -> Any:
    """The value that the study states, in the unit of the address; or else None."""
    node: Any = document
    forms: list[Any] = [schema]
    place: Place = []
    while address:
        node, step = _first_step(node, forms, address, schema, place, None)
        node, forms, address = step.value_in(node), forms_within(forms, step.key), step.rest
        place.append(step.key)
    return copied(node)


def with_value(document: Document, schema: type[Settings], address: str, value: Any) -> Document:
    """The document with `value` at `address`. None removes what is there."""

    def changed(old: Any, forms: list[Any], address: str, place: Place) -> Any:
        node, step = _first_step(old, forms, address, schema, place, value)
        new = value
        if step.rest:
            inside = forms_within(forms, step.key)
            new = changed(step.value_in(node), inside, step.rest, [*place, step.key])
        elif step.name and isinstance(value, Mapping):
            new = {"name": step.name, **value}
        if new is None and step.held_as is None:
            return old
        if isinstance(node, list):
            entries = [*node[: step.key], *([] if new is None else [new]), *node[step.key + 1 :]]
            return entries or None
        table = {step.key if key == step.held_as else key: item for key, item in node.items()}
        if new is not None:
            table = {key: v for key, v in table.items() if not _say_the_same(key, step.key, forms)}
        return {key: item for key, item in (table | {step.key: new}).items() if item is not None}

    return dict(changed(document, [schema], address, []))


def _say_the_same(key: str, other: str, forms: list[Any]) -> bool:
    """Whether one is a lake's level, and the other the storage at that level."""
    keys = keys_among(forms)
    meant = {key_meant(written, keys)[0].name for written in (key, other)} if keys else set()
    return any(meant == {level, volume} for level, volume in STORAGE_OF_LEVEL.items())


def _first_step(
    node: Any, forms: list[Any], address: str, schema: type[Settings], place: Place, value: Any
) -> tuple[Any, _Step]:
    """`node` as a table or a list, and where in it the address leads."""
    is_table = bool(models_among(forms) or forms_within(forms, ""))
    if node is None:
        node = {} if is_table else [] if models_among(forms_within(forms, 0)) else None
    elif (isinstance(node, str | os.PathLike) or is_data(node)) and forms_within(forms, "file"):
        node = {"file": node}
    try:
        if isinstance(node, list | tuple):
            return list(node), _step_in_list(list(node), forms, address, value)
        if not isinstance(node, Mapping):
            raise InputError(
                "unknown_key", f"it has no parts, so '{address}' leads nowhere. Give it as a whole."
            )
        node = {str(key): item for key, item in node.items()}
        step = _step_in_table(node, forms, address, value)
        keys = keys_among(forms)
        is_unknown = key_meant(step.key, keys)[0] not in keys
    except InputError as error:
        raise InputError(at_place(error.message, place)) from None
    if is_unknown and not forms_within(forms, step.key):
        raise InputError(at_place(unknown_key(schema, [*place, step.key]), place))
    return node, step


def _split(address: str, names: Iterable[str] = ()) -> tuple[str, str]:
    """The first part of an address, and the rest. One of `names` may itself hold dots."""
    names = sorted(names, key=len, reverse=True)
    pattern = "|".join([*map(re.escape, names), r"\[\d+\]", r"[^.\[]+"])
    first = re.match(rf"({pattern})(?:\.(?=.)|(?=\[)|$)", address)
    return (first[1], address[first.end() :]) if first else (address, "")


def _step_in_table(table: dict[str, Any], forms: list[Any], address: str, value: Any) -> _Step:
    written, rest = _split(address, table)
    keys = keys_among(forms)
    if written in table:
        return _Step(written, rest, written)
    if not keys:  # the keys are the user's: years, or names
        inside = forms_within(forms, written)
        if not models_among(inside) and not re.fullmatch(r"\d{4}", rest):
            written, rest = address, ""  # a new name, which may hold dots
        if value is None and table:
            raise InputError("unknown_name", f"it has no '{written}'. {suggestion(written, table)}")
        return _Step(written, rest)
    key, factor = key_meant(written, keys)
    for held in table:
        with suppress(InputError):
            held_key, held_factor = key_meant(held, keys)
            if held_key == key:
                return _Step(written, rest, held, held_factor / factor)
    return _Step(written, rest)


def _step_in_list(entries: list[Any], forms: list[Any], address: str, value: Any) -> _Step:
    names = [str(entry.get("name", "")) if isinstance(entry, Mapping) else "" for entry in entries]
    first, rest = _split(address, filter(None, names))
    positions = [position for position, name in enumerate(names) if name and name == first]
    if len(positions) > 1:
        numbers = listing((f"[{position + 1}]" for position in positions), "or")
        raise InputError("repeated_name", f"several are named '{first}'. Write {numbers}.")
    if positions:
        return _Step(positions[0], rest, positions[0], name=first)
    if (number := first.strip("[]")).isdecimal():
        position = int(number) - 1
        if 0 <= position < len(entries):
            return _Step(position, rest, position)
        if position == len(entries) and value is not None:
            return _Step(position, rest)
        raise InputError(
            "out_of_range",
            f"there is no number {number}. It has {counted(len(entries), 'item')}, counted from 1.",
        )
    keys = {key.name for key in keys_among(forms_within(forms, 0))}
    if "name" in keys and isinstance(value, Mapping) and keys.isdisjoint(rest.split(".")):
        return _Step(len(entries), "", name=address)
    hint = "Write a number, counted from 1, such as [1]."
    if "name" in keys:
        hint = f"{suggestion(first, filter(None, names))} To add one, give a dict of all its keys."
    if first in keys and any(names):
        hint = f"Put an entry's name before the key, as in {next(filter(None, names))}.{first}."
    raise InputError("unknown_name", f"none is named '{first}'. {hint}")
