"""The keys of a study file. The science checks the values; the schema checks their form."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from climres.errors import listing, located
from climres.io.settings import Settings, Whole, read_toml, validated
from climres.spoken import System
from climres.study.schema import chain, risk, storage
from climres.study.schema.adaptation import (
    AdaptationSection,
    OptionSection,
    StressTestSection,
    TargetSection,
    TimelineSection,
    UncertaintySection,
)
from climres.study.schema.forms import Name, as_list
from climres.study.schema.gaps import require_filled
from climres.study.schema.report import ReportSection
from climres.study.schema.reservoir import (
    DemandSection,
    PolicySection,
    ReservoirSection,
    StageSection,
)
from climres.study.schema.system import SystemSection

_NEEDS = {
    "model": ("catchment",),
    "calibration": ("catchment",),
    "climate": ("catchment", "reservoir", "system"),
    "demand": ("reservoir",),
    "storage_yield": ("reservoir",),
    **dict.fromkeys(
        ("stage", "policy", "option", "future", "indices", "economics"), ("reservoir", "system")
    ),
}
"""The sections that act on others, one of which they need."""
_STAND_ALONE = ("catchment", "reservoir", "synthetic", "flood", "spillway", "system")


class Study(Settings):
    name: Name | None = None
    credit: str = ""
    caveats: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)
    units: System = "metric"
    water_year_start: Annotated[Whole, Field(ge=1, le=12)] = 10
    seed: Annotated[Whole, Field(ge=0)] = 1
    period: list[str] | None = None

    report: ReportSection = Field(default_factory=ReportSection)
    catchment: chain.CatchmentSection | None = None
    model: chain.ModelSection = Field(default_factory=chain.ModelSection)
    calibration: chain.CalibrationSection = Field(default_factory=chain.CalibrationSection)
    climate: chain.ClimateSection = Field(default_factory=chain.ClimateSection)
    reservoir: ReservoirSection | None = None
    demand: list[DemandSection] = Field(default_factory=list)
    stage: list[StageSection] = Field(default_factory=list)
    policy: list[PolicySection] = Field(default_factory=list)
    future: chain.FutureSection = Field(default_factory=chain.FutureSection)
    indices: chain.IndicesSection = Field(default_factory=chain.IndicesSection)
    economics: chain.EconomicsSection | None = None
    storage_yield: storage.StorageYieldSection | None = None
    synthetic: storage.SyntheticSection | None = None
    target: list[TargetSection] = Field(default_factory=list)
    uncertainty: UncertaintySection | None = None
    stress_test: StressTestSection | None = None
    adaptation: AdaptationSection | None = None
    option: list[OptionSection] = Field(default_factory=list)
    timeline: TimelineSection | None = None
    system: SystemSection | None = None
    flood: risk.FloodSection | None = None
    spillway: risk.SpillwaySection | None = None

    @model_validator(mode="before")
    @classmethod
    def _measures_ask_for_adaptation(cls, keys: Any) -> Any:
        return {"adaptation": {}} | keys if isinstance(keys, dict) and keys.get("option") else keys

    @model_validator(mode="after")
    def _sections_fit_together(self) -> "Study":
        for section, needed in self.idle_sections().items():
            if section in self.model_fields_set:
                raise ValueError(f"[{section}] needs a {needed} section. Add it.")
        if self.system and self.reservoir:
            raise ValueError(
                "give either [reservoir] or [system]. A system holds its own reservoirs."
            )
        if not any(getattr(self, section) for section in _STAND_ALONE):
            raise ValueError("the study describes nothing to run. Add [catchment] or [reservoir].")
        if self.catchment and self.reservoir and self.reservoir.inflow:
            raise ValueError(
                "both [catchment] and reservoir.inflow give the inflow. Keep one: with a "
                "catchment, the recorded inflow is its flow."
            )
        if self.flood and self.spillway:
            raise ValueError("[spillway] takes the keys of [flood] itself. Move them there.")
        return self

    @property
    def has_analyses(self) -> bool:
        return self.has_ensemble or self.stress_test is not None

    @property
    def has_ensemble(self) -> bool:
        return bool(self.uncertainty or self.adaptation or self.timeline)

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
        return {
            section: listing((f"[{name}]" for name in needed), "or")
            for section, needed in _NEEDS.items()
            if present.isdisjoint(needed)
        }


def load_study(path: Path) -> Study:
    """A study file, with its paths made relative to where climres runs."""
    with located(path):
        document = read_toml(path)
        require_filled(document)
        study = validated(Study, document, path.parent)
    if _asks_only_for_the_yield(study):
        study = study.model_copy(update={"storage_yield": storage.StorageYieldSection()})
    name = path.absolute().parent.name if path.stem == "study" else path.stem
    return study.model_copy(update={"name": study.name or name or path.stem})


def _asks_only_for_the_yield(study: Study) -> bool:
    """Of a reservoir that is given nothing to do, the one question is what it could supply."""
    lake = study.reservoir
    if lake is None or not (lake.inflow or study.catchment):
        return False
    has_a_rule = any(key.startswith(("flood_", "minimum_flow")) for key in lake.model_fields_set)
    is_asked = study.storage_yield or study.synthetic or study.has_analyses or study.target
    return not (study.demand or study.policy or has_a_rule or is_asked)


def given(section: Settings) -> dict[str, Any]:
    """The keys of a section that have a value, as arguments for the science."""
    return {key: value for key, value in section if value is not None}
