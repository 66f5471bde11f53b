"""Errors and warnings in a study's own terms: its units, and its keys as they were written."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from climres.errors import InputError, collect_warnings, warn
from climres.io.key_units import Key, Spelling, in_us_units, scaled, us_spelling
from climres.io.respelling import respelled
from climres.io.settings import all_keys
from climres.spoken import speaking
from climres.study.schema import Study
from climres.study.schema.parameters import parameter_keys


@contextmanager
def in_terms_of(study: Study) -> Iterator[None]:
    """Within the block, climres speaks the study's units and names its keys as they stand in it."""
    try:
        with speaking(study.units), collect_warnings() as warnings:
            yield
    except InputError as error:
        raise InputError(respelled(str(error), study.spellings)) from None
    if warnings:
        spellings = [*study.spellings, *_suggested_keys(study)]
        for message in warnings:
            warn(respelled(message, spellings))


def settings_in_us_units(settings: dict[str, Any]) -> dict[str, Any]:
    """A study's metric settings as a study file in US units would have them."""
    converted: dict[str, Any] = in_us_units(Study, settings)
    for target in converted.get("target", ()):
        if index := us_spelling(Key.named(target["index"])):
            target["index"] = index.written
            for level in target.keys() & {"at_least", "at_most"}:
                target[level] = scaled(target[level], 1 / index.factor, digits=9)
    return converted


def _suggested_keys(study: Study) -> list[Spelling]:
    """A US study that lacks a key is told of it in US units: "Give them turbine_cfs"."""
    if study.units != "us":
        return []
    known = {key for _, key in all_keys(Study)} | {key.name for key in parameter_keys()}
    absent = known - {written.name for written in study.spellings}
    return [spelling for key in sorted(absent) if (spelling := us_spelling(Key.named(key)))]
