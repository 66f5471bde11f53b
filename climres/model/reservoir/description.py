"""A reservoir and the demands on it, as a user describes them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from types import NoneType

import numpy as np

from climres.core.calendar import Seasonal, days_in_months, month_label, month_starts, twelve
from climres.core.compiled import Floats, Ints
from climres.core.display_units import VOLUME
from climres.core.errors import InputError, require_positive, require_range, require_type
from climres.core.messages import KeyValue
from climres.core.units import HM3_PER_M3S_DAY
from climres.model.reservoir.curve import Curve
from climres.model.reservoir.dated import Dated, changed, standing, timeline
from climres.model.reservoir.geometry import Geometry
from climres.model.reservoir.replay import highest

FLOOD = "flood"
"""The purpose that a flood reserve serves."""
MINIMUM_FLOW = "minimum_flow"

TRUTH = (bool, np.bool_)

_SHARES_TOLERANCE = 0.005
"""Enough for twelve shares that were each rounded to three decimals."""


@dataclass(frozen=True)
class Hedging:
    """A month that starts with less than `trigger_hm3` stored gets `ration` of the demand.

    Small shortfalls are accepted early, to make a deep one later less likely (Hashimoto et al.
    1982). The months that are rationed count as failures, except in `planned_reliability`.

    Parameters
    ----------
    trigger_hm3
        Gross storage: one value, or twelve from January on.
    ration
        The share of the demand that is then released, 0 to 1.

    Examples
    --------
    >>> import pandas as pd
    >>> import climres
    >>> no_inflow = pd.Series(0.0, pd.period_range("2001-01", periods=3, freq="M"))
    >>> town = Demand("town", 120, hedging=Hedging(trigger_hm3=85, ration=0.6))
    >>> climres.operate(no_inflow, Reservoir(100), [town])["release_hm3"].values.round(6).tolist()
    [10.0, 10.0, 6.0]
    """

    trigger_hm3: Seasonal
    ration: float

    def __post_init__(self) -> None:
        twelve("trigger_hm3", self.trigger_hm3, 0)
        require_range("ration", self.ration, 0, 1)


@dataclass(frozen=True)
class Demand:
    """A yearly volume, spread over the months by `shares` (default: equally).

    Consumptive demands add up, and are served in the order given. A `pass_through` demand, such
    as that of turbines, is met by any water that is released.

    Parameters
    ----------
    name
        The purpose, as the results name it. "flood" is kept for the flood reserve.
    annual_hm3
        hm³ a year: one value, or values from given months on, as {"1980-10": 90, "1995-10": 120}.
    shares
        Twelve fractions of the yearly volume, from January on, that sum to 1.
    pass_through
        Whether water released for other demands meets this one too.
    hedging
        A rule that rations this demand when the lake is low.
    new_supply_hm3
        hm³ a year from outside the river, such as reuse. It comes in the demand's own shares, and
        is used first.

    Examples
    --------
    >>> summer = [0, 0, 0, 0, 0, 0.25, 0.5, 0.25, 0, 0, 0, 0]
    >>> irrigation = Demand("irrigation", 80, shares=summer)
    >>> (irrigation.annual_hm3 * irrigation.monthly_shares())[5:8].tolist()
    [20.0, 40.0, 20.0]
    """

    name: str
    annual_hm3: Dated[float]
    shares: Sequence[float] | None = None
    pass_through: bool = False
    hedging: Hedging | None = None
    new_supply_hm3: float = 0.0

    def __post_init__(self) -> None:
        require_type("a demand's name", self.name, str, "text")
        require_type("pass_through", self.pass_through, TRUTH, "True or False")
        require_type("hedging", self.hedging, (Hedging, NoneType), "a Hedging")
        if self.name == FLOOD:
            raise InputError(
                "reserved_name", f"'{FLOOD}' names the flood reserve's purpose. Rename the demand."
            )
        for volume in timeline("annual_hm3", self.annual_hm3).values():
            require_range("annual_hm3", volume, 0)
        require_range("new_supply_hm3", self.new_supply_hm3, 0)
        self.monthly_shares()

    def scaled(self, factor: float) -> "Demand":
        return replace(self, annual_hm3=changed(self.annual_hm3, lambda volume: volume * factor))

    def monthly_shares(self) -> Floats:
        return yearly_shares(self.shares)


@dataclass(frozen=True)
class EnergyDemand(Demand):
    """A demand for energy, which is counted as the water that would make it at a full lake.

    So its volume reliability is the share of the energy that is delivered.
    """

    gwh_per_hm3: float = 1.0
    """At that full lake."""


def minimum_flow_hm3(flow_m3s: Seasonal, months: Ints) -> Floats:
    """The volume of a seasonal minimum flow in each numbered month."""
    seasonal = twelve("minimum_flow_m3s", flow_m3s, 0)
    if not seasonal.any():
        return np.zeros(months.size)
    return seasonal[months % 12] * HM3_PER_M3S_DAY * days_in_months(month_starts(months))


def yearly_shares(given: Sequence[float] | None) -> Floats:
    """Twelve shares, made to sum to exactly 1. By default they are equal."""
    shares = twelve("shares", 1 / 12 if given is None else given, 0)
    if abs(shares.sum() - 1) > _SHARES_TOLERANCE:
        raise InputError(
            "shares_do_not_sum",
            "shares sum to {total:.4g}, but must sum to 1. They are the fractions of the yearly "
            "volume that fall in each month.",
            total=shares.sum(),
        )
    return np.asarray(shares / shares.sum())


@dataclass(frozen=True)
class Hydropower:
    """Energy from the outflow: at `m3_per_kwh`, at a fixed `head_m`, or above `tailwater_m`.

    Up to `turbine_m3s` and `installed_mw`, the turbines also take water that would spill. With
    neither limit stated, spill makes no energy. After Dalkılıç (2010):

        energy (GWh) = 9.81 / 3600 * efficiency * head (m) * turbined volume (hm³)

    Parameters
    ----------
    m3_per_kwh
        The water that one kWh takes, losses included. Give this, `tailwater_m` or `head_m`.
    tailwater_m
        The level below the turbines. The head is the lake's level above it, so the reservoir
        needs a geometry with `elevation_m`.
    efficiency
        Of the whole plant, 0.01 to 1. It has no effect on the energy with `m3_per_kwh`.
    installed_mw
        The most power that the plant gives.
    head_m
        A head that does not change with the storage.
    turbine_m3s
        The most flow that the turbines pass.
    design_head_m
        In a river system, a step that starts with less head counts as a failure of energy.
    tailwater_curve, efficiency_curve
        They take the place of `tailwater_m` and `efficiency`, and are read from a study file.

    Examples
    --------
    >>> import pandas as pd
    >>> import climres
    >>> inflow = pd.Series(10.0, pd.period_range("2001-01", periods=12, freq="M"))
    >>> dam = Reservoir(100, hydropower=Hydropower(head_m=40, efficiency=0.9))
    >>> run = climres.operate(inflow, dam, [Demand("turbines", 120, pass_through=True)])
    >>> round(run["energy_gwh"].sum().item(), 2)
    11.77
    """

    m3_per_kwh: float | None = None
    tailwater_m: float | None = None
    efficiency: float = 0.85
    installed_mw: float | None = None
    head_m: float | None = None
    turbine_m3s: float | None = None
    design_head_m: float | None = None
    tailwater_curve: Curve | None = None
    efficiency_curve: Curve | None = None

    def __post_init__(self) -> None:
        for name in ("tailwater_curve", "efficiency_curve"):
            require_type(name, getattr(self, name), (Curve, NoneType), "read from a study file")
        heads = (self.m3_per_kwh, self.head_m, self.tailwater_m, self.tailwater_curve)
        if sum(head is not None for head in heads) != 1:
            raise InputError(
                "conflicting_keys",
                "give one of m3_per_kwh, head_m, or tailwater_m or tailwater_curve for the lake's "
                "head.",
            )
        if self.efficiency_curve and self.m3_per_kwh is not None:
            raise InputError(
                "conflicting_keys",
                "m3_per_kwh includes the losses. With efficiency_curve, give head_m.",
            )
        for value in self.efficiency_curve.values if self.efficiency_curve else ():
            require_range("an efficiency of efficiency_curve", value, 0.01, 1)
        require_range("efficiency", self.efficiency, 0.01, 1)
        if self.tailwater_m is not None:
            require_range("tailwater_m", self.tailwater_m)
        for name in ("m3_per_kwh", "installed_mw", "head_m", "turbine_m3s", "design_head_m"):
            if (value := getattr(self, name)) is not None:
                require_positive(name, value)

    @property
    def follows_the_lake(self) -> bool:
        """Whether the head is the lake's level above the tailwater."""
        return self.tailwater_m is not None or self.tailwater_curve is not None


