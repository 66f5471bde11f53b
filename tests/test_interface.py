"""What later releases must keep: names, options, keys, columns, and files of format 1.

After adding to the interface, record it with `python -m tests.test_interface`.
"""

import inspect
import json
import shutil
import tempfile
from pathlib import Path

import pandas as pd
import pytest
import typer.main
import xarray as xr

import climres
from climres.cli.app import app
from climres.features import StudyKeys
from climres.io.examples import write_example
from climres.io.source import SeriesSource, SurveySource
from tests.combinations.studies import assess, inflows
from tests.study.keys.studies import CATCHMENT, DAM, FITTED, GIVEN, SHORT_GAUGE, varied
from tests.support import ROOT, append, edit, monthly, plain_kemer, published, save, write
from tests.test_docs import keys_of

PINNED = ROOT / "tests" / "interface.json"
INTERNAL = ("_", "of_", "history", "trials", "sets_table", "observed_mm", "distributions")
FORMAT_1 = ROOT / "tests" / "format_1"
PLANNING = ROOT / "tests" / "format_1_planning"


GAUGED = CATCHMENT | {"flow": "flow.csv", "precipitation": SHORT_GAUGE}
FURTHER_STUDIES = [
    varied(
        FITTED,
        {"catchment": GAUGED, "calibration.sensitivity": True, "calibration.parameter_sets": 2},
    ),
    {"system": {"node": [{"name": "dam", "catchment": GAUGED}]}, "model": GIVEN["model"]},
    inflows("factors")[0] | DAM | {"flood": {"peaks": "peaks.csv", "distribution": "gumbel"}},
]
"""For the tables that no example writes."""


def python_names():
    found = []
    for name in climres.__all__:
        thing = getattr(climres, name)
        if callable(thing) and not name.endswith(("Error", "Warning")):
            arguments = inspect.signature(thing).parameters.values()
            if name in (
                "Calibration",
                "Estimate",
                "FloodFrequency",
                "Results",
            ):  # only climres makes these
                fields = getattr(thing, "__annotations__", ())
                found += [
                    f"{name}.{member}"
                    for member in sorted({*vars(thing), *fields})
                    if not member.startswith(INTERNAL)
                ]
                continue
            name += f"({', '.join(a.name + '=' * (a.default is not a.empty) for a in arguments)})"
        found.append(name)
    return found


def command_options():
    commands = typer.main.get_command(app).commands
    return [
        f"{name} {option}"
        for name, command in commands.items()
        for p in command.params
        for option in p.opts
    ]


def output_columns(folder):
    one_future = 'horizons = [2030]\nscenarios = "B2"'
    more = '[storage_yield]\n[synthetic]\ncompare = "two_tier"\ntraces = 2\n'
    more += (
        "[uncertainty]\ntraces = 20\n[stress_test]\n[adaptation]\n[timeline]\nevery_years = 50\n"
    )
    more += '[[option]]\nname = "wells"\nnew_supply_hm3 = { irrigation = 200 }\nyearly_cost = 1'
    studies = [
        append(
            edit(
                plain_kemer(folder / "kemer", calibrated=False),
                "horizons = [2030, 2050]",
                one_future,
            ),
            more,
        ),
        FORMAT_1 / "study.toml",
    ]
    studies += [append(write_example("oymapinar", folder / "spillway"), "flows = 1000")]
    studies += [edit(published("mae-klong", folder / "system"), "years = 20", "years = 3")]
    storage = monthly([5, 6] * 6)
    save(folder / "kept.csv", inflow_hm3=storage, storage_hm3=storage)
    kept = '[reservoir]\ninflow = "kept.csv"\nrecorded_storage = "kept.csv"\ncapacity_hm3 = 9\n'
    studies += [write(folder / "kept.toml", f"{kept}flood_reserve_hm3 = 1")]
    town = write_example("town-supply", folder / "town")
    few = '[uncertainty]\ntraces = 3\n[adaptation]\noptions = "new_supply"'
    studies.append(write(town, town.read_text("utf-8").split("[uncertainty]")[0] + few))
    studies.append(PLANNING / "study.toml")
    results = [climres.assess(study) for study in studies] + list(map(assess, FURTHER_STUDIES))
    tables = [item for each in results for item in each.tables.items()]
    series = results[3].write(folder / "system results").with_name("system_series.csv")
    tables.append(("system_series", pd.read_csv(series)))
    varying = ("from_zone_", "per hm3 a day")
    return sorted(
        {
            f"{n}.csv {c}"
            for n, table in tables
            if n != "inflows"
            for c in table
            if not c.startswith(varying)
        }
    )


