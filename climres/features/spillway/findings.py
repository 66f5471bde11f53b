"""The facts on a spillway, in words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from climres.core.digits import fixed
from climres.core.display_units import LENGTH, display_system
from climres.core.errors import counted, listing
from climres.features.spillway.facts import GatesShut, LargerFloods, SpillwayAdvice, SpillwayFacts
from climres.model.risk.families import FAMILIES
from climres.model.risk.spillway import Size
from climres.model.risk.verdict import Verdict
from climres.report.blocks import Finding
from climres.report.words import chance, one_in

REFERENCE = "integration"
"""The method that the verdict rests on. The other two are shown for comparison."""
METHOD_TITLES = {"mfosm": "MFOSM", "afosm": "AFOSM", "integration": "Integration"}
"""MFOSM and AFOSM are the mean-value and the advanced first-order second-moment method."""


class VerdictWords(NamedTuple):
    """How the report puts one verdict."""

    label: str
    """In a legend."""
    verb: str
    """As in "the spillway misses its target"."""
    would: str
    """As in "the target would then hold"."""


VERDICTS = {
    Verdict.MEETS: VerdictWords("meets the target", "meets", "hold"),
    Verdict.TOO_CLOSE: VerdictWords(
        "not assured", "is not assured of", "be within sampling error, and not assured"
    ),
    Verdict.SOME_MISS: VerdictWords(
        "may miss it", "may miss", "be missed under some distributions"
    ),
    Verdict.ALL_MISS: VerdictWords(
        "misses it", "misses", "be missed under every plausible distribution"
    ),
}


def on_the_spillway(facts: SpillwayFacts) -> list[Finding]:
    text = f"{_risk(facts)} {_verdict(facts)}"
    findings = [Finding("spillway", "Spillway", text, numbers=facts.numbers)]
    if larger := facts.larger_floods:
        numbers = {"growth_pct": larger.growth_pct, "risk": larger.highest_risk}
        text = _larger_floods(larger, facts)
        findings.append(Finding("larger_floods", "Larger floods", text, numbers=numbers))
    if facts.advice:
        findings.append(Finding("spillway_advice", "What would help", advice(facts.advice, facts)))
    return findings


def family_title(distribution: str) -> str:
    return FAMILIES[distribution].title


def with_gates(shut: int, gates: int) -> str:
    if not shut:
        return " with every gate open" if gates else ""
    return f" with {shut} of {counted(gates, 'gate')} shut"


def with_gates_in(cases: Sequence[GatesShut], gates: int) -> str:
    """Write " with 1 to 3 of 4 gates shut", for cases that each have one more gate shut."""
    first, last = cases[0].gates_closed, cases[-1].gates_closed
    if first == last:
        return with_gates(first, gates)
    if first == 0:
        return f" with every gate open and with up to {last} of {gates} shut"
    return f" with {first} to {last} of {gates} gates shut"


def least_length(length_m: float) -> str:
    """To the millimetre or the hundredth of a foot, and never rounded down: it is a least size."""
    parts = 100 if display_system() == "us" else 1000
    text = fixed(math.ceil(round(parts * LENGTH.of(length_m), 6)) / parts, 3).rstrip("0")
    return f"{text}0" if text.endswith(".") else text


def _risk(facts: SpillwayFacts) -> str:
    shown = facts.best_and_worst
    ranges = ", and ".join(
        _risks_between(case.lowest_risk, case.highest_risk)
        + with_gates(case.gates_closed, facts.gates)
        for case in shown
    )
    basis = counted(len(facts.plausible), "plausible distribution")
    if facts.distribution not in facts.plausible:
        basis += " and the one in use"
    return (
        f"The yearly risk that a flood exceeds the spillway is {ranges}, over {basis}. The "
        f"one in use, {family_title(facts.distribution)}, gives "
        f"{listing(chance(case.risk) for case in shown)}."
    )


def _risks_between(lowest: float, highest: float) -> str:
    low, high = chance(lowest), chance(highest)
    return low if low == high else f"from {low} to {high}"


def _verdict(facts: SpillwayFacts) -> str:
    target = f"target of {chance(facts.target_risk)}"
    by_verdict: dict[Verdict, list[GatesShut]] = {}
    for case in facts.cases:
        by_verdict.setdefault(case.verdict, []).append(case)

    sentences: list[str] = []
    for verdict, cases in by_verdict.items():
        subject, gates = "It" if sentences else f"The {target}", with_gates_in(cases, facts.gates)
        if len(cases) == len(facts.cases) and verdict == Verdict.MEETS:
            allowing = ", even allowing for sampling error" if facts.record_years else ""
            sentences.append(f"That meets the {target} under all of them{allowing}.")
        elif verdict == Verdict.MEETS:
            sentences.append(f"{subject} holds{gates}.")
        elif verdict == Verdict.TOO_CLOSE:
            first = cases[0]
            sentences.append(
                f"{subject} is not assured{gates}: allowing for the sampling error of "
                f"{facts.record_years:,} years, the risk could be "
                f"{chance(first.highest_risk_with_margin)}{' or more' if len(cases) > 1 else ''}."
            )
        elif verdict == Verdict.SOME_MISS:
            names = listing(map(family_title, cases[0].missed_under))
            same = cases[0].missed_under == cases[-1].missed_under
            under = f"{names}, though not under the others" if same else f"at least {names}"
            sentences.append(f"{subject} is missed{gates} under {under}.")
        else:
            sentences.append(f"{subject} is missed{gates} under every plausible distribution.")
    if Verdict.MEETS in by_verdict and not facts.record_years:
        sentences.append("The record's length is not given, so sampling error is left out.")
    return " ".join(sentences)


def _larger_floods(larger: LargerFloods, facts: SpillwayFacts) -> str:
    today = facts.cases[larger.gates_closed]
    now, later = one_in(today.highest_risk), one_in(larger.highest_risk)
    change = f"stays {now}" if now == later else f"goes from {now} to {later}"
    text = (
        f"If floods change by {larger.growth_pct:+g}%, the highest yearly risk"
        f"{with_gates(larger.gates_closed, facts.gates)} {change}."
    )
    if larger.verdict != today.verdict:
        text += f" The target would then {VERDICTS[larger.verdict].would}."
    return f"{text} Monthly climate changes do not determine flood peaks, so this is a what-if."


def advice(needed: SpillwayAdvice, facts: SpillwayFacts) -> str:
    def way(direction: str, size: Size) -> str:
        width = f"a width of {least_length(size.width_m)} {LENGTH.unit}"
        head = f"a head of {least_length(size.head_m)} {LENGTH.unit}"
        return {"width": width, "head": head, "both": f"{width} and {head}"}[direction]

    goal = (
        f"to hold{with_gates(needed.gates_closed, facts.gates)} under every plausible distribution"
    )
    if facts.record_years:
        goal += ", allowing for sampling error"
    governing = f"{family_title(needed.distribution)} asks the most."
    if not needed.sizes:
        return f"No enlargement within reach is enough for the target {goal}. {governing}"
    ways = "; or ".join(way(direction, size) for direction, size in needed.sizes.items())
    return f"For the target {goal}, the spillway needs {ways}. {governing}"