@dataclass(frozen=True)
class Reservoir:
    """One reservoir. Storage is gross: it includes what lies below `min_storage_hm3`.

    `flood_reserve_hm3` is the space to be kept empty. It only scores the storage, unless
    `draw_down` has water released to restore it. The default start is full.

    Parameters
    ----------
    capacity_hm3
        The storage at full supply level: one value, or values from given months on, as
        {"1980-10": 442, "1989-10": 387}.
    min_storage_hm3
        Nothing is released below this storage, though the lake still evaporates. It may be dated.
    initial_storage_hm3
        The storage at the start of a run.
    geometry
        The lake's area and level against its volume. It may be dated. Evaporation, rain, and a
        head from `tailwater_m` need it.
    evaporation_mm, rain_mm
        mm a month from and onto the lake: one value, or twelve from January on.
    flood_reserve_hm3
        The space below the capacity: one value, or twelve from January on.
    draw_down
        Whether water in the flood reserve is let go.
    hydropower
        The power plant, if there is one.
    minimum_flow_m3s
        One value, or twelve. It leaves before any demand is served, stays in the river, and is
        never cut. It adds the purpose "minimum_flow", and is no part of what a demand can take.
    seepage_pct
        Of the storage at the start of each month, lost in that month.
    evaporation_hm3
        hm³ a month, where the loss is known as a volume: one value, or twelve.

    Examples
    --------
    In a month 100 mm evaporate from 10 km², which is 1 hm³.

    >>> import pandas as pd
    >>> import climres
    >>> shape = Geometry(volume_hm3=[50, 100], area_km2=[10, 10])
    >>> lake = Reservoir(100, min_storage_hm3=20, geometry=shape, evaporation_mm=100)
    >>> no_inflow = pd.Series(0.0, pd.period_range("2001-01", periods=2, freq="M"))
    >>> run = climres.operate(no_inflow, lake, [Demand("town", 120)])
    >>> run["storage_hm3"].values.round(6).tolist()
    [89.0, 78.0]
    """

    capacity_hm3: Dated[float]
    min_storage_hm3: Dated[float] = 0.0
    initial_storage_hm3: float | None = None
    geometry: "Dated[Geometry] | None" = None
    evaporation_mm: Seasonal = 0.0
    rain_mm: Seasonal = 0.0
    flood_reserve_hm3: Seasonal = 0.0
    draw_down: bool = False
    hydropower: Hydropower | None = None
    minimum_flow_m3s: Seasonal = 0.0
    seepage_pct: float = 0.0
    evaporation_hm3: Seasonal = 0.0

    def __post_init__(self) -> None:
        twelve("minimum_flow_m3s", self.minimum_flow_m3s, 0)
        require_range("seepage_pct", self.seepage_pct, 0, 100)
        twelve("evaporation_hm3", self.evaporation_hm3)
        require_type("draw_down", self.draw_down, TRUTH, "True or False")
        require_type("hydropower", self.hydropower, (Hydropower, NoneType), "a Hydropower")
        for survey in timeline("geometry", self.geometry).values():
            require_type("geometry", survey, (Geometry, NoneType), "a Geometry")
        evaporation = twelve("evaporation_mm", self.evaporation_mm, -3000, 3000)
        rain = twelve("rain_mm", self.rain_mm, 0, 5000)
        if self.geometry is None and (evaporation.any() or rain.any()):
            raise InputError(
                "needs_survey",
                "evaporation_mm and rain_mm act on the lake's area, so they need a geometry: "
                "a table of area_km2 against volume_hm3. Without a survey, give a study's lake "
                "its full_area_km2.",
            )
        if self.geometry is None and self.hydropower and self.hydropower.follows_the_lake:
            raise InputError(
                "needs_survey_levels",
                "energy from the head needs a geometry with an elevation_m column.",
            )
        if self.initial_storage_hm3 is not None:
            require_range("initial_storage_hm3", self.initial_storage_hm3, 0)
        if self.draw_down and not self.flood_volume_hm3:
            raise InputError("missing_key", "draw_down needs a flood_reserve_hm3 to draw down to.")
        self._check_storages()

    @property
    def flood_volume_hm3(self) -> float:
        """The largest reserve of the year."""
        return highest("flood_reserve_hm3", self.flood_reserve_hm3)

    @property
    def has_minimum_flow(self) -> bool:
        return bool(twelve("minimum_flow_m3s", self.minimum_flow_m3s).any())

    @property
    def evaporates(self) -> bool:
        depth_mm = twelve("evaporation_mm", self.evaporation_mm)
        return bool(depth_mm.any() or twelve("evaporation_hm3", self.evaporation_hm3).any())

    def start_storage_hm3(self, month: int) -> float:
        """The storage of a run that starts in the numbered `month`: as stated, or else full."""
        if self.initial_storage_hm3 is not None:
            return self.initial_storage_hm3
        return standing("capacity_hm3", self.capacity_hm3, month)

    def _check_storages(self) -> None:
        capacities = timeline("capacity_hm3", self.capacity_hm3)
        minima = timeline("min_storage_hm3", self.min_storage_hm3)
        first = max(min(capacities), min(minima))
        room = {}
        for month in sorted({max(month, first) for month in (*capacities, *minima)}):
            capacity = standing("capacity_hm3", self.capacity_hm3, month)
            minimum = standing("min_storage_hm3", self.min_storage_hm3, month)
            require_positive("capacity_hm3", capacity)
            require_range("min_storage_hm3", minimum, 0)
            when = f" from {month_label(month)}" if month else ""
            if minimum > capacity:
                raise InputError(
                    "minimum_above_capacity",
                    "min_storage_hm3 ({minimum}) is above capacity_hm3 ({capacity}){when}. "
                    "Both are gross volumes, so the minimum must be the smaller.",
                    minimum=KeyValue("min_storage_hm3", minimum),
                    capacity=KeyValue("capacity_hm3", capacity),
                    when=when,
                )
            room[when] = capacity - minimum
        for when, between in room.items():
            if self.flood_volume_hm3 > between * (1 + 1e-12):
                raise InputError(
                    "flood_reserve_too_large",
                    "flood_reserve_hm3 reaches {reserve}, but only {room:g} lie between minimum "
                    "storage and capacity{when}. The reserve is the space to be kept empty.",
                    reserve=KeyValue("flood_reserve_hm3", self.flood_volume_hm3),
                    room=VOLUME(between),
                    when=when,
                )
