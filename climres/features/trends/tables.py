"""The table of any study with a recorded flow."""

from climres.study.results.columns import OutputColumn
from climres.study.results.output_file import OutputFile

TABLES = (
    OutputFile(
        "trends.csv",
        "The trend and the likeliest step in each yearly record.",
        when=lambda inputs: inputs.sites,
        site="the node, in a river system",
        series="`flow`, `precipitation`, or their `runoff_ratio`",
        years="the water years that are tested",
        trend_pct_per_decade="Sen's slope, over the mean",
        trend_p=OutputColumn("the trend's p-value", title="p of the trend"),
        step_year=OutputColumn("the first water year after the likeliest step", kind="year"),
        step_pct="the mean from then on, against the mean before",
        step_p=OutputColumn("the step's p-value", title="p of the step"),
        step_fits_better="whether it fits better than a straight line",
    ),
)
