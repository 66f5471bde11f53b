"""The study's catchment: its series, and the models that are to be fitted to them."""

from dataclasses import dataclass, replace

import pandas as pd
import xarray as xr

from climres.core.calendar import describe_months, describe_span
from climres.core.compiled import Bools
from climres.core.errors import (
    InputError,
    listing,
    located,
    require_known,
    require_positive,
    require_range,
    warn,
)
from climres.core.messages import Key
from climres.io.bundled import default_bounds
from climres.io.parameter_file import read_parameter_sets
from climres.io.validation.plausible import check_runoff
from climres.model.calibration.calibrate import calibrate, evaluate, observed_flow, prepare
from climres.model.calibration.problem import Problem
from climres.model.calibration.result import Calibration
from climres.model.calibration.search import allowed_runs
from climres.model.calibration.settings import USUAL_SETS, CalibrationSettings
from climres.model.catchment import pet
from climres.model.catchment.forcing import make_forcing, reference_et
from climres.model.catchment.models import MODELS, name_of
from climres.model.catchment.own_model import Model
from climres.model.catchment.parameters import PET_PARAMETERS, Parameters, parameters_for
from climres.study.checks.sizes import require_calibration_size
from climres.study.keys import StudyKeys, given
from climres.study.keys.catchment import SEARCH_KEYS, CatchmentSection, ModelSection
from climres.study.keys.planning import EnsembleSettings
from climres.study.river.station_gaps import Fill
from climres.study.river.stations import areal_series
from climres.study.sources.files import Files

_WEATHER = {"precipitation": "precipitation", "temperature": "temperature", "pet": "evaporation"}
"""The kind of series under each key."""


@dataclass(frozen=True)
class CatchmentRecord:
    """A catchment's record, checked and ready to be modelled."""

    area_km2: float
    forcing: xr.Dataset
    flow_mm: "pd.Series[float] | None"
    """The recorded flow, with the values that the study fills into its gaps."""
    measured_mm: "pd.Series[float] | None"
    """The same without those values, as only measurements are scored."""
    definitions: list[str | Model]
    """Each model: the name of a built-in one, or a user's own."""
    pet: str
    pet_values: dict[str, float]
    settings: CalibrationSettings
    given: dict[str, Parameters]
    """The parameters of a file, by model, which take the place of calibration."""
    fills: list[Fill]
    """The values that stations got from their neighbours."""

    @property
    def models(self) -> list[str]:
        return list(map(name_of, self.definitions))

    def prepared(
        self, model: str | Model, flow_mm: "pd.Series[float]"
    ) -> tuple[Problem, "pd.Series[float]", Bools, Bools]:
        """A model's problem, the observed flow, and the months to fit and to test on."""
        bounds = default_bounds(model)
        return prepare(
            self.forcing, flow_mm, model, self.pet, self.settings, bounds, self.pet_values
        )


def read_catchment(study: StudyKeys, section: CatchmentSection, files: Files) -> CatchmentRecord:
    with located(Key("catchment")):
        require_positive("area_km2", section.area_km2)
    weather, fills = {}, []
    for key, kind in _WEATHER.items():
        if getattr(section, key):
            weather[key], filled = areal_series(files, section, key, kind, study.water_year_start)
            fills += filled
    forcing = _forcing(study, section, weather)
    flow = measured = None
    if section.flow:
        reading = files.read(Key("catchment.flow"), section.flow, "runoff", section.area_km2)
        flow, measured = reading.series, reading.series.mask(reading.filled)
        _name_flow_without_weather(flow, forcing)
        check_runoff(weather["precipitation"], measured)

    # [model] and [calibration] serve every node, so within a node they are no keys of it.
    section_key = Key if section is study.catchment else str
    with located(section_key("calibration")):
        settings = _calibration_settings(study)
    with located(section_key("model.parameters")):
        parameters = _given_parameters(study.model, files)
    models = list(parameters) or study.model.name or ["water_budget"]
    method = study.model.pet or settings.usual_pet(forcing)
    if parameters:
        method = parameters[models[0]].pet
    with located(section_key("model")):
        definitions = [study.model.model_called(name) for name in models]
        for model in definitions:
            if isinstance(model, str) and not parameters:
                require_known("model", model, MODELS)
        if len(set(models)) < len(models):
            raise InputError("repeated_name", "name lists a model twice.")
        for name in {method, *(p.pet for p in parameters.values())}:
            require_known("PET method", name, pet.METHODS)
            reference_et(forcing, name)
    if section.pet and method != "series":
        warn(
            "unused_key",
            "{key} is not used, because the PET method is '{method}', not 'series'. Remove it, or "
            "choose that method.",
            key="catchment.pet",
            method=method,
        )
    pet_values = _pet_values(study.model, section, method, forcing, files)
    if measured is not None:
        with located(Key("catchment")):
            observed_flow(forcing, measured, settings.warmup_months)
    catchment = CatchmentRecord(
        area_km2=section.area_km2,
        forcing=forcing,
        flow_mm=flow,
        measured_mm=measured,
        definitions=definitions,
        pet=method,
        pet_values=pet_values,
        settings=settings,
        given=parameters,
        fills=fills,
    )
    if not parameters:
        if measured is None:
            raise InputError(
                "missing_key",
                "catchment: there is no flow to calibrate on. Add flow, or give model.parameters.",
            )
        with located(section_key("calibration")):
            _require_a_feasible_calibration(catchment, measured)
    return catchment


