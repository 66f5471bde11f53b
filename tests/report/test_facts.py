"""The facts behind the findings, worked out again from the tables of seeded random studies.

The studies have ties, gaps, demands of nothing, indices that are undefined, and several models.
"""

import re

import numpy as np
import pandas as pd
import pytest

from climres.features.odds import facts as odds
from climres.features.odds.run import OddsResult
from climres.report import inflow_facts as inflows
from climres.report.first_page import target_status
from tests.confirming import stated
from tests.report.studies import INVENTED, assess, catchment, climate_models, demand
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
    chances, (said,) = table.chance, stated(study, "missed_without_adapting") or [{"scenarios": []}]
    assert said["scenarios"] == list(chances.index[chances < target.chance - 1e-9])
    if shares := odds.sources(result, target):
        assert sum(shares.shares.values()) == pytest.approx(1)


def test_the_first_page_agrees_with_the_tables(study):
    fact, table = target_status.on_the_ensemble(study._outcome), study.tables["targets"]
    assert fact.values == dict(zip(table.scenario, table.chance, strict=True))
    assert fact.missed == list(table.scenario[~table.meets_target])
    verdict = study._report.first_page.verdict
    assert bool(re.search("misses|less well", verdict)) == (not table.meets_target.all())
    assert not re.search(r"–|\bnan\b|None|\bdose|\btrace|\w_\w", study.summary)
