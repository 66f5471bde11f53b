"""A horizon of `[stress_test]` that cannot act."""

from collections.abc import Mapping

from climres.core.errors import listing, located, warn
from climres.core.messages import Key
from climres.features.stress_test.keys import StressTestSection
from climres.study.checks.unused.future import values_by_horizon, year_in_force
from climres.study.checks.unused.warning import not_used
from climres.study.inputs import Inputs


def check(inputs: Inputs) -> None:
    section = inputs.study.section(StressTestSection)
    if section is None or section.horizon is None:
        return
    values = values_by_horizon(inputs)
    lacking = [
        key
        for key, value in values.items()
        if isinstance(value, Mapping) and year_in_force(value, section.horizon) is None
    ]
    if len(lacking) == len(values):
        reason = f"[future] has no capacity_hm3 or annual_hm3 for {section.horizon} or earlier."
        not_used("stress_test", section, "horizon", because=reason)
    elif lacking:
        with located(Key(section.key)):
            warn(
                "no_value_at_horizon",
                "[future] has no {lacking} at or before its horizon, {year}, so the baseline's "
                "stands. If that is not meant, give a value for that year.",
                lacking=listing(lacking, "or"),
                year=section.horizon,
                key="horizon",
            )