def _forcing(
    study: StudyKeys, section: CatchmentSection, weather: dict[str, "pd.Series[float]"]
) -> xr.Dataset:
    with located(Key("catchment")):
        forcing = make_forcing(
            weather["precipitation"],
            weather.get("temperature"),
            latitude=section.latitude,
            pet_mm=weather.get("pet"),
        )
    if any(len(series.dropna()) > forcing.sizes["time"] for series in weather.values()):
        warn(
            "partial_overlap",
            "{series} share only {span}. To use the other months, extend the shorter series.",
            key="catchment",
            series=listing(weather).capitalize(),
            span=describe_span(forcing["time"]),
        )
    if "temperature" not in weather and study.model.snow is None and not study.model.parameters:
        warn(
            "snow_not_modelled",
            "catchment: without a temperature, snow is not modelled, and warming only raises the "
            "PET. If the catchment has no snow, set model.snow = false.",
            key="catchment.temperature",
        )
    return forcing


def _name_flow_without_weather(flow_mm: "pd.Series[float]", forcing: xr.Dataset) -> None:
    outside = flow_mm.notna().to_numpy() & ~flow_mm.index.isin(forcing.indexes["time"])
    if outside.any():
        warn(
            "flow_without_weather",
            "{key} has {months} outside the weather's {span}. The model is neither fitted on them "
            "nor run over them. To use them, extend the weather.",
            key="catchment.flow",
            months=describe_months(flow_mm.index, outside),
            span=describe_span(forcing["time"]),
        )


def _calibration_settings(study: StudyKeys) -> CalibrationSettings:
    search = {key: value for key, value in given(study.model).items() if key in SEARCH_KEYS}
    settings = CalibrationSettings.from_keys(**given(study.calibration), **search)
    wanted = (study.ensemble_settings or EnsembleSettings()).parameter_sets
    if settings.parameter_sets is None and study.has_ensemble and wanted > 1:
        settings = replace(settings, parameter_sets=max(USUAL_SETS, wanted))
    return settings


def _require_a_feasible_calibration(
    catchment: CatchmentRecord, flow_mm: "pd.Series[float]"
) -> None:
    settings = catchment.settings
    settings.require_parameters_of(catchment.definitions)
    for model in catchment.definitions:
        problem, *_ = catchment.prepared(model, flow_mm)
        runs = allowed_runs(settings.max_runs, len(problem.space.axes))
        require_calibration_size(runs, settings.ensemble_size, catchment.forcing.sizes["time"])


def fit_models(study: StudyKeys, catchment: CatchmentRecord) -> dict[str, Calibration]:
    """Calibrate each model, or score its given parameters. Empty without an observed flow."""
    forcing, flow, settings = catchment.forcing, catchment.measured_mm, catchment.settings
    if flow is None:
        warn(
            "unchecked_parameters",
            "There is no observed flow, so nothing shows that the given parameters fit. Give "
            "catchment.flow, or compare the mean flow with that of a gauged river nearby.",
            key="catchment.flow",
        )
        return {}
    if catchment.given:
        return {
            model: evaluate(forcing, flow, parameters, settings.warmup_months, study.seed)
            for model, parameters in catchment.given.items()
        }
    return {
        name_of(model): calibrate(
            forcing,
            flow,
            model,
            catchment.pet,
            settings,
            default_bounds(model),
            pet_values=catchment.pet_values,
            water_year_start=study.water_year_start,
            seed=study.seed,
        )
        for model in catchment.definitions
    }


def _given_parameters(section: ModelSection, files: Files) -> dict[str, Parameters]:
    """A parameter file stands alone, so the study may not say otherwise."""
    if section.parameters is None:
        return {}
    sets = {p.model: p for p in read_parameter_sets(files.use(section.parameters))}
    if lacking := [name for name in section.name or () if name not in sets]:
        raise InputError(
            "conflicting_keys",
            f"the file is for {listing(sets)}, but model.name asks for {listing(lacking)}.",
        )
    sets = {name: sets[name] for name in section.name or sets}
    for name, parameters in sets.items():
        if isinstance(own := section.model_called(name), Model):  # a file holds no function
            sets[name] = parameters_for(own, parameters.pet, parameters.values)
        if section.pet not in (None, parameters.pet):
            raise InputError(
                "conflicting_keys",
                f"the file was fitted with the PET method '{parameters.pet}', but model.pet "
                f"is '{section.pet}'. Remove model.pet, or calibrate again.",
            )
        for key, value in given(section).items():
            if key.startswith("pet_") and parameters.values.get(key) != value:
                raise InputError(
                    "conflicting_keys",
                    f"the file sets {key}. Remove model.{key}, or calibrate again.",
                )
    return sets


def _pet_values(
    model: ModelSection, section: CatchmentSection, method: str, forcing: xr.Dataset, files: Files
) -> dict[str, float]:
    """The exponential form's a and b: as stated, or fitted to pan evaporation."""
    values = {p.name: given(model)[p.name] for p in PET_PARAMETERS if p.name in given(model)}
    for parameter in PET_PARAMETERS:
        value = values.get(parameter.name, parameter.low)
        require_range(f"model.{parameter.name}", value, parameter.low, parameter.high)
    unused = [key for key in values if (key, method) != ("pet_b_per_c", "series")]
    if section.pan_evaporation:
        unused.append("pan_evaporation")
    if unused and method != "exponential":
        raise InputError(
            "conflicting_keys",
            f'{unused[0]} serves the exponential form. Set model.pet = "exponential".',
        )
    if section.pan_evaporation and not model.parameters:
        key = Key("catchment.pan_evaporation")
        pan = files.read(key, section.pan_evaporation, "evaporation").series
        with located(key):
            pan_mm = pan.reindex(forcing.indexes["time"]).to_numpy()
            a_mm, b_per_c = pet.fit_exponential(forcing["temp_c"].values, pan_mm)
            require_range("the fitted pet_b_per_c", b_per_c, 0, 0.5)
        values = {"pet_a_mm": a_mm, "pet_b_per_c": b_per_c} | values
    return values
