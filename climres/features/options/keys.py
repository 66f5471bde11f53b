"""The keys of `[adaptation]`."""

from typing import Annotated

from pydantic import Field

from climres.io.key_units import KeysWithUnits, UnitKey
from climres.io.settings import Number, left_out
from climres.model.analyses.options import OPTIONS
from climres.study.feature import FeatureSection
from climres.study.keys import StudyKeys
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
    """A search for the changes that would keep the targets met."""

    key = "adaptation"
    uses_an_ensemble = True
    tries_options = True

    options: Annotated[list[str], *OneOrMore] | None = left_out("all but `flood_reserve`")
    """The options to try: `less_demand`, `new_supply` (for the demands that have a target),
    `hedging`, `more_capacity`, `lower_minimum`, `flood_reserve`, `flood_reserve_draw_down`. Under
    drought stages, `hedging` moves their triggers. The last two make the reserve smaller only if
    you list them, and no option that you do not list takes water from a `protected` demand."""
    demand: str | None = left_out("the last consumptive one that is not protected")
    """The demand to cut or ration. In a system, the default is the last with which a cut meets the
    targets, or else comes nearest. So it is for one reservoir, if the largest cut of the last
    demand makes up less than half of what is missing."""
    node: str | None = left_out("by trial")
    """In a system, the reservoir to raise or to draw lower. The default is the largest with which
    more capacity meets the targets, or else comes nearest. Those above a target go first."""
    most: Doses = left_out(
        "60% less demand; the whole demand as new supply; as much capacity again", dict
    )
    """By option, the largest amount (its *dose*) to try, in % or hm³: `{ more_capacity = 80 }`."""
    cost_per_dose: Costs = left_out("0", dict)
    """By option, the yearly cost of each % or hm³: `{ more_capacity = 50000 }`. An option with a
    cost may join a package."""
    combine: bool = True
    """False tries each measure and each priced option alone."""

    @classmethod
    def is_implied(cls, study: StudyKeys) -> bool:
        return bool(study.option)


SECTION = AdaptationSection
