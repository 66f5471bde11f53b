"""The files of `[synthetic]`."""

from climres.study.results.columns import (
    FIT_TESTS,
    HM3,
    NO_UNIT,
    ColumnUnit,
    OutputColumn,
    UnitByRow,
)
from climres.study.results.output_file import OutputFile

_PERIOD = "a calendar month, or the year"
_OF_THE_STATISTIC = UnitByRow("statistic", lambda name: HM3 if name in ("mean", "sd") else NO_UNIT)
_OF_A_FIT = ColumnUnit("fitted to flows in hm³")
"""A parameter may be that of the logarithms, which no factor converts."""
_ERRORS = {
    f"{step}_{statistic}_error_pct": OutputColumn(
        f"the mean absolute error in the {step} {words}"
        + (", in points" if statistic == "correlation" else ""),
        title=f"{step.title()} {words} error",
    )
    for step in ("monthly", "annual")
    for statistic, words in {
        "mean": "mean",
        "sd": "standard deviation",
        "correlation": "correlation",
    }.items()
}

TABLES = (
    OutputFile(
        "traces.csv",
        "Generated monthly flows. They are not measured, and their dates are nominal.",
        ["month"],
        {"generated_*_hm3": "a column for each trace"},
    ),
    OutputFile("traces.nc", "The same flows, as NetCDF."),
    OutputFile(
        "flow_statistics.csv",
        "The statistics of the flow, by month and for the year.",
        period=_PERIOD,
        mean_hm3="the mean",
        sd_hm3=OutputColumn("the standard deviation", title="Standard deviation"),
        cv=OutputColumn("the coefficient of variation", title="CV"),
        skewness="the skewness",
        correlation_with_next="with the next month, or year",
        slope_to_next="of the regression of that one on this",
        median_hm3="the median; this column and those below need a record",
        mode_hm3="the middle of the fullest class",
        minimum_hm3="the lowest flow",
        maximum_hm3="the highest",
        range_hm3="their difference",
        mean_deviation_hm3="the mean absolute deviation from the mean",
        geometric_mean_hm3="0 unless every flow is above zero",
        harmonic_mean_hm3="likewise",
        zero_share="the share of the flows that are zero",
    ),
    OutputFile(
        "flow_fits.csv",
        "The distributions of the monthly and the yearly flow, with their tests.",
        ["distribution", *FIT_TESTS],
        series="`monthly` or `annual`",
        method="`moments` or `mle`",
        shape="as scipy has it",
        location=OutputColumn("likewise", _OF_A_FIT, kind="small"),
        scale=OutputColumn("likewise", _OF_A_FIT, kind="small"),
    ),
    OutputFile(
        "generators.csv",
        "The generators of flows, ranked by how near they come to their source.",
        [],
        _ERRORS,
        generator="its name",
        drought_error_pct="the same in the worst droughts",
        reliability_error_pct="the same in the reservoir's time reliability, in points",
        score="the mean of those errors",
        recommended="whether it has the least score",
        notes="remarks on its fit, or why it does not apply",
    ),
    OutputFile(
        "verification.csv",
        "Each statistic of the source, beside that of the generated flows.",
        generator="its name",
        statistic="its name; `mean` and `sd` are in hm³",
        period=_PERIOD,
        source=OutputColumn("in the record, or as published", _OF_THE_STATISTIC),
        generated=OutputColumn("in the generated flows", _OF_THE_STATISTIC),
        error_pct="100 (generated − source) / source",
    ),
    OutputFile(
        "generator_curves.csv",
        "The reliability of each draft on each generator's flows.",
        ["time_reliability", "largest_shortfall_hm3", "longest_failure_months"],
        generator="its name, or the `record`",
        draft_fraction="the draft, as a share of the mean inflow",
    ),
)
