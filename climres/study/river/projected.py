"""`[[climate.inflows]]`: projected inflows, as factors on the record or in its place."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import describe_months, describe_span
from climres.core.compiled import Floats
from climres.core.display_units import VOLUME
from climres.core.errors import InputError, listing, located, require_known, warn
from climres.core.messages import Key
from climres.io.readers.projected_inflows import read_projected_inflows
from climres.model.climate.change import Change
from climres.model.climate.deltas import Window, derive_flow_change
from climres.model.ensembles.futures import Future
from climres.model.ensembles.one_reservoir import LONE
from climres.model.ensembles.runs import BASELINE
from climres.model.network.steps import Steps
from climres.study.keys import StudyKeys
from climres.study.sources.files import Files

_NOTABLE_BIAS = 0.2


class _Labels(NamedTuple):
    scenario: str
    future: Window
    model: str


class _Member(NamedTuple):
    """One model's inflow at one node. Without a node, it speaks for every site."""

    place: str
    node: str | None
    baseline: Window
    inflow_hm3: "pd.Series[float]"


@dataclass(frozen=True)
class Projected:
    members: dict[_Labels, list[_Member]]
    is_direct: bool

    @property
    def sites(self) -> list[str]:
        members = (member for by_node in self.members.values() for member in by_node)
        return list(dict.fromkeys(member.node or LONE for member in members))

    @property
    def steps(self) -> Steps:
        """Direct runs take the months of the baseline's window, also for the futures."""
        (first, *_), *_ = self.members.values()
        return Steps.over(first.baseline.months, daily=False)

    def as_factors(self, record_means: Mapping[str, Floats]) -> list[Future]:
        """`record_means` has, by site, the recorded mean of each calendar month."""
        futures = []
        for (scenario, window, model), members in self.members.items():
            by_site = {}
            for place, node, baseline, inflow_hm3 in members:
                with located(Key(place)), located(model) if model else nullcontext():
                    if not record_means or (node is not None and node not in record_means):
                        raise InputError(
                            "missing_key",
                            "there is no recorded inflow to scale. "
                            'Give one, or set use = "direct".',
                        )
                    for site in record_means if node is None else [node]:
                        percent = derive_flow_change(
                            inflow_hm3, baseline, window, record_means[site]
                        )
                        by_site[site] = tuple(percent.tolist())
            lone = by_site.pop(LONE, None)
            change = Change(
                scenario, horizon=window.middle, climate_model=model, flow_change_pct=lone
            )
            futures.append(Future(change, flow_change_pct=by_site))
        return futures

    def as_flows(self) -> tuple[list[Future], list[Future]]:
        """Each model's baseline, and its futures."""
        baselines: dict[str, Future] = {}
        futures = []
        for (scenario, window, model), members in self.members.items():
            before = {m.node or LONE: _within(m, m.baseline, model) for m in members}
            after = {m.node or LONE: _within(m, window, model) for m in members}
            earlier = baselines[model].flows_hm3 if model in baselines else {}
            if not all(np.array_equal(earlier[site], before[site]) for site in earlier):
                model = f"{model} {scenario}".strip()  # its baseline runs on into this scenario
            baselines[model] = Future(Change(BASELINE, climate_model=model), flows_hm3=before)
            change = Change(scenario, horizon=window.middle, climate_model=model)
            futures.append(Future(change, flows_hm3=after))
        return list(baselines.values()), futures


