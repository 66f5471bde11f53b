"""The sections on a catchment, its model and its calibration."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from climres.io.key_units import KeysWithUnits, UnitKey
from climres.io.settings import File, Number, Settings, Twelve, Whole, left_out
from climres.io.source import SeriesSource
from climres.model.catchment import snow
from climres.model.catchment.models import MODELS, name_of
from climres.model.catchment.own_model import Model
from climres.study.keys.forms import OneOrMore, as_list


def parameter_keys() -> list[UnitKey]:
    """The models' parameters as keys, so that `x1_in` stands for `x1_mm`."""
    parameters = [*snow.PARAMETERS, *(p for model in MODELS.values() for p in model.parameters)]
    return [UnitKey.named(name) for name in dict.fromkeys(p.name for p in parameters)]


BY_PARAMETER = KeysWithUnits(parameter_keys)


class Station(SeriesSource):
    weight: Number | None = left_out("equal")
    """Its share of the catchment's area. Stations are averaged by these (Thiessen) weights."""


Stations = Station | Annotated[list[Station], Field(min_length=1)]


class CatchmentSection(Settings):
    area_km2: Number
    """The area that drains to the dam."""
    latitude: Number | None = None
    """The catchment's latitude in degrees; south is negative. Most PET formulas need it, and it is
    checked against the seasons."""
    precipitation: Stations
    """The catchment's precipitation, or a list of stations."""
    temperature: Stations | None = None
    """The air temperature, or a list of stations. With `pet`, a catchment without snow needs
    none."""
    flow: SeriesSource | None = None
    """The flow to calibrate on; needed unless parameters are given. Gaps are allowed."""
    pet: Stations | None = None
    """Your own potential evapotranspiration (PET), or a list of stations."""
    pan_evaporation: SeriesSource | None = None
    """A record to fit the exponential PET to."""
    adjust_double_mass: bool = False
    """Rescale a rain gauge whose double-mass curve bends. It needs three stations."""
    fill_from_neighbours: bool = True
    """Of several stations, [fill](methods.md#gaps-and-the-years-in-use) the months that one lacks
    from the others."""


class ModelSection(Settings):
    name: Annotated[list[str], *OneOrMore] | None = left_out('`"water_budget"`')
    """The model: `"water_budget"`, `"gr2m"` or `"abcd"`. A list runs them all, and adds their
    `mean`."""
    form: str | None = left_out('`"extended"`')
    """The [form](methods.md#the-forms-of-the-water-budget) of the water budget. `"four_parameter"`
    fits one alpha, beta, gamma and `smax_mm`, and nothing else. `"published"` is the Kemer
    study's. Neither has snow or the soil-moisture terms."""
    pet: str | None = left_out('your series; else `"oudin"` with a latitude; else `"exponential"`')
    """The source of PET: `"oudin"`, `"exponential"`, `"hamon"`, `"thornthwaite"` or `"series"`.
    Without a series, the published form takes `"exponential"`."""
    pet_a_mm: Number | None = left_out("20")
    """The a of the exponential form, PET = a exp(b T). It is never calibrated."""
    pet_b_per_c: Number | None = left_out("0.062")
    """The b of the exponential form. It is never calibrated."""
    snow: bool | Literal["auto"] | None = left_out('`"auto"`')
    """Whether the model has a snow pack. `"auto"` adds one where over 3% of the precipitation falls
    in cold months."""
    soil_moisture: bool | None = left_out("true")
    """False gives the published water budget."""
    seasonal: str | None = left_out('`"harmonic"`')
    """How the water budget's alpha and theta vary through the year: as a smooth wave
    (`"harmonic"`), not at all (`"single"`), or freely (`"monthly"`)."""
    parameters: File | None = None
    """A [parameter file](outputs.md#parameter-files) to use in place of calibration."""
    _own_models: dict[str, Model] = PrivateAttr(default_factory=dict)

    @model_validator(mode="wrap")
    @classmethod
    def _with_own_models(cls, keys: Any, validate: Callable[[Any], Self]) -> Self:
        """From Python, `name` may hold a user's own models. It keeps their names."""
        models = as_list(keys.get("name")) if isinstance(keys, dict) else []
        if not (own := {model.name: model for model in models if isinstance(model, Model)}):
            return validate(keys)
        section = validate(keys | {"name": list(map(name_of, models))})
        section._own_models = own
        return section

    def model_called(self, name: str) -> str | Model:
        return self._own_models.get(name, name)


SEARCH_KEYS = ("form", "snow", "soil_moisture", "seasonal")
"""The keys of `[model]` that say which parameters a calibration searches."""


class CalibrationSection(Settings):
    """A key that is left out takes its default from `CalibrationSettings`."""

    objective: str | dict[str, Number] | None = left_out("`{ kge = 1, nse_sqrt = 1 }`")
    """One name, or weights: `kge` and `nse`, each also with `_sqrt`, `_log` or `_inverse`; and
    `bias`."""
    search: str | None = left_out('`"hybrid"`; `"spotpy"` for the four-parameter form')
    """`"spotpy"` gives spotpy all of `max_runs`. `"hybrid"` gives it 5%, and the rest to a gradient
    method."""
    algorithm: str | None = left_out('`"sceua"`')
    """spotpy's algorithm: `"sceua"`, `"dds"`, or `"dream"`, which also draws the parameter sets,
    more slowly than the default."""
    max_runs: Whole | None = left_out("1,500 for each term searched")
    """The model runs of each search. More runs give more starts."""
    warmup_months: Whole | None = left_out("12")
    """The first months, which fill the model's stores and are not scored."""
    period: list[str] | None = left_out("one half of the months after the warm-up")
    """The months to fit on, as `["1981-10", "1990-09"]`."""
    validation: list[str] | None = left_out("the other half")
    """The months to test on, written as `period` is."""
    refit: bool | None = left_out("true")
    """After the test, fit on every month, and project with that."""
    dry_years: bool | None = left_out("true")
    """Also fit on the wetter half of the years, and test on the drier half."""
    bounds: Annotated[dict[str, list[Number]], BY_PARAMETER] | None = left_out(
        "[bounds.toml](../calibration/bounds.toml)"
    )
    """The range to search for a parameter, such as `{ smax_mm = [50, 400] }`."""
    fixed: Annotated[dict[str, Twelve], BY_PARAMETER] | None = None
    """Parameters to hold, such as `{ beta = 0.4 }`. `early_spill` and `late_share` are held at 0.02
    and 0.2 unless named here or under `bounds`."""
    parameter_sets: Whole | None = left_out("200 with DREAM or an ensemble; else 0")
    """How many other sets of parameters to draw that fit about as well."""
    sensitivity: bool = True
    """Find which parameters matter most, by the method FAST."""
