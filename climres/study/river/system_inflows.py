"""The inflows of a river system: from files, from a generator, or from catchments."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import as_monthly, describe_span, require_unbroken
from climres.core.compiled import Floats
from climres.core.errors import InputError, listing, located, warn
from climres.core.messages import Key
from climres.io.readers.daily import is_daily
from climres.model.ensembles.one_reservoir import LONE
from climres.model.network.steps import Steps
from climres.study.checks.sizes import require_catchments_size, require_system_size
from climres.study.keys import StudyKeys
from climres.study.keys.system import GenerateSection, NodeSection, SystemSection
from climres.study.river.catchment import CatchmentRecord, read_catchment
from climres.study.river.projected import Projected
from climres.study.river.sites import Sites, recorded_inflow_hm3
from climres.study.river.system_generation import from_record, from_statistics, nominal_steps
from climres.study.sources.files import Files


def supplied_sites(section: SystemSection, projected: Projected) -> Sites:
    """The sites of a system that runs on the climate models' own inflows."""
    if section.step == "day" or section.generate:
        raise InputError(
            "conflicting_keys",
            'direct inflows run as they are, month by month. Remove generate and step = "day".',
        )
    for node in section.node:
        inflow_keys = [key for key in ("inflow", "statistics", "catchment") if getattr(node, key)]
        if not inflow_keys:
            continue
        if node.name not in projected.sites:
            raise InputError(
                "mismatched_sites",
                f"the sites do not match: no direct inflows are given for '{node.name}', and its "
                "own have other dates. Add a [[climate.inflows]] for that node.",
            )
        with located(Key(f"node '{node.name}'")):
            warn(
                "unused_key",
                "its own inflow is not used, because direct ones replace it. Remove it.",
                key=inflow_keys[0],
            )
    require_system_size(section, projected.steps.time.size, 1 + len(projected.members), "")
    names = [node.name for node in section.node]
    return Sites(projected.steps, names, supplied=projected.sites)


def read_sites(
    study: StudyKeys,
    section: SystemSection,
    files: Files,
    shared: CatchmentRecord | None,
    runs: int,
) -> Sites:
    """Read or generate each node's inflow.

    `shared` is the study's own catchment, and `runs` counts the present and the futures.
    """
    nodes, names = section.node, [node.name for node in section.node]
    sources = {node.name: node.inflow for node in nodes if node.inflow}
    stated = {node.name: node.statistics for node in nodes if node.statistics}
    if stated and (sources or any(node.catchment and not node.statistics for node in nodes)):
        raise InputError(
            "conflicting_keys",
            f"node '{next(iter(stated))}' is generated from statistics, so every inflow must be: "
            "generated and recorded flows have no dates in common.",
        )
    if section.step:
        daily = section.step == "day"
    else:
        daily = bool(stated) or any(map(is_daily, sources.values()))
    generate = section.generate or GenerateSection()
    nominal = nominal_steps(generate, daily, study.water_year_start)
    if stated or section.generate:
        _require_size(runs, section, nominal.time.size, daily, "Lower generate.years")
    inflows = _NodeInflows(daily, catchments={LONE: shared} if shared else {})
    for node in nodes:
        inflows.read_record(node, files)
        if node.catchment:
            with located(Key(f"node '{node.name}'")):
                catchment = read_catchment(study, node.catchment, files)
            require_catchments_size(section, runs, catchment.forcing.sizes["time"])
            inflows.add_catchment(node, catchment, study.climate.apply_to)
        if node.inflow or (node.catchment and not node.statistics):
            inflows.add_span(node.name)
            # Checked file by file, so that a refusal does not wait for a thousand of them.
            if section.generate is None:
                count = inflows.shared_span.steps(daily)
                _require_size(runs, section, count, daily, "Set a shorter period")

    if stated or not inflows.spans:
        generated = from_statistics(stated, generate, nominal, study) if stated else {}
        return Sites(nominal, names, generated, inflows.catchments, generated=True)
    steps = inflows.shared_steps()
    records = inflows.records_hm3(steps)
    if section.generate is None:
        return Sites(steps, names, records, inflows.catchments)
    if len(records) < len(inflows.spans):
        raise InputError(
            "missing_key", "generate needs a recorded inflow at every node that has a catchment."
        )
    generated = from_record(records, steps, nominal, generate, study)
    return Sites(nominal, names, generated, inflows.catchments, generated=True)