def read_projected(study: StudyKeys, files: Files) -> Projected:
    members = defaultdict(list)
    area_km2 = study.catchment.area_km2 if study.catchment else None
    nodes = [node.name for node in study.system.node] if study.system else []
    for number, section in enumerate(study.climate.inflows, start=1):
        place = f"climate.inflows[{number}]"
        with located(Key(place)):
            if section.node is not None:
                if not nodes:
                    raise InputError(
                        "needs_a_system", "node names a place in a [system], and there is none."
                    )
                require_known("node", section.node, nodes)
            elif section.use == "direct" and nodes:
                raise InputError(
                    "missing_key", "direct inflows enter a system at one place. Set node to it."
                )
            baseline, windows = Window.parse(section.baseline), map(Window.parse, section.future)
            files.use(section.file)
            inflows, account = read_projected_inflows(section, section.name, area_km2)
            files.projections.append(account)
            several = len({inflow.experiment for inflow in inflows}) > 1
            for window in windows:
                for experiment, model, inflow_hm3 in inflows:
                    scenario = section.name or experiment
                    if section.name and several:
                        scenario = f"{section.name}-{experiment}"
                    if not scenario:
                        raise InputError(
                            "missing_key", "the file names no scenario. Give the section a name."
                        )
                    member = _Member(place, section.node, baseline, inflow_hm3)
                    members[_Labels(scenario, window, model)].append(member)
    uses = {section.use for section in study.climate.inflows}
    if len(uses) > 1:
        raise InputError(
            "conflicting_keys",
            'climate.inflows: some have use = "direct" and some not. Use one way.',
        )
    projected = Projected(dict(members), is_direct=uses == {"direct"})
    with located(Key("climate.inflows")):
        _require_matching_sites(projected)
        if projected.is_direct:
            _require_equal_windows(projected)
    return projected


def check_bias(baselines: Sequence[Future], record_hm3_a_year: float) -> None:
    """Warn of the models whose baseline is far off the record, as direct runs keep that bias."""
    means = {
        future.change.climate_model: 12 * future.flows_hm3[LONE].mean() for future in baselines
    }
    biased = [
        f"{model or 'the model'} ({VOLUME.of(mean):,.0f})"
        for model, mean in means.items()
        if abs(mean - record_hm3_a_year) > _NOTABLE_BIAS * record_hm3_a_year
    ]
    if biased:
        warn(
            "biased_baseline",
            "{key}: the record has {recorded:,.0f} a year, but the baseline is over {limit:.0%} "
            'off that for {models}. Direct runs keep such a bias; use = "factors" removes it.',
            key="climate.inflows",
            recorded=VOLUME(record_hm3_a_year),
            limit=_NOTABLE_BIAS,
            models=listing(biased, most=5),
        )


def _require_matching_sites(projected: Projected) -> None:
    """Every run has each node once, or else no node at all."""
    for (scenario, window, model), members in projected.members.items():
        run, nodes = f"{scenario} {window} {model}".strip(), [m.node or LONE for m in members]
        if len(set(nodes)) < len(nodes) or (LONE in nodes and len(nodes) > 1):
            raise InputError(
                "repeated_name", f"{run} is given twice for one place. Keep one, or name each node."
            )
        if LONE in nodes:  # it speaks for every site
            continue
        if lacking := [site for site in projected.sites if site not in nodes and site != LONE]:
            raise InputError(
                "mismatched_sites",
                f"the sites do not match: {run} has no inflow at {listing(map(repr, lacking))}. "
                "Give every node the same name, future windows and models.",
            )


def _require_equal_windows(projected: Projected) -> None:
    baselines = {m.baseline for members in projected.members.values() for m in members}
    if len(baselines) > 1:
        raise InputError(
            "conflicting_keys", f"direct runs share one baseline, but it is {listing(baselines)}."
        )
    windows = [*baselines, *dict.fromkeys(labels.future for labels in projected.members)]
    if len({window.last - window.first for window in windows}) > 1:
        raise InputError(
            "unequal_windows",
            f"the windows {listing(windows)} differ in length, so their failures cannot be "
            'compared. Give them equally many years, or set use = "factors".',
        )


def _within(member: _Member, window: Window, model: str) -> Floats:
    values = member.inflow_hm3.reindex(window.months).to_numpy()
    if np.isnan(values).any():
        raise InputError(
            "gap_in_record",
            f"{member.place}: {model or 'the inflow'} covers "
            f"{describe_span(member.inflow_hm3.index)}, and lacks "
            f"{describe_months(window.months, np.isnan(values))} of the window {window}. A direct "
            "run needs every month: choose another window, or set fill_gaps.",
        )
    return np.asarray(values)
