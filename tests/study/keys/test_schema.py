"""Every key is described, and the JSON Schema takes and refuses what climres does."""

import json
import re
import tomllib
from functools import cache

import pytest
from jsonschema import Draft7Validator

from climres.api.studies import study_schema
from climres.features import StudyKeys
from climres.io import suffixes
from climres.io.key_units import in_us_units, keys_of
from climres.io.settings import models_in, validated
from climres.model.calibration.settings import CalibrationSettings
from climres.model.ensembles.traces import USUAL_TRACES
from climres.study.keys import descriptions
from climres.study.keys.catchment import CalibrationSection, ModelSection
from climres.study.keys.planning import EnsembleSettings
from tests.combinations.random_studies import RandomStudy
from tests.support import ROOT, refused

LAKE = '[reservoir]\ninflow = "inflow.csv"\n'
BASIN = '[catchment]\nprecipitation = "rain.csv"\n'
STUDIES = [
    path
    for pattern in ("data/*/*.toml", "tests/released/*.toml", "tests/format_1*/study.toml")
    for path in sorted(ROOT.glob(pattern))
    if not path.name.startswith("parameters")
]


@cache
def editor():
    return Draft7Validator(json.loads(study_schema()))


def tables(table=StudyKeys):
    inner = [
        model for field in table.model_fields.values() for model in models_in(field.annotation)
    ]
    return {table}.union(*map(tables, inner))


def test_every_key_has_a_description():
    keys = [(table, key) for table in tables() for key in table.model_fields]
    assert [(t.__name__, key) for t, key in keys if not descriptions.meaning(t, key)] == []


def test_stated_defaults_are_those_that_the_science_takes():
    usual = CalibrationSettings()
    for table, keys in {
        CalibrationSection: ("algorithm", "warmup_months", "refit", "dry_years"),
        ModelSection: ("snow", "soil_moisture", "seasonal"),
    }.items():
        for key in keys:
            assert json.loads(descriptions.default(table, key).strip("`")) == getattr(usual, key)
    assert descriptions.default(EnsembleSettings, "traces") == str(USUAL_TRACES)


def test_the_command_prints_a_valid_schema_with_descriptions(cli):
    printed = cli("schema").stdout
    assert printed.isascii()
    schema = json.loads(printed)
    Draft7Validator.check_schema(schema)
    rain = schema["definitions"]["ReservoirSection"]["properties"]["rain_mm"]
    assert rain["description"].endswith("not of a year. Unit: mm. Default: 0.")
    assert "](" not in printed


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_shipped_and_released_studies_are_valid(path):
    editor().validate(tomllib.loads(path.read_text("utf-8")))


def test_random_studies_are_valid_in_metric_and_in_us_units(tmp_path):
    for seed in range(40):
        study = tomllib.loads(RandomStudy(seed, tmp_path).written().read_text("utf-8"))
        editor().validate(study)
        editor().validate(in_us_units(StudyKeys, study))


@pytest.mark.parametrize(
    "text",
    [
        f'format = 1\ncaveats = "Invented."\n{LAKE}capacity_af = 975000',
        f'{LAKE}capacity_gl = {{ "1980-10" = 442, "1989-10" = 387 }}',
        f'{LAKE}geometry = {{ "1980-10" = "a.csv", "1989-10" = {{ file = "b.xlsx", sheet = 2 }} }}',
        f"{LAKE}rain_in = 2\nevaporation_mm = {[1] * 12}\nminimum_flow_af_per_day = 3",
        f"{LAKE}hydropower = {{ af_per_mwh = 2, installed_kw = 9 }}",
        f"{LAKE}[future]\ncapacity_af = {{ 2030 = 340 }}\nannual_ml = {{ town = {{ 2050 = 6 }} }}",
        f"{LAKE}[climate]\nhorizons = 2050\ndeltas = ['a.csv', {{ file = 'b.csv' }}]",
        f"{LAKE}[economics]\nbenefit_per_af = {{ town = 2 }}",
        f"{BASIN}area_mi2 = 9\npet = ['a.csv', {{ file = 'b.csv', weight = 1, area_acres = 2 }}]",
        "[spillway]\nwidth_ft = 90\nhead_ft = 9\nweir = { coefficient_us = 3.6 }",
    ],
)
def test_short_forms_and_other_units_are_valid(text):
    study = tomllib.loads(text)
    editor().validate(study)
    study.pop("format", None)
    validated(StudyKeys, study)


@pytest.mark.parametrize(
    ("text", "code", "key"),
    [
        (f"colour = 1\n{LAKE}", "unknown_key", "colour"),
        (f"{LAKE}capacty_hm3 = 1", "unknown_key", "reservoir.capacty_hm3"),
        (
            f"{LAKE}evaporation = {{ file = 'a', unti = 'mm' }}",
            "unknown_key",
            "reservoir.evaporation.unti",
        ),
        (f"{LAKE}capacity_ft = 1", "wrong_unit", "reservoir"),
        (f"{LAKE}minimum_flow_mgd = 1", "ambiguous_unit", "reservoir"),
        (f"{LAKE}capacity_af = 'much'", "wrong_type", "reservoir.capacity_af"),
        (f"{LAKE}seepage_pct = true", "wrong_type", "reservoir.seepage_pct"),
        (f"{LAKE}[demand]\nname = 'town'", "wrong_type", "demand"),
        (
            f"{LAKE}[future]\nannual_hm3 = {{ town = {{ soon = 1 }} }}",
            "wrong_type",
            "future.annual_hm3.town.soon",
        ),
        (f"{LAKE}area = 'curve'", "unknown_name", "reservoir.area"),
        (f"{LAKE}[report]\nformats = []", "wrong_length", "report.formats"),
        (f"water_year_start = 13\n{LAKE}", "out_of_range", "water_year_start"),
        (f"{LAKE}[[target]]\npurpose = 'town'\nchance = 1", "out_of_range", "target[1].chance"),
        (f"{LAKE}[[demand]]\nannual_hm3 = 1", "missing_key", "demand[1].name"),
        (f"{LAKE}evaporation = {{ unit = 'mm' }}", "missing_key", "reservoir.evaporation.file"),
        (BASIN, "missing_key", "catchment.area_km2"),
    ],
)
def test_a_bad_key_is_refused_by_the_schema_and_by_climres(text, code, key):
    study = tomllib.loads(text)
    assert not editor().is_valid(study)
    with refused(code, key):
        validated(StudyKeys, study)


def test_a_validators_error_keeps_its_code_and_a_range_its_number():
    with refused("missing_section"):
        validated(StudyKeys, {"demand": [{"name": "town"}]})
    with refused("out_of_range", "seed", value=-3):
        validated(StudyKeys, {"seed": -3})


def test_the_schema_has_just_the_endings_that_climres_converts():
    units = list(suffixes._UNITS)
    divisors = ["day", "year", "af", "ha", "mwh", "f", "ft"]
    endings = units + [
        f"{above}per_{below}" for above in ("", *(f"{u}_" for u in units)) for below in divisors
    ]
    definitions = editor().schema["definitions"]
    for table in tables() - {StudyKeys}:
        patterns = definitions[table.__name__].get("patternProperties", {})
        offered = re.compile("|".join(patterns) or "$^")
        keys = [key for key in keys_of(table) if key.suffix]
        names = {key.stem + ending for key in keys for ending in endings}
        converted = {
            key.stem + ending for key in keys for ending in endings if key.factor_from(ending)
        }
        assert set(filter(offered.search, names)) == converted, table.__name__
