"""Equifinality: other optima that fit about as well as the best, but give other results."""

import numpy as np

from climres.core.compiled import Bools, Floats, floats
from climres.core.errors import listing, warn
from climres.model.calibration.problem import Problem
from climres.model.calibration.scores import compare
from climres.model.calibration.search import Optimum

_AS_GOOD = 0.04
"""An optimum counts as equally good if its loss is at most this share above the best."""
_OTHER_KGE = 0.04
_OTHER_VALUE = 0.25
"""Two values of a parameter differ if they are this share of its search range apart."""
_OTHER_FLOW = 0.1
"""The root mean square difference of two fits' monthly flows, as a share of the mean flow."""


def check_validation(problem: Problem, optimum: Optimum, observed: Floats, tested: Bools) -> None:
    """Warn where fits that are about as good score differently on the `tested` months."""
    flows = problem.flows_at(_equally_good(optimum))
    scores = [compare(floats(observed[tested]), floats(flow[tested])).kge for flow in flows]
    if max(scores) - min(scores) > _OTHER_KGE:
        warn(
            "equifinal_validation",
            "the search found rival optima. They fit the calibration period about equally well, "
            "but their validation KGE runs from {lowest:.2f} to {highest:.2f}, so the {kge:.2f} "
            "of the best one is partly luck. A longer record may settle it, or fewer parameters: "
            'see [calibration.fixed], and [model] seasonal = "single".',
            lowest=min(scores),
            highest=max(scores),
            kge=scores[0],
        )


def check_parameters(problem: Problem, optimum: Optimum, scored: Bools) -> None:
    """Warn where a fit that is about as good has other parameters, and gives other flows."""
    points = _equally_good(optimum)
    flows = problem.flows_at(points)[:, scored]
    differences = np.sqrt(np.mean((flows - flows[0]) ** 2, axis=1))
    farthest = int(differences.argmax())
    if not differences[farthest] > _OTHER_FLOW * flows[0].mean():
        return
    in_use, other = problem.space.values(points[0]), problem.space.values(points[farthest])
    apart = np.abs(points[farthest] - points[0]) > _OTHER_VALUE
    names = [axis.name for axis, far in zip(problem.space.axes, apart, strict=True) if far]
    changes = [
        f"{name} {np.mean(other[name]):.3g} in place of {np.mean(in_use[name]):.3g}"
        for name in names
        if name in in_use
    ]
    if changes:
        warn(
            "equifinal_parameters",
            "the search found a rival to the parameters in use, with {changes}. It fits about "
            "equally well, but its monthly flows differ by {difference:.0%} of the mean flow. If "
            "you know which is nearer the truth, narrow the calibration's bounds.",
            changes=listing(changes),
            difference=differences[farthest] / flows[0].mean(),
        )


def _equally_good(optimum: Optimum) -> Floats:
    others = [end.point for end in optimum.others if end.loss <= (1 + _AS_GOOD) * optimum.loss]
    return np.array([optimum.point, *others])
