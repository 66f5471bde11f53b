"""What a column of a result table means, and its unit. `SHARED` has those of several tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from climres.core.display_units import AREA, DEPTH, FLOW, LENGTH, VOLUME, WARMING, Quantity
from climres.core.glossary import INDICES, TALLIES
from climres.study.outcome import Outcome


@dataclass(frozen=True)
class ColumnUnit:
    """In `words`, "{}" stands for the quantity's display unit, and "money" for the currency.

    Without a quantity, the numbers are never converted.
    """

    words: str = ""
    quantity: Quantity | None = None
    is_divisor: bool = False
    """The quantity is below the line, as in a cost per hm³."""
    scale: float = 1.0
    """What brings the CSV file's numbers to the quantity's metric unit."""

    def label(self, currency: str | None = None) -> str:
        words = self.words.format(self.quantity.short) if self.quantity else self.words
        return words.replace("money", currency or "money")

    @property
    def factor(self) -> float:
        """A number of the CSV file times this is in the unit of the label."""
        factor = self.quantity.factor if self.quantity else 1.0
        return self.scale / factor if self.is_divisor else self.scale * factor


@dataclass(frozen=True)
class UnitByRow:
    """A unit that follows from the row's cell in another column."""

    column: str
    unit_of: Callable[[str], ColumnUnit]


class OutputColumn(NamedTuple):
    meaning: str = ""
    unit: ColumnUnit | UnitByRow | Callable[[Outcome], ColumnUnit] | None = None
    """By default, that in which its name ends."""
    title: str = ""
    """Its heading in the workbook. By default, its name in words."""
    kind: Literal["", "year", "month", "day", "small", "parameter", "unit", "variant"] = ""
    """How the workbook shows it.

    small      the numbers need more digits than an amount does
    parameter  it holds a catchment model's parameter, or the names of such
    unit       it holds another column's unit, and is left out
    variant    the `*` in its name is another column, whose unit and heading it takes
    """
    words: Callable[[Outcome, set[str]], Mapping[str, str]] | None = None
    """Given its cells, what the workbook shows in place of each."""


NO_UNIT = ColumnUnit()
HM3, HM3_A_YEAR = ColumnUnit("{}", VOLUME), ColumnUnit("{} a year", VOLUME)
GWH_A_YEAR, MONTHS = ColumnUnit("GWh a year"), ColumnUnit("months")
MONEY, MONEY_A_YEAR = ColumnUnit("money"), ColumnUnit("money a year")
_ENDINGS = {
    "_hm3_per_year": HM3_A_YEAR,
    "_hm3_per_day": ColumnUnit("{} a day", VOLUME),
    "_hm3": HM3,
    "_m3s": ColumnUnit("{}", FLOW),
    "_km2": ColumnUnit("{}", AREA),
    "_mm": ColumnUnit("{}", DEPTH),
    "_m": ColumnUnit("{}", LENGTH),
    "_gwh_per_year": GWH_A_YEAR,
    "_gwh": ColumnUnit("GWh"),
    "_pct_per_decade": ColumnUnit("% a decade"),
    "_pct": ColumnUnit("%"),
}
_UNITS_OF_INDICES = {
    "firm_yield_hm3": HM3_A_YEAR,
    "present_value": MONEY,
    **dict.fromkeys(["benefit_per_year", "loss_per_year", "net_benefit_per_year"], MONEY_A_YEAR),
    **dict.fromkeys(["incident_period", "level_of_service", "speed_of_response"], MONTHS),
    **dict.fromkeys(["recovery_months", "longest_failure_months", "months_between_events"], MONTHS),
}


def _ending(name: str) -> str:
    return next(filter(name.endswith, _ENDINGS), "")


def unit_of_name(name: str) -> ColumnUnit:
    """The unit of an index, or else that in which the name ends."""
    return _UNITS_OF_INDICES.get(name) or _ENDINGS.get(_ending(name), NO_UNIT)


def title_of_name(name: str) -> str:
    """The heading of a shared column, or else the name in words, without its unit."""
    words = name.removesuffix(_ending(name)).replace("_", " ")
    return SHARED.get(name, OutputColumn()).title or words[:1].upper() + words[1:]


