import json
import math

import numpy as np
import pytest
from scipy import stats

from climres import compare_methods, failure_risk
from tests.support import has, outside, refused, said

BY_MOMENTS = ["mfosm", "second_order", "response_surface", "rosenblueth"]


def law(distribution, mean, sd, name=None):
    if distribution == "lognormal":
        variance = math.log1p((sd / mean) ** 2)
        return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
    scale = sd * math.sqrt(6) / math.pi
    return (
        stats.gumbel_r(mean - np.euler_gamma * scale, scale)
        if distribution == "gumbel"
        else stats.norm(mean, sd)
    )


def margin(r, s):
    return r - s


@pytest.mark.parametrize("rho", [0, 0.6])
def test_every_method_is_exact_for_a_linear_state_of_normals(rho):
    table = compare_methods(
        margin, {"r": stats.norm(4, 1), "s": stats.norm(2, 0.5)}, correlation={("r", "s"): rho}
    )
    beta = 2 / math.sqrt(1.25 - rho)
    assert table.beta[["integration", "form", "sorm", *BY_MOMENTS]].values == pytest.approx(
        beta, abs=1e-6
    )
    sampled = table.loc[["monte_carlo", "importance_sampling"]]
    assert (abs(sampled.risk - stats.norm.sf(beta)) < 3.5 * sampled.standard_error).all()
    assert ("correlated" in table.note["mellin"]) == bool(rho)


@pytest.mark.parametrize("rho", [0, 0.5])
def test_correlated_lognormals_have_a_closed_form(rho):
    variables = {"r": law("lognormal", 10, 3), "s": law("lognormal", 4, 2)}
    v, w = math.log1p(0.09), math.log1p(0.25)
    beta = (math.log(2.5) - v / 2 + w / 2) / math.sqrt(v + w - 2 * math.log1p(rho * 0.15))
    methods = ["form", "sorm", "integration"] + ["safety_factor"] * (not rho)
    table = compare_methods(margin, variables, methods, correlation=[[1, rho], [rho, 1]])
    assert table.beta.values == pytest.approx(beta, abs=1e-4)


def test_safety_factors():
    r, s = law("lognormal", 10, 3), law("lognormal", 4, 2)
    details = failure_risk(margin, {"r": r, "s": s}, "safety_factor").details
    assert details == pytest.approx({"central": 2.5, "characteristic": r.ppf(0.05) / s.ppf(0.95)})


def test_the_deviation_of_a_product():
    variables = {"k": stats.norm(1, 0.09), "q": law("gumbel", 704.418, 211.348)}
    sd = {
        m: failure_risk(lambda k, q: 775 - k * q, variables, m).details["sd"]
        for m in ("mfosm", "rosenblueth", "mellin")
    }
    assert sd == pytest.approx(
        {"mfosm": 220.65, "rosenblueth": 221.47, "mellin": 221.47}, abs=0.005
    )


def test_mellin_moments_of_powers_and_where_there_are_none(warned):
    variables = {"a": stats.gamma(5, scale=2), "b": stats.uniform(1, 2)}
    estimate = failure_risk(lambda a, b: 3 * b**1.5 / a, variables, "mellin").details
    mean, square = 3 * (3**2.5 - 1) / 5 / 8, 9 * (3**4 - 1) / 8 / 48
    assert (estimate["mean"], estimate["sd"]) == pytest.approx((mean, math.sqrt(square - mean**2)))
    assert "no moment" in failure_risk(lambda a: 1 / a, {"a": stats.gamma(1.5)}, "mellin").note
    assert (
        "not a sum of products"
        in failure_risk(lambda a, b: np.sin(a * b), variables, "mellin").note
    )


def test_the_second_order_mean_is_exact_for_a_square():
    assert failure_risk(lambda x: 30 - x**2, {"x": stats.norm(3, 2)}, "second_order").details[
        "mean"
    ] == pytest.approx(17)


def test_oymapinar_by_form_sorm_and_integration():
    variables = {"k": stats.norm(1, 0.09), "q": law("gumbel", 704.418, 211.348)}
    expected = {
        2325: [5.67e-5, 5.42e-5, 5.40e-5],
        1550: [0.00439, 0.00427, 0.00426],
        775: [0.3141, 0.3128, 0.3110],
    }
    for capacity, risks in expected.items():
        table = compare_methods(
            lambda c, k, q: c - k * q, variables | {"c": capacity}, ["form", "sorm", "integration"]
        )
        assert table.risk.tolist() == pytest.approx(risks, rel=1.5e-3)


def test_a_rare_failure_needs_importance_sampling(warned):
    variables = {"r": stats.norm(9, 1), "s": stats.norm(0, 1)}
    assert math.isnan(failure_risk(margin, variables, "monte_carlo").risk)
    assert has(said(warned, "doubtful_estimate"), "below 3e-05")
    estimate = failure_risk(margin, variables, "importance_sampling")
    assert estimate.risk == pytest.approx(
        stats.norm.sf(9 / math.sqrt(2)), abs=3.5 * estimate.standard_error
    )
    assert estimate.standard_error < 0.01 * estimate.risk


def test_any_distribution_a_scalar_function_and_a_negative_index():
    estimate = failure_risk(
        lambda x: math.log(x) if x > 0 else -99, {"x": stats.beta(2, 5, scale=2)}
    )
    assert estimate.risk == pytest.approx(stats.beta(2, 5).cdf(0.5))
    assert estimate.beta < 0
    assert estimate.details["design_point"]["x"] == pytest.approx(1)


