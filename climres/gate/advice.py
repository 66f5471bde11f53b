"""A remedy in the words of the user's way in: a file has settings, a Python object has not."""

from typing import NamedTuple


class Advice(NamedTuple):
    has_settings: bool

    def unit(self, text: str) -> str:
        """How to say that the values are in the unit `text`."""
        if self.has_settings:
            return f'set unit = "{text}"'
        return f'give it attrs["units"] = "{text}"'

    def gap(self, value: float) -> str:
        """How to say that `value` marks a gap."""
        if self.has_settings:
            return f"If {value:.10g} marks a gap, set missing = [{value:.10g}]."
        return f"If {value:.10g} marks a gap, replace it by NaN."


FOR_FILES, FOR_OBJECTS = Advice(has_settings=True), Advice(has_settings=False)
