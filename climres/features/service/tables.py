"""The tables of a study with drought stages, or with a target for the planned reliability."""

from climres.study.results.columns import HM3_A_YEAR, RUN, OutputColumn
from climres.study.results.output_file import OutputFile

TABLES = (
    OutputFile(
        "stages.csv",
        "How often each drought stage comes, against its level of service.",
        [*RUN, "policy"],
        when=lambda inputs: inputs.policies,
        stage="the stage's name",
        share_of_years="the share of the water years that reach it, or a deeper one",
        allowed_share_of_years="what its level of service allows",
        meets_target="whether that holds; true too for a stage without a level of service",
    ),
    OutputFile(
        "deployable_output.csv",
        "The largest demand at which every level of service holds.",
        [*RUN, "policy"],
        when=lambda inputs: inputs.policies,
        deployable_output_hm3=OutputColumn("that demand", HM3_A_YEAR),
        limited_by="a stage, the `mean_inflow`, the `planned_reliability` or a `licence`",
        limiting_purpose="whose planned reliability or licence that is",
        demand_hm3=OutputColumn("the total of the demands that take water", HM3_A_YEAR),
        holds_at_demand="whether all holds at the stated demand",
    ),
)
