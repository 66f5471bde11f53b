"""The sections on a reservoir, its demands, its drought stages and the policies."""

from typing import Annotated, Literal

from pydantic import Field

from climres.io.settings import Number, Settings, Twelve, left_out
from climres.io.source import SeriesSource, SurveySource
from climres.study.keys.forms import DatedNumber, Name

STORAGE_OF_LEVEL = {
    "full_level_m": "capacity_hm3",
    "min_level_m": "min_storage_hm3",
    "initial_level_m": "initial_storage_hm3",
    "flood_level_m": "flood_curve_hm3",
    "upper_level_m": "upper_curve_hm3",
    "lower_level_m": "lower_curve_hm3",
    "trigger_level_m": "trigger_hm3",
}
"""Each key for a level, and that of the storage which it stands for."""


class TailwaterSection(Settings):
    flow_m3s: list[Number]
    """The whole outflow, at each point of the curve."""
    level_m: list[Number]
    """The tailwater's level at each of those flows."""


class EfficiencySection(Settings):
    efficiency: list[Number]
    """The efficiency at each point of the curve."""
    flow_m3s: list[Number] | None = None
    """The turbines' flow at each point. Give it or `head_m`."""
    head_m: list[Number] | None = None
    """The head at each point."""


class HydropowerSection(Settings):
    m3_per_kwh: Number | None = None
    """A fixed rate: the water that one kWh takes. Give it, `head_m` or `tailwater_m`."""
    tailwater_m: Number | None = None
    """The level that the head is measured from."""
    efficiency: Number | None = left_out("0.85")
    """The share of the water's energy that becomes electricity."""
    installed_mw: Number | None = left_out("no limit")
    """The most power. With this limit or `turbine_m3s`, the turbines also take water that would
    spill."""
    head_m: Number | None = None
    """A fixed head."""
    turbine_m3s: Number | None = left_out("no limit")
    """The most flow that the turbines take."""
    tailwater_curve: TailwaterSection | None = None
    """In place of `tailwater_m`, its level against the whole outflow. It is read at a step's
    mean."""
    efficiency_curve: EfficiencySection | None = None
    """In place of `efficiency`, a curve against the turbines' flow or the head. It is read at a
    step's mean."""


class LakeSection(Settings):
    """The keys that a reservoir has alone and in a system alike."""

    full_level_m: Number | None = None
    """A level of the survey, in place of `capacity_hm3`."""
    min_level_m: Number | None = None
    """A level of the survey, in place of `min_storage_hm3`."""
    initial_level_m: Number | None = None
    """A level of the survey, in place of `initial_storage_hm3`."""
    initial_storage_hm3: Number | None = left_out("full; in a system, the upper curve")
    """The storage at the start of the record."""
    full_area_km2: Number | None = None
    """The lake's area when full. It serves evaporation without a survey: the area is then assumed
    to go as the storage to the power 2/3."""
    evaporation_mm: Twelve | None = left_out("0")
    """Evaporation from the lake: the depth of a month, not of a year."""
    evaporation: SeriesSource | None = None
    """In place of `evaporation_mm`: depths, or volumes such as ft³/s, which need no area."""
    rain_mm: Twelve | None = left_out("0")
    """Rain on the lake: the depth of a month, not of a year."""
    seepage_pct: Number | None = left_out("0")
    """The part of the storage at the start of a month that is lost in that month."""
    minimum_flow_m3s: Twelve | None = left_out("0")
    """It leaves before every demand, is never cut, and stays in the river: in a system, from its
    node to the outlet. It adds the purpose `minimum_flow`, and every yield is what is left after
    it."""
    flood_curve_hm3: Twelve | None = left_out("in a system, the capacity")
    """The most to keep at a month's end, in place of a flood reserve. In a system it may also have
    365 or 366 values."""
    flood_level_m: Twelve | None = None
    """The flood curve as a level of the survey."""
    flood_curve: SeriesSource | None = None
    """The flood curve as a series of storages."""
    recorded_release: SeriesSource | None = None
    """The operator's record of all outflow, with spill and diversions: at a node, with what the
    demands take there. It [checks the simulation](methods.md#the-operation-against-the-record), and
    is scored as the policy `recorded`."""
    recorded_storage: SeriesSource | None = None
    """The operator's record of the storage at the end of each month. It is used as
    `recorded_release` is."""


