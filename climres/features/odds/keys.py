"""The keys of `[uncertainty]`: those of the ensemble, which other features then share."""

from climres.study.keys.planning import EnsembleSettings


class UncertaintySection(EnsembleSettings):
    """The odds of meeting the targets, from an ensemble of generated years."""

    key = "uncertainty"
    uses_an_ensemble = True


SECTION = UncertaintySection
