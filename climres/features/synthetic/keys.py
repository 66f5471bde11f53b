"""The keys of `[synthetic]`."""

from typing import Annotated, Literal

from climres.io.settings import Whole, left_out
from climres.io.source import SeriesSource, TableSource
from climres.study.feature import FeatureSection
from climres.study.keys.forms import OneOrMore


class SyntheticSection(FeatureSection):
    """Synthetic flows, from generators that are tested against the record."""

    key = "synthetic"
    stands_alone = True
    is_random = True
    analyses_the_inflow = True

    flow: SeriesSource | None = left_out("the study's recorded flow")
    """Another flow to generate from."""
    statistics: TableSource | None = None
    """A [table of statistics](input-formats.md#tables), in place of a flow."""
    driver: SeriesSource | None = left_out("the catchment's precipitation")
    """The series that drives the generator `armax`."""
    generator: str | None = left_out("the one that verifies best")
    """`thomas_fiering`, `box_cox`, `wilson_hilferty`, `annual_markov`, `two_tier`,
    `modified_two_tier`, `fragments`, `ar`, `arma` or `armax`."""
    compare: Annotated[list[str], *OneOrMore] | None = left_out("all")
    """The generators to test against the record."""
    annual: Literal["auto", "normal", "lognormal"] = "auto"
    """The distribution of the years in the annual model."""
    traces: Whole = 100
    """How many sequences to generate."""
    years: Whole | None = left_out("the record's, or 50")
    """The length of each sequence."""


SECTION = SyntheticSection
