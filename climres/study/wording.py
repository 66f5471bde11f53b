"""Errors and warnings in a study's own terms: its units, and its keys as they were written."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from climres.core.display_units import displayed_in
from climres.core.errors import InputError, collect_warnings, pass_on
from climres.io.key_units import Spelling, UnitKey, in_us_units, scaled, us_spelling
from climres.io.settings import all_keys
from climres.io.unit_aliases import as_written
from climres.study.keys import StudyKeys
from climres.study.keys.catchment import parameter_keys


@contextmanager
def in_terms_of(study: StudyKeys) -> Iterator[None]:
    """Within the block, climres speaks the study's units and names its keys as they stand in it."""
    try:
        with displayed_in(study.units), collect_warnings() as warnings:
            yield
    except InputError as error:
        raise InputError(as_written(error.message, study.spellings)) from None
    if warnings:
        spellings = [*study.spellings, *_suggested_keys(study)]
        pass_on(as_written(message, spellings) for message in warnings)


def settings_in_us_units(model: type[StudyKeys], settings: dict[str, Any]) -> dict[str, Any]:
    """A study's metric settings as a study file in US units would have them."""
    converted: dict[str, Any] = in_us_units(model, settings)
    for target in converted.get("target", ()):
        if index := us_spelling(UnitKey.named(target["index"])):
            target["index"] = index.written
            for level in target.keys() & {"at_least", "at_most"}:
                target[level] = scaled(target[level], 1 / index.factor, digits=9)
    return converted


def without_markdown(description: str) -> str:
    """The description of a key or a file, without the links and marks that the manual shows."""
    unlinked = re.sub(r"\[((?:[^][]|\[[^][]*\])*)\]\([^)]*\)", r"\1", description)
    return re.sub(r"\*(\w+)\*", r"\1", unlinked).replace("`", "")


def _suggested_keys(study: StudyKeys) -> list[Spelling]:
    """A US study that lacks a key is told of it in US units: "Give them turbine_cfs"."""
    if study.units != "us":
        return []
    known = {key for _, key in all_keys(type(study))} | {key.name for key in parameter_keys()}
    absent = known - {written.name for written in study.spellings}
    return [spelling for key in sorted(absent) if (spelling := us_spelling(UnitKey.named(key)))]
