"""Every file and column that a study writes is declared, and every declared one is written."""

import subprocess
import sys

import pandas as pd
import pytest

from climres.features import StudyKeys
from climres.study.results.outputs import PARAMETERS, declared_files, expected_files
from climres.study.results.tables import tables
from climres.study.run import run_study
from tests.study.keys.studies import (
    CATCHMENT,
    CHAIN,
    DAM,
    FITTED,
    LAKE,
    SHORT_GAUGE,
    folder,
    opened,
    varied,
)
from tests.study.keys.test_analyses import (
    DAILY,
    LOG_PEAKS,
    NODE_FITTED,
    PEAKS,
    PROJECTED,
    RELIABILITY,
    WEIR,
)

DECLARED = declared_files(StudyKeys.features)
WITH_EVERY_INDEX = varied(
    DAM,
    {
        "reservoir.hydropower": {"head_m": 50},
        "reservoir.flood_reserve_hm3": 5,
        "reservoir.recorded_storage": "storage.csv",
        "reservoir.recorded_release": "less.csv",
        "stage": [{"name": "ban", "trigger_hm3": 9, "ration": {"town": 0.9}, "once_in_years": 2}],
        "economics": {"benefit_per_hm3": {"town": 2}, "discount_rate_pct": 4},
        "report.currency": "USD",
        "climate.what_if": [{"name": "less", "flow_change_pct": -10, "horizon": 2050}],
    },
)
WELLS = {"name": "wells", "new_supply_hm3": {"town": 90}, "yearly_cost": 4}
TOWN_AIM = {"purpose": "town", "at_least": 0.96}
SECTIONS = [feature.section.key for feature in StudyKeys.features if feature.section]
SMALL_SECTIONS = {
    "uncertainty": {"traces": 20},
    "stress_test": {"flow_change_pct": [-20, 20], "demand_change_pct": [0]},
    "adaptation": {"options": "less_demand", "cost_per_dose": {"less_demand": 1}},
    "timeline": {"every_years": 70},
    "storage_yield": {"draft_fractions": [0.8, 0.85, 0.9, 0.95], "zones": 5},
    "synthetic": {"compare": "annual_markov", "traces": 2},
    "flood": LOG_PEAKS | {"regional_skew": 0.5, "flows": 900},
}
LOSSES = {"system.node.seepage_pct": 2, "system.demand.return_share": 0.3}
LOSSES |= {"system.demand.node": "upper", "system.node.hydropower": {"head_m": 50}}
STUDIES = [
    WITH_EVERY_INDEX
    | {"option": [WELLS], "target": [TOWN_AIM]}
    | {key: SMALL_SECTIONS.get(key, {}) for key in SECTIONS if key != "spillway"},
    DAM
    | {"target": [TOWN_AIM], "uncertainty": {"traces": 3}, "adaptation": {"options": "hedging"}},
    CHAIN | {"stress_test": {"temp_change_c": [2], "precip_change_pct": [0]}},
    varied(
        DAM | FITTED,
        {
            "reservoir": LAKE,
            "catchment": CATCHMENT | {"flow": "flow.csv", "precipitation": SHORT_GAUGE},
            "calibration.sensitivity": True,
            "calibration.parameter_sets": 2,
        },
    ),
    PROJECTED | {"spillway": PEAKS | WEIR},
    varied(DAILY, LOSSES),
    RELIABILITY,
    NODE_FITTED,
]
"""Together they write every table and column. A new section joins the first, with its defaults."""


def files_of(outcome):
    """By name, what the run writes besides the reports, results.nc and run.json."""
    files = {f"{name}.csv": table for name, table in tables(outcome).items()}
    for result in outcome.results:
        files |= result.files
    return files | ({PARAMETERS: None} if outcome.parameters else {})


@pytest.fixture(scope="module")
def outcomes():
    return [run_study(opened(study)) for study in STUDIES]


def test_what_is_written_is_what_is_declared(outcomes):
    files = [item for outcome in outcomes for item in files_of(outcome).items()]
    assert {name for name, _ in files} == DECLARED.keys()
    written = {
        (name, DECLARED[name].declared_as(column) or column)
        for name, table in files
        if isinstance(table, pd.DataFrame)
        for column in table
    }
    declared = {(name, column) for name, file in DECLARED.items() for column in file.columns}
    assert (written - declared, declared - written) == (set(), set())


def test_what_is_written_is_foreseen(outcomes):
    for outcome in outcomes:
        assert files_of(outcome).keys() <= set(expected_files(outcome.inputs, folder() / "out"))


def test_only_the_files_of_a_studys_own_sections_are_foreseen():
    inputs = opened({"flood": PEAKS, "report": {"formats": ["html"]}}).inputs
    assert set(expected_files(inputs, folder())) == {
        *("00 Start here.html", "report.html", "results.nc", "run.json"),
        *("quantiles.csv", "return_periods.csv", "flood_fits.csv", "annual_peaks.csv"),
    }


def test_no_two_features_declare_one_file_in_two_ways():
    for feature in StudyKeys.features:
        for file in feature.get("tables", "TABLES", ()):
            assert DECLARED[file.name] is file


def test_the_declarations_do_not_wait_for_the_libraries_that_draw():
    code = (
        "import sys; from climres.features import StudyKeys; "
        "from climres.study.results import outputs; "
        "outputs.declared_files(StudyKeys.features); sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
