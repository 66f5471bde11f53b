"""Reliability methods, on a spillway with an uncertain weir"""

from harness import peer, ratio, seconds
from scipy import stats

import climres


def margin(c, w, h, q):
    return c * w * h**1.5 - q


def measure(folder):
    variables = {"c": stats.norm(2.1, 0.15), "w": stats.norm(50, 1), "h": stats.norm(5, 0.3)}
    variables["q"] = stats.gumbel_r(380, 120)
    theirs = peer("openturns", "openturns_spillway.py")
    ours = seconds(lambda: climres.failure_risk(margin, variables), 50)
    ratio("FORM, against OpenTURNS", 1 / ours, 1 / theirs["form_s"], "solutions/s", 1)
    print(
        f"    beta {climres.failure_risk(margin, variables).beta:.5f}, and {theirs['beta']:.5f} "
        "by OpenTURNS"
    )
    ours = seconds(lambda: climres.failure_risk(margin, variables, "monte_carlo", samples=10**6))
    ratio("Monte Carlo, against OpenTURNS", 1e6 / ours, 1e6 / theirs["monte_carlo_s"], "draws/s", 1)
