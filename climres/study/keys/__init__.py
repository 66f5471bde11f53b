"""The keys of a study file. The science checks the values; the schema checks their form."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import BeforeValidator, Field, create_model, model_validator

from climres.core.display_units import System
from climres.core.errors import InputError, listing, located
from climres.io.settings import Settings, Whole, left_out, read_toml, validated
from climres.study.feature import Feature, FeatureSection
from climres.study.keys.catchment import CalibrationSection, CatchmentSection, ModelSection
from climres.study.keys.climate import ClimateSection, FutureSection
from climres.study.keys.forms import Name, as_list
from climres.study.keys.gaps import require_filled
from climres.study.keys.planning import (
    EconomicsSection,
    EnsembleSettings,
    IndicesSection,
    OptionSection,
    TargetSection,
)
from climres.study.keys.report import ReportSection
from climres.study.keys.reservoir import (
    DemandSection,
    PolicySection,
    ReservoirSection,
    StageSection,
)
from climres.study.keys.system import SystemSection

S = TypeVar("S", bound=FeatureSection)

_NEEDS = {
    "model": ("catchment",),
    "calibration": ("catchment",),
    "climate": ("catchment", "reservoir", "system"),
    "demand": ("reservoir",),
    **dict.fromkeys(
        ("stage", "policy", "option", "future", "indices", "economics"), ("reservoir", "system")
    ),
}
"""The sections that act on others, one of which they need."""
_STAND_ALONE = ("catchment", "reservoir", "system")


class StudyKeys(Settings):
    """The keys that all features share. `with_features` adds the features' own sections."""

    features: ClassVar[Sequence[Feature]] = ()

    name: Name | None = left_out("the file's or folder's")
    """The report's title."""
    credit: str = ""
    """The source of the data."""
    caveats: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)
    """Sentences for the top of the report, such as which inputs are not measured."""
    units: System = "metric"
    """With `"us"`, the terminal and the report speak US [units](study-file.md#units)."""
    water_year_start: Annotated[Whole, Field(ge=1, le=12)] = 10
    """The month in which the water year starts: 10 is October."""
    seed: Annotated[Whole, Field(ge=0)] = 1
    """It starts the random numbers. The same seed gives the same results."""
    period: list[str] | None = left_out("all")
    """The first and last month of every series, as `["1980-10", "2000-09"]`."""

    report: ReportSection = Field(default_factory=ReportSection)
    """What the client receives."""
    catchment: CatchmentSection | None = None
    """The catchment above the dam, with its weather and its recorded flow."""
    model: ModelSection = Field(default_factory=ModelSection)
    """The rainfall-runoff model of the catchment."""
    calibration: CalibrationSection = Field(default_factory=CalibrationSection)
    """How the model is fitted to the recorded flow, and tested."""
    climate: ClimateSection = Field(default_factory=ClimateSection)
    """The future climates: change tables, what-ifs, climate models and projected inflows."""
    reservoir: ReservoirSection | None = None
    """One reservoir. Its volumes are gross: they include what lies below the minimum."""
    demand: list[DemandSection] = Field(default_factory=list)
    """The demands on the reservoir, in order of priority."""
    stage: list[StageSection] = Field(default_factory=list)
    """Drought stages, the mildest first."""
    policy: list[PolicySection] = Field(default_factory=list)
    """Other ways to operate. Each is compared with `standard`, which always runs."""
    future: FutureSection = Field(default_factory=FutureSection)
    """What changes in the futures besides the climate."""
    indices: IndicesSection = Field(default_factory=IndicesSection)
    """Settings of the performance indices."""
    economics: EconomicsSection | None = None
    """The prices of water delivered and of shortfalls."""
    target: list[TargetSection] = Field(default_factory=list)
    """What the scheme must achieve. All targets must be met."""
    option: list[OptionSection] = Field(default_factory=list)
    """Real measures with their prices, of which the cheapest package is sought."""
    system: SystemSection | None = None
    """A river system of several nodes, in place of `[reservoir]`."""

    @classmethod
    def with_features(cls, features: Sequence[Feature]) -> type["StudyKeys"]:
        sections = [section for feature in features if (section := feature.section)]
        fields: dict[str, Any] = {
            section.key: (section | None, Field(None, description=section.__doc__))
            for section in sections
        }
        model = create_model("StudyKeys", __base__=cls, **fields)
        model.features = features
        return model

    @model_validator(mode="after")
    def _sections_fit_together(self) -> "StudyKeys":
        for section, needed in self.idle_sections().items():
            if section in self.model_fields_set:
                raise InputError(
                    "missing_section", f"[{section}] needs a {needed} section. Add it."
                )
        if self.system and self.reservoir:
            raise InputError(
                "conflicting_keys",
                "give either [reservoir] or [system]. A system holds its own reservoirs.",
            )
        if not any(getattr(self, key) for key in _STAND_ALONE) and not self.standing_alone:
            raise InputError(
                "missing_section",
                "the study describes nothing to run. Add [catchment] or [reservoir].",
            )
        if self.catchment and self.reservoir and self.reservoir.inflow:
            raise InputError(
                "conflicting_keys",
                "both [catchment] and reservoir.inflow give the inflow. Keep one: with a "
                "catchment, the recorded inflow is its flow.",
            )
        return self

    @property
    def sections(self) -> list[FeatureSection]:
        """The sections of features that the study has."""
        return [value for _, value in self if isinstance(value, FeatureSection)]

    def section(self, kind: type[S]) -> S | None:
        return next((section for section in self.sections if isinstance(section, kind)), None)

    def with_implied_sections(self) -> "StudyKeys":
        study = self
        for kind in filter(None, (feature.section for feature in self.features)):
            if getattr(study, kind.key) is None and kind.is_implied(study):
                study = study.model_copy(update={kind.key: kind()})
        return study

    @property
    def standing_alone(self) -> list[FeatureSection]:
        return [section for section in self.sections if section.stands_alone]

    @property
    def analyses_the_inflow(self) -> bool:
        return any(section.analyses_the_inflow for section in self.sections)

    @property
    def tries_options(self) -> bool:
        return any(section.tries_options for section in self.sections)

    @property
    def has_analyses(self) -> bool:
        return self.has_ensemble or any(section.needs_a_baseline for section in self.sections)

    @property
    def has_ensemble(self) -> bool:
        return any(section.uses_an_ensemble for section in self.sections)

    @property
    def ensemble_settings(self) -> EnsembleSettings | None:
        """The ensemble's settings, if the study states them."""
        return self.section(EnsembleSettings)

    @property
    def demands(self) -> Sequence[DemandSection]:
        """The demands of the reservoir, or of the system."""
        return self.system.demand if self.system else self.demand

    def converted_keys(self, section: str) -> list[str]:
        """The keys of a section that were written in another unit than climres's own."""
        inside = (spelling for spelling in self.spellings if spelling.place[:1] == (section,))
        return [spelling.written for spelling in inside if spelling.factor != 1]

    def idle_sections(self) -> dict[str, str]:
        """The sections that have nothing to act on, and what each of them needs."""
        present = {section for section in _STAND_ALONE if getattr(self, section)}
        if self.system and any(node.catchment for node in self.system.node):
            present.add("catchment")
        needs = _NEEDS | {section.key: section.needs for section in self.sections if section.needs}
        return {
            section: listing((f"[{name}]" for name in needed), "or")
            for section, needed in needs.items()
            if present.isdisjoint(needed)
        }


def load_study(path: Path, model: type[StudyKeys]) -> StudyKeys:
    """A study file, with its paths made relative to where climres runs."""
    with located(path):
        study = checked_keys(read_toml(path), model, path.parent)
    return study.model_copy(update={"name": study.name or default_name(path)})


def checked_keys(
    document: dict[str, Any], model: type[StudyKeys], folder: Path | None = None
) -> StudyKeys:
    require_filled(document)
    return validated(model, document, folder)


def default_name(path: Path) -> str:
    """The name of a study that states none: its file's, or for a study.toml its folder's."""
    return (path.absolute().parent.name if path.stem == "study" else "") or path.stem


def given(section: Settings) -> dict[str, Any]:
    """The keys of a section that have a value, as arguments for the science."""
    return {key: value for key, value in section if value is not None}
