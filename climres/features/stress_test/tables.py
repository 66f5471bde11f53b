"""The tables of `[stress_test]`. Each has the two changes that are the grid's axes."""

from climres.study.results.columns import ALL_INDICES
from climres.study.results.output_file import OutputFile

TABLES = (
    OutputFile(
        "stress_test.csv",
        "Every index over a grid of changes, on the recorded years.",
        ["temp_change_c", "precip_change_pct", "flow_change_pct", "purpose", *ALL_INDICES],
        demand_change_pct="the change in every demand that takes water",
    ),
    OutputFile(
        "breaking_points.csv",
        "The change at which each target stops being met.",
        ["temp_change_c", "purpose", "index", "target"],
        demand_change_pct="the change in every demand that takes water",
        precip_change_pct="where the target turns, nearest to no change; blank if it never does",
        flow_change_pct="the same, on a grid of demand and inflow",
        fails="`below` or `above` that point, `always` or `never`",
        turns="how often it turns; with more than one, `fails` holds only near this turn",
    ),
)
