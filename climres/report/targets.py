"""Targets in words."""

from collections.abc import Sequence

from climres.core.display_units import VOLUME, Values
from climres.core.errors import listing
from climres.core.glossary import TERMS
from climres.model.analyses.targets import BaselineTarget, Target
from climres.model.reservoir.energy import ENERGIES
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report.style import short
from climres.report.words import index_value, percent, purpose_in_words


def name(target: Target) -> str:
    if target.index == RESTRICTION_RATIO:
        return "the restriction ratio"
    if target.index in ENERGIES:
        return f"the yearly {TERMS[target.index].title.lower()}"
    return f"the {TERMS[target.index].title.lower()} of {short(purpose_in_words(target.purpose))}"


def in_display_units(index: str, metric: Values) -> Values:
    """Values of an index in the units of the report."""
    return VOLUME.of(metric) if index.endswith("_hm3") else metric


def value(target: Target, metric: float) -> str:
    """A value of the target's index."""
    return index_value(in_display_units(target.index, metric))


def in_words(
    targets: Sequence[Target], baseline: str = "the baseline ensemble's", with_chance: bool = False
) -> str:
    """Write "volume reliability of at least 0.900 for irrigation"."""
    phrases = []
    for target in targets:
        bound = "at least" if target.sign > 0 else "at most"
        text = f"{TERMS[target.index].title.lower()} of {bound} {_level(target)}"
        if target.index == RESTRICTION_RATIO and target.level == 1:
            text = "restrictions no more often than their levels of service allow"
        if with_chance:
            text += f" in {percent(target.chance)} of the runs"
        if isinstance(target, BaselineTarget):
            text += f" ({baseline})"
        phrases.append(text)
    return listing(phrases)


def level_with_unit(target: Target) -> str:
    level = value(target, target.settled_level)
    if target.index in ENERGIES:
        return f"{level} GWh a year"
    if unit := {"months": "months", "hm3": VOLUME.unit}.get(target.index.rpartition("_")[2]):
        return f"{level.removesuffix('.00')} {unit}"
    return level


def _level(target: Target) -> str:
    if target.index in (*ENERGIES, RESTRICTION_RATIO):  # of the whole scheme, whatever the purpose
        return level_with_unit(target)
    return f"{level_with_unit(target)} for {purpose_in_words(target.purpose)}"
