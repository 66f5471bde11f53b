"""The inflows and what else the futures change, read again from the files."""

import pandas as pd

from tests.confirming import PRESENT, near

_RUN = ["scenario", "climate_model", "model"]


def _runs(out, source):
    """Each run's mean yearly inflow, and its change from the baseline of its own models."""
    if source == "system_nodes":
        yearly = out.rows(source).groupby(_RUN, sort=False)["inflow_hm3"].sum().to_dict()
    else:
        assert source == "inflows"
        table = out.rows(source)
        flows = table.drop(columns="month").groupby(table["month"].str[-2:]).mean()
        yearly = {_run(name): flows[name].sum(skipna=False) for name in flows}
    rows = []
    for (scenario, climate_model, model), hm3 in yearly.items():
        before = yearly.get(("baseline", climate_model, model), yearly.get(("baseline", "", model)))
        change = 100 * (hm3 / before - 1) if before else float("nan")
        rows.append((scenario, climate_model, model, hm3, change))
    return pd.DataFrame(rows, columns=[*_RUN, "hm3", "change"])


def _run(column):
    column = column.removeprefix("'")
    return tuple(column.rsplit("/", 2)) if column.count("/") > 1 else (column, "", "")


def _members(out, source):
    """A run for each climate model: where there are several catchment models, their mean."""
    runs = _runs(out, source)
    return runs[runs["model"] == "mean"] if (runs["model"] == "mean").any() else runs


def _futures(out, source):
    runs = _members(out, source)
    return runs[~runs["scenario"].isin(PRESENT)].groupby("scenario", sort=False)["change"]


def _split(out, source):
    return [name for name, pct in _futures(out, source) if pct.min() < -1e-6 and pct.max() > 1e-6]


def _catchment_models(out, source):
    return set(_runs(out, source)["model"]) - {"", "mean"}


def mean_inflow(out, source, scenario, yearly_hm3):
    assert yearly_hm3 == near(_members(out, source).groupby("scenario")["hm3"].median()[scenario])


def inflow_is_a_median(out, source):
    assert _members(out, source)["scenario"].duplicated().any()


def inflow_is_a_mean_of_models(out, source, models):
    assert models == len(_catchment_models(out, source))


def inflow_change(out, source, scenario, change_pct):
    assert abs(_futures(out, source).median()[scenario] - change_pct) < 1e-5


def same_inflow_change(out, source, change_pct):
    changes = _futures(out, source).median()
    assert abs(changes.min() - change_pct) < 1e-5
    assert (abs(changes - round(change_pct)) < 0.5 + 1e-5).all()


def lowest_inflow(out, source, scenarios, change_pct):
    above = _futures(out, source).median() - change_pct
    assert above.min() > -1e-5
    assert scenarios == list(above.index[above < 1e-5])


def highest_inflow(out, source, scenarios, change_pct):
    below = change_pct - _futures(out, source).median()
    assert below.min() > -1e-5
    assert scenarios == list(below.index[below < 1e-5])


def climate_models_disagree(out, source, scenario, models, less, more, change_pct):
    pct = _futures(out, source).get_group(scenario)
    assert (models, less, more) == (len(pct), (pct < -1e-6).sum(), (pct > 1e-6).sum())
    assert max(abs(change_pct.low - pct.min()), abs(change_pct.high - pct.max())) < 1e-5


def climate_models_also_disagree(out, source, besides, scenarios):
    assert sorted([besides, *scenarios]) == sorted(_split(out, source))


def climate_models_agree(out, source, scenarios, direction):
    sign = {"falls": -1, "rises": 1}[direction]
    futures = _futures(out, source)
    assert scenarios == [n for n, pct in futures if len(pct) > 1 and (sign * pct > 1e-6).all()]


def change_by_catchment_model(out, source, scenario, models, change_pct):
    runs = _runs(out, source)
    runs = runs[(runs["scenario"] == scenario) & (runs["model"] != "mean")]
    pct = runs.groupby("model")["change"].median()
    assert models == len(pct)
    assert max(abs(change_pct.low - pct.min()), abs(change_pct.high - pct.max())) < 1e-5


def futures_change_demands(out, demands):
    stated = out.run["settings"]["future"]
    for demand in demands:
        rows = out.rows("indices", policy="standard", purpose=demand)
        yearly = rows[rows["scenario"] != "observed"]["demand_hm3_per_year"]
        assert yearly.max() > yearly.min() or demand in stated.get("annual_gwh", {})


def futures_change_capacity(out):
    assert out.run["settings"]["future"]["capacity_hm3"]


def silt_in_dead_storage(out, share):
    stated = out.run["settings"]["future"]
    assert stated["silting"]
    assert share == near(stated["silt_in_dead_storage"])


def silt_in_active_storage(out):
    silt_in_dead_storage(out, 0)
