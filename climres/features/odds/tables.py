"""The tables of `[uncertainty]`."""

from climres.study.results.columns import POINTS
from climres.study.results.common_tables import TARGETS
from climres.study.results.output_file import OutputFile

TABLES = (
    TARGETS,
    OutputFile(
        "uncertainty.csv",
        "The spread of each index over the ensemble: its 5%, 50% and 95% points.",
        ["scenario", "policy", "purpose", "index", *POINTS],
    ),
    OutputFile(
        "uncertainty_sources.csv",
        "Where the spread comes from, as shares of its variance.",
        ["purpose", "index"],
        horizon="`all` the futures, or those of one horizon",
        climate="the scenarios and the climate models",
        hydrology="the catchment models and their parameter sets",
        variability="the traces' natural variability",
        stated_changes="the demands and the capacity in `[future]`",
        record_length="the record's shortness",
        model_error="the catchment model's error",
        interaction="the rest",
    ),
)
