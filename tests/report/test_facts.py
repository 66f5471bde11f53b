"""The facts behind the findings, worked out again from the tables of seeded random studies.

The studies have ties, gaps, demands of nothing, indices that are undefined, and several models.
"""

import re

import numpy as np
import pandas as pd
import pytest

from climres.features.odds import facts as odds
from climres.features.odds.run import OddsResult
from climres.features.options import facts as adaptation
from climres.features.options.run import OptionsResult
from climres.features.reservoir import facts as reservoir
from climres.features.storage_yield import facts as storage_yield
from climres.features.storage_yield.run import YieldResult
from climres.features.stress_test import facts as stress_test
from climres.features.stress_test.run import StressResult
from climres.features.system import facts as system
from climres.report import inflow_facts as inflows
from climres.report.first_page import target_status
from tests.report.studies import INVENTED, assess, catchment, climate_models, demand, finding
from tests.support import write

MODELS = [
    '[[models]]\nmodel = "gr2m"\npet = "oudin"\nx1_mm = 300\nx2 = 0.9\n',
    '[[models]]\nmodel = "abcd"\npet = "oudin"\na = 0.98\nb_mm = 300\nc = 0.4\nd = 0.2\n',
]
TARGETS = [
    'purpose = "town"',
    'purpose = "town"\nindex = "vulnerability"\nat_most = 0.3\nchance = 0.8',
    'purpose = "town"\nindex = "time_reliability"\nat_least = 0.97\nchance = 0.7',
    'purpose = "flood"\nindex = "mission_reliability"\nat_least = 0.8',
]


def random_catchment(folder, rng):
    record = pd.read_csv(INVENTED / "droughts.csv").iloc[: 12 * 12]
    record.loc[rng.choice(len(record), rng.integers(3)), "flow_mm"] = np.nan
    record.to_csv(folder / "record.csv", index=False)
    write(folder / "given.toml", "".join(MODELS[: rng.integers(1, 3)]))
    changes = [(0, 0), (0, 10), (2, -10), (2, -35)]  # so few that they tie
    models = rng.choice([1, 2, 3])
    scenarios = {
        name: [changes[k] for k in rng.integers(len(changes), size=models)]
        for name in "ABC"[: rng.integers(1, 4)]
    }
    model = '[model]\nparameters = "given.toml"'
    return "\n".join([catchment("record.csv", True), model, climate_models(folder, scenarios)])


