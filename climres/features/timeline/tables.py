"""The tables of `[timeline]`. Here a scenario is a family of futures, such as `A2`."""

from climres.features.options.tables import package_names
from climres.study.results.columns import MONEY, OF_THE_INDEX, POINTS, OutputColumn
from climres.study.results.common_tables import TARGETS
from climres.study.results.output_file import OutputFile

TABLES = (
    TARGETS,
    OutputFile(
        "timeline.csv",
        "The chance of each target, year by year.",
        ["scenario", "year", "purpose", "index", *POINTS, "chance", "target"],
        meets_target="whether that chance is enough",
    ),
    OutputFile(
        "tipping_years.csv",
        "The first year in which a target is missed. Blank where it holds to the end.",
        ["scenario"],
        option=OutputColumn("`none`, a measure alone, or a package", words=package_names),
        year="blank where the targets hold through `last_year`. Where the baseline misses one, "
        "it is the timeline's first year; otherwise it is after the record",
        earliest=OutputColumn("the 10% point of that year over the climate models", kind="year"),
        latest=OutputColumn("its 90% point", kind="year"),
        last_year=OutputColumn("the last horizon", kind="year"),
    ),
    OutputFile(
        "timeline_causes.csv",
        "How much of the loss comes from the climate, from demand and from silt.",
        ["scenario", "purpose", "index"],
        year="the horizon with the least chance of meeting a target",
        cause="`climate`, `demand` or `silt`",
        loss=OutputColumn("in the index's mean over the ensemble; a gain is below 0", OF_THE_INDEX),
        share="of the whole loss",
    ),
    OutputFile(
        "pathway.csv",
        "Which measure to start by when, and its present cost.",
        ["scenario"],
        option="the measure",
        start_by=OutputColumn("the year by which to start it", kind="year"),
        in_service=OutputColumn("the year from which it serves", kind="year"),
        present_cost=OutputColumn(
            "its discounted cost, with the value of the water that it gives up, where priced",
            MONEY,
        ),
        given_up_hm3_per_year="what the demands that get less with it lose, at the last horizon",
    ),
    OutputFile(
        "pathway_gaps.csv",
        "The years in which no measures that can be ready meet the targets.",
        ["scenario"],
        year="the first year of the span",
        last_year=OutputColumn("its last", kind="year"),
    ),
)
