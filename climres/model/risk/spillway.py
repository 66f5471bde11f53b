"""The yearly risk that a flood exceeds what a spillway can pass (Yenigun and Erkek 2006).

    g = capacity * (c w h^1.5) - k Q

Q is the annual peak and k the lake's damping factor. c, w and h are the weir's coefficient, width
and head over their nominal values. k, c, w and h are normal.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from climres.core.compiled import Floats
from climres.core.errors import InputError, require_positive, require_range
from climres.model.risk.distribution import Distribution
from climres.model.risk.limit_state import Estimate, LimitState
from climres.model.risk.moments import Moments
from climres.model.risk.reliability import estimate

METHODS = ("mfosm", "afosm", "integration")
DIRECTIONS = {"head": (0, 1), "width": (1, 0), "both": (1, 1)}
"""The metres of width, and of head, that a metre of each enlargement adds."""
MOST_STEPS = 2000
"""The most steps that are listed on the way to a size. Of more, an even selection is listed."""
_REACH_M = 200
_MOST_VARIATION = 0.3
_CELLS_A_DEVIATION = 200
_BLOCK = 64
_PIECE = 2048
_NEGLIGIBLE = 1e-13


class Size(NamedTuple):
    width_m: float
    head_m: float
    capacity_m3s: float


def weir_discharge(coefficient: float, width_m: float, head_m: float) -> float:
    """The weir law, Q = C W H^1.5, in m³/s."""
    return coefficient * (width_m * math.pow(head_m, 1.5))


def most_steps(step_m: float) -> int:
    """How far an enlargement is searched: MOST_STEPS steps, or 200 m if that is further."""
    return max(MOST_STEPS, math.ceil(_REACH_M / step_m))


@dataclass(frozen=True)
class Spillway:
    design_discharge_m3s: float
    width_m: float
    head_m: float
    gates: int

    def __post_init__(self) -> None:
        for name in ("width_m", "head_m", "design_discharge_m3s"):
            require_positive(name, getattr(self, name))
        require_range("gates", self.gates, 0, 200)

    @property
    def coefficient(self) -> float:
        """The weir coefficient that its size and discharge imply."""
        return self.design_discharge_m3s / weir_discharge(1, self.width_m, self.head_m)

    def open_shares(self) -> Floats:
        """The share of the capacity that is left with 0, 1, ... gates shut, but never all."""
        return 1 - np.arange(max(self.gates, 1)) / max(self.gates, 1)

    def head_for(self, capacity_m3s: float, width_m: Floats) -> Floats:
        """The head that gives a capacity at each width, by the weir law."""
        needed = capacity_m3s * self.width_m / (self.design_discharge_m3s * width_m)
        return np.asarray(self.head_m * needed ** (2 / 3))

    def enlarged(self, direction: str, by_m: float) -> Size:
        """The size and capacity after an enlargement, by the weir law."""
        widens, deepens = DIRECTIONS[direction]
        width, head = self.width_m + widens * by_m, self.head_m + deepens * by_m
        capacity = self.design_discharge_m3s * (width / self.width_m) * (head / self.head_m) ** 1.5
        return Size(round(width, 9), round(head, 9), capacity)

    def steps_to(self, capacity_m3s: float, direction: str, step_m: float) -> int | None:
        """The fewest steps that give the capacity, or None if it is out of reach."""

        def suffices(steps: int) -> bool:
            return self.enlarged(direction, steps * step_m).capacity_m3s >= capacity_m3s

        last = most_steps(step_m)
        return bisect_left(range(last), True, key=suffices) if suffices(last) else None


@dataclass(frozen=True)
class Overtopping:
    """The risk of overtopping. `variation` holds the coefficients of variation of c, w, h and k."""

    flood: Distribution
    moments: Moments
    damping_factor: float
    variation: dict[str, float]

    def __post_init__(self) -> None:
        if max(self.variation.values()) > _MOST_VARIATION:
            raise InputError(
                "out_of_range",
                f"a deviation is over {_MOST_VARIATION:.0%} of its mean. As a normal variable, "
                "that term would too often be negative.",
            )

    def risk(self, capacity_m3s: float, method: str) -> Estimate:
        if method == "integration":
            return Estimate.of_risk(self.integrated(self.flood, capacity_m3s))

        def margin(c: Floats, w: Floats, h: Floats, k: Floats, flood: Floats) -> Floats:
            return np.asarray(capacity_m3s * c * w * h**1.5 - self.damping_factor * k * flood)

        flood = self._normal_flood if method == "mfosm" else self.flood
        state = LimitState(margin, {**self._terms, "flood": flood})
        return estimate(state, "mfosm" if method == "mfosm" else "form")

    def integrated(self, flood: Distribution, capacity_m3s: float) -> float:
        """The risk by integration, if the peaks follow `flood`."""
        ratios, chances = self._ratios
        passed_m3s = capacity_m3s / self.damping_factor * ratios
        if chances.size > _BLOCK:
            # A block of cells adds no more than it would if all were like its first and least.
            starts = np.arange(0, chances.size, _BLOCK)
            at_most = np.add.reduceat(chances, starts) * flood.sf(passed_m3s[starts])
            negligible = at_most < _NEGLIGIBLE * at_most.max()
            kept = np.repeat(~negligible, _BLOCK)[: chances.size]
            passed_m3s, chances = passed_m3s[kept], chances[kept]
        return min(float(np.sum(chances * flood.sf(passed_m3s))), 1.0)

    def capacity_for(self, risk: float, method: str) -> float:
        """The capacity that has this risk. NaN where none has, or the method finds none."""
        wanted, low = -special.ndtri(risk), self.damping_factor * self.moments.mean / 64

        def excess(capacity: float) -> float:
            return float(np.clip(self.risk(capacity, method).beta - wanted, -40, 40))

        if excess(low) >= 0:  # as where most years have no flow
            return low
        for _ in range(100):
            if excess(1.3 * low) >= 0:
                try:
                    return float(optimize.brentq(excess, low, 1.3 * low, rtol=1e-10))
                except ValueError:
                    break
            low *= 1.3
        return np.nan

    @cached_property
    def _normal_flood(self) -> object:
        return stats.norm(self.moments.mean, self.moments.sd)

    @cached_property
    def _terms(self) -> dict[str, object]:
        return {name: stats.norm(1, cv) if cv else 1.0 for name, cv in self.variation.items()}

    @cached_property
    def _ratios(self) -> tuple[Floats, Floats]:
        """The values of c w h^1.5 / k and their chances: a convolution of the logarithms."""
        powers = {"c": 1, "w": 1, "h": 1.5, "k": -1}
        step = max(self.variation.values()) / _CELLS_A_DEVIATION
        first = 0
        chances: Floats = np.ones(1)
        for name, cv in self.variation.items():
            if cv:
                ends = powers[name] * np.log([max(1 - 12 * cv, 1e-3), 1 + 12 * cv]) / step
                cells = np.arange(np.floor(ends.min()), np.ceil(ends.max()) + 1)
                # The term's own value at each edge between cells, and that in deviations.
                at_edges = np.exp((cells[1:] - 0.5) * step / powers[name])
                z = (at_edges - 1) / cv * np.sign(powers[name])
                below, above = special.ndtr(z), special.ndtr(-z)
                term_chances = np.where(
                    cells < 0,
                    np.diff(below, prepend=0, append=1),
                    -np.diff(above, prepend=1, append=0),
                )
                first, chances = first + int(cells[0]), _convolved(chances, term_chances)
        return np.exp(step * (first + np.arange(chances.size))), chances


def _convolved(first: Floats, second: Floats) -> Floats:
    """Convolve in pieces: numpy hands long arrays to threads, which is slow on a busy machine.

    A Fourier transform would lose the small chances of the tails.
    """
    total = np.zeros(first.size + second.size - 1)
    for start in range(0, second.size, _PIECE):
        piece = np.convolve(first, second[start : start + _PIECE])
        total[start : start + piece.size] += piece
    return total
