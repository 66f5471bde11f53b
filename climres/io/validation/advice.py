"""A remedy in the words of the user's way in: a file has settings, a Python object has not."""

from typing import NamedTuple

import numpy as np

from climres.core.errors import listing


class Advice(NamedTuple):
    has_settings: bool

    def unit(self, text: str) -> str:
        """How to say that the values are in the unit `text`."""
        if self.has_settings:
            return f'set unit = "{text}"'
        return f'give it attrs["units"] = "{text}"'

    def gap(self, *values: float) -> str:
        """How to say that each of `values` marks a gap."""
        texts = [as_written(value) for value in values]
        marks, them = ("marks a gap", "it") if len(texts) == 1 else ("mark gaps", "them")
        if self.has_settings:
            return f"If {listing(texts)} {marks}, set missing = [{', '.join(texts)}]."
        return f"If {listing(texts)} {marks}, replace {them} by NaN."


def as_written(value: float) -> str:
    """A number with all the digits that its file gave it, so that it can be found there."""
    is_single_precision = abs(value) < 1e6 and float(np.float32(value)) == value
    return str(np.float32(value) if is_single_precision else float(value)).removesuffix(".0")


FOR_FILES, FOR_OBJECTS = Advice(has_settings=True), Advice(has_settings=False)
