"""The catchment model's fit, read again from skill.csv."""

from tests.confirming import near


def model_fit(out, model, period, kge):
    assert kge == near(out.row("skill", model=model, period=period)["kge"])
    assert model == "mean" or out.rows("skill")["model"].nunique() == 1


def fit_in_a_test(out, model, period, kge):
    assert period in ("validation", "dry_years")
    assert kge == near(out.row("skill", model=model, period=period)["kge"])


def model_untested(out):
    assert set(out.rows("skill")["period"]) <= {"calibration", "all"}


def weak_test(out, model, period):
    kge = out.rows("skill", model=model).set_index("period")["kge"]
    assert not kge[period] >= max(0.6, kge["calibration"] - 0.15)


def poor_model_fit(out, model):
    assert out.row("skill", model=model, period="all")["kge"] < 0.6
