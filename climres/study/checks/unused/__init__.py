"""Keys that a study states, but that cannot act in it. Each gets a warning that says why.

Every rule is a condition followed by a call of `not_used`, in the module of its section or in
its feature's checks.py. A key that only sets a bound, such as `fill_gaps` or `installed_mw`, needs
no rule for a run that stays within it.
"""

from climres.study.checks.unused import catchment, future, general, reservoir, sources, system
from climres.study.inputs import Inputs


def warn_of_unused_keys(inputs: Inputs) -> None:
    for rules in (general, sources, catchment, reservoir, future, system):
        rules.check(inputs)
    for feature in inputs.study.features:
        if check := feature.get("checks", "check"):
            check(inputs)