def index_names(meaning: str, title: str = "") -> OutputColumn:
    """A column whose cells name indices. The workbook has their titles, which have no unit."""
    return OutputColumn(
        meaning, title=title, words=lambda _, names: {name: title_of_name(name) for name in names}
    )


OF_THE_INDEX = UnitByRow("index", unit_of_name)
RUN = ("scenario", "climate_model", "model")
ALL_INDICES = (*TALLIES, *INDICES)
POINTS = ("p05", "p50", "p95")
FIT_TESTS = (
    *("chi_square", "degrees_of_freedom", "chi_square_verdict"),
    *("ks_distance", "ks_critical", "ks_verdict", "plot_correlation"),
)

SHARED = {
    "scenario": OutputColumn("`observed`, `baseline`, `synthetic`, or a future"),
    "climate_model": OutputColumn("blank where the scenario has none"),
    "model": OutputColumn("the catchment model, or the `mean` of several", title="Catchment model"),
    "policy": OutputColumn("`standard`, or the name of a `[[policy]]`"),
    "purpose": OutputColumn(
        "a demand, or `flood`; in a river system also `all at` a site, or the `system`"
    ),
    "node": OutputColumn("a node of the river system"),
    "month": OutputColumn("as `1990-10`", kind="month"),
    "year": OutputColumn("the year", kind="year"),
    "note": OutputColumn("why a question has no answer, or what qualifies the answer"),
    "index": index_names("the name of an index"),
    "target": OutputColumn("the level that the target asks for", OF_THE_INDEX),
    "meets_target": OutputColumn("whether the targets are met"),
    "chance": OutputColumn("the share of the ensemble's runs that meet the target"),
    "chance_error": OutputColumn(
        "the standard error of the chance", title="Standard error of the chance"
    ),
    "p05": OutputColumn("the index's 5% point over the ensemble", OF_THE_INDEX, "5% point"),
    "p50": OutputColumn("its median", OF_THE_INDEX, "Median"),
    "p95": OutputColumn("its 95% point", OF_THE_INDEX, "95% point"),
    "return_period_years": OutputColumn("the return period", title="Return period (years)"),
    "temp_change_c": OutputColumn("the warming", ColumnUnit("{}", WARMING), "Warming"),
    "precip_change_pct": OutputColumn("the change in precipitation", title="Precipitation change"),
    "flow_change_pct": OutputColumn("the change in the inflow"),
    "inflow_hm3": OutputColumn("the inflow; at a node, without the water from upstream"),
    "start_storage_hm3": OutputColumn("the storage at the start", title="Storage at the start"),
    "end_storage_hm3": OutputColumn("the storage at the end", title="Storage at the end"),
    "evaporation_hm3": OutputColumn(
        "the lake's evaporation, less the rain on it", title="Net evaporation"
    ),
    "seepage_hm3": OutputColumn("seepage, only where there is any"),
    "returned_hm3": OutputColumn("return flows, only where there are any", title="Return flows"),
    "pumped_hm3": OutputColumn("water that is pumped back up", title="Pumped in"),
    "unmet_loss_hm3": OutputColumn(
        "the part of a negative inflow that found no water", title="Losses that found no water"
    ),
    "distribution": OutputColumn("the name of a probability distribution"),
    "chi_square": OutputColumn("the chi-square statistic of a fit, on equally likely classes"),
    "degrees_of_freedom": OutputColumn("of that test"),
    "chi_square_verdict": OutputColumn("blank where no degree of freedom is left"),
    "ks_distance": OutputColumn("the Kolmogorov-Smirnov statistic", title="KS distance"),
    "ks_critical": OutputColumn("its critical value", title="KS critical"),
    "ks_verdict": OutputColumn(
        "lenient, since the parameters come from the same sample", title="KS verdict"
    ),
    "plot_correlation": OutputColumn("of the sorted sample with the fitted quantiles"),
    **{
        name: OutputColumn(term.meaning, _UNITS_OF_INDICES.get(name), term.title)
        for name, term in (TALLIES | INDICES).items()
    },
}
