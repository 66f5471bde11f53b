"""What a generator is fitted to, and what it is asked for."""

from dataclasses import dataclass, field

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import InputError, warn
from climres.core.messages import Count
from climres.model.synthetic.statistics import Statistics, statistics

USUAL_YEARS = 50
"""The length of a trace, where no record suggests one."""
WARMUP_YEARS = 10
"""The years that are generated before each trace, and thrown away."""


class NotApplicableError(InputError):
    """A generator that cannot be fitted to this source."""


@dataclass(frozen=True)
class SourceRecord:
    """A record by water year, or its published statistics alone."""

    statistics: Statistics
    flows: Floats | None = None
    driver: Floats | None = None
    """An outside series in the shape of `flows`, such as precipitation."""
    annual: str = "auto"
    """The distribution of the annual Markov model."""
    fitted: dict[str, object] = field(default_factory=dict, compare=False)
    """Fits that are slow to repeat."""

    @classmethod
    def from_record(
        cls, flows: Floats, driver: Floats | None = None, annual: str = "auto"
    ) -> "SourceRecord":
        if negative := int((flows < 0).sum()):
            warn(
                "negative_flow_as_zero",
                "generators give no negative flow, so {months} counts as 0. If that adds much "
                "water, give the inflow before the lake's losses.",
                months=Count(negative, "month"),
            )
        flows = np.maximum(flows, 0)
        recorded = statistics(flows)
        if not recorded.sd.any():
            raise InputError(
                "constant_series",
                "the flow is the same in every year, so there is nothing to generate.",
            )
        return cls(recorded, flows, driver, annual)

    @property
    def trace_years(self) -> int:
        """The length of a trace, unless another is asked for: the record's complete years."""
        if self.flows is None:
            return USUAL_YEARS
        return int(np.isfinite(self.flows.sum(axis=1)).sum())

    @property
    def record(self) -> Floats:
        if self.flows is None:
            raise NotApplicableError(
                "generator_not_applicable", "it needs a record, not statistics alone."
            )
        return self.flows


@dataclass
class Request:
    traces: int
    years: int
    rng: np.random.Generator
    notes: list[str] = field(default_factory=list)
    """What the generator had to do, such as clipping."""

    def noise(self, steps_a_year: int = 12) -> Floats:
        """Standard normal numbers by `[trace, step]`, the warm-up included."""
        return self.rng.standard_normal((self.traces, (WARMUP_YEARS + self.years) * steps_a_year))

    def kept(self, series: Floats) -> Floats:
        """`series[trace, step]` as `[trace, year, step of the year]`, without the warm-up."""
        return series.reshape(self.traces, WARMUP_YEARS + self.years, -1)[:, WARMUP_YEARS:]

    def note_share(self, share: float, what: str) -> None:
        if share:
            self.notes.append(f"{100 * share:.2g}% of {what}")
