"""Keys of `[uncertainty]` that cannot act."""

from climres.core.errors import located, warn
from climres.core.messages import Count, Key
from climres.features.odds.keys import UncertaintySection
from climres.study.checks.unused.warning import is_stated, not_used
from climres.study.inputs import Inputs


def check(inputs: Inputs) -> None:
    if (section := inputs.study.section(UncertaintySection)) is None:
        return
    if not section.resample:
        reason = "resample is false, so the record runs in its own order."
        not_used("uncertainty", section, "block_years", "generator", because=reason)
    elif section.generator != "reshuffle":
        reason = 'it serves generator = "reshuffle".'
        not_used("uncertainty", section, "block_years", because=reason)
    if not inputs.all_catchments:
        not_used("uncertainty", section, "parameter_sets", because="there is no catchment model.")
        return
    drawn = inputs.all_catchments[0].settings.ensemble_size
    if inputs.all_catchments[0].given:
        if section.parameter_sets > 1:
            reason = "model.parameters gives one set, and others come only from calibration."
            not_used("uncertainty", section, "parameter_sets", because=reason)
    elif is_stated(section, "parameter_sets") and section.parameter_sets > 1 + drawn:
        with located(Key(section.key)):
            warn(
                "unused_key",
                "{key} is not used in full, because calibration.parameter_sets is {drawn}. The "
                "ensemble has {sets}, with the best one. Raise calibration.parameter_sets, or ask "
                "for fewer.",
                key="parameter_sets",
                drawn=drawn,
                sets=Count(1 + drawn, "set"),
            )