def check_steps(section: SystemSection, steps: Steps) -> None:
    """Warn of what a system loses by monthly steps."""
    if steps.daily:
        return
    if travelling := [node.name for node in section.node if node.travel_days]:
        warn(
            "unused_key",
            "travel_days is not used: travel times are left out at monthly steps. Remove it, or "
            "use daily steps.",
            key=f"node '{travelling[0]}'.travel_days",
        )
    if any(node.river_capacity_m3s for node in section.node):
        warn(
            "monthly_steps_hide_floods",
            "monthly means hide floods, so the flood risk is understated. Use daily steps for it.",
            key="step",
        )


class _Span(NamedTuple):
    first: pd.Timestamp
    last: pd.Timestamp

    def steps(self, daily: bool) -> int:
        if daily:
            return (self.last - self.first).days + 1
        return 12 * (self.last.year - self.first.year) + self.last.month - self.first.month + 1


@dataclass
class _NodeInflows:
    """What has been read so far, by node."""

    daily: bool
    """Whether the system runs day by day."""
    catchments: dict[str, CatchmentRecord]
    series: dict[str, "pd.Series[float]"] = field(default_factory=dict)
    by_day: set[str] = field(default_factory=set)
    """The nodes whose series are daily. The others' are monthly."""
    spans: dict[str, _Span] = field(default_factory=dict)

    def read_record(self, node: NodeSection, files: Files) -> None:
        place = Key(f"node '{node.name}'")
        if node.inflow and self.daily and is_daily(node.inflow):
            self.by_day.add(node.name)
            self.series[node.name] = files.read_days(place, node.inflow).series
        elif node.inflow:
            self.series[node.name] = files.read(place, node.inflow, "flow").series
            require_unbroken(as_monthly(self.series[node.name]), str(place))

    def add_catchment(self, node: NodeSection, catchment: CatchmentRecord, apply_to: str) -> None:
        self.catchments[node.name] = catchment
        if apply_to == "record" and not (node.inflow or node.statistics):
            with located(Key(f"node '{node.name}'")):
                self.series[node.name] = recorded_inflow_hm3(catchment)
                require_unbroken(as_monthly(self.series[node.name]), "its recorded flow")

    def add_span(self, name: str) -> None:
        if name in self.series:
            time = self.series[name].index
        else:
            time = self.catchments[name].forcing.indexes["time"]
        first, last = time[0], time[-1]
        if self.daily and name not in self.by_day:
            last += pd.offsets.MonthEnd(0)
            warn(
                "monthly_inflow_spread",
                "{key} has monthly inflows, spread evenly over the days. Its floods do not show. "
                "For the flood risk, give daily inflows.",
                key=f"node '{name}'",
            )
        self.spans[name] = _Span(first, last)

    @property
    def shared_span(self) -> _Span:
        spans = self.spans.values()
        return _Span(max(span.first for span in spans), min(span.last for span in spans))

    def shared_steps(self) -> Steps:
        first, last = self.shared_span
        if last - first < pd.Timedelta(days=27):
            covered = listing(
                f"'{name}' covers {describe_span(pd.to_datetime(list(span)))}"
                for name, span in self.spans.items()
            )
            raise InputError("no_overlap", f"the inflows do not overlap: {covered}.")
        if len(set(self.spans.values())) > 1:
            span = describe_span(pd.to_datetime([first, last]))
            warn(
                "partial_overlap",
                f"the inflows share only {span}. "
                "To use the other months, extend the shorter series.",
            )
        time = pd.date_range(first, last, freq="D" if self.daily else "MS")
        return Steps(time.to_numpy(), self.daily)

    def records_hm3(self, steps: Steps) -> dict[str, Floats]:
        records: dict[str, Floats] = {}
        for name, series in self.series.items():
            if name in self.by_day:
                records[name] = series.reindex(steps.time).to_numpy()
            else:
                records[name] = steps.spread(np.asarray(series.reindex(steps.months), float))
        return records


def _require_size(
    runs: int, section: SystemSection, steps: int, daily: bool, fewer_years: str
) -> None:
    remedy = f"{fewer_years}."
    if daily:
        remedy += ' With step = "month", there are 30 times fewer steps.'
    require_system_size(section, steps, runs, remedy)
