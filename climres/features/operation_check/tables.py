"""The table of a study with a recorded storage or release."""

from climres.study.results.columns import HM3, OutputColumn
from climres.study.results.output_file import OutputFile

TABLES = (
    OutputFile(
        "operation_skill.csv",
        "How well the simulated storage and release follow the recorded ones.",
        ["node"],
        when=lambda inputs: inputs.recorded,
        series="`storage` or `release`",
        months="the months that have both values",
        nse=OutputColumn("the Nash-Sutcliffe efficiency", title="NSE"),
        kge=OutputColumn("the Kling-Gupta efficiency", title="KGE"),
        bias_pct="positive where the simulation is too high",
        lowest_recorded=OutputColumn("the lowest month of the record", HM3),
        lowest_simulated=OutputColumn("that of the simulation", HM3),
    ),
)
