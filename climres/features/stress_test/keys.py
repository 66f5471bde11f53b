"""The keys of `[stress_test]`."""

from typing import Annotated

from pydantic import Field

from climres.io.settings import Number, Whole
from climres.model.climate.change import Change
from climres.study.feature import FeatureSection

Axis = Annotated[list[Number], Field(min_length=1, max_length=41)]


class StressTestSection(FeatureSection):
    key = "stress_test"
    needs_a_baseline = True

    temp_change_c: Axis | None = None
    precip_change_pct: Axis | None = None
    flow_change_pct: Axis | None = None
    demand_change_pct: Axis | None = None
    horizon: Whole | None = None

    def own_futures(self, has_a_catchment: bool) -> list[Change]:
        changes_the_climate = has_a_catchment and not (
            self.flow_change_pct or self.demand_change_pct
        )
        warms = changes_the_climate and (self.temp_change_c is None or any(self.temp_change_c))
        return [Change(self.key, temp_change_c=1.0 if warms else 0.0, horizon=self.horizon)]


SECTION = StressTestSection
