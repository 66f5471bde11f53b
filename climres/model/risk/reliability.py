"""One interface to every reliability method."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from climres.core.errors import require_known, require_range, warn
from climres.model.risk import by_moments, design_point, integration, mellin, sampling
from climres.model.risk.limit_state import Correlation, Estimate, LimitState, NoResultError

METHODS: dict[str, Callable[[LimitState], Estimate]] = {
    "integration": integration.integration,
    "monte_carlo": sampling.monte_carlo,
    "importance_sampling": sampling.importance_sampling,
    "form": design_point.form,
    "sorm": design_point.sorm,
    "mfosm": by_moments.mfosm,
    "second_order": by_moments.second_order,
    "response_surface": by_moments.response_surface,
    "rosenblueth": by_moments.rosenblueth,
    "mellin": mellin.mellin,
    "safety_factor": mellin.safety_factor,
}


def failure_risk(
    limit_state: Callable[..., Any],
    variables: Mapping[str, Any],
    method: str = "form",
    *,
    correlation: "Correlation | None" = None,
    samples: int = 100_000,
    seed: int = 1,
) -> Estimate:
    """The chance that `limit_state(**variables)` is negative.

    A variable is a scipy distribution or a number. `correlation` holds Pearson coefficients: a
    matrix, or {("a", "b"): 0.5}. A method that doubts its result warns; without one, it gives NaN.
    """
    require_range("samples", samples, 1, 1e10)
    result = estimate(LimitState(limit_state, variables, correlation, samples, seed), method)
    if result.note:
        warn("doubtful_estimate", f"{method}: {result.note} Compare the other methods.")
    return result


def compare_methods(
    limit_state: Callable[..., Any],
    variables: Mapping[str, Any],
    methods: Sequence[str] = tuple(METHODS),
    *,
    correlation: "Correlation | None" = None,
    samples: int = 100_000,
    seed: int = 1,
) -> pd.DataFrame:
    """`failure_risk` by each method: a row of `risk`, `beta`, `standard_error` and `note`."""
    require_range("samples", samples, 1, 1e10)
    state = LimitState(limit_state, variables, correlation, samples, seed)
    rows = {method: vars(estimate(state, method)) for method in methods}
    return pd.DataFrame.from_dict(rows, "index").drop(columns="details").rename_axis("method")


def estimate(state: LimitState, method: str) -> Estimate:
    require_known("method", method, METHODS)
    try:
        return METHODS[method](state)
    except NoResultError as error:
        return Estimate(np.nan, np.nan, note=str(error))
