"""A limit state g(X), which is negative on failure, and what a method finds for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from climres.core.compiled import Floats
from climres.core.errors import InputError, listing, require_known
from climres.model.risk.variables import Variable, normal_nodes

Correlation = Mapping[tuple[str, str], float] | ArrayLike


class NoResultError(Exception):
    """A method does not apply to the problem, or does not converge."""


@dataclass(frozen=True)
class Estimate:
    """The chance of failure by one method, as `failure_risk` returns it.

    Attributes
    ----------
    risk : float
        The chance that the limit state is negative. NaN where the method has no result.
    beta : float
        The reliability index: risk = Φ(−beta).
    standard_error : float
        Of the risk, for the methods that sample. Otherwise NaN.
    note : str
        Why the result is doubtful, or is NaN. Otherwise empty.
    details : dict
        What else the method found, such as `mean` and `sd` of g, or FORM's `design_point`.

    Examples
    --------
    >>> round(Estimate.of_beta(3).risk, 5)
    0.00135
    """

    risk: float
    beta: float
    standard_error: float = np.nan
    note: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of_beta(cls, beta: float, **details: Any) -> "Estimate":
        return cls(float(special.ndtr(-beta)), float(beta), details=details)

    @classmethod
    def of_risk(cls, risk: float, standard_error: float = np.nan) -> "Estimate":
        return cls(float(risk), float(-special.ndtri(risk)), float(standard_error))

    @classmethod
    def of_moments(cls, mean: float, variance: float) -> "Estimate":
        """Estimate the risk from the mean and variance of g, taking g as normal."""
        if not 0 < variance < np.inf or not np.isfinite(mean):
            raise NoResultError("does not apply: it finds no finite variance in the limit state.")
        return cls.of_beta(mean / np.sqrt(variance), mean=float(mean), sd=float(np.sqrt(variance)))


class LimitState:
    """Correlated variables are joined by a Gaussian copula with their correlations (Nataf)."""

    def __init__(
        self,
        function: Callable[..., Any],
        variables: Mapping[str, Any],
        correlation: "Correlation | None" = None,
        samples: int = 100_000,
        seed: int = 1,
    ):
        if not callable(function):
            raise InputError(
                "invalid_limit_state",
                "the limit state must be a Python function. Text is never evaluated.",
            )
        self._function = function
        self._constants = {name: v for name, v in variables.items() if isinstance(v, Real)}
        self.variables = [
            Variable(n, law) for n, law in variables.items() if n not in self._constants
        ]
        self.names, self.size = [v.name for v in self.variables], len(self.variables)
        if not self.size:
            raise InputError(
                "invalid_limit_state", "the limit state needs at least one random variable."
            )
        self.samples, self.seed = samples, seed
        self.correlation = self._matrix(correlation)
        self.correlated = correlation is not None and bool(np.triu(self.correlation, 1).any())
        self._mixing = self._copula() if self.correlated else None

    def g(self, x: Floats | list[Floats]) -> Floats:
        """The limit state at the columns of `x[variable, point]`."""
        rows = dict(zip(self.names, x, strict=True))
        count = len(rows[self.names[0]])
        with np.errstate(all="ignore"):
            if self._takes_arrays:
                return np.asarray(self._function(**rows, **self._constants), dtype=float)
            points = ({name: float(row[i]) for name, row in rows.items()} for i in range(count))
            return np.array([self._at_point(point) for point in points])

    def physical(self, u: Floats) -> list[Floats]:
        """The variables at the independent standard normal points `u[variable, point]`."""
        mixed = u if self._mixing is None else self._mixing @ u
        return [variable.at(row) for variable, row in zip(self.variables, mixed, strict=True)]

    def g_normal(self, u: Floats) -> Floats:
        return self.g(self.physical(u))

    def shares(self, slope: Floats) -> Floats:
        """Each variable's share of the uncertainty, from a gradient in standard normal space."""
        unmixed = slope if self._mixing is None else np.linalg.solve(self._mixing.T, slope)
        return np.asarray(unmixed**2 / (unmixed @ unmixed))

    @cached_property
    def moments(self) -> tuple[Floats, Floats]:
        """The means and the deviations."""
        mean, sd, _ = np.array([variable.moments for variable in self.variables]).T
        if lacking := [
            n for n, value in zip(self.names, mean + sd, strict=True) if not np.isfinite(value)
        ]:
            raise NoResultError(f"does not apply: {listing(lacking)} has no finite variance.")
        return mean, sd

    def g_standard(self, z: Floats) -> Floats:
        """The limit state at `z[variable, point]` deviations from the means."""
        mean, sd = self.moments
        return self.g(mean[:, None] + sd[:, None] * z)

    @cached_property
    def _takes_arrays(self) -> bool:
        """Whether it treats each point on its own. `np.max([a, b])`, for one, does not."""
        x = self.physical(np.linspace(-1, 1, 3) * (-1.0) ** np.arange(self.size)[:, None] + 0.1)

        def at(points: slice) -> Floats:
            rows = {name: row[points] for name, row in zip(self.names, x, strict=True)}
            return np.asarray(self._function(**rows, **self._constants), dtype=float)

        try:
            together, alone = at(slice(3)), np.ravel([at(slice(i, i + 1)) for i in range(3)])
        except (TypeError, ValueError):
            return False
        return together.shape == (3,) and np.allclose(together, alone, 1e-12, 0, equal_nan=True)

    def _at_point(self, point: dict[str, float]) -> float:
        try:
            value = self._function(**point, **self._constants)
        except (ValueError, ArithmeticError):  # outside its domain, where numpy gives NaN
            return np.nan
        return np.nan if isinstance(value, complex) else float(value)

    def _matrix(self, correlation: "Correlation | None") -> Floats:
        matrix = np.eye(self.size)
        if correlation is None:
            return matrix
        if isinstance(correlation, Mapping):
            for pair, value in correlation.items():
                for name in pair:
                    require_known("random variable", name, self.names)
                i, j = map(self.names.index, pair)
                matrix[i, j] = matrix[j, i] = value
        else:
            matrix = np.array(correlation, dtype=float)
        square = matrix.shape == (self.size, self.size) and np.allclose(matrix, matrix.T)
        if (
            not square
            or not np.allclose(matrix.diagonal(), 1)
            or np.linalg.eigvalsh(matrix)[0] <= 0
        ):
            raise InputError(
                "invalid_correlation",
                "the correlations are impossible: they must form a symmetric, positive definite "
                "matrix with a row for each random variable.",
            )
        return matrix

    def _copula(self) -> Floats:
        """The Cholesky factor of the normal correlations that give the stated ones."""
        points, weights = normal_nodes(32)
        normal = np.eye(self.size)

        def pearson(rho: float, a: Variable, b: Variable, wanted: float) -> float:
            x, y = a.at(points), b.at(rho * points[:, None] + np.sqrt(1 - rho**2) * points)
            x, y = x - weights @ x, y - weights @ y @ weights
            spread = np.sqrt((weights @ x**2) * (weights @ y**2 @ weights))
            return float((weights * x) @ y @ weights / spread - wanted)

        try:
            for i, j in zip(*np.nonzero(np.triu(self.correlation, 1)), strict=True):
                pair = (self.variables[i], self.variables[j], self.correlation[i, j])
                normal[i, j] = normal[j, i] = optimize.brentq(pearson, -1, 1, pair)
            return np.linalg.cholesky(normal)
        except (ValueError, np.linalg.LinAlgError):
            raise InputError(
                "invalid_correlation",
                "distributions of these shapes cannot be so strongly correlated.",
            ) from None


def derivatives(
    function: Callable[[Floats], Floats], point: Floats, step: float
) -> tuple[float, Floats]:
    """The value and the gradient, by central differences in one call."""
    size = point.size
    values = function(point[:, None] + step * _stencil(size))
    with np.errstate(invalid="ignore"):  # far in a tail both sides are infinite, and the slope NaN
        return float(values[0]), (values[1 : size + 1] - values[size + 1 :]) / (2 * step)


def hessian(function: Callable[[Floats], Floats], point: Floats, step: float = 1e-2) -> Floats:
    steps = step * np.eye(point.size)
    corners = [
        a * b * function((point + a * steps[:, None] + b * steps).reshape(-1, point.size).T)
        for a in (1, -1)
        for b in (1, -1)
    ]
    return np.asarray(np.sum(corners, axis=0).reshape(point.size, -1) / (4 * step**2))


@cache
def _stencil(size: int) -> Floats:
    return np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
