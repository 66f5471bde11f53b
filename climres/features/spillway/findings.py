"""The facts on a spillway, in words."""

import math
from collections.abc import Callable
from typing import NamedTuple

from climres.core.digits import fixed
from climres.core.display_units import LENGTH, display_system
from climres.core.errors import counted, listing
from climres.features.spillway.facts import GatesShut, SpillwayFacts
from climres.model.risk.families import FAMILIES
from climres.model.risk.spillway import Size
from climres.model.risk.verdict import Verdict
from climres.report.blocks import Finding
from climres.report.facts import Fact, Worded, fact

REFERENCE = "integration"
"""The method that the verdict rests on. The other two are shown for comparison."""
METHOD_TITLES = {"mfosm": "MFOSM", "afosm": "AFOSM", "integration": "Integration"}
"""MFOSM and AFOSM are the mean-value and the advanced first-order second-moment method."""


class VerdictWords(NamedTuple):
    """How the report puts one verdict."""

    label: str
    """In a legend or a table."""
    verb: str
    """As in "the spillway misses its target"."""
    would: str
    """As in "it would then miss its target"."""


VERDICTS = {
    Verdict.MEETS: VerdictWords("meets the target", "meets", "meet its target"),
    Verdict.TOO_CLOSE: VerdictWords(
        "not assured",
        "is not sure to meet",
        "miss its target, but only with floods at their upper confidence limit",
    ),
    Verdict.SOME_MISS: VerdictWords(
        "may miss it", "may miss", "miss its target under some distributions"
    ),
    Verdict.ALL_MISS: VerdictWords("misses it", "misses", "miss its target"),
}


def family_title(distribution: str) -> str:
    return FAMILIES[distribution].title


def with_gates(shut: int, gates: int) -> str:
    if not shut:
        return " with every gate open" if gates else ""
    return f" with {shut} of {counted(gates, 'gate')} shut"


def least_length(length_m: float, rounded: Callable[[float], int] = math.ceil) -> str:
    """To the millimetre or the tenth of a foot. A least size is never rounded down."""
    parts = 10 if display_system() == "us" else 1000
    text = fixed(rounded(round(parts * LENGTH.of(length_m), 6)) / parts, 3).rstrip("0")
    return f"{text}0" if text.endswith(".") else text


def on_the_spillway(facts: SpillwayFacts) -> list[Finding]:
    findings = [Finding("spillway", "Spillway", [verdict(facts), *_risk(facts)])]
    if facts.growth_pct:
        findings.append(Finding("larger_floods", "If floods change", _larger_floods(facts)))
    if not facts.passes:
        table = "spillway_sizes"
        findings.append(Finding("spillway_advice", "What would help", _advice(facts), table=table))
    return findings


def beside_the_supply(facts: SpillwayFacts) -> tuple[Fact, list[Fact]]:
    """For a page one that judges the supply: a verdict, and the risk with its remedy."""
    case = facts.deciding
    judged = fact(
        "spillway_verdict_beside_the_supply",
        "{shut}, the spillway {verdict} its separate flood target.",
        shut=_opening(case, facts.gates),
        verdict=Worded(case.verdict.value, VERDICTS[case.verdict].verb),
    )
    highest, *doubts = _risk(facts)
    doubt = [] if case.verdict == Verdict.ALL_MISS else doubts[-1:]
    return judged, [highest, *doubt, _advice(facts)[0]]


def verdict(facts: SpillwayFacts) -> Fact:
    best, gates = facts.cases[0].verdict, facts.gates
    verb = Worded(best.value, VERDICTS[best].verb)
    if not gates:
        return fact("spillway_verdict", "The spillway {verdict} its flood target.", verdict=verb)
    if best != Verdict.MEETS:
        return fact(
            "spillway_verdict_with_gates_open",
            "The spillway {verdict} its flood target, even with every gate open.",
            verdict=verb,
        )
    shut = sum(case.verdict == Verdict.MEETS for case in facts.cases) - 1
    if not shut:
        return fact(
            "spillway_needs_every_gate",
            "The spillway meets its flood target, but only with every gate open.",
        )
    return fact(
        "spillway_passes_with_gates_shut",
        "The spillway meets its flood target with up to {shut} of its {gates} gates shut.",
        shut=shut,
        gates=gates,
    )


