"""The breaking points, read again from the grid."""

import numpy as np

from tests.confirming import near, of_target


def _meets(target, values):
    return target.sign * (np.nan_to_num(values, nan=1.0) - target.level) >= -1e-8


def _row(out, target, stress, water):
    """The tested changes in the water, whether each meets the target, and the breaking point."""
    axis = {"precip_change_pct": "temp_change_c", "flow_change_pct": "demand_change_pct"}[water]
    labels = {axis: float(stress)}
    rows = out.rows("stress_test", purpose=target.purpose, **labels).sort_values(water)
    point = out.row("breaking_points", **of_target(target), **labels)[water]
    return rows[water].to_numpy(), _meets(target, rows[target.index].to_numpy()), point


def _turns_once(out, target, stress, water, change, is_missed_below):
    changes, met, point = _row(out, target, stress, water)
    assert change == near(point)
    assert 0 < met.sum() < met.size
    expected = changes > change if is_missed_below else changes < change
    assert (met == expected)[changes != change].all()


def no_breaking_point(out, target, stress, water, status, changes):
    tested, met, _ = _row(out, target, stress, water)
    assert tuple(changes) == near((tested[0], tested[-1]))
    assert set(met) == {{"met": True, "missed": False}[status]}


def several_breaking_points(out, target, stress, water, turns, change):
    changes, met, point = _row(out, target, stress, water)
    before = np.flatnonzero(met[1:] != met[:-1])
    assert turns == before.size
    assert change == near(point)
    assert any(changes[n] <= change <= changes[n + 1] for n in before)


def breaks_at_no_change(out, target, stress, water, way):
    _turns_once(out, target, stress, water, 0, {"fall": True, "rise": False}[way])


def missed_once(out, target, stress, water, change):
    _turns_once(out, target, stress, water, change, is_missed_below=change < 0)


def missed_unless(out, target, stress, water, change):
    _turns_once(out, target, stress, water, change, is_missed_below=change > 0)


def _in_the_baseline(out, target):
    values = out.by_scenario("indices", target.index, policy="standard", purpose=target.purpose)
    return values["baseline" if "baseline" in values else "observed"]


def level_of_the_baseline(out, target):
    assert target.level == near(np.nan_to_num(_in_the_baseline(out, target), nan=1.0))


def missed_unstressed(out, target):
    assert not _meets(target, _in_the_baseline(out, target))


def missed_by_the_odds(out, target, chance, needed):
    row = out.row("targets", scenario="baseline", policy="standard", **of_target(target))
    assert tuple(chance) == near((row["chance"], row["chance_error"]))
    assert not row["meets_target"]
    assert row["chance"] < needed
    assert needed in [aim["chance"] for aim in out.run["settings"].get("target", [{"chance": 0.5}])]


def tested_at_a_horizon(out, year):
    assert year == out.run["settings"]["stress_test"]["horizon"]


def tested_as_today(out):
    assert not out.run["settings"]["stress_test"].get("horizon")


def demand_follows_the_warming(out, demands):
    per_degree = out.run["settings"]["future"]["demand_change_pct_per_c"]
    assert sorted(demands) == sorted(name for name, pct in per_degree.items() if pct)
    assert "temp_change_c" in out.rows("stress_test")


def odds_count_worse_droughts(out):
    assert out.run["settings"].get("uncertainty", {}).get("resample", True)
    assert out.rows("targets")["runs"].max() > 1
