"""Keys that a study states, but that cannot act in it. Each gets a warning that says why.

Every rule is a condition followed by a call of `not_used`, in the module of its section. A key
that only sets a bound, such as `fill_gaps` or `installed_mw`, needs no rule for a run that
stays within it.
"""

from climres.study.inputs import Inputs
from climres.study.unused import analyses, catchment, future, general, reservoir, sources, system


def warn_of_unused_keys(inputs: Inputs) -> None:
    for rules in (general, sources, catchment, reservoir, future, analyses, system):
        rules.check(inputs)
