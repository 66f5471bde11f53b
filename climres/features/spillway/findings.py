"""The facts on a spillway, in words."""

import math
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
    Verdict.MEETS: VerdictWords("meets the target", "meets", "meet"),
    Verdict.TOO_CLOSE: VerdictWords("not assured", "is not sure to meet", "not be sure to meet"),
    Verdict.SOME_MISS: VerdictWords("may miss it", "may miss", "perhaps miss"),
    Verdict.ALL_MISS: VerdictWords("misses it", "misses", "miss"),
}


def family_title(distribution: str) -> str:
    return FAMILIES[distribution].title


def with_gates(shut: int, gates: int) -> str:
    if not shut:
        return " with every gate open" if gates else ""
    return f" with {shut} of {counted(gates, 'gate')} shut"


def least_length(length_m: float) -> str:
    """To the millimetre or the hundredth of a foot, and never rounded down: it is a least size."""
    parts = 100 if display_system() == "us" else 1000
    text = fixed(math.ceil(round(parts * LENGTH.of(length_m), 6)) / parts, 3).rstrip("0")
    return f"{text}0" if text.endswith(".") else text


def on_the_spillway(facts: SpillwayFacts) -> list[Finding]:
    findings = [Finding("spillway", "Spillway", [verdict(facts), *_risk(facts)])]
    if facts.growth_pct:
        findings.append(Finding("larger_floods", "If floods change", _larger_floods(facts)))
    if not facts.passes:
        table = "spillway_sizes"
        findings.append(Finding("spillway_advice", "What would help", _advice(facts), table=table))
    return findings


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
    case = facts.deciding
    said = [
        fact(
            "highest_spillway_risk",
            "{shut}, the yearly risk that a flood exceeds the spillway is {risk:one_in} by the "
            "least favourable distribution.",
            shut=_opening(case, facts.gates),
            risk=case.highest_risk,
        )
    ]
    if facts.record_years:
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
    else:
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
                "As fitted, it misses the target of {target_risk:one_in} under {names}, but not "
                "under every distribution.",
                shut=case.gates_closed,
                target_risk=facts.target_risk,
                names=Worded(names, listing(map(family_title, names))),
            )
        )
    return said


def _larger_floods(facts: SpillwayFacts) -> list[Fact]:
    case = facts.deciding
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
                "The spillway would then {verdict} its target.",
                shut=case.gates_closed,
                verdict=Worded(then.value, VERDICTS[then].would),
            )
        )
    return said


def _advice(facts: SpillwayFacts) -> list[Fact]:
    """The least sizes that pass in the worst case, and so in every case."""
    shut = _opening(facts.cases[-1], facts.gates)
    if not facts.sizes:
        return [
            fact(
                "no_spillway_size_passes",
                "{shut}, the spillway falls short by more than any enlargement that was tried.",
                shut=shut,
            )
        ]
    first, *others = (_size(*way) for way in facts.sizes.items())
    return [
        fact(
            "spillway_needs",
            "{shut}, the spillway needs {size} to meet its target.",
            shut=shut,
            size=first,
        ),
        *(
            fact("other_spillway_size", "Another way is {size}.", shut=shut, size=size)
            for size in others
        ),
    ]


def _size(enlarged: str, size: Size) -> Worded:
    width = f"a width of {least_length(size.width_m)} {LENGTH.unit}"
    head = f"a head of {least_length(size.head_m)} {LENGTH.unit}"
    words = {"width": width, "head": head, "both": f"{width} and {head}"}[enlarged]
    return Worded((enlarged, size.width_m, size.head_m), words)
