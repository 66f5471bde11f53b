import numpy as np
import pytest

from climres.model.calibration.scores import WORST_LOSS, Misfit, skill


def test_gaps_are_not_scored():
    scores = skill(np.array([1, 2, np.nan, 4, 5]), np.array([1.5, 2, 9, 3, 5]))
    assert (scores["nse"], scores["kge"], scores["months"]) == pytest.approx(
        (0.875, 0.8324, 4), abs=5e-5
    )


def test_zero_flows_have_a_log_score():
    scores = skill(np.array([0.0, 1, 2, 5]), np.array([0.1, 1, 2, 4]))
    assert scores["nse_log"] == pytest.approx(0.8167, abs=5e-5)


def test_a_positive_bias_is_too_wet():
    assert skill(np.array([10.0, 10]), np.array([12.0, 12]))["bias_pct"] == pytest.approx(20)


def test_a_simulation_of_nan_is_the_worst():
    assert Misfit(np.arange(5.0), np.arange(5), "nse")(np.full((1, 5), np.nan)) == WORST_LOSS


def test_a_weighted_objective_is_the_weighted_sum():
    observed, simulated = np.array([1.0, 2, 4, 5]), np.array([1.5, 2, 3, 5])
    scores = skill(observed, simulated)
    loss = Misfit(observed, np.arange(4), {"kge": 3, "bias": 1})(simulated[None])[0]
    assert loss == pytest.approx(0.75 * (1 - scores["kge"]) + 0.25 * abs(scores["bias_pct"]) / 100)
