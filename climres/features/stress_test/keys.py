"""The keys of `[stress_test]`."""

from typing import Annotated

from pydantic import Field

from climres.io.settings import Number, Whole, left_out
from climres.model.climate.change import Change
from climres.study.feature import FeatureSection

Axis = Annotated[list[Number], Field(min_length=1, max_length=41)]


class StressTestSection(FeatureSection):
    """A grid of changes, which shows at which change the targets fail."""

    key = "stress_test"
    needs_a_baseline = True

    temp_change_c: Axis | None = left_out("0 to 4, widened to hold the futures")
    """The grid's warmings."""
    precip_change_pct: Axis | None = left_out("−30 to 20, widened to hold the futures")
    """The grid's changes in precipitation."""
    flow_change_pct: Axis | None = left_out("−40 to 10")
    """The grid's changes in inflow. With `demand_change_pct`, they are the grid where there is no
    catchment, or where you give one of the two."""
    demand_change_pct: Axis | None = left_out("−20 to 20")
    """The grid's changes in demand. Every demand that takes water is scaled."""
    horizon: Whole | None = None
    """The year whose `[future]` capacity and demands apply. Without it, none do."""

    def own_futures(self, has_a_catchment: bool) -> list[Change]:
        changes_the_climate = has_a_catchment and not (
            self.flow_change_pct or self.demand_change_pct
        )
        warms = changes_the_climate and (self.temp_change_c is None or any(self.temp_change_c))
        return [Change(self.key, temp_change_c=1.0 if warms else 0.0, horizon=self.horizon)]


SECTION = StressTestSection