class ReservoirSection(LakeSection):
    inflow: SeriesSource | None = None
    """The recorded inflow, in place of a catchment."""
    capacity_hm3: DatedNumber | None = None
    """The storage when full. It is required, unless `full_level_m` gives it."""
    min_storage_hm3: DatedNumber = 0.0
    """The storage below which nothing is released."""
    geometry: SurveySource | dict[Annotated[str, Field(pattern=r"^\d")], SurveySource] | None = None
    """A [survey table](input-formats.md#tables) of the lake. With elevations, the report draws the
    lake's level."""
    area: Literal["table", "equation"] = "table"
    """`"table"` reads the lake's area between the survey's rows, and `"equation"` from a curve
    fitted to them."""
    flood_reserve_hm3: Twelve = 0.0
    """The space to keep empty. It adds the purpose `flood`."""
    draw_down: bool | None = left_out("true for a flood curve; false for a reserve")
    """Release water to restore the reserve. Otherwise the reserve only scores."""
    hydropower: HydropowerSection | None = None
    """The power plant."""


class DemandSection(Settings):
    name: Name
    """The demand's name."""
    annual_hm3: DatedNumber | None = None
    """The yearly demand."""
    series: SeriesSource | None = None
    """The volumes that were asked for, without gaps."""
    area_ha: DatedNumber | None = None
    """The irrigated area, which goes with `duty_mm`."""
    duty_mm: Twelve | None = None
    """The water that the area takes: one depth for the year, or twelve for the months."""
    annual_gwh: DatedNumber | None = None
    """The yearly energy. The turbines get what it takes at each month's head. The tables count it
    as the water that would make it at a full lake."""
    shares: list[Number] | None = left_out("equal")
    """The fraction of the year's volume in each month: twelve from January on, which sum to 1."""
    pass_through: bool = False
    """It takes no water, but is met by any release that passes the dam, as turbines are. The same
    water then serves the other demands too, so a flow that must stay in the river is a
    `minimum_flow_m3s`."""
    protected: bool = False
    """No option may cut or ration it."""


class StageSection(Settings):
    name: Name
    """The stage's name."""
    trigger_hm3: Twelve | None = None
    """The deepest stage whose trigger lies above a month's starting storage is in force. In a
    system, that storage is of all the reservoirs together. Give this or `trigger_level_m`."""
    trigger_level_m: Twelve | None = None
    """The trigger as a level of the survey."""
    ration: dict[str, Number] = left_out("1", dict)
    """By demand, the share that it then gets."""
    once_in_years: Number | None = None
    """The level of service: at most one water year in so many may reach this stage or a deeper one.
    It is a target of every analysis."""


class HedgingSection(Settings):
    trigger_hm3: Twelve
    """The demand is rationed in a month that starts below this storage."""
    ration: Number
    """The share that the demand then gets."""


class NodeChangeSection(Settings):
    """What a policy can change at any one node."""

    min_storage_hm3: DatedNumber | None = left_out("the reservoir's")
    """It replaces the storage below which nothing is released."""
    extra_capacity_hm3: Number | None = left_out("0")
    """The storage that a higher dam adds."""
    minimum_flow_m3s: Twelve | None = left_out("the reservoir's")
    """It replaces the minimum flow."""
    seepage_pct: Number | None = left_out("the reservoir's")
    """It replaces the seepage."""


class PolicySection(NodeChangeSection):
    name: Name
    """Its name in the report."""
    scale: dict[str, Number] = Field(default_factory=dict)
    """By demand, a factor on it: `{ irrigation = 0.9 }`."""
    hedging: dict[str, HedgingSection] = Field(default_factory=dict)
    """By demand, a rule to ration it: `{ irrigation = { trigger_hm3 = 150, ration = 0.7 } }`."""
    stage: list[StageSection] | None = left_out("the study's")
    """Its own `[[policy.stage]]` tables, or `[]` for none. `stages.csv` has their own levels of
    service. In the odds, and as an option, they are
    [held to the study's](methods.md#drought-stages)."""
    new_supply_hm3: dict[str, Number] = Field(default_factory=dict)
    """By demand, a year's water from outside the river: `{ town = 20 }`. It comes in the demand's
    own shares, and is used first."""
    licence_hm3: dict[str, Number] = left_out("the demand's", dict)
    """In a system, by demand, the most that it takes in a water year."""
    flood_reserve_hm3: Twelve | None = left_out("the reservoir's")
    """It replaces the flood reserve."""
    draw_down: bool | None = left_out("the reservoir's")
    """Release water to restore the flood reserve."""
    min_level_m: Number | None = left_out("the reservoir's")
    """It replaces the level below which nothing is released."""
    node: Name | None = left_out("the only reservoir")
    """In a system, the reservoir whose values change. There a trigger counts all the reservoirs
    together, and the flood keys do not apply."""
    at: dict[str, NodeChangeSection] = Field(default_factory=dict)
    """In a system, changes at several nodes: `{ upper = { extra_capacity_hm3 = 40 }, lower = {
    min_storage_hm3 = 5 } }`.
    Each may also have `minimum_flow_m3s` and `seepage_pct`."""
