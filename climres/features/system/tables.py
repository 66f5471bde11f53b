"""The tables of `[system.reliability]`."""

from climres.core.display_units import VOLUME
from climres.study.inputs import Inputs
from climres.study.results.columns import FIT_TESTS, HM3_A_YEAR, ColumnUnit, OutputColumn
from climres.study.results.output_file import OutputFile


def _is_asked_for(inputs: Inputs) -> bool:
    return inputs.study.system is not None and inputs.study.system.reliability is not None


_MODE = "the kind of failure"
_VARIABLE = "the inflow at a site, or the total demand"
_COEFFICIENT = OutputColumn(
    "the limit state's coefficient of each variable",
    ColumnUnit("per {} a day", VOLUME, is_divisor=True),
    "Coefficient of *",
    kind="small",
)

TABLES = (
    OutputFile(
        "system_firm_yield.csv",
        "The largest demand that the system meets with each reliability.",
        when=_is_asked_for,
        mode=_MODE,
        reliability="the share of the steps that must not fail",
        firm_yield_hm3="by simulation",
        firm_yield_by_index_hm3=OutputColumn("by the limit state's reliability index", HM3_A_YEAR),
    ),
    OutputFile(
        "system_sweeps.csv",
        "Each reliability as the supply alone changes, and as the demand alone does.",
        when=_is_asked_for,
        varied="`supply` or `demand`",
        multiplier="the factor on it",
        mode=_MODE,
        reliability="the share of the steps that do not fail",
    ),
    OutputFile(
        "limit_states.csv",
        "Each reliability as simulated, and by a linear limit state.",
        ["note"],
        {"per hm3 a day of *": _COEFFICIENT},
        when=_is_asked_for,
        mode=_MODE,
        simulated_reliability="the share of the steps that do not fail",
        reliability_index="the share of random draws whose fitted risk is within that allowed",
        standard_error="of that share",
        r_squared="of the regression of the risk on the variables",
        runs="the simulations that it is fitted to",
        constant="the regression's constant",
    ),
    OutputFile(
        "system_variables.csv",
        "The distributions that were fitted to the inflows and the demand.",
        ["distribution", *FIT_TESTS],
        when=_is_asked_for,
        variable=_VARIABLE,
        mean_hm3_per_day="its mean",
        sd_hm3_per_day=OutputColumn("its standard deviation", title="Standard deviation"),
    ),
    OutputFile(
        "correlogram.csv",
        "How far each inflow, and the demand, depends on its earlier values.",
        when=_is_asked_for,
        variable=_VARIABLE,
        lag="in steps",
        correlation="the autocorrelation",
        band="within it, an autocorrelation passes the test of independence at 1%",
        independent="whether it does",
    ),
)