def interface(folder):
    return {
        "python": python_names(),
        "commands": command_options(),
        "study keys": [
            *keys_of(StudyKeys, every_key=True),
            *(f"series.{key}" for key in SeriesSource.model_fields),
            *(f"geometry.{key}" for key in SurveySource.model_fields),
        ],
        "columns": output_columns(folder),
    }


def still_offers(new, old):
    """A function may gain optional arguments at its end, and a needed one may become optional."""
    if "(" not in old or new.partition("(")[0] != old.partition("(")[0]:
        return new == old
    now, then = (name.partition("(")[2].rstrip(")").split(", ") for name in (new, old))
    kept = all(a in (b, f"{b}=") for a, b in zip(now, then, strict=False))
    return kept and len(now) >= len(then) and all(a.endswith("=") for a in now[len(then) :])


@pytest.mark.usefixtures("blank_pictures")
def test_the_interface_is_the_pinned_one(tmp_path):
    pinned = json.loads(PINNED.read_text("utf-8"))
    for kind, names in interface(tmp_path).items():
        gone = [old for old in pinned[kind] if not any(still_offers(new, old) for new in names)]
        assert not gone, f"{kind} that users rely on are gone"
        assert set(names) - set(pinned[kind]) == set(), f"new {kind} are not recorded"


def assert_as_stored(results, scenarios):
    with xr.open_dataset(FORMAT_1 / "results.nc") as stored:
        assert stored.attrs["format"] == 1
        now, then = (each.sel(scenario=scenarios) for each in (results.dataset, stored))
        for name in stored.data_vars.keys() - {"time_bounds"}:
            xr.testing.assert_allclose(now[name], then[name], rtol=1e-7, atol=1e-7)


def test_a_study_parameters_and_results_of_format_1_load_and_agree():
    assert climres.read_parameters(FORMAT_1 / "parameters.toml").has_snow
    assert_as_stored(climres.assess(FORMAT_1 / "study.toml"), ["observed", "baseline"])


def test_the_future_of_format_1_agrees_when_its_lost_capacity_is_not_silt(tmp_path):
    """The stored future lowered the full supply level with the capacity."""
    study = shutil.copytree(FORMAT_1, tmp_path / "copy") / "study.toml"
    results = climres.assess(edit(study, "[future]", "[future]\nsilting = false"))
    assert_as_stored(results, ["observed", "baseline", "dry-2050"])


def test_a_study_of_the_second_release_gives_the_results_that_it_stored():
    results = climres.assess(PLANNING / "study.toml")
    with xr.open_dataset(PLANNING / "results" / "results.nc") as stored:
        assert stored.attrs["format"] == 1
        assert stored.variables.keys() <= results.dataset.variables.keys() | {"time_bounds"}
        for name in ("storage_hm3", "monthly_shortfall_hm3", "energy_gwh"):
            xr.testing.assert_allclose(results.dataset[name], stored[name], rtol=1e-7, atol=1e-7)
    for path in (PLANNING / "results").glob("*.csv"):
        then = pd.read_csv(path)
        now = results.tables[path.stem]
        if path.stem.startswith("uncertainty"):  # it has since gained rows for further indices
            now = now[now["index"].isin(then["index"])]
        for column in then.select_dtypes(["number", "bool"]).dropna(axis=1, how="all"):
            values = now[column].astype(float).tolist()
            expected = pytest.approx(then[column].astype(float).tolist(), 1e-7, 1e-7, nan_ok=True)
            assert values == expected, f"{column} of {path.name}"


def test_unknown_names_are_not_offered():
    assert dir(climres) == sorted(climres.__all__)
    with pytest.raises(AttributeError):
        _ = climres.Scheme


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        pinned = json.loads(PINNED.read_text("utf-8"))
        for kind, names in interface(Path(folder)).items():
            pinned[kind] += [name for name in names if name not in pinned[kind]]
        PINNED.write_text(json.dumps(pinned, indent=0) + "\n", "utf-8")
