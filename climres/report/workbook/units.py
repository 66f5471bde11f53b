"""The unit of every number in the result tables, as the study speaks it.

Most columns end in their unit. The others are listed here by table, among them those whose unit
changes from row to row. A column that neither rule finds is a plain number, and is never converted.
"""

import math
from typing import NamedTuple

import pandas as pd

from climres.analyses.options import OPTIONS
from climres.facts.flood import flood_of
from climres.spoken import AREA, DEPTH, FLOW, LENGTH, VOLUME, WARMING, Quantity, spoken_system
from climres.study.outcome import Outcome
from climres.study.parts.adaptation import Adaptation
from climres.study.water_balance import SHORTFALL_OF
from climres.units import M3_PER_HM3

PER_HM3_A_DAY = "per hm3 a day of "
"""Begins the name of a limit state's coefficient."""
_YEARLY_VOLUMES = (
    *("firm_yield_hm3", "firm_yield_by_index_hm3", "firm_yield_recorded_hm3"),
    *("firm_yield_baseline_hm3", "yield_hm3", "limit_hm3", "draft_hm3", "recorded_hm3"),
    *("deployable_output_hm3", "new_supply_instead_hm3", "squared_shortfall_hm3"),
)
_IN_MONTHS = (
    *("incident_period", "level_of_service", "speed_of_response", "recovery_months"),
    *("longest_failure_months", "months_between_events"),
)
_SUMS_OF_MONEY = ("capital_cost", "present_cost", "present_value")
_MONEY_A_YEAR = ("cost_per_year", "benefit_per_year", "loss_per_year", "net_benefit_per_year")
_BY_THE_ROWS_INDEX = {
    "uncertainty": ("index", ("p05", "p50", "p95")),
    "targets": ("index", ("target", "lowest", "highest")),
    "timeline": ("index", ("p05", "p50", "p95", "target")),
    "timeline_causes": ("index", ("loss",)),
    "breaking_points": ("index", ("target",)),
    "regret": ("measure", ("value", "regret")),
    "yield_equations": ("y", ("c0", "c1", "c2", "c3")),  # x is always a share
}
"""The column that names each row's index, and the columns that are in that index's unit."""


class Unit(NamedTuple):
    """A value of the CSV file times `factor` is in the unit `label`."""

    label: str = ""
    factor: float = 1.0

    @classmethod
    def of(cls, quantity: Quantity, per: str = "") -> "Unit":
        return cls(f"{quantity.short} {per}".strip(), quantity.factor)


