"""The keys of `[synthetic]`."""

from typing import Annotated, Literal

from climres.io.settings import Whole
from climres.io.source import SeriesSource, TableSource
from climres.study.feature import FeatureSection
from climres.study.keys.forms import OneOrMore


class SyntheticSection(FeatureSection):
    key = "synthetic"
    stands_alone = True
    is_random = True
    analyses_the_inflow = True

    flow: SeriesSource | None = None
    statistics: TableSource | None = None
    driver: SeriesSource | None = None
    generator: str | None = None
    compare: Annotated[list[str], *OneOrMore] | None = None
    annual: Literal["auto", "normal", "lognormal"] = "auto"
    traces: Whole = 100
    years: Whole | None = None


SECTION = SyntheticSection
