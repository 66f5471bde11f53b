"""The table of a scheme whose inflow is both modelled and recorded."""

from climres.study.inputs import Inputs
from climres.study.results.columns import HM3_A_YEAR, OutputColumn
from climres.study.results.output_file import OutputFile


def _may_be_checked(inputs: Inputs) -> bool:
    has_both = inputs.catchment and inputs.scheme and inputs.record_hm3 is not None
    return bool(has_both or inputs.study.system)


TABLES = (
    OutputFile(
        "record_check.csv",
        "Failures and firm yield on the modelled flow, beside those on the record.",
        ["model", "purpose"],
        when=_may_be_checked,
        months="the months that are compared",
        failure_months_recorded="failing months on the recorded flow",
        failure_months_baseline="the same in the baseline",
        firm_yield_recorded_hm3=OutputColumn("the firm yield on the recorded flow", HM3_A_YEAR),
        firm_yield_baseline_hm3=OutputColumn("the same in the baseline", HM3_A_YEAR),
    ),
)
