"""The drought stages and the deployable output, read again from the files."""

from tests.confirming import PRESENT, near


def _outputs(out, column):
    return out.by_scenario("deployable_output", column, policy="standard")


def _futures_below_the_demand(out):
    output, demand = _outputs(out, "deployable_output_hm3"), _outputs(out, "demand_hm3")
    return [name for name in output if name not in PRESENT and output[name] < demand[name]]


def deployable_output_and_demand(out, scenario, output, demand):
    assert output == near(_outputs(out, "deployable_output_hm3")[scenario])
    assert demand == near(_outputs(out, "demand_hm3")[scenario])


def limit_of_the_output(out, scenario, limit):
    rows = out.rows("deployable_output", scenario=scenario, policy="standard")
    assert set(
        map(tuple, rows[["limited_by", "limiting_purpose"]].astype(object).fillna("").values)
    ) == {limit}


def output_below_the_demand(out, scenarios):
    assert scenarios == _futures_below_the_demand(out)


def output_covers_every_future(out):
    assert set(_outputs(out, "demand_hm3")) - set(PRESENT)
    assert not _futures_below_the_demand(out)


def output_gives_no_margin(out, scenarios):
    runs = out.rows("deployable_output", policy="standard").groupby("scenario")
    for rows in map(runs.get_group, scenarios):
        assert not rows["holds_at_demand"].any()
        assert (rows["deployable_output_hm3"] >= rows["demand_hm3"]).all()


def _shares(out, stage, column="share_of_years"):
    return out.by_scenario("stages", column, policy="standard", stage=stage)


def stage_is_reached(out, scenario, stage, share):
    assert share == near(_shares(out, stage)[scenario])


def most_years_in_a_stage(out, stage, share, scenarios):
    futures = {name: v for name, v in _shares(out, stage).items() if name not in PRESENT}
    assert share == near(max(futures.values()))
    assert scenarios == [name for name, value in futures.items() if value == near(share)]


def years_allowed_in_a_stage(out, stage, share):
    (stated,) = (one for one in out.run["settings"]["stage"] if one["name"] == stage)
    assert share == near(1 / stated["once_in_years"])


def _share_of_runs_too_often(out, stage):
    rows = out.rows("stages", policy="standard", stage=stage)
    too_often = rows["share_of_years"] > rows["allowed_share_of_years"] + 1e-9
    return too_often.groupby(rows["scenario"], sort=False).mean()


def stage_comes_too_often(out, stage, scenarios):
    shares = _share_of_runs_too_often(out, stage)
    assert scenarios == list(shares.index[shares == 1])


def stage_too_often_by_some_models(out, stage, scenarios):
    shares = _share_of_runs_too_often(out, stage)
    assert scenarios == list(shares.index[shares.between(0, 1, "neither")])
