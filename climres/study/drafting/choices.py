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
        """Of these roles, or of all."""
        in_use = [each for each in self.found if not each.unused_because]
        return [each for each in in_use if each.role in roles or not roles]

    @property
    def has_catchment(self) -> bool:
        return bool(self.used(Role.PRECIPITATION) and self.used(Role.TEMPERATURE, Role.PET))

    @property
    def has_reservoir(self) -> bool:
        """Flood peaks alone ask for none."""
        return not self.used() or len(self.used()) > len(self.used(Role.PEAKS))

    @property
    def speaks_us_units(self) -> bool:
        of_water = self.used(Role.FLOW, Role.PEAKS, *_OF_THE_OPERATION)
        return bool(of_water) and all(each.is_in_us_units for each in of_water)

    @property
    def simulated_months(self) -> "pd.Series[bool] | None":
        """Whether each month that is to be simulated has all it needs, where that is known yet."""
        drivers = self.used(*CLIMATE) if self.has_catchment else self.used(Role.FLOW)
        if not self.has_catchment and len(drivers) > 1:  # the user has yet to choose one
            return None
        known = [each.has_value for each in drivers]
        series = [has_value for has_value in known if has_value is not None]
        if not series:
            return None
        return pd.concat(series, axis=1, join="inner").all(axis=1)


def choose(found: Sequence[Found]) -> Choices:
    """Gives each thing that cannot be used its reason."""
    choices = Choices(found)
    _leave_out_summaries(choices)
    if not choices.has_catchment:
        for each in choices.used():
            if each.role in CLIMATE:
                each.unused_because = (
                    "a catchment model needs precipitation, and temperature or potential "
                    "evapotranspiration."
                )
            elif each.needs_a_catchment:
                each.unused_because = (
                    "only a catchment model turns a change in climate into one in inflow. Add "
                    "files of the recorded precipitation and temperature. Without them, the "
                    "manual's recipes have other ways."
                )
    for each in choices.used(Role.EVAPORATION):
        each.unused_because = (
            "its name does not say whether it is the lake's (reservoir.evaporation), the "
            "catchment's potential one (catchment.pet) or a pan's. Name it under the right key."
        )
    _leave_out_unfit_records(choices)
    _leave_out_unfinished_models(choices)
    return choices


def _leave_out_summaries(choices: Choices) -> None:
    """A column of the stations' mean, or of the demands' total, would count them twice."""
    for role in (*CLIMATE, Role.DEMAND):
        found = choices.used(role)
        for each in found:
            beside = [other for other in found if other.file == each.file and other is not each]
            name = split_name(each.label)[0]
            if len(beside) > 1 and is_word(rf"(\w+ )?({SUMMARY})|(areal|thiessen).*", name):
                each.unused_because = "by its name, it sums up the columns beside it."


def _leave_out_unfit_records(choices: Choices) -> None:
    months = choices.simulated_months
    for each in choices.used(*_OF_THE_OPERATION):
        if each.has_value is None:
            continue
        if each.role in (Role.RELEASE, Role.STORAGE) and months is not None:
            if not each.has_value.reindex(months.index, fill_value=False).any():
                each.unused_because = "it has no month in common with the inflow."
        elif each.role is Role.DEMAND and not each.has_value.all():
            each.unused_because = (
                "it has gaps. Fill them, and name the file as the demand's series."
            )


def _leave_out_unfinished_models(choices: Choices) -> None:
    runs = [(each, each.run) for each in choices.used(*_OF_A_MODEL) if each.run]
    with_a_future = {run.family for _, run in runs if run.experiments - {"historical"}}
    for each, run in runs:
        if run.family not in with_a_future:
            each.unused_because = "the files hold its historical run, but no scenario."
    if not choices.used(Role.ATLAS):
        for each in choices.used(Role.ATLAS_OUTLINES):
            each.unused_because = "none of the Atlas's tables is used."
