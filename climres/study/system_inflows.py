"""The inflows of a river system: from files, from a generator, or from catchments."""

import numpy as np
import pandas as pd

from climres.calendar import as_monthly, describe_span, require_unbroken
from climres.compiled import Floats
from climres.engine.one_reservoir import LONE
from climres.errors import InputError, listing, located, warn
from climres.io.readers.daily import is_daily
from climres.study.catchment import CatchmentRecord, read_catchment
from climres.study.files import Files
from climres.study.projected import Projected
from climres.study.schema import Study
from climres.study.schema.system import GenerateSection, SystemSection
from climres.study.sites import Sites, recorded_inflow_hm3
from climres.study.sizes import require_catchments_size, require_system_size
from climres.study.system_generation import from_record, from_statistics, nominal_steps
from climres.system.steps import Steps


def supplied_sites(section: SystemSection, projected: Projected) -> Sites:
    """The sites of a system that runs on the climate models' own inflows."""
    if section.step == "day" or section.generate:
        raise InputError(
            'direct inflows run as they are, month by month. Remove generate and step = "day".'
        )
    for node in section.node:
        if not (node.inflow or node.statistics or node.catchment):
            continue
        if node.name not in projected.sites:
            raise InputError(
                f"the sites do not match: no direct inflows are given for '{node.name}', and its "
                "own have other dates. Add a [[climate.inflows]] for that node."
            )
        warn(f"node '{node.name}': its own inflow is not used, because direct ones replace it.")
    require_system_size(section, projected.steps.time.size, 1 + len(projected.members), "")
    names = [node.name for node in section.node]
    return Sites(projected.steps, names, supplied=projected.sites)


def read_sites(
    study: Study, section: SystemSection, files: Files, shared: CatchmentRecord | None, runs: int
) -> Sites:
    """`shared` is the study's own catchment, and `runs` counts the present and the futures."""
    nodes, names = section.node, [node.name for node in section.node]
    sources = {node.name: node.inflow for node in nodes if node.inflow}
    stated = {node.name: node.statistics for node in nodes if node.statistics}
    if stated and (sources or any(node.catchment and not node.statistics for node in nodes)):
        raise InputError(
            f"node '{next(iter(stated))}' is generated from statistics, so every inflow must be: "
            "generated and recorded flows have no dates in common."
        )
    if section.step:
        daily = section.step == "day"
    else:
        daily = bool(stated) or any(map(is_daily, sources.values()))
    nominal = nominal_steps(section.generate or GenerateSection(), daily, study.water_year_start)
    if stated or section.generate:
        _require_size(runs, section, nominal.time.size, daily, "Lower generate.years")
    by_day: set[str] = set()
    series, spans = {}, {}
    catchments = {LONE: shared} if shared else {}
    shared_first, shared_last = None, None
    for node in nodes:
        key = f"node '{node.name}'"
        if node.inflow and daily and is_daily(node.inflow):
            by_day.add(node.name)
            series[node.name] = files.read_days(key, node.inflow).series
        elif node.inflow:
            series[node.name] = files.read(key, node.inflow, "flow").series
            require_unbroken(as_monthly(series[node.name]), key)
        if node.catchment:
            with located(key):
                catchment = read_catchment(study, node.catchment, files)
            require_catchments_size(section, runs, catchment.forcing.sizes["time"])
            catchments[node.name] = catchment
            if study.climate.apply_to == "record" and not (node.inflow or node.statistics):
                with located(key):
                    series[node.name] = recorded_inflow_hm3(catchment)
                    require_unbroken(as_monthly(series[node.name]), "its recorded flow")
        if node.inflow or (node.catchment and not node.statistics):
            index = (
                series[node.name].index
                if node.name in series
                else catchment.forcing.indexes["time"]
            )
            first, last = index[0], index[-1]
            if daily and node.name not in by_day:
                last += pd.offsets.MonthEnd(0)
                warn(
                    f"{key} has monthly inflows, spread evenly over the days. Its floods do not "
                    "show."
                )
            spans[node.name] = first, last
            # Checked file by file, so that a refusal does not wait for a thousand of them.
            shared_first = max(first, shared_first or first)
            shared_last = min(last, shared_last or last)
            if section.generate is None:
                count = _count_steps(shared_first, shared_last, daily)
                _require_size(runs, section, count, daily, "Set a shorter period")

    if stated or not spans:
        generated: dict[str, Floats] = {}
        if stated:
            flows = from_statistics(list(stated.values()), section, nominal, study).T
            generated = dict(zip(stated, flows, strict=True))
        return Sites(nominal, names, generated, catchments, generated=True)
    steps = _shared_steps(spans, daily)
    records = {
        name: values.reindex(steps.time).to_numpy() if name in by_day else _spread(values, steps)
        for name, values in series.items()
    }
    if section.generate is None:
        return Sites(steps, names, records, catchments)
    if len(series) < len(spans):
        raise InputError("generate needs a recorded inflow at every node that has a catchment.")
    flows = from_record(
        pd.DataFrame(records, steps.time), steps, nominal, section.generate, study
    ).T
    generated = dict(zip(records, flows, strict=True))
    return Sites(nominal, names, generated, catchments, generated=True)


def _require_size(
    runs: int, section: SystemSection, steps: int, daily: bool, fewer_years: str
) -> None:
    remedy = f"{fewer_years}."
    if daily:
        remedy += ' With step = "month", there are 30 times fewer steps.'
    require_system_size(section, steps, runs, remedy)


def _count_steps(first: pd.Timestamp, last: pd.Timestamp, daily: bool) -> int:
    if daily:
        return (last - first).days + 1
    return 12 * (last.year - first.year) + last.month - first.month + 1


def _shared_steps(spans: dict[str, tuple[pd.Timestamp, pd.Timestamp]], daily: bool) -> Steps:
    first, last = max(span[0] for span in spans.values()), min(span[1] for span in spans.values())
    if last - first < pd.Timedelta(days=27):
        each = listing(
            f"'{name}' covers {describe_span(pd.to_datetime(span))}" for name, span in spans.items()
        )
        raise InputError(f"the inflows do not overlap: {each}.")
    if len(set(spans.values())) > 1:
        warn(f"the inflows share only {describe_span(pd.to_datetime([first, last]))}.")
    return Steps(pd.date_range(first, last, freq="D" if daily else "MS").to_numpy(), daily)


def _spread(monthly: "pd.Series[float]", steps: Steps) -> Floats:
    return steps.spread(np.asarray(monthly.reindex(steps.months), float))