class Units:
    """Made and used within `speaking`."""

    def __init__(self, outcome: Outcome):
        self.outcome = outcome
        self.volume, self.yearly_volume = Unit.of(VOLUME), Unit.of(VOLUME, "a year")
        self.money = outcome.study.report.currency or "money"
        self.endings = {
            "_per_hm3": Unit(f"per {VOLUME.short}", 1 / VOLUME.factor),
            "_hm3_per_year": self.yearly_volume,
            "_hm3_per_day": Unit.of(VOLUME, "a day"),
            "_hm3": self.volume,
            "_m3s": Unit.of(FLOW),
            "_km2": Unit.of(AREA),
            "_mm": Unit.of(DEPTH),
            "_m": Unit.of(LENGTH),
            "_gwh_per_year": Unit("GWh a year"),
            "_gwh": Unit("GWh"),
            "_pct_per_decade": Unit("% a decade"),
            "_pct": Unit("%"),
        }

    def without_ending(self, name: str) -> str:
        return name.removesuffix(next(filter(name.endswith, self.endings), ""))

    def of_name(self, name: str) -> Unit:
        """Of a column or an index whose name tells."""
        name = name.removeprefix("original_").removeprefix("unseen_")
        if name in _YEARLY_VOLUMES:
            return self.yearly_volume
        if name in _IN_MONTHS:
            return Unit("months")
        if name in _SUMS_OF_MONEY:
            return Unit(self.money)
        if name in _MONEY_A_YEAR:
            return Unit(f"{self.money} a year")
        if name == "temp_change_c":
            return Unit.of(WARMING)
        if name == "cost_per_m3" and spoken_system() == "us":
            return Unit(f"{self.money} per {VOLUME.short}", M3_PER_HM3 / VOLUME.factor)
        if name == "cost_per_m3":
            return Unit(f"{self.money} per m³")
        return next((unit for end, unit in self.endings.items() if name.endswith(end)), Unit())

    def of_column(self, table: str, column: str) -> Unit:
        """Where all its rows have the same."""
        if table == "inflows" or column.startswith(SHORTFALL_OF):  # these end in users' names
            return self.volume
        if column.startswith(PER_HM3_A_DAY):
            return Unit(f"per {VOLUME.short} a day", 1 / VOLUME.factor)
        match table, column:
            case ("droughts", "p05" | "p50" | "p95") | ("drought_yield", "lower" | "upper"):
                return self.yearly_volume
            case "deployable_output", "demand_hm3":
                return self.yearly_volume
            case "operation_skill", "lowest_recorded" | "lowest_simulated":
                return self.volume
            case "worst_drought", "lower" | "upper":
                return Unit("years")
            case "hedging", "dose":
                return Unit(OPTIONS["hedging"].unit)
            case "options" | "packages", "target_value" | "unseen_target_value":
                adaptation = self.outcome.part(Adaptation)
                assert adaptation
                return self.of_name(adaptation.targets[0].index)
            case "quantiles", "quantile" | "lower" | "upper" | "standard_error":
                return self._of_the_floods()
            case ("annual_peaks", "peak") | ("return_periods", "flow"):
                return self._of_the_floods()
            # A parameter may be that of the logarithms, which no factor converts.
            case "flood_fits", "location" | "scale":
                return Unit(f"fitted to floods in {self._of_the_peaks()}")
            case "flow_fits", "location" | "scale":
                return Unit("fitted to flows in hm³")
        unit = self.of_name(column)
        if table == "system_nodes":
            return unit._replace(label=f"{unit.label} a year")
        if table == "daily_indices" and column in _IN_MONTHS:
            return Unit("days")
        return unit

    def of_rows(self, name: str, table: pd.DataFrame, column: str) -> list[Unit] | None:
        """None for a column whose rows all have one unit."""
        naming, columns = _BY_THE_ROWS_INDEX.get(name, ("", ()))
        if column in columns:
            by_index = {index: self.of_name(index) for index in set(table[naming])}
            return [by_index[index] for index in table[naming]]
        match name, column:
            case "options" | "regret" | "option_effects", "dose":
                return [self.of_option(option) for option in table["option"]]
            case "verification", "source" | "generated":
                return [self.volume if s in ("mean", "sd") else Unit() for s in table["statistic"]]
            case "spillway_sensitivity", "value":
                return [self.of_name(varied) for varied in table["varied"]]
        return None

    def of_option(self, option: str) -> Unit:
        """Of its dose."""
        unit = OPTIONS[option].unit if option in OPTIONS else ""
        if option == "new_supply":
            return self.yearly_volume
        return self.volume if unit == VOLUME.metric else Unit(unit)

    def _of_the_floods(self) -> Unit:
        """That of the peaks, unless the study speaks US units and they are discharges."""
        flood = flood_of(self.outcome)
        assert flood
        if spoken_system() == "us" and flood.unit_m3s:
            return Unit(FLOW.short, FLOW.of(flood.unit_m3s))
        return Unit(self._of_the_peaks())

    def _of_the_peaks(self) -> str:
        flood = flood_of(self.outcome)
        assert flood
        is_metric = flood.unit_m3s is not None and math.isclose(flood.unit_m3s, 1)
        return FLOW.metric if is_metric else flood.unit.removeprefix("in ")