def test_integration_finds_both_ways_of_failing():
    assert failure_risk(
        lambda x: 9 - x**2, {"x": stats.norm()}, "integration"
    ).risk == pytest.approx(2 * stats.norm.sf(3))


def test_a_state_on_which_plain_iteration_cycles():
    """Wang and Grandhi's cubic, whose nearest failure point a general optimiser confirms."""
    from scipy.optimize import minimize

    def cubic(a, b):
        return a**3 + b**3 - 18

    constraint = {"type": "eq", "fun": lambda u: cubic(10 + 5 * u[0], 9.9 + 5 * u[1])}
    nearest = minimize(lambda u: u @ u, [-1.5, -1.5], constraints=constraint, tol=1e-12)
    estimate = failure_risk(cubic, {"a": stats.norm(10, 5), "b": stats.norm(9.9, 5)})
    assert estimate.beta == pytest.approx(math.sqrt(nearest.fun), abs=1e-5)


def test_methods_say_when_they_find_nothing():
    table = compare_methods(lambda x: 1 + x**2, {"x": stats.norm()}, ["form", "sorm", "mfosm"])
    assert table.risk.isna().all()
    assert table.note.str.contains("did not converge|does not apply").all()
    assert (
        "no finite variance"
        in compare_methods(lambda x: 3 - x, {"x": stats.cauchy()}, ["mfosm"]).note.item()
    )


@pytest.mark.parametrize(
    ("function", "variables", "correlation", "code", "words"),
    [
        ("r - s", {"r": stats.norm()}, None, "invalid_limit_state", "never evaluated"),
        (margin, {"r": stats.norm(1, -1), "s": 0}, None, "out_of_range", "deviation of 0 or less"),
        (margin, {"r": stats.norm, "s": 0}, None, "wrong_type", "continuous distribution"),
        (
            margin,
            {"r": stats.norm(), "s": stats.norm()},
            {("r", "s"): 1.2},
            "out_of_range",
            "between -1 and 1",
        ),
        (
            margin,
            {"r": stats.lognorm(2), "s": stats.norm()},
            {("r", "s"): 0.9},
            "invalid_correlation",
            "so strongly",
        ),
    ],
)
def test_bad_input_is_named(function, variables, correlation, code, words):
    with refused(code, match=words):
        failure_risk(function, variables, correlation=correlation)


STATES = {
    "spillway": lambda c, w, h, q: c * w * h**1.5 - q,
    "R-S": margin,
    "axial stressed beam": lambda r, f: r - f / (100 * np.pi),
    "RP8": lambda a, b, c, d, e, f: a + 2 * b + 2 * c + d - 5 * e - 5 * f,
    "RP22": lambda a, b: 2.5 - (a + b) / np.sqrt(2) + 0.1 * (a - b) ** 2,
}


@pytest.mark.parametrize("name", STATES)
def test_openturns_answers(name):
    problems = json.loads(outside("floods", "openturns_answers.json").read_text())
    answer = next(problem for problem in problems if problem["name"] == name)
    laws = [law(**variable) for variable in answer["variables"]]
    table = compare_methods(
        STATES[name], dict(zip(STATES[name].__code__.co_varnames, laws, strict=True))
    )
    assert table.beta["form"] == pytest.approx(answer["form_beta"], abs=1e-4)
    assert table.risk["sorm"] == pytest.approx(answer["sorm_breitung_pf"], rel=0.01)
    assert table.risk["integration"] == pytest.approx(
        answer["mc_pf"], abs=3 * answer["mc_standard_error"]
    )


NORMALS = {"x": stats.norm(), "y": stats.norm()}


def test_a_function_that_reduces_over_its_arguments_is_run_point_by_point():
    variables = {"r": stats.norm(10, 1), "a": stats.norm(3, 1), "b": stats.norm(2, 1)}
    table = compare_methods(lambda r, a, b: r - np.sum([a, b]), variables, ["form", "mfosm"])
    assert table.beta.values == pytest.approx(5 / math.sqrt(3))


@pytest.mark.parametrize(
    ("a", "b", "scale"), [(3, 3, 1), (5, 2, 100), (6, 4.5, 100), (2.5, 2.6, 1)]
)
def test_two_ways_of_failing(a, b, scale):
    table = compare_methods(lambda x, y: np.minimum(a - x, scale * (b - y)), NORMALS)
    risk = stats.norm.sf(a) + stats.norm.sf(b) - stats.norm.sf(a) * stats.norm.sf(b)
    assert table.beta["form"] == pytest.approx(min(a, b), abs=1e-4)
    assert abs(a - b) > 1 or "another design point" in table.note["form"]
    assert table.risk["integration"] == pytest.approx(risk, rel=1e-3)
    assert table.risk["importance_sampling"] == pytest.approx(risk, rel=0.03)


def test_a_saddle_is_not_taken_for_the_design_point():
    assert compare_methods(
        lambda x, y: 5 - x - y**2 / 2, NORMALS, ["form"]
    ).beta.item() == pytest.approx(3, abs=1e-4)


def test_integration_finds_a_narrow_band_of_failure():
    estimate = failure_risk(lambda x, y: abs(x - 1.02) - 0.02, NORMALS, "integration")
    assert estimate.risk == pytest.approx(stats.norm.cdf(1.04) - stats.norm.cdf(1), rel=1e-3)


def test_mellin_sees_a_kink_far_from_the_centre():
    assert "not a sum" in compare_methods(lambda x, y: 3 - abs(x), NORMALS, ["mellin"]).note.item()
