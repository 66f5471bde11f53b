"""The check against the operator's record, and the lake's level. All records are invented."""

import numpy as np
import pandas as pd
import pytest

import climres
from climres.features.operation_check.run import OperationSkill
from climres.model.calibration.operation import OperationRecord, closure, score
from climres.study.run import run_study
from tests.confirming import confirm_each_code, stated
from tests.study.keys import studies
from tests.support import has, monthly, said, save, write

INFLOW = monthly(np.random.default_rng(0).gamma(2, 5 + 4 * np.cos(np.arange(72) * np.pi / 6)) * 1.5)
SURVEY = "volume_hm3,area_km2,elevation_m\n0,10,{bottom}\n100,10,{top}\n"
RECORDED = 'recorded_storage = "kept.csv"\nrecorded_release = "kept.csv"\n'
DAM = '[reservoir]\ninflow = "inflow.csv"\ncapacity_hm3 = 100\n{keys}\n'
TOWN = '[[demand]]\nname = "town"\nannual_hm3 = {}\n'


def by_hand(inflow, start=100, top=100, demand=10, loss=0):
    """(storage, all outflow) of a lake with upright shores."""
    storage, outflow = [start], []
    for water in inflow:
        available = max(storage[-1] + water - loss, 0)
        storage.append(min(max(available - demand, 0), top))
        outflow.append(available - storage[-1])
    return pd.Series(storage[1:], inflow.index, float), pd.Series(outflow, inflow.index)


def assess(folder, text, storage, release):
    save(folder / "inflow.csv", inflow_hm3=INFLOW)
    save(folder / "kept.csv", storage_hm3=storage, release_hm3=release)
    write(folder / "lake.csv", SURVEY.format(bottom=200, top=210))
    return climres.assess(write(folder / "study.toml", text))


def residuals(results):
    return results.tables["operation_balance"]["residual_hm3"].tolist()


def test_every_fact_agrees_with_the_files(tmp_path):
    storage, release = by_hand(INFLOW)
    records = [
        (120, storage, release),
        (120, *by_hand(INFLOW, loss=1, demand=14)),
        (120, storage, release + 1),
        (120, storage.shift(1).fillna(100), release),
        (0, 99 + 0.01 * INFLOW, 0 * INFLOW + 5),
        (120, storage.where(np.arange(72) % 2 == 0), release),
    ]
    dam = DAM.format(keys=RECORDED)
    studies = (assess(tmp_path, dam + TOWN.format(demand), *kept) for demand, *kept in records)
    confirm_each_code(__file__, studies)


def test_the_scores_equal_their_definitions_on_the_months_with_a_record(tmp_path):
    storage, release = by_hand(INFLOW, demand=13)
    storage.iloc[[5, 6, 30]] = np.nan
    results = assess(tmp_path, DAM.format(keys=RECORDED) + TOWN.format(120), storage, release)
    table = results.tables["operation_skill"].set_index("series")
    for name, kept, run in zip(table.index, (storage, release), by_hand(INFLOW), strict=True):
        kept, run = kept.dropna(), run[kept.notna()]
        ratios = np.array([run.corr(kept), run.std() / kept.std(), run.mean() / kept.mean()])
        expected = {
            "months": kept.size,
            "nse": 1 - ((run - kept) ** 2).sum() / ((kept - kept.mean()) ** 2).sum(),
            "kge": 1 - np.linalg.norm(ratios - 1),
            "bias_pct": 100 * (ratios[2] - 1),
            "lowest_recorded": kept.min(),
            "lowest_simulated": run.min(),
            "mean_recorded_hm3": kept.mean(),
            "mean_simulated_hm3": run.mean(),
            "rmse_hm3": ((run - kept) ** 2).mean() ** 0.5,
        }
        assert table.loc[name, list(expected)].to_dict() == pytest.approx(expected)
    assert stated(results, "record_balance_closes", months=66)
    assert "operation_skill" in results.figures
    assert "level" not in results.figures


def test_following_the_hints_mends_a_poor_match(tmp_path):
    record = by_hand(INFLOW, start=20, top=60)
    keys = RECORDED + "flood_reserve_hm3 = 40\n"
    before = assess(tmp_path, DAM.format(keys=keys) + TOWN.format(120), *record)
    assert has(
        said(before, "poor_operation_match"),
        "poor match.*set initial_storage_hm3.*set draw_down = true",
    )
    keys += "draw_down = true\ninitial_storage_hm3 = 20"
    after = assess(tmp_path, DAM.format(keys=keys) + TOWN.format(120), *record)
    assert after.tables["operation_skill"]["nse"].tolist() == pytest.approx([1, 1])
    assert not has(after.warnings, "poor match|water balance")