def _opening(case: GatesShut, gates: int) -> Worded:
    """Write "With 1 of 3 gates shut", or "As built" where there are no gates."""
    words = with_gates(case.gates_closed, gates).strip().capitalize()
    return Worded(case.gates_closed, words or "As built")


def _risk(facts: SpillwayFacts) -> list[Fact]:
    case, is_default = facts.deciding, facts.target_is_the_default
    said = [
        fact(
            "highest_spillway_risk",
            "{shut}, the highest yearly risk that a flood exceeds the spillway is {risk:one_in}, "
            "against {is_default} of {target_risk:one_in}.",
            is_default=Worded(is_default, "the default target" if is_default else "a target"),
            target_risk=facts.target_risk,
            shut=_opening(case, facts.gates),
            risk=case.highest_risk,
        )
    ]
    if facts.record_years and case.highest_risk_with_margin > case.highest_risk:
        said.append(
            fact(
                "spillway_risk_with_margin",
                "With floods at the upper confidence limit of a {years:,}-year record, that risk "
                "is {risk:one_in}.",
                shut=case.gates_closed,
                years=facts.record_years,
                risk=case.highest_risk_with_margin,
            )
        )
    if not facts.record_years:
        said.append(
            fact(
                "no_record_length",
                "The record's length is not given, so its sampling error is left out.",
            )
        )
    if case.verdict == Verdict.SOME_MISS:
        names = list(case.missed_under)
        said.append(
            fact(
                "spillway_misses_under",
                "It misses the target under {count} of the {fitted} distributions: {names}.",
                shut=case.gates_closed,
                count=len(names),
                fitted=facts.in_verdict,
                names=Worded(names, listing(map(family_title, names))),
            )
        )
    return said


def _larger_floods(facts: SpillwayFacts) -> list[Fact]:
    """With the fewest gates shut at which the target is not met, today or with those floods."""
    earlier = facts.cases[: facts.deciding.gates_closed]
    case = next((c for c in earlier if c.verdict_with_growth != Verdict.MEETS), facts.deciding)
    said = [
        fact(
            "risk_with_larger_floods",
            "{shut}, an assumed change of {growth_pct:+g}% in every flood would make the highest "
            "yearly risk {risk:one_in}.",
            shut=_opening(case, facts.gates),
            growth_pct=facts.growth_pct,
            risk=case.highest_risk_with_growth,
        )
    ]
    if (then := case.verdict_with_growth) != case.verdict:
        said.append(
            fact(
                "verdict_with_larger_floods",
                "The spillway would then {verdict}.",
                shut=case.gates_closed,
                verdict=Worded(then.value, VERDICTS[then].would),
            )
        )
    return said


def _advice(facts: SpillwayFacts) -> list[Fact]:
    """The least sizes that pass in the first case that does not."""
    case = facts.deciding
    shut, sizes = _opening(case, facts.gates), facts.sizes[case.gates_closed]
    if not sizes:
        return [
            fact(
                "no_spillway_size_passes",
                "{shut}, the spillway falls short by more than any enlargement that was tried.",
                shut=shut,
            )
        ]
    ways = {way: size for way, size in sizes.items() if way != "both"} or sizes
    words = " or ".join(_size(way, size, facts.today) for way, size in ways.items())
    said = [
        fact(
            "spillway_needs",
            "{shut}, the spillway needs {sizes} to meet its target.",
            shut=shut,
            sizes=Worded({way: size[:2] for way, size in ways.items()}, words),
            today=facts.today[:2],
        )
    ]
    if case is not facts.cases[-1]:
        said.append(
            fact(
                "more_gates_need_more",
                "With more gates shut, it needs more capacity still.",
                shut=case.gates_closed,
            )
        )
    return said


def _size(enlarged: str, size: Size, today: Size) -> str:
    return " and ".join(
        f"a {name} of {least_length(new)} {LENGTH.unit} (now {least_length(old, round)} "
        f"{LENGTH.unit})"
        for name, new, old in zip(("width", "head"), size, today, strict=False)
        if enlarged in (name, "both")
    )
