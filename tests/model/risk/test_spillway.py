import numpy as np
import pandas as pd
import pytest
from scipy import stats

import climres
from climres.io.examples import write_example
from tests.support import edit, refused, said, write


@pytest.fixture(scope="module")
def oymapinar(tmp_path_factory):
    return climres.assess(write_example("oymapinar", tmp_path_factory.mktemp("dam")))


def risks(results, method, column="risk"):
    return results.tables["spillway_risk"].query("method == @method")[column].values


def test_oymapinars_risks(oymapinar, tmp_path):
    assert risks(oymapinar, "mfosm")[1:].round(4).tolist() == [0, 0.0001, 0.3745]
    assert risks(oymapinar, "afosm")[1:] == pytest.approx([5.67e-5, 0.00439, 0.3141], rel=1.5e-3)
    assert risks(oymapinar, "integration")[1:] == pytest.approx(
        [5.40e-5, 0.00426, 0.3110], rel=1.5e-3
    )
    assert risks(oymapinar, "integration", "life_risk") == pytest.approx(
        1 - (1 - risks(oymapinar, "integration")) ** 100
    )
    assert "do not determine flood peaks" in oymapinar.write(tmp_path).read_text("utf-8")


def test_oymapinars_rehabilitation(oymapinar):
    sizes = oymapinar.tables["rehabilitation"].query("method == 'mfosm' and gates_closed == 3")
    assert sizes[["width_m", "head_m"]].values.tolist() == [[28.2, 24.0], [56.9, 15], [34.3, 21.1]]
    for _, steps in oymapinar.tables["rehabilitation_steps"].groupby(["method", "enlarged"]):
        assert steps.risk.iloc[-1] <= 5e-5 < steps.risk.iloc[-2]


def test_kurtun(tmp_path):
    results = climres.assess(write_example("kurtun", tmp_path))
    assert risks(results, "mfosm", "beta")[2] == pytest.approx(16.5, abs=0.05)
    assert risks(results, "integration")[2] == pytest.approx(3.5e-10, abs=5e-12)
    (warning,) = said(results, "unusual_weir_coefficient")
    assert warning.numbers["coefficient"] == pytest.approx(3.18, abs=0.005)
    results.write(tmp_path / "out")


def test_larger_floods_equal_a_study_with_those_floods(oymapinar, tmp_path):
    study = edit(write_example("oymapinar", tmp_path), "704.418", str(1.2 * 704.418))
    grown = climres.assess(edit(study, "211.348", str(1.2 * 211.348))).tables["spillway_risk"]
    table = oymapinar.tables["spillway_sensitivity"].query(
        "varied == 'flood_growth_pct' and value == 20"
    )
    assert table.risk.values == pytest.approx(grown.risk.values, rel=1e-5)


def test_an_uncertain_weir_from_peaks_in_feet_agrees_with_the_general_integration(tmp_path):
    peaks = stats.gumbel_r(380, 120).rvs(50, random_state=0)
    pd.DataFrame({"year": range(1950, 2000), "peak_cfs": peaks / 0.3048**3}).to_csv(
        tmp_path / "p.csv", index=False
    )
    text = """[spillway]
peaks = "p.csv"
distribution = "gumbel"
method = "mle"
width_m = 50
head_m = 5
weir = { coefficient = 2.1, coefficient_sd = 0.15, width_sd_m = 1, head_sd_m = 0.3 }"""
    results = climres.assess(write(tmp_path / "s.toml", text))
    variables = {"c": stats.norm(2.1, 0.15), "w": stats.norm(50, 1), "h": stats.norm(5, 0.3)}
    variables["q"] = stats.gumbel_r(*stats.gumbel_r.fit(peaks))
    table = climres.compare_methods(
        lambda c, w, h, q: c * w * np.abs(h) ** 1.5 - q, variables, ["integration", "form"]
    )
    assert [*risks(results, "integration"), *risks(results, "afosm")] == pytest.approx(
        table.risk.values, rel=1e-3
    )
    results.write(tmp_path / "out")


@pytest.mark.parametrize(
    ("old", "new", "code", "expected"),
    [
        (
            "damping_sd = 0.09",
            "damping_sd = -0.09",
            "out_of_range",
            {"match": "damping_sd", "value": -0.09},
        ),
        ("211.348", "-211", "out_of_range", {"match": "standard deviation", "value": -211}),
        (
            "head_m = 15",
            "head_m = \"__import__('os')\"",
            "wrong_type",
            {"match": "must be a number"},
        ),
    ],
)
def test_bad_input_is_named(tmp_path, old, new, code, expected):
    with refused(code, **expected):
        climres.assess(edit(write_example("oymapinar", tmp_path), old, new))