def test_evaporation_that_the_study_leaves_out_is_the_residual(tmp_path):
    record, keys = by_hand(INFLOW, loss=1), RECORDED + 'geometry = "lake.csv"\n'
    without = assess(tmp_path, DAM.format(keys=keys) + TOWN.format(120), *record)
    assert stated(without, "record_loses_water", volume=pytest.approx(12))
    assert stated(without, "cause_of_the_residual", cause="uncounted losses")
    (table,) = (b for b in without._report.blocks if "Closes" in getattr(b, "head", ()))
    assert table.rows[0][table.head.index("Residual (mm/yr)")] == "1,200"
    assert not has(without.warnings, "geometry is not used")
    keys += "evaporation_mm = 100"
    counted = assess(tmp_path, DAM.format(keys=keys) + TOWN.format(120), *record)
    assert residuals(counted) == pytest.approx([0], abs=1e-6)


def test_what_could_explain_a_residual():
    storage, release = (series.to_numpy() for series in by_hand(INFLOW))
    none, area_km2 = np.zeros(storage.size), np.full(storage.size, 10.0)
    sound = OperationRecord(INFLOW.to_numpy(), release, storage, none, area_km2)
    assert closure(sound).closes
    for changes, cause in (
        ({"storage": np.append(100, storage[:-1])}, "early storage"),
        ({"losses": none + 1}, "overcounted losses"),
        ({"release": release - 2.4}, "uncounted losses"),  # 2,880 mm a year
        ({"release": release - 2.6}, "unknown"),
        ({"release": release + 1}, "unknown"),
    ):
        found = closure(sound._replace(**changes))
        assert (found.closes, found.cause) == (False, cause)
    every_other_month = np.where(np.arange(storage.size) % 2, storage, np.nan)
    assert closure(sound._replace(storage=every_other_month)) is None


def test_a_constant_record_has_no_efficiency(tmp_path):
    keys = 'recorded_release = "kept.csv"'
    results = assess(tmp_path, DAM.format(keys=keys) + TOWN.format(120), INFLOW, 0 * INFLOW + 0.1)
    (row,) = results.tables["operation_skill"].to_dict("records")
    assert np.isnan([row["nse"], row["kge"]]).all()
    assert stated(results, "record_has_no_balance")
    assert has(said(results, "poor_operation_match"), "poor match for the recorded release,")
    assert not score(np.zeros(5), np.zeros(5)).is_poor


def test_a_daily_cascade_is_compared_by_whole_months(tmp_path):
    days = pd.date_range("2001-01-10", "2002-12-20")
    inflow = pd.Series(np.random.default_rng(1).gamma(0.5, 1, days.size), days)
    upper, passed = by_hand(inflow, start=5, top=30, demand=0)
    lower, release = by_hand(passed, start=20, top=20, demand=2 / 31)
    assert lower.min() > 0  # so the town never calls on the upper lake
    shares = [days / 365 for days in (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)]
    columns = {
        "inflow": inflow,
        "upper": upper,
        "passed": passed,
        "lower": lower,
        "out": release,
    }
    pd.DataFrame(columns).add_suffix("_hm3").to_csv(tmp_path / "days.csv", index_label="date")
    text = """
        [[system.node]]
        name = "upper"
        to = "lower"
        capacity_hm3 = 30
        initial_storage_hm3 = 5
        inflow = { file = "days.csv", column = "inflow_hm3" }
        recorded_storage = { file = "days.csv", column = "upper_hm3" }
        recorded_release = { file = "days.csv", column = "passed_hm3" }
        [[system.node]]
        name = "lower"
        capacity_hm3 = 20
        recorded_storage = { file = "days.csv", column = "lower_hm3" }
        recorded_release = { file = "days.csv", column = "out_hm3" }
        """
    text += f"[[system.demand]]\nname = 'town'\nnode = 'lower'\nannual_hm3 = {365 * 2 / 31}\n"
    results = climres.assess(write(tmp_path / "study.toml", f"{text}shares = {shares}"))
    table = results.tables["operation_skill"]
    assert table["node"].tolist() == ["upper", "upper", "lower", "lower"]
    assert table["months"].tolist() == [23, 22, 23, 22]
    assert table["nse"].tolist() == pytest.approx([1] * 4)
    assert residuals(results) == pytest.approx([0, 0], abs=1e-6)


