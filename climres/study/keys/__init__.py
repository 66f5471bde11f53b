"""The keys of a study file. The science checks the values; the schema checks their form."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import BeforeValidator, Field, create_model, model_validator

from climres.core.display_units import System
from climres.core.errors import InputError, listing, located
from climres.io.settings import Settings, Whole, read_toml, validated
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


class Study(Settings):
    """The keys that all features share. `with_features` adds the features' own sections."""

    features: ClassVar[Sequence[Feature]] = ()

    name: Name | None = None
    credit: str = ""
    caveats: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)
    units: System = "metric"
    water_year_start: Annotated[Whole, Field(ge=1, le=12)] = 10
    seed: Annotated[Whole, Field(ge=0)] = 1
    period: list[str] | None = None

    report: ReportSection = Field(default_factory=ReportSection)
    catchment: CatchmentSection | None = None
    model: ModelSection = Field(default_factory=ModelSection)
    calibration: CalibrationSection = Field(default_factory=CalibrationSection)
    climate: ClimateSection = Field(default_factory=ClimateSection)
    reservoir: ReservoirSection | None = None
    demand: list[DemandSection] = Field(default_factory=list)
    stage: list[StageSection] = Field(default_factory=list)
    policy: list[PolicySection] = Field(default_factory=list)
    future: FutureSection = Field(default_factory=FutureSection)
    indices: IndicesSection = Field(default_factory=IndicesSection)
    economics: EconomicsSection | None = None
    target: list[TargetSection] = Field(default_factory=list)
    option: list[OptionSection] = Field(default_factory=list)
    system: SystemSection | None = None

    @classmethod
    def with_features(cls, features: Sequence[Feature]) -> type["Study"]:
        sections = [section for feature in features if (section := feature.section)]
        fields: dict[str, Any] = {section.key: (section | None, None) for section in sections}
        model = create_model("Study", __base__=cls, **fields)
        model.features = features
        return model

    @model_validator(mode="after")
    def _sections_fit_together(self) -> "Study":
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
        """Those of the features that the study has."""
        return [value for _, value in self if isinstance(value, FeatureSection)]

    def section(self, kind: type[S]) -> S | None:
        return next((section for section in self.sections if isinstance(section, kind)), None)

    def with_implied_sections(self) -> "Study":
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
        """Where the study states them."""
        return self.section(EnsembleSettings)

    @property
    def demands(self) -> Sequence[DemandSection]:
        """Those of the reservoir, or of the system."""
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


def load_study(path: Path, model: type[Study]) -> Study:
    """A study file, with its paths made relative to where climres runs."""
    with located(path):
        document = read_toml(path)
        require_filled(document)
        study = validated(model, document, path.parent)
    name = path.absolute().parent.name if path.stem == "study" else path.stem
    return study.model_copy(update={"name": study.name or name or path.stem})


def given(section: Settings) -> dict[str, Any]:
    """The keys of a section that have a value, as arguments for the science."""
    return {key: value for key, value in section if value is not None}
