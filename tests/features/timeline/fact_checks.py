"""The timeline's sentences, read again from the files."""

import pandas as pd

from tests.confirming import near


def _is_met(out, family, targets=None):
    """By year of timeline.csv, whether every target is met."""
    by_year = out.rows("timeline", scenario=family).groupby("year")["meets_target"]
    assert set(by_year.size()) == {targets or by_year.size().iloc[0]}
    return by_year.all()


def _last_recorded_year(out):
    time = out.dataset["time" if "time" in out.dataset else "day"]
    if "inflow_hm3" in out.dataset:
        time = out.dataset["inflow_hm3"].sel(scenario="baseline").dropna("time", how="all")["time"]
    return int(time.dt.year.max())


def missed_from_the_start(out, targets):
    for family in out.rows("timeline")["scenario"].unique():
        assert not _is_met(out, family, targets).iloc[0]
    assert not out.rows("targets", scenario="baseline", policy="standard")["meets_target"].all()


def met_to_the_end(out, family, targets, year):
    is_met = _is_met(out, family, targets)
    assert is_met.iloc[0]
    assert is_met[is_met.index > _last_recorded_year(out)].all()
    assert year == is_met.index[-1]


def tipping_year(out, family, targets, year):
    is_met, recorded = _is_met(out, family, targets), _last_recorded_year(out)
    assert year == out.row("tipping_years", scenario=family, option="none")["year"]
    assert year > recorded
    assert is_met.iloc[0]
    assert is_met[(is_met.index > recorded) & (is_met.index < year)].all()
    assert not is_met.get(year, False)


def missed_right_after_the_record(out, family, targets, year):
    assert year == _last_recorded_year(out) + 1
    tipping_year(out, family, targets, year)


def tipping_years_of_the_models(out, family, earliest, latest):
    row = out.row("tipping_years", scenario=family, option="none")
    assert earliest == row["earliest"] > _last_recorded_year(out)
    assert latest == (None if pd.isna(row["latest"]) else row["latest"])


def met_again(out, family, year):
    is_met = _is_met(out, family)
    assert is_met[year]
    assert is_met[is_met.index >= year].all()
    assert year > out.row("tipping_years", scenario=family, option="none")["year"]


def _shares(out, family, year, target):
    """Each cause's loss, as a share of all the harm."""
    assert not _is_met(out, family)[year]
    labels = {"scenario": family, "year": year, "purpose": target.purpose, "index": target.index}
    losses = out.rows("timeline_causes", **labels).drop_duplicates().set_index("cause")["loss"]
    return losses / losses[losses > 0].sum()


def main_cause(out, family, year, target, share, cause):
    shares = _shares(out, family, year, target)
    assert share == near(shares[cause]) == shares.max()


def further_cause(out, family, year, target, share, cause):
    assert share == near(_shares(out, family, year, target)[cause])


def cause_that_helps(out, family, year, target, share, cause):
    assert -share == near(_shares(out, family, year, target)[cause])


def first_step(out, family, options, year):
    steps = out.rows("pathway", scenario=family)
    assert year == steps["start_by"].min()
    assert options == list(steps["option"][steps["start_by"] == year])


def shared_first_step(out, options):
    assert out.rows("pathway")["scenario"].nunique() > 1
    for _, steps in out.rows("pathway").groupby("scenario"):
        assert set(options) <= set(steps["option"][steps["start_by"] == steps["start_by"].min()])


def nothing_is_enough(out, family, years):
    after = _last_recorded_year(out) + 1
    gaps = out.rows("pathway_gaps", scenario=family)
    assert tuple(years) in zip(gaps["year"].clip(lower=after), gaps["last_year"], strict=True)


def cost_of_a_pathway(out, family, cost):
    steps = out.rows("pathway", scenario=family)
    assert len(steps)
    assert cost == near(steps["present_cost"].sum())
