"""Rival optima: other ends of the search that fit about as well, and tell another story."""

import numpy as np

from climres.core.compiled import Bools, Floats, floats
from climres.core.errors import listing, warn
from climres.model.calibration.problem import Problem
from climres.model.calibration.scores import compare
from climres.model.calibration.search import Optimum

_AS_GOOD = 0.04
"""A rival's loss is at most this share above the best."""
_OTHER_KGE = 0.04
_OTHER_VALUE = 0.25
"""As a share of a parameter's search range."""
_OTHER_FLOW = 0.1
"""The root mean square difference of two fits' monthly flows, as a share of the mean flow."""


def check_validation(problem: Problem, optimum: Optimum, observed: Floats, tested: Bools) -> None:
    """Warn where fits that are about as good score differently on the `tested` months."""
    flows = problem.flows_at(_best_and_rivals(optimum))
    scores = [compare(floats(observed[tested]), floats(flow[tested])).kge for flow in flows]
    if max(scores) - min(scores) > _OTHER_KGE:
        warn(
            "the search found rival optima. They fit the calibration period about equally well, "
            f"but their validation KGE runs from {min(scores):.2f} to {max(scores):.2f}, so the "
            f"{scores[0]:.2f} of the best one is partly luck. A longer record may settle it, or "
            'fewer parameters: see [calibration.fixed], and [model] seasonal = "single".'
        )


def check_parameters(problem: Problem, optimum: Optimum, scored: Bools) -> None:
    """Warn where a fit that is about as good has other parameters, and gives other flows."""
    points = _best_and_rivals(optimum)
    flows = problem.flows_at(points)[:, scored]
    differences = np.sqrt(np.mean((flows - flows[0]) ** 2, axis=1))
    rival = int(differences.argmax())
    if not differences[rival] > _OTHER_FLOW * flows[0].mean():
        return
    ours, theirs = problem.space.values(points[0]), problem.space.values(points[rival])
    apart = np.abs(points[rival] - points[0]) > _OTHER_VALUE
    names = [axis.name for axis, far in zip(problem.space.axes, apart, strict=True) if far]
    changes = [
        f"{name} {np.mean(theirs[name]):.3g} in place of {np.mean(ours[name]):.3g}"
        for name in names
        if name in ours
    ]
    if changes:
        warn(
            f"the search found a rival to the parameters in use, with {listing(changes)}. It fits "
            "about equally well, but its monthly flows differ by "
            f"{differences[rival] / flows[0].mean():.0%} of the mean flow. If you know which is "
            "nearer the truth, narrow the calibration's bounds."
        )


def _best_and_rivals(optimum: Optimum) -> Floats:
    rivals = [end.point for end in optimum.others if end.loss <= (1 + _AS_GOOD) * optimum.loss]
    return np.array([optimum.point, *rivals])
