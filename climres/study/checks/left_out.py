"""Whether the months that are run leave out something that bears on the verdict."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import calendar_months, describe_months, describe_span, monthly_means
from climres.core.errors import InputError, collect_warnings, warn
from climres.core.messages import Count
from climres.io.readers.series import read
from climres.io.source import SeriesSource
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.reservoir.events import fails
from climres.model.reservoir.plan import lay_out, schedule_of
from climres.model.reservoir.routing import route
from climres.study.inputs import Inputs

_DROUGHT_YEARS = (1, 2, 5)
_NOTABLY_DRIER = 0.95


class OmittedDrought(NamedTuple):
    """The driest spell of a recorded flow, where the years that are run have none as dry."""

    share: float
    """Its flow, over that of the driest spell of the same length that is run."""
    years: int
    span: str
    series: str


class LeftOut(NamedTuple):
    drought: OmittedDrought | None = None
    hidden_failures: int = 0
    """The recorded months that would also fail, if the lake were not refilled in each gap."""


def what_is_left_out(inputs: Inputs) -> LeftOut:
    """Look for an omitted drought and for failures that gaps hide, and warn of both."""
    if inputs.sites is None or not (inputs.scheme or inputs.recorded_scheme):
        return LeftOut()
    return LeftOut(_omitted_drought(inputs, inputs.sites.steps.months), _check_gaps(inputs))


def _omitted_drought(inputs: Inputs, months: np.ndarray) -> OmittedDrought | None:
    if inputs.sites and (inputs.sites.generated or inputs.sites.supplied):
        return None
    first, last = pd.Timestamp(months[0]), pd.Timestamp(months[-1]) + pd.offsets.MonthEnd(0)
    spans = [series.reading.series.index for series in inputs.files.series]
    if not inputs.study.period and all(first <= span[0] and span[-1] <= last for span in spans):
        return None
    droughts = []
    for name, flow in _whole_records(inputs).items():
        for years in _DROUGHT_YEARS:
            anywhere, within = (x.rolling(12 * years).sum() for x in (flow, flow.loc[first:last]))
            if within.min() > 0 and anywhere.min() < _NOTABLY_DRIER * within.min():
                spell = flow.loc[: anywhere.idxmin()].index[-12 * years :]
                share = max(anywhere.min(), 0) / within.min()
                droughts.append(OmittedDrought(share, years, describe_span(spell), name))
    if worst := min(droughts, default=None):
        remedy = "Extend the other series to those years"
        if inputs.study.period:
            remedy = "Widen period, unless those years no longer describe the river"
        elif inputs.catchment and not inputs.study.system:
            remedy = 'Extend the weather, or set apply_to = "record" under [climate]'
        warn(
            "drought_left_out",
            "{series}: the worst drought on record is left out. {drought} brought {share:.0%} of "
            "the flow of the driest {months} in {span}, which the results rest on. {remedy}.",
            key=f"system.{worst.series}" if inputs.study.system else worst.series,
            series=worst.series,
            drought=worst.span,
            share=worst.share,
            months=Count(12 * worst.years, "month"),
            span=describe_span(months),
            remedy=remedy,
        )
    return worst


def _whole_records(inputs: Inputs) -> dict[str, "pd.Series[float]"]:
    """Each recorded inflow with all its months, whatever the study's period."""
    study = inputs.study
    sources: dict[str, SeriesSource | None] = {}
    if study.reservoir:
        sources["reservoir.inflow"] = study.reservoir.inflow
        sources["catchment.flow"] = study.catchment.flow if study.catchment else None
    for node in study.system.node if study.system else ():
        of_its_catchment = node.catchment.flow if node.catchment else None
        sources[f"node '{node.name}'"] = node.inflow or of_its_catchment
    records = {}
    for name, source in sources.items():
        # Outside the period, a file may hold what cannot be read.
        with collect_warnings(), suppress(InputError):
            if source:  # only shares of the flow matter, so any area will do
                unfilled = source.model_copy(update={"fill_gaps": False})
                records[name] = read(unfilled, "flow", area_km2=1.0).series
    return records


def _check_gaps(inputs: Inputs) -> int:
    record, scheme = inputs.observed_hm3, inputs.recorded_scheme
    if record is None or scheme is None:
        return 0
    record = record.loc[record.first_valid_index() : record.last_valid_index()]
    if not (gaps := record.isna().to_numpy()).any():
        return 0
    hidden = _hidden_failures(scheme, record)
    warn(
        "gap_in_inflow",
        "The recorded inflow lacks {gaps}. Every stretch of it is run, but the lake starts afresh "
        "after each gap, which flatters the reliability."
        + (" With mean flows in the gaps, {hidden} would fall short." if hidden else "")
        + " Supply the missing months if you can; fill_gaps bridges short gaps.",
        key="catchment.flow" if inputs.catchment else "reservoir.inflow",
        gaps=describe_months(record.index, gaps),
        hidden=Count(hidden, "more month"),
    )
    return hidden


def _hidden_failures(scheme: OneReservoir, record: "pd.Series[float]") -> int:
    time, recorded = record.index.to_numpy(), record.to_numpy()
    means = monthly_means(recorded, time)[calendar_months(time)]
    inflows = np.stack([recorded, np.where(np.isnan(recorded), means, recorded)])
    schedule = schedule_of(scheme.demands, time, scheme.stages)
    _, shortfall = route(lay_out(scheme.reservoir, time), schedule, inflows)
    failing = np.any(fails(shortfall, schedule.wanted), axis=1) & np.isfinite(recorded)
    as_run, bridged = failing.sum(axis=1)
    return max(int(bridged - as_run), 0)
