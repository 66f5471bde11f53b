"""A remedy in the words of the user's way in: a file has settings, a Python object has not."""

from typing import NamedTuple, TypedDict

import numpy as np

from climres.core.errors import listing


class Remedy(TypedDict):
    """The values of a message whose template has `{remedy}`."""

    remedy: str
    to_set: tuple[str, ...]
    """The settings of a series that it proposes."""
    proposed_units: tuple[str, ...]


def in_words(text: str) -> Remedy:
    """A remedy that proposes no setting."""
    return Remedy(remedy=text, to_set=(), proposed_units=())


def together(*remedies: Remedy) -> Remedy:
    return Remedy(
        remedy=" ".join(one["remedy"] for one in remedies),
        to_set=tuple(dict.fromkeys(key for one in remedies for key in one["to_set"])),
        proposed_units=tuple(unit for one in remedies for unit in one["proposed_units"]),
    )


class Advice(NamedTuple):
    has_settings: bool

    def unit(self, condition: str, unit: str) -> Remedy:
        """How to say that the values are in `unit`, after a clause such as "If they are inches"."""
        if not self.has_settings:
            return in_words(f'{condition}, give it attrs["units"] = "{unit}".')
        text = f'{condition}, set unit = "{unit}".'
        return Remedy(remedy=text, to_set=("unit",), proposed_units=(unit,))

    def gap(self, *values: float) -> Remedy:
        """How to say that each of `values` marks a gap."""
        texts = [as_written(value) for value in values]
        marks, them = ("marks a gap", "it") if len(texts) == 1 else ("mark gaps", "them")
        if not self.has_settings:
            return in_words(f"If {listing(texts)} {marks}, replace {them} by NaN.")
        text = f"If {listing(texts)} {marks}, set missing = [{', '.join(texts)}]."
        return Remedy(remedy=text, to_set=("missing",), proposed_units=())


def as_written(value: float) -> str:
    """A number with all the digits that its file gave it, so that it can be found there."""
    is_single_precision = abs(value) < 1e6 and float(np.float32(value)) == value
    return str(np.float32(value) if is_single_precision else float(value)).removesuffix(".0")


FOR_FILES, FOR_OBJECTS = Advice(has_settings=True), Advice(has_settings=False)
