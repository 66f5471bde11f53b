"""The keys of `[adaptation]`."""

from typing import Annotated

from pydantic import Field

from climres.io.key_units import KeysWithUnits, UnitKey
from climres.io.settings import Number
from climres.model.analyses.options import OPTIONS
from climres.study.feature import FeatureSection
from climres.study.keys import Study
from climres.study.keys.forms import OneOrMore


def _doses(per: str = "") -> list[UnitKey]:
    """An option whose dose is a volume may name its unit, as `more_capacity_af`."""
    return [
        UnitKey(name, f"{name}_", f"{per}hm3")
        for name, option in OPTIONS.items()
        if option.unit.startswith("hm³")
    ]


Doses = Annotated[dict[str, Annotated[Number, Field(gt=0)]], KeysWithUnits(_doses)]
Costs = Annotated[dict[str, Annotated[Number, Field(ge=0)]], KeysWithUnits(lambda: _doses("per_"))]


class AdaptationSection(FeatureSection):
    key = "adaptation"
    uses_an_ensemble = True
    tries_options = True

    options: Annotated[list[str], *OneOrMore] | None = None
    demand: str | None = None
    node: str | None = None
    most: Doses = Field(default_factory=dict)
    cost_per_dose: Costs = Field(default_factory=dict)
    combine: bool = True

    @classmethod
    def is_implied(cls, study: Study) -> bool:
        return bool(study.option)


SECTION = AdaptationSection