def lines_of(axes):
    return [line.get_ydata() for line in axes.lines]


FUTURE = """
    [[climate.what_if]]
    name = "dry"
    flow_change_pct = -30
    horizon = 2050
    [future]
    capacity_hm3 = { 2050 = 80 }
    """


def test_the_level_follows_the_dated_survey_and_the_silt(tmp_path):
    write(tmp_path / "later.csv", SURVEY.format(bottom=300, top=310))
    keys = 'geometry = { "2000-10" = "lake.csv", "2003-10" = "later.csv" }\nmin_storage_hm3 = 10'
    results = assess(tmp_path, DAM.format(keys=keys) + TOWN.format(120) + FUTURE, INFLOW, INFLOW)
    storage = results.dataset["storage_hm3"].sel(policy="standard")
    observed, _, dry = results.plot("level").axes
    bottom = np.where(np.arange(72) < 36, 200, 300)
    stored = storage.sel(scenario="observed").values
    np.testing.assert_allclose(lines_of(observed), [bottom + 10, bottom + 1, bottom + stored / 10])
    full, minimum, level = lines_of(dry)  # on 2 m of silt
    np.testing.assert_allclose([full, minimum], [[310] * 72, [303] * 72])
    np.testing.assert_allclose(level, 302 + storage.sel(scenario="dry-2050") / 10)


def test_a_systems_levels_show_the_hardest_future(tmp_path):
    text = '[[system.node]]\nname = "dam"\ninflow = "inflow.csv"\ncapacity_hm3 = 100\n'
    text += 'geometry = "lake.csv"\n[[system.demand]]\nname = "town"\nnode = "dam"\n'
    text += 'annual_hm3 = 120\n[[climate.what_if]]\nname = "wet"\nflow_change_pct = 10\n'
    (axes,) = assess(tmp_path, text + FUTURE, INFLOW, INFLOW).plot("system_level").axes
    full, present, dry = lines_of(axes)
    np.testing.assert_allclose(full, 210)
    np.testing.assert_allclose(present, 200 + by_hand(INFLOW)[0] / 10)
    np.testing.assert_allclose(dry, 202 + by_hand(0.7 * INFLOW, start=80, top=80)[0] / 10)


def test_a_catchment_is_checked_on_its_recorded_flow_or_else_on_the_modelled():
    keys = {"reservoir.recorded_storage": "storage.csv", "reservoir.recorded_release": "less.csv"}
    study = studies.varied(studies.PRESENT, keys)
    modelled = run_study(studies.opened(study))
    (checked,) = modelled.result(OperationSkill).reservoirs
    assert (checked.balance, checked.replay.is_modelled) == (None, True)
    baseline = modelled.operations["storage_hm3"].values[0, 0]
    np.testing.assert_allclose(checked.replay.storage, baseline)

    gauged = run_study(studies.opened(studies.changed(study, "catchment.flow", "gap.csv")))
    (checked,) = gauged.result(OperationSkill).reservoirs
    assert checked.scores["storage"].months == 143  # all but the gap
    assert checked.balance.months == 142


def test_seepage_and_a_volume_of_evaporation_close_the_balance_and_triggers_are_levels(tmp_path):
    storage, release, start = 0 * INFLOW, 0 * INFLOW, 100
    evaporation = monthly(np.linspace(0.2, 1, INFLOW.size))
    for month, water in INFLOW.items():
        available = 0.98 * start + water - evaporation[month]
        storage[month] = start = min(max(available - 10, 0), 100)
        release[month] = available - start
    save(tmp_path / "lost.csv", evaporation_hm3=evaporation)
    keys = RECORDED + 'geometry = "lake.csv"\nseepage_pct = 2\nevaporation = "lost.csv"'
    stage = '[[stage]]\nname = "ban"\nration = { town = 0.9 }\n'
    stage += f"trigger_hm3 = {[50] + [40] * 11}"
    results = assess(tmp_path, DAM.format(keys=keys) + TOWN.format(120) + stage, storage, release)
    assert residuals(results) == pytest.approx([0], abs=1e-6)
    np.testing.assert_allclose(
        lines_of(results.plot("level").axes[0])[1], np.where(INFLOW.index.month == 12, 205, 204)
    )
