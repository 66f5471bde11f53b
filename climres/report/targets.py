"""Targets in words."""

from collections.abc import Sequence

from climres.adaptation.targets import Target
from climres.errors import listing
from climres.glossary import TERMS
from climres.report.style import short
from climres.report.words import number, percent


def name(target: Target) -> str:
    return f"the {TERMS[target.index].title.lower()} of {short(target.purpose)}"


def in_words(
    targets: Sequence[Target], baseline: str = "the baseline ensemble's", with_chance: bool = False
) -> str:
    """Write "volume reliability of at least 0.900 for irrigation"."""
    parts = []
    for target in targets:
        assert target.level is not None
        text = (
            f"{TERMS[target.index].title.lower()} of at {'least' if target.sign > 0 else 'most'} "
        )
        unit = {"months": " months", "hm3": " hm³"}.get(target.index.rpartition("_")[2], "")
        text += (
            f"{number(target.level).removesuffix('.00')}{unit} for {target.purpose}"
            if unit
            else f"{number(target.level)} for {target.purpose}"
        )
        text += f" in {percent(target.chance)} of the runs" * with_chance
        parts.append(text + f" ({baseline})" * target.from_baseline)
    return listing(parts)
