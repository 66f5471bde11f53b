"""Which of the things that were found go into the study, and why the others do not."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from climres.core.units import split_name
from climres.core.vocabulary import SUMMARY, is_word
from climres.study.drafting.found import Found, Role

CLIMATE = (Role.PRECIPITATION, Role.TEMPERATURE, Role.PET)
_OF_A_MODEL = (Role.CLIMATE_MODEL, Role.ATLAS)
_OF_THE_OPERATION = (Role.RELEASE, Role.STORAGE, Role.DEMAND, Role.LAKE_LOSS, Role.FLOOD_CURVE)


@dataclass(frozen=True)
class Choices:
    found: Sequence[Found]

    def used(self, *roles: Role) -> list[Found]:
        """The entries in use that have one of these roles, or all of them."""
        in_use = [entry for entry in self.found if not entry.unused_because]
        return [entry for entry in in_use if entry.role in roles or not roles]

    @property
    def has_catchment(self) -> bool:
        return bool(self.used(Role.PRECIPITATION) and self.used(Role.TEMPERATURE, Role.PET))

    @property
    def has_reservoir(self) -> bool:
        """Whether the study needs a reservoir. One of flood peaks alone does not."""
        return not self.used() or len(self.used()) > len(self.used(Role.PEAKS))

    @property
    def speaks_us_units(self) -> bool:
        of_water = self.used(Role.FLOW, Role.PEAKS, *_OF_THE_OPERATION)
        return bool(of_water) and all(entry.is_in_us_units for entry in of_water)

    @property
    def simulated_months(self) -> "pd.Series[bool] | None":
        """Whether each month that is to be simulated has all it needs, where that is known yet."""
        drivers = self.used(*CLIMATE) if self.has_catchment else self.used(Role.FLOW)
        if not self.has_catchment and len(drivers) > 1:  # the user has yet to choose one
            return None
        series = [entry.has_value for entry in drivers if entry.has_value is not None]
        return pd.concat(series, axis=1, join="inner").all(axis=1) if series else None


def choose(entries: Sequence[Found]) -> Choices:
    """Give each entry that cannot be used its reason."""
    choices = Choices(entries)
    _leave_out_summaries(choices)
    if not choices.has_catchment:
        for entry in choices.used():
            if entry.role in CLIMATE:
                entry.unused_because = (
                    "a catchment model needs precipitation, and temperature or potential "
                    "evapotranspiration."
                )
            elif entry.needs_a_catchment:
                entry.unused_because = (
                    "only a catchment model turns a change in climate into one in inflow. Add "
                    "files of the recorded precipitation and temperature. Without them, the "
                    "manual's recipes have other ways."
                )
    for entry in choices.used(Role.EVAPORATION):
        entry.unused_because = (
            "its name does not say whether it is the lake's (reservoir.evaporation), the "
            "catchment's potential one (catchment.pet) or a pan's. Name it under the right key."
        )
    _leave_out_unfit_records(choices)
    _leave_out_unfinished_models(choices)
    return choices


def _leave_out_summaries(choices: Choices) -> None:
    """A column of the stations' mean, or of the demands' total, would count them twice."""
    for role in (*CLIMATE, Role.DEMAND):
        entries = choices.used(role)
        for entry in entries:
            beside = [other for other in entries if other.file == entry.file and other is not entry]
            name = split_name(entry.label)[0]
            if len(beside) > 1 and is_word(rf"(\w+ )?({SUMMARY})|(areal|thiessen).*", name):
                entry.unused_because = "by its name, it sums up the columns beside it."


def _leave_out_unfit_records(choices: Choices) -> None:
    months = choices.simulated_months
    for entry in choices.used(*_OF_THE_OPERATION):
        if entry.has_value is None:
            continue
        if entry.role in (Role.RELEASE, Role.STORAGE) and months is not None:
            if not entry.has_value.reindex(months.index, fill_value=False).any():
                entry.unused_because = "it has no month in common with the inflow."
        elif entry.role is Role.DEMAND and not entry.has_value.all():
            entry.unused_because = (
                "it has gaps. Fill them, and name the file as the demand's series."
            )


def _leave_out_unfinished_models(choices: Choices) -> None:
    runs = [(entry, entry.run) for entry in choices.used(*_OF_A_MODEL) if entry.run]
    with_a_future = {run.family for _, run in runs if run.experiments - {"historical"}}
    for entry, run in runs:
        if run.family not in with_a_future:
            entry.unused_because = "the files hold its historical run, but no scenario."
    if not choices.used(Role.ATLAS):
        for entry in choices.used(Role.ATLAS_OUTLINES):
            entry.unused_because = "none of the Atlas's tables is used."
