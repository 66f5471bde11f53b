"""The simulation against the operator's record, read again from the files."""

import numpy as np

from tests.confirming import near


def _score(out, node, series, months):
    return out.row("operation_skill", node=node, series=series, months=months)


def _is_close(score):
    return score["rmse_hm3"] <= 0.05 * score["mean_recorded_hm3"]


def recorded_series_is_constant(out, node, series, months, recorded, simulated):
    score = _score(out, node, series, months)
    assert recorded == near(score["mean_recorded_hm3"])
    assert recorded == near(score["lowest_recorded"])
    assert simulated == near(score["mean_simulated_hm3"])


def operation_follows_the_record(out, node, series, months, nse):
    assert 0.5 <= nse == near(_score(out, node, series, months)["nse"])


def operation_is_a_poor_match(out, node, series, months, nse):
    score = _score(out, node, series, months)
    assert 0.5 > nse == near(score["nse"])
    assert not _is_close(score)


def operation_is_close(out, node, series, months, error):
    score = _score(out, node, series, months)
    assert error == near(score["rmse_hm3"])
    assert _is_close(score)


def record_has_no_balance(out, node):
    assert len(out.rows("operation_skill", node=node))
    assert not out.has("operation_balance") or out.rows("operation_balance", node=node).empty


def _balance(out, node, months):
    """Its row, and whether it closes in total and by month."""
    row = out.row("operation_balance", node=node, months=months)
    inflow = np.abs(row["inflow_hm3"]) + 1e-6
    return (
        row,
        abs(row["residual_hm3"]) <= 0.02 * inflow,
        row["monthly_scatter_hm3"] <= inflow / 120,
    )


def record_balance_closes(out, node, months):
    _, in_total, by_month = _balance(out, node, months)
    assert in_total
    assert by_month


def record_balance_scatters(out, node, months, scatter):
    row, in_total, by_month = _balance(out, node, months)
    assert (in_total, by_month) == (True, False)
    assert scatter == near(row["monthly_scatter_hm3"])


def record_loses_water(out, node, months, volume):
    row, in_total, _ = _balance(out, node, months)
    assert not in_total
    assert 0 < volume == near(row["residual_hm3"])


def record_gains_water(out, node, months, volume):
    row, in_total, _ = _balance(out, node, months)
    assert not in_total
    assert 0 < volume == near(-row["residual_hm3"])


def cause_of_the_residual(out, node, cause):
    row = out.row("operation_balance", node=node)
    assert cause == row["cause"]
    assert cause == "early storage" or (row["residual_hm3"] > 0) == (cause == "uncounted losses")
