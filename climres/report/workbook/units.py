"""The unit of every number in the result tables, as the study speaks it.

Most columns end in their unit. The others are listed here by table, among them those whose unit
changes from row to row. A column that neither rule finds is a plain number, and is never converted.
"""

import math
from typing import NamedTuple

import pandas as pd

from climres.core.display_units import (
    AREA,
    DEPTH,
    FLOW,
    LENGTH,
    VOLUME,
    WARMING,
    Quantity,
    display_system,
)
from climres.core.units import M3_PER_HM3
from climres.features.flood.run import Flood
from climres.features.options.run import OptionsResult
from climres.model.analyses.options import OPTIONS
from climres.study.outcome import Outcome
from climres.study.water_balance import SHORTFALL_OF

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


class ColumnUnit(NamedTuple):
    """A value of the CSV file times `factor` is in the unit `label`."""

    label: str = ""
    factor: float = 1.0

    @classmethod
    def of(cls, quantity: Quantity, per: str = "") -> "ColumnUnit":
        return cls(f"{quantity.short} {per}".strip(), quantity.factor)


class Units:
    """Made and used within `displayed_in`."""

    def __init__(self, outcome: Outcome):
        self.outcome = outcome
        self.volume, self.yearly_volume = ColumnUnit.of(VOLUME), ColumnUnit.of(VOLUME, "a year")
        self.money = outcome.study.report.currency or "money"
        self.endings = {
            "_per_hm3": ColumnUnit(f"per {VOLUME.short}", 1 / VOLUME.factor),
            "_hm3_per_year": self.yearly_volume,
            "_hm3_per_day": ColumnUnit.of(VOLUME, "a day"),
            "_hm3": self.volume,
            "_m3s": ColumnUnit.of(FLOW),
            "_km2": ColumnUnit.of(AREA),
            "_mm": ColumnUnit.of(DEPTH),
            "_m": ColumnUnit.of(LENGTH),
            "_gwh_per_year": ColumnUnit("GWh a year"),
            "_gwh": ColumnUnit("GWh"),
            "_pct_per_decade": ColumnUnit("% a decade"),
            "_pct": ColumnUnit("%"),
        }

    def without_ending(self, name: str) -> str:
        return name.removesuffix(next(filter(name.endswith, self.endings), ""))

    def of_name(self, name: str) -> ColumnUnit:
        """Of a column or an index whose name tells."""
        name = name.removeprefix("original_").removeprefix("unseen_")
        if name in _YEARLY_VOLUMES:
            return self.yearly_volume
        if name in _IN_MONTHS:
            return ColumnUnit("months")
        if name in _SUMS_OF_MONEY:
            return ColumnUnit(self.money)
        if name in _MONEY_A_YEAR:
            return ColumnUnit(f"{self.money} a year")
        if name == "temp_change_c":
            return ColumnUnit.of(WARMING)
        if name == "cost_per_m3" and display_system() == "us":
            return ColumnUnit(f"{self.money} per {VOLUME.short}", M3_PER_HM3 / VOLUME.factor)
        if name == "cost_per_m3":
            return ColumnUnit(f"{self.money} per m³")
        return next(
            (unit for end, unit in self.endings.items() if name.endswith(end)), ColumnUnit()
        )

    def of_column(self, table: str, column: str) -> ColumnUnit:
        """Where all its rows have the same."""
        if table == "inflows" or column.startswith(SHORTFALL_OF):  # these end in users' names
            return self.volume
        if column.startswith(PER_HM3_A_DAY):
            return ColumnUnit(f"per {VOLUME.short} a day", 1 / VOLUME.factor)
        match table, column:
            case ("droughts", "p05" | "p50" | "p95") | ("drought_yield", "lower" | "upper"):
                return self.yearly_volume
            case "deployable_output", "demand_hm3":
                return self.yearly_volume
            case "operation_skill", "lowest_recorded" | "lowest_simulated":
                return self.volume
            case "worst_drought", "lower" | "upper":
                return ColumnUnit("years")
            case "hedging", "dose":
                return ColumnUnit(OPTIONS["hedging"].unit)
            case "options" | "packages", "target_value" | "unseen_target_value":
                adaptation = self.outcome.result(OptionsResult)
                assert adaptation
                return self.of_name(adaptation.targets[0].index)
            case "quantiles", "quantile" | "lower" | "upper" | "standard_error":
                return self._of_the_floods()
            case ("annual_peaks", "peak") | ("return_periods", "flow"):
                return self._of_the_floods()
            # A parameter may be that of the logarithms, which no factor converts.
            case "flood_fits", "location" | "scale":
                return ColumnUnit(f"fitted to floods in {self._of_the_peaks()}")
            case "flow_fits", "location" | "scale":
                return ColumnUnit("fitted to flows in hm³")
        unit = self.of_name(column)
        if table == "system_nodes":
            return unit._replace(label=f"{unit.label} a year")
        if table == "daily_indices" and column in _IN_MONTHS:
            return ColumnUnit("days")
        return unit

    def of_rows(self, name: str, table: pd.DataFrame, column: str) -> list[ColumnUnit] | None:
        """None for a column whose rows all have one unit."""
        naming, columns = _BY_THE_ROWS_INDEX.get(name, ("", ()))
        if column in columns:
            by_index = {index: self.of_name(index) for index in set(table[naming])}
            return [by_index[index] for index in table[naming]]
        match name, column:
            case "options" | "regret" | "option_effects", "dose":
                return [self.of_option(option) for option in table["option"]]
            case "verification", "source" | "generated":
                return [
                    self.volume if s in ("mean", "sd") else ColumnUnit() for s in table["statistic"]
                ]
            case "spillway_sensitivity", "value":
                return [self.of_name(varied) for varied in table["varied"]]
        return None

    def of_option(self, option: str) -> ColumnUnit:
        """Of its dose."""
        unit = OPTIONS[option].unit if option in OPTIONS else ""
        if option == "new_supply":
            return self.yearly_volume
        return self.volume if unit == VOLUME.metric else ColumnUnit(unit)

    def _of_the_floods(self) -> ColumnUnit:
        """That of the peaks, unless the study speaks US units and they are discharges."""
        flood = self.outcome.result(Flood)
        assert flood
        if display_system() == "us" and flood.unit_m3s:
            return ColumnUnit(FLOW.short, FLOW.of(flood.unit_m3s))
        return ColumnUnit(self._of_the_peaks())

    def _of_the_peaks(self) -> str:
        flood = self.outcome.result(Flood)
        assert flood
        is_metric = flood.unit_m3s is not None and math.isclose(flood.unit_m3s, 1)
        return FLOW.metric if is_metric else flood.unit.removeprefix("in ")
