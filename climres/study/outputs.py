"""The names of the files that a run writes, so that a clash with an input shows before it."""

from collections.abc import Collection
from pathlib import Path

from climres.io.paths import FileSet
from climres.study.inputs import Inputs

MANIFEST = "run.json"
PARAMETERS = "parameters.toml"
EVERY_RUN = ("results.nc", MANIFEST)
PAGE, WORD_FILE, WORKBOOK = "report.html", "report.docx", "results.xlsx"
REPORTS = {"html": PAGE, "docx": WORD_FILE, "xlsx": WORKBOOK}
"""By format. The first that a study asks for is the one to open."""
OF_POLICIES = ("indices.csv", "stages.csv", "deployable_output.csv")
OPERATION_SKILL = "operation_skill.csv"

_FLOOD = ("quantiles.csv", "flood_fits.csv", "annual_peaks.csv", "return_periods.csv")
BY_SECTION = {
    "calibration": ("skill.csv", "sensitivity.csv", "parameter_sets.csv"),
    "synthetic": (
        "traces.csv",
        "traces.nc",
        "flow_statistics.csv",
        "flow_fits.csv",
        "generators.csv",
        "verification.csv",
        "generator_curves.csv",
    ),
    "storage_yield": (
        "yield.csv",
        "yield_for_reliability.csv",
        "storage_for_yield.csv",
        "yield_equations.csv",
        "critical_periods.csv",
        "gould_zones.csv",
        "gould_outlook.csv",
        "outlook.csv",
    ),
    "flood": _FLOOD,
    "spillway": (
        *_FLOOD,
        "spillway_risk.csv",
        "spillway_sensitivity.csv",
        "spillway_distributions.csv",
        "spillway_verdict.csv",
        "spillway_sizes.csv",
        "rehabilitation.csv",
        "rehabilitation_steps.csv",
    ),
    "system": (
        "indices.csv",
        "daily_indices.csv",
        "failure_modes.csv",
        "system_nodes.csv",
        "system_balance.csv",
        "system_series.csv",
        "system_skill.csv",
        "record_check.csv",
        "limit_states.csv",
        "system_sweeps.csv",
        "system_firm_yield.csv",
        "system_variables.csv",
        "correlogram.csv",
    ),
    "uncertainty": (
        "uncertainty.csv",
        "targets.csv",
        "uncertainty_sources.csv",
        "droughts.csv",
        "drought_yield.csv",
        "worst_drought.csv",
    ),
    "stress_test": ("stress_test.csv", "breaking_points.csv"),
    "adaptation": (
        "targets.csv",
        "options.csv",
        "regret.csv",
        "option_effects.csv",
        "hedging.csv",
        "packages.csv",
        "policies.toml",
    ),
    "timeline": ("timeline.csv", "tipping_years.csv", "timeline_causes.csv", "pathway.csv"),
}
"""What each section of a study may write."""


def report_files(formats: Collection[str]) -> list[str]:
    return [name for kind, name in REPORTS.items() if kind in formats]


def expected_files(inputs: Inputs, folder: Path) -> list[str]:
    """The files that a run may write into `folder`."""
    study, names = inputs.study, [*report_files(inputs.study.report.formats), *EVERY_RUN]
    if inputs.sites:
        names.append("trends.csv")
    if any(record.fills for record in inputs.all_catchments):
        names.append("filled.csv")
    if inputs.river:
        names.append("inflows.csv")
    if inputs.catchment and not reads_parameters_from(inputs, folder):
        names.append(PARAMETERS)
    if inputs.policies:
        names += OF_POLICIES
    if inputs.catchment and inputs.scheme and inputs.record_hm3 is not None:
        names.append("record_check.csv")
    if inputs.recorded or inputs.recorded_nodes:
        names.append(OPERATION_SKILL)
    if study.climate.projection or study.climate.inflows:
        names.append("changes.csv")
    for section, files in BY_SECTION.items():
        if section == "calibration":
            applies = inputs.catchment is not None and inputs.catchment.measured_mm is not None
        else:
            applies = getattr(study, section) is not None
        if applies:
            names += files
    return names


def reads_parameters_from(inputs: Inputs, folder: Path) -> bool:
    """Whether the study runs on the folder's own parameters.toml, which then stays as it is."""
    given = inputs.study.model.parameters
    return given is not None and folder / PARAMETERS in FileSet([inputs.files.absolute(given)])
