"""The facts of seeded random studies of a catchment, against their files.

The studies have ties, gaps, demands of nothing, indices that are undefined, and several models.
"""

import re

import numpy as np
import pandas as pd
import pytest

from tests.confirming import confirm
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


@pytest.fixture(scope="module", params=range(len(TARGETS)))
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
        f"[indices]\nflood_threshold_hm3 = 70\n[[target]]\n{TARGETS[request.param]}",
        f"[uncertainty]\ntraces = {rng.choice([3, 19])}",
        "[stress_test]\ntemp_change_c = [1]\nprecip_change_pct = [-30, -10, 0, 20]",
        '[adaptation]\noptions = ["less_demand", "more_capacity"]',
        "cost_per_dose = { less_demand = 10, more_capacity = 3 }",
        "[storage_yield]\ndraft_fractions = [0.5]\nreliabilities = [0.95]",
    )


def test_every_fact_agrees_with_the_files_and_none_is_blank(study):
    confirm(study)
    texts = [study.summary.replace(" – ", ""), *study.findings]
    assert not [text for text in texts if re.search(r"–|\bnan\b|None|\bdose|\w_\w", text)]
