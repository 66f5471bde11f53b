"""The report's figures of the lake's level, where the survey has elevations."""

from collections.abc import Sequence
from functools import partial

import xarray as xr

from climres.features.reservoir import figures
from climres.features.reservoir import level_facts as facts
from climres.report import style
from climres.report.blocks import Chart
from climres.report.scenario_words import Scenarios
from climres.study.outcome import Outcome, SystemRun


def of_reservoir(
    outcome: Outcome, operations: xr.Dataset, scenarios: Scenarios, shown: Sequence[str]
) -> list[Chart]:
    """One figure with a panel for each of the `shown` scenarios, or none."""
    by_scenario = {
        name: levels for name in shown if (levels := facts.of_reservoir(outcome, operations, name))
    }
    if not by_scenario:
        return []
    caption = (
        "The lake's level at the end of each month under the standard policy, from the storage and "
        f"the survey that holds at the time.{scenarios.central_note()}"
    )
    draw = partial(
        figures.levels_by_scenario, by_scenario=by_scenario, colours=style.colours(scenarios.names)
    )
    return [Chart("level", caption, draw, 1.1 + 1.0 * len(by_scenario))]


def of_system(outcome: Outcome, system: SystemRun, scenarios: Scenarios) -> list[Chart]:
    """Figures with a panel for each reservoir that has levels."""
    present = facts.of_system(system.present)
    if not present:
        return []
    colours, first = style.colours(scenarios.names), system.runs[0]
    by_run = {scenarios.run_name(first): (present, colours[first.scenario])}
    caption = "The lakes' levels under the standard policy"
    if hardest := facts.hardest_run(outcome, system):
        run, simulation = hardest
        by_run[scenarios.run_name(run)] = (facts.of_system(simulation), colours[run.scenario])
        caption += f", with a run of the futures that delivers least ({scenarios.run_name(run)})"
    return [
        Chart(
            name,
            f"{caption}.",
            partial(figures.levels_by_node, nodes=shown, by_run=by_run),
            1 + 1.25 * len(shown),
        )
        for name, shown in style.lake_pages("system_level", list(present)).items()
    ]
