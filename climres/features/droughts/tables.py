"""The tables of droughts, which come with `[uncertainty]` where it resamples."""

from climres.study.inputs import Inputs
from climres.study.results.columns import HM3_A_YEAR, ColumnUnit, OutputColumn
from climres.study.results.output_file import OutputFile


def _has_an_ensemble(inputs: Inputs) -> bool:
    return inputs.study.ensemble_settings is not None


TABLES = (
    OutputFile(
        "droughts.csv",
        "The lowest mean inflow over some years: in the record, and in generated weather.",
        when=_has_an_ensemble,
        years="1, 2, 5 or 10",
        recorded_hm3=OutputColumn("in the record", HM3_A_YEAR),
        p05=OutputColumn("the 5% point over the baseline's traces", HM3_A_YEAR),
        p50=OutputColumn("their median", HM3_A_YEAR),
        p95=OutputColumn("their 95% point", HM3_A_YEAR),
        share_of_traces_drier="the share of the traces with a worse drought than the record's",
    ),
    OutputFile(
        "drought_yield.csv",
        "The yield that fails once in so many years, with its 90% limits.",
        ["scenario", "return_period_years"],
        when=_has_an_ensemble,
        yield_hm3=OutputColumn("the yield", HM3_A_YEAR),
        lower=OutputColumn("its lower limit", HM3_A_YEAR, "Lower limit"),
        upper=OutputColumn("its upper limit", HM3_A_YEAR, "Upper limit"),
        limited_by="a `drought`, or a `licence`",
    ),
    OutputFile(
        "worst_drought.csv",
        "How rare the record's worst drought is, with 90% limits.",
        when=_has_an_ensemble,
        firm_yield_hm3="on the record, with all the demands scaled together",
        return_period_years="of a failure at that yield; `inf` beyond 2,000 years",
        lower=OutputColumn("its lower limit", ColumnUnit("years"), "Lower limit"),
        upper=OutputColumn("its upper limit", ColumnUnit("years"), "Upper limit"),
        limited_by_mean_inflow="whether the record's droughts would allow more than that yield, "
        "which is then all that the mean inflow sustains",
    ),
)
