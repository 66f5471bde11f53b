"""The section on a river system."""

from typing import Annotated, Literal

from pydantic import Field

from climres.io.settings import Number, Settings, Twelve, Whole, left_out
from climres.io.source import SeriesSource, SurveySource
from climres.study.keys.catchment import CatchmentSection
from climres.study.keys.forms import Name, OneOrMore
from climres.study.keys.reservoir import DemandSection, HydropowerSection, LakeSection

Shares = Annotated[list[Annotated[Number, Field(gt=0, le=1)]], *OneOrMore, Field(max_length=30)]
Multipliers = Annotated[
    list[Annotated[Number, Field(gt=0, le=10)]], Field(min_length=2, max_length=30)
]


class PlantSection(HydropowerSection):
    design_head_m: Number | None = None
    """The head below which energy fails."""


class PumpSection(Settings):
    to: Name
    """The reservoir just above the pond, which gets the water."""
    ratios: Annotated[list[Number], *OneOrMore]
    """The share of the pond's outflow that is returned is drawn from these."""
    efficiency: Number | None = left_out("0.85")
    """The pump's efficiency."""


class StatisticsSection(Settings):
    mean_hm3_per_day: Annotated[Number, Field(gt=0)]
    """The mean inflow."""
    sd_hm3_per_day: Annotated[Number, Field(ge=0)] = 0.0
    """The standard deviation of the daily inflows. It acts only on a daily step."""
    shares: list[Number] | None = left_out("equal")
    """The fraction of the year's inflow in each month: twelve from January on."""
    monthly_cv: Annotated[Number, Field(gt=0, le=5)] = 0.4
    """The coefficient of variation of a month's inflow."""


class NodeSection(LakeSection):
    name: Name
    """The node's name."""
    to: Name | None = left_out("an outlet")
    """The node that it flows to."""
    travel_days: Whole = 0
    """The days that its water takes to get there."""
    river_capacity_m3s: Number | None = left_out("no limit")
    """The flow that the river below the node carries without flooding."""
    inflow: SeriesSource | None = None
    """The node's own, or side, inflow."""
    statistics: StatisticsSection | None = None
    """Statistics to generate the inflow from, in place of a series."""
    catchment: CatchmentSection | None = left_out("the study's")
    """The node's catchment. It gives the inflow or, beside one, its change under `[climate]`."""
    hydropower: PlantSection | None = None
    """The power plant."""
    pump: PumpSection | None = None
    """With a pump, a pond returns a share of its outflow."""
    capacity_hm3: Number | None = None
    """The storage when full. It makes the node a reservoir."""
    min_storage_hm3: Number | None = None
    """The storage below which nothing is released."""
    geometry: SurveySource | None = None
    """A [survey table](input-formats.md#tables) of the lake."""
    upper_curve_hm3: Twelve | None = left_out("the flood curve")
    """The upper rule curve: one value; twelve, for the months' ends; or 365 or 366."""
    lower_curve_hm3: Twelve | None = left_out("the minimum storage")
    """The lower rule curve, written as the upper one is."""
    upper_level_m: Twelve | None = None
    """The upper rule curve as a level of the survey."""
    lower_level_m: Twelve | None = None
    """The lower rule curve as a level of the survey."""
    ration: Number | None = left_out("1")
    """The share that it gives below its lower curve."""
    share: Twelve | None = left_out("by spare water")
    """Its weight against reservoirs in parallel."""

    @property
    def is_a_reservoir(self) -> bool:
        return self.capacity_hm3 is not None or self.full_level_m is not None


class SystemDemandSection(DemandSection):
    node: Name
    """The node where it takes its water."""
    annual_hm3: Number | None = None
    area_ha: Number | None = None
    annual_gwh: Number | None = None
    priority: Whole | None = left_out("the order of the list")
    """1 is served first. Demands with the same number get the same share of what they ask, as far
    as the river lets them."""
    licence_hm3: Number | None = left_out("no limit")
    """The most that it takes in a water year. What it lacks after that is a shortfall."""
    return_share: Number | None = left_out("0")
    """The share of what it takes that comes back in the same step."""
    return_to: Name | None = left_out("the next node")
    """The node below where that share comes back."""


class GenerateSection(Settings):
    years: Annotated[Whole, Field(ge=1, le=1000)] = 50
    """How many years to generate."""
    correlation: Annotated[Number, Field(ge=0, le=1)] = 0.7
    """The correlation between sites, for inflows from statistics."""
    persistence: Annotated[Number, Field(ge=0, lt=1)] = 0.6
    """The correlation between months, for inflows from statistics."""


class ReliabilitySection(Settings):
    multipliers: Multipliers = [0.8, 1.0, 1.2]  # noqa: RUF012
    """The factors on each inflow and on the demand, in the runs that give the limit state."""
    sweep: Multipliers = [0.8, 0.9, 0.95, 1.0, 1.1, 1.2, 1.25]  # noqa: RUF012
    """The factors of the sweeps."""
    reliabilities: Shares = [0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 1.0]  # noqa: RUF012
    """The reliabilities at which firm yields are given."""
    samples: Annotated[Whole, Field(ge=100, le=1_000_000)] = 20_000
    """On how many samples of the inflows and the demand the limit state is tried."""


class SystemSection(Settings):
    step: Literal["day", "month"] | None = left_out(
        '`"day"` if an inflow is daily or from statistics'
    )
    """The time step."""
    node: Annotated[list[NodeSection], Field(min_length=1)]
    """The reservoirs, ponds, diversions and junctions."""
    demand: list[SystemDemandSection] = Field(default_factory=list)
    """The demands, in order of priority over the whole system."""
    generate: GenerateSection | None = None
    """With this table, recorded inflows are replaced by generated ones."""
    allowed_risk: dict[str, Annotated[Number, Field(ge=0, le=1)]] = left_out(
        "flood 0.03; shortage_1, shortage_2 and delivery 0.05; energy 0.3", dict
    )
    """The share of the steps that may fail in each [way](methods.md#river-systems):
    `{ delivery = 0.02 }`."""
    reliability: ReliabilitySection | None = None
    """This table, even if empty, switches on the limit state, the sweeps and the firm yields."""
