"""The signs of a change in the record, read again from trends.csv."""

import math

from tests.confirming import near


def _tests(out):
    rows = out.rows("trends")
    return rows.assign(site=rows["site"].map(str, na_action="ignore").astype(object).fillna(""))


def _row(out, series):
    return _tests(out).set_index(["site", "series"]).loc[series]


def signs_of_a_change(out, record):
    doubted = _tests(out).query("trend_p < 0.05 or step_p < 0.05")
    assert sorted(record) == sorted(set(doubted["site"]))


def trend(out, series, change, p):
    row = _row(out, series)
    assert (change, p) == near((row["trend_pct_per_decade"], row["trend_p"]))
    assert p < 0.05


def step(out, series, change, year, p):
    row = _row(out, series)
    assert (change, year, p) == near((row["step_pct"], row["step_year"], row["step_p"]))
    assert p < 0.05


def step_from_zero(out, series, year, p):
    step(out, series, math.nan, year, p)


def runoff_has_changed(out, site):
    assert _row(out, (site, "runoff_ratio"))[["trend_p", "step_p"]].min() < 0.05