@pytest.fixture(scope="module", params=range(10))
def study(request, tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("random"), np.random.default_rng(request.param)
    return assess(
        folder,
        random_catchment(folder, rng),
        f"[reservoir]\ncapacity_hm3 = {rng.choice([120, 300])}\nflood_reserve_hm3 = 40",
        "hydropower = { head_m = 30, turbine_m3s = 10 }",
        demand(rng.choice([40, 110, 170])),
        demand(rng.choice([0, 30]), "farms"),
        f"[future]\nannual_hm3.farms = {rng.choice([0, 30])}",
        f"[indices]\nflood_threshold_hm3 = 70\n[[target]]\n{TARGETS[request.param % 4]}",
        f"[uncertainty]\ntraces = {rng.choice([3, 19])}",
        "[stress_test]\ntemp_change_c = [1]\nprecip_change_pct = [-30, -10, 0, 20]",
        '[adaptation]\noptions = ["less_demand", "more_capacity"]',
        "cost_per_dose = { less_demand = 10, more_capacity = 3 }",
        "[storage_yield]\ndraft_fractions = [0.5]\nreliabilities = [0.95]",
    )


def leading(table):
    """The rows of the only catchment model, or of the mean of several."""
    return table[table.model == "mean"] if "mean" in table.model.values else table


def assert_compared(fact, table, column):
    table = table[table.scenario != "observed"].dropna(subset=column)
    medians = leading(table).groupby("scenario")[column].median()
    assert fact.present == pytest.approx(medians.get("baseline", np.nan), nan_ok=True)
    assert fact.futures == pytest.approx(medians.drop("baseline", errors="ignore").to_dict())
    futures = table[table.scenario != "baseline"]
    assert sorted(fact.future_runs.values()) == pytest.approx(sorted(futures[column]))


def test_no_finding_is_blank(study):
    assert not [text for text in study.findings if re.search(r"–|\bnan\b|None", text)]


def test_the_service_of_each_purpose(study):
    table = study.tables["indices"].assign(failing=lambda t: 1 - t.demand_month_reliability)
    indices, scheme = study._outcome.indices, study._outcome.inputs.scheme
    for fact in reservoir.services(indices, scheme):
        rows = table[table.purpose == fact.purpose].dropna(subset="failing")
        assert_compared(fact.delivered, rows, "volume_reliability")
        assert_compared(fact.failing, rows, "failing")
        for name in fact.hardest:
            assert fact.delivered.futures[name] == pytest.approx(fact.delivered.low)
        text = finding(study, "service", fact.purpose).text
        futures = rows[~rows.scenario.isin(["observed", "baseline"])]
        if fact.purpose != "flood" and len(futures):
            assert ("no month falls short" in text) == (futures.failure_months.max() == 0)
    assert_compared(
        reservoir.energy(indices, scheme).total,
        table[table.purpose == "town"],
        "energy_gwh_per_year",
    )


def test_the_inflow(study):
    yearly = 12 * study.inflows.mean("time").drop_sel(scenario="observed").to_series().dropna()
    table = yearly.reset_index()
    table["model"] = table.get("model", "")
    fact = inflows.inflow_facts(study._outcome.inflows)
    assert_compared(fact.yearly_hm3, table, "inflow_hm3")
    lead = leading(table)
    baseline = lead[lead.scenario == "baseline"].inflow_hm3.item()
    for vote in fact.votes:
        own = lead[lead.scenario == vote.scenario].inflow_hm3.round(6) - round(baseline, 6)
        assert (vote.less, vote.more, vote.models) == ((own < 0).sum(), (own > 0).sum(), len(own))


def test_the_odds_and_the_verdict_agree_with_each_other_and_the_tables(study):
    result = study._outcome.result(OddsResult)
    (target,), table = result.targets, study.tables["targets"].set_index("scenario")
    fact = odds.chances(result, target)
    assert {"baseline": fact.baseline, **fact.futures} == table.chance.to_dict()
    defined = table[table.runs_undefined < table.runs]
    if len(defined):
        assert table.chance[fact.worst.scenario] == defined.chance.min()
    verdict = adaptation.remedies(study._outcome.result(OptionsResult))
    chances = table.chance[verdict.scenarios]
    assert verdict.missed == list(chances.index[chances < target.chance - 1e-9])
    if shares := odds.sources(result, target):
        assert sum(shares.shares.values()) == pytest.approx(1)


def test_the_first_page_agrees_with_the_tables(study):
    fact, table = target_status.on_the_ensemble(study._outcome), study.tables["targets"]
    assert fact.values == dict(zip(table.scenario, table.chance, strict=True))
    assert fact.missed == list(table.scenario[~table.meets_target])
    verdict = study._report.first_page.verdict
    assert bool(re.search("misses|less well", verdict)) == (not table.meets_target.all())
    assert not re.search(r"–|\bnan\b|None|\bdose|\btrace|\w_\w", study.summary)


def test_the_remedies(study):
    fact = adaptation.remedies(study._outcome.result(OptionsResult))
    options, regret = study.tables["options"], study.tables["regret"]
    assert not fact.missed or fact.hardest in fact.missed
    costs = [fix.cost_per_year for fix in fact.fixes]
    assert costs == sorted(costs)
    for fix in fact.fixes:
        assert fix.cost_per_year == fix.dose * {"less_demand": 10, "more_capacity": 3}[fix.option]
        rows = regret[(regret.option == fix.option) & (regret.designed_for == fix.sized_for)]
        held = rows.set_index("scenario").meets_target
        assert held.all() if fact.hold_everywhere else held[fact.hardest]
    for option in fact.useless:
        rows = options[(options.option == option) & (options.scenario == fact.hardest)]
        assert not rows.meets_target.any()


def test_the_breaking_points(study):
    (fact,) = stress_test.breaking(study._outcome.result(StressResult))
    surface = study.tables["stress_test"].query("purpose == @fact.target.purpose")
    values = surface[fact.target.index].fillna(1).to_numpy()
    met = fact.target.sign * (values - fact.target.level) >= -1e-9
    point = fact.quoted
    assert point.turns == np.count_nonzero(np.diff(met))
    if point.turns == 1:
        beyond = surface.precip_change_pct.to_numpy() - point.change_pct
        failing = beyond < 0 if point.fails == "below" else beyond > 0
        assert (failing == ~met)[beyond != 0].all()
    elif point.turns == 0:
        assert point.fails == ("never" if met.all() else "always")


def test_the_yields(study):
    fact = storage_yield.yields(study._outcome.result(YieldResult), 0.95)
    table = study.tables["yield_for_reliability"].query("reliability == 0.95")
    assert_compared(fact.limits, table, "limit_hm3")
    futures = table[~table.scenario.isin(["observed", "baseline"])]
    assert len(fact.capped + fact.unreachable) == futures.yield_hm3.isna().sum()
    answered = table.dropna(subset="yield_hm3")
    assert answered.limit_hm3.equals(answered.yield_hm3)


@pytest.mark.parametrize("seed", range(6))
def test_the_facts_of_a_system(tmp_path, seed):
    rng = np.random.default_rng(seed)
    keys = random_catchment(tmp_path, rng)
    node = '[[system.node]]\nname = "dam"\ncapacity_hm3 = 150\nhydropower = { head_m = 30 }\n'
    node += 'inflow = { file = "record.csv", column = "flow_mm", area_km2 = 1000, fill_gaps = 3 }'
    demands = (
        f'[[system.demand]]\nname = "{name}"\nnode = "dam"\nannual_hm3 = {rng.choice([20, 80])}'
        for name in ("town", "farms")
    )
    results = assess(tmp_path, keys, node, *demands)
    result, table = results._outcome.system, results.tables["indices"]
    fact = system.deliveries(result, results._outcome.indices)
    assert_compared(fact.whole, table[table.purpose == "system"], "volume_reliability")
    medians = table.groupby(["scenario", "purpose"]).volume_reliability.median()
    for worst in fact.worst:
        assert worst.share == pytest.approx(medians[worst.scenario][["town", "farms"]].min())
    assert_compared(system.energy(result).total, results.tables["system_nodes"], "energy_gwh")
    beyond = results.tables["failure_modes"].query("site == 'system' and risk > allowed_risk")
    excesses = {
        (mode.name, excess.scenario): excess.runs
        for mode in system.failure_modes(result)
        for excess in mode.excesses
    }
    assert excesses == beyond.groupby(["mode", "scenario"]).size().to_dict()
