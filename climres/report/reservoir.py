"""The report's section on how well the reservoir serves its purposes."""

from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr

from climres.compiled import Floats
from climres.errors import counted, listing
from climres.glossary import INDICES
from climres.report import reservoir_figures as figures
from climres.report.blocks import Chart, Grid, Section
from climres.report.spread import Columns, Scenarios
from climres.report.words import fixed, number, percent, share, span
from climres.reservoir.description import FLOOD
from climres.study.outcome import Outcome
from climres.study.runs import BASELINE, OBSERVED, RECORDED, STANDARD, runs_of


def section(outcome: Outcome) -> Section | None:
    if outcome.operations is None or outcome.indices is None:
        return None
    scenarios = Scenarios(runs_of(outcome.indices))
    scores = outcome.indices.sel(policy=STANDARD).dropna("purpose", how="all", subset=["months"])
    purposes = [str(purpose) for purpose in scores["purpose"].values]
    supplies = [purpose for purpose in purposes if purpose != FLOOD]
    first = scores["volume_reliability"].sel(purpose=purposes[0]).values
    hardest = sorted(scenarios.futures, key=lambda name: scenarios.value(first, name))[:1]
    shown = [name for name in scenarios.names if name in (OBSERVED, BASELINE, *hardest)]
    part = Section("Reservoir performance", methods=_methods(outcome, outcome.indices))
    part.findings = [
        (
            purpose[:1].upper() + purpose[1:],
            _finding(scenarios, scores.sel(purpose=purpose), purpose),
        )
        for purpose in purposes
    ]
    part.findings += _recorded(scenarios, outcome.indices)
    part.blocks = [
        Chart(
            "indices",
            f"The main indices under the standard policy.{scenarios.range_note()}",
            partial(figures.indices, scenarios=scenarios, scores=scores),
            0.7 + len(purposes) * max(0.19 * len(scenarios.names) + 0.1, 0.8),
        ),
        _system(outcome, scenarios),
        Chart(
            "storage",
            "Storage at the end of each month under the standard policy"
            + (f", with the future that is hardest on {purposes[0]}." if hardest else "."),
            partial(
                figures.storage, scenarios=scenarios, operations=outcome.operations, shown=shown
            ),
            0.9 + 1.45 * len(shown),
        ),
        *(_purpose_table(scenarios, scores.sel(purpose=purpose), purpose) for purpose in purposes),
        _overall_table(scenarios, scores),
    ]
    if supplies:
        curves = {p: 100 * scores["reliability_curve"].sel(purpose=p).values for p in supplies}
        labels = ("Share of the demand (%)", "Months that get at least it (%)")
        x = 100 * scores["delivered_share"].values
        part.blocks.append(
            Chart(
                "reliability_curves",
                "Reliability curves, over the months with demand. The area under a curve is the "
                "mean share that is delivered.",
                partial(
                    figures.by_scenario, scenarios=scenarios, x=x, curves=curves, labels=labels
                ),
                0.6 + 2.3 * -(-len(supplies) // 3),
            )
        )
    if outcome.indices.sizes["policy"] > 1:
        part.blocks.append(_policy_table(scenarios, outcome.indices))
        for purpose in supplies[: outcome.study.adaptation is None]:
            own = outcome.indices.sel(purpose=purpose)
            part.findings += _policy_finding(scenarios, own, purpose, (hardest or shown)[-1])
    return part


def _yearly(scores: xr.Dataset, name: str) -> Floats:
    return np.asarray(12 * scores[name].values / scores["months"].values)


def _finding(scenarios: Scenarios, scores: xr.Dataset, purpose: str) -> str:
    reference = scenarios.reference
    opening = "In the baseline" if reference == BASELINE else "With the recorded inflow"
    failing = 1 - scores["demand_month_reliability"].values
    volume = scores["volume_reliability"].values

    def in_futures(values: Floats) -> str:
        central = [scenarios.value(values, name) for name in scenarios.futures]
        return span(min(central), max(central), percent)

    futures = f"Under {scenarios.futures[0]}" if len(scenarios.futures) == 1 else "In the futures"
    if np.isnan(now := scenarios.value(failing, reference)):
        return "There is no demand in any month."
    if purpose == FLOOD:
        text = f"{opening}, the lake stands in its flood reserve in {percent(now)} of the months."
        if scenarios.futures:
            text += f" {futures} it does in {in_futures(failing)}."
        return f"{text} Monthly volumes say nothing of flood peaks."
    if now == 0:
        text = f"{opening}, the demand is met in full in every month."
    else:
        text = (
            f"{opening}, {percent(scenarios.value(volume, reference))} of the demand is delivered, "
            f"and {percent(now)} of the months with demand fall short."
        )
    if scenarios.futures and not any(failing[scenarios.of(n)].any() for n in scenarios.futures):
        return f"{text} {futures}, no month falls short."
    if scenarios.futures:
        worst = min(scenarios.futures, key=lambda name: scenarios.value(volume, name))
        text += f" {futures}, {in_futures(volume)} is delivered,"
        text += f" and {in_futures(failing)} of the months with demand fall short."
        text += f" {worst} is the hardest." * (len(scenarios.futures) > 1)
        if (members := scenarios.members(volume, worst)).size > 1:
            worse = int((members < scenarios.value(volume, reference) - 1e-9).sum())
            text += (
                f" There, {worse} of {members.size} climate models deliver less than the baseline; "
                f"the lowest delivers {percent(members.min())}."
            )
    return text


def _recorded(scenarios: Scenarios, indices: xr.Dataset) -> list[tuple[str, str]]:
    """The operator's own record, beside the simulated rule."""
    if RECORDED not in indices["policy"]:
        return []
    met, parts = indices["demand_month_reliability"].isel(run=scenarios.of(OBSERVED).argmax()), []
    for purpose in met["purpose"].values:
        kept, simulated = (met.sel(policy=p, purpose=purpose).item() for p in (RECORDED, STANDARD))
        if np.isfinite(kept):
            what = "kept the flood reserve empty" if purpose == FLOOD else f"met {purpose}"
            parts.append(
                f"{what} in {percent(kept)} of the months (simulated: {percent(simulated)})"
            )
    text = f"The findings above are simulated. The recorded operation {listing(parts)}."
    return [("As operated", text)] * bool(parts)


def _policy_finding(
    scenarios: Scenarios, scores: xr.Dataset, purpose: str, scenario: str
) -> list[tuple[str, str]]:
    """The policy that meets the most months, and what it delivers: a cut brings no more water."""
    policies = [str(policy) for policy in scores["policy"].values if policy != RECORDED]
    met, delivered = {}, {}
    for policy in policies:
        own = scores.sel(policy=policy)
        met[policy] = scenarios.value(own["demand_month_reliability"].values, scenario)
        delivered[policy] = scenarios.value(_yearly(own, "delivered_hm3"), scenario)
    if len(policies) < 2 or not met[STANDARD] < 1:
        return []
    opening = "With the recorded inflow" if scenario == OBSERVED else f"Under {scenario}"
    best = max(policies, key=lambda policy: np.nan_to_num(met[policy]))
    if best == STANDARD:
        text = f"{opening}, none of the policies meets the demand of {purpose} more often."
    else:
        text = (
            f"{opening}, the policy {best} raises the share of months in which {purpose} "
            f"is met from {percent(met[STANDARD])} to {percent(met[best])}. It delivers "
            f"{number(delivered[best])} hm³ a year, against {number(delivered[STANDARD])}"
        )
        less = delivered[best] <= delivered[STANDARD]
        text += ": the supply is steadier, not larger." if less else "."
    return [("What would help", text)]


def _grid(caption: str, scenarios: Scenarios, columns: Columns, ranged: str = "") -> Grid:
    def cell(title: str, name: str) -> str:
        values, write = columns[title]
        if title == ranged:
            return scenarios.written(values, name, write)
        return write(scenarios.value(values, name))

    rows = [[name, *(cell(title, name) for title in columns)] for name in scenarios.names]
    return Grid(caption, ["Scenario", *columns], rows)


def _purpose_table(scenarios: Scenarios, scores: xr.Dataset, purpose: str) -> Grid:
    shares = ["time_reliability", "volume_reliability", "annual_reliability", "resilience"]
    columns: Columns = {"Failing months": (scores["failure_months"].values, "{:g}".format)}
    for name in (*shares, "vulnerability", "figure_of_merit"):
        columns[INDICES[name].title] = (scores[name].values, share)
    if purpose != FLOOD:
        columns["Delivered (hm³/yr)"] = (_yearly(scores, "delivered_hm3"), number)
        columns["Firm yield (hm³/yr)"] = (scores["firm_yield_hm3"].values, number)
    months = int(scenarios.value(scores["months"].values, scenarios.reference))
    caption = f"{purpose}: indices under the standard policy, over {counted(months, 'month')}."
    if scenarios.has_range:  # make room for the range
        del columns[INDICES["figure_of_merit"].title]
    return _grid(caption, scenarios, columns, ranged=INDICES["volume_reliability"].title)


def _overall_table(scenarios: Scenarios, scores: xr.Dataset) -> Grid:
    whole = scores.isel(purpose=0)
    columns: Columns = {"Overall figure of merit": (whole["overall_figure_of_merit"].values, share)}
    if "energy_gwh_per_year" in whole:
        columns["Energy (GWh a year)"] = (whole["energy_gwh_per_year"].values, number)
    for name in ("benefit_per_year", "loss_per_year", "net_benefit_per_year", "present_value"):
        if name in scores:
            title = INDICES[name].title + " a year" * name.endswith("year")
            columns[title] = (scores[name].sum("purpose").values, partial(fixed, decimals=0))
    return _grid("All purposes together, under the standard policy.", scenarios, columns)


def _policy_table(scenarios: Scenarios, indices: xr.Dataset) -> Grid:
    head = ["Scenario", "Policy"]
    columns: list[tuple[Floats, Callable[[float], str]]] = []
    for purpose in indices["purpose"].values:
        own = indices.sel(purpose=purpose)
        head.append(f"{purpose}: months met")
        columns.append((own["demand_month_reliability"].values, percent))
        if purpose != FLOOD:
            head.append(f"{purpose}: hm³/yr")
            columns.append((_yearly(own, "delivered_hm3"), number))
    scored = np.isfinite(indices["months"].values).any(axis=-1)
    rows = [
        [
            name * (place == 0),
            str(policy),
            *(write(scenarios.value(v[:, place], name)) for v, write in columns),
        ]
        for name in scenarios.names
        for place, policy in enumerate(indices["policy"].values)
        if scored[scenarios.of(name), place].any()
    ]
    return Grid(
        "The policies compared: the share of months with demand that are met, and the volume "
        "delivered. Each policy is scored against its own demand.",
        head,
        rows,
        labels=2,
    )


def _system(outcome: Outcome, scenarios: Scenarios) -> str:
    """Which reservoir met which inflow."""
    future = outcome.study.future
    if scenarios.reference == OBSERVED:
        return "The reservoir and its demands follow their recorded dates."
    text = "The baseline and the futures meet the reservoir and demands "
    if future.system == "current":
        text += "that stand at the end of the record (system: current)."
    else:
        text += "with their recorded dates, as the observed inflow does (system: as recorded)."
    changed = [
        words
        for words, applies in (
            ("the stated capacity", future.capacity_hm3),
            ("the stated demands", future.annual_hm3),
            ("demands that grow with warming", future.demand_change_pct_per_c),
            (
                "lake evaporation that grows with PET",
                future.warm_lake and np.any(outcome.inputs.schemes[BASELINE, ""][0].evaporation_mm),
            ),
        )
        if applies and scenarios.futures
    ]
    text += f" The futures alone also have {listing(changed)}." if changed else ""
    if OBSERVED in scenarios.names:
        text += " Compare each future with the baseline; the observed run checks the model."
    return text


def _methods(outcome: Outcome, indices: xr.Dataset) -> list[str]:
    reservoir, demands = outcome.inputs.schemes[OBSERVED, ""]
    order = listing(d.name + " (met by any release)" * d.pass_through for d in demands)
    text = (
        "Reservoir: each month the demand is released as far as the water above minimum storage "
        "allows, and water above the capacity spills. "
    )
    if np.any(reservoir.evaporation_mm):
        text += "Evaporation acts on the lake's area at the mean of start and end storage. "
    else:
        text += "Lake evaporation is not counted. "
    text += f"Demands, by priority: {order}. " if demands else ""
    if reservoir.flood_volume_hm3:
        rule = "is restored by releases" if reservoir.draw_down else "only scores the storage"
        text += (
            f"The flood reserve {rule}. A month with more than "
            f"{number(indices.attrs['flood_threshold_hm3'])} hm³ of inflow counts as a flood."
        )
    return [
        text,
        "Indices follow Hashimoto et al. (1982), Loucks (1997), McMahon et al. (2006) and Dalkılıç "
        "(2010). A month fails when it has any shortfall; an event is an unbroken run of failures.",
    ]
