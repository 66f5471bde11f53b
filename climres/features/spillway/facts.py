"""What a study found of its spillway.

"Lowest" and "highest" are over the distributions that count in the verdict: the plausible ones
and the one in use. A risk that is not a number counts as a miss, and makes the range NaN.
"""

from dataclasses import dataclass

import numpy as np

from climres.features.spillway.run import SpillwayRisk
from climres.model.risk.spillway import Size
from climres.model.risk.verdict import Verdict


@dataclass(frozen=True)
class GatesShut:
    """The yearly risk with so many gates shut."""

    gates_closed: int
    verdict: Verdict
    risk: float
    """The risk under the distribution in use."""
    lowest_risk: float
    highest_risk: float
    highest_risk_with_margin: float
    missed_under: tuple[str, ...]


@dataclass(frozen=True)
class LargerFloods:
    """The largest stated growth, with the fewest gates shut at which the spillway does not pass.

    Where it always passes, with the most gates shut.
    """

    growth_pct: float
    gates_closed: int
    highest_risk: float
    verdict: Verdict


@dataclass(frozen=True)
class SpillwayAdvice:
    """The least sizes that pass the verdict in the worst case, and so in every case."""

    gates_closed: int
    distribution: str
    """The distribution that asks for the largest spillway."""
    sizes: dict[str, Size]
    """The size by what is enlarged: width, head or both. A way that is out of reach is absent."""


@dataclass(frozen=True)
class SpillwayFacts:
    target_risk: float
    gates: int
    distribution: str
    plausible: tuple[str, ...]
    record_years: int | None
    """Where it is None, sampling error is left out."""
    cases: tuple[GatesShut, ...]
    """With 0, 1, 2 ... gates shut, until one is left open. Without gates there is one case."""
    larger_floods: LargerFloods | None
    advice: SpillwayAdvice | None
    """None where every case passes."""

    @property
    def best_and_worst(self) -> tuple[GatesShut, ...]:
        """The first case and the last, or the only one."""
        return self.cases if len(self.cases) == 1 else (self.cases[0], self.cases[-1])

    @property
    def numbers(self) -> dict[str, float]:
        """The highest yearly risk with every gate open, and with the most gates shut."""
        risks = {"risk": self.cases[0].highest_risk, "worst_risk": self.cases[-1].highest_risk}
        return risks | {"target_risk": self.target_risk}


def spillway_facts(result: SpillwayRisk) -> SpillwayFacts:
    section, cases = result.section, _cases(result)
    growths = [growth for growth in section.flood_growth_pct if growth != 0]
    return SpillwayFacts(
        target_risk=section.target_risk,
        gates=section.gates,
        distribution=result.flood.distribution,
        plausible=tuple(result.assessment.plausible),
        record_years=result.flood.record_years,
        cases=cases,
        larger_floods=_larger_floods(result, cases, max(growths)) if growths else None,
        advice=_advice(result, cases[-1]),
    )


def _cases(result: SpillwayRisk) -> tuple[GatesShut, ...]:
    table = result.tables["spillway_distributions"].set_index("distribution")
    table = table[table["in_verdict"]]
    cases = []
    for shut, verdict in enumerate(result.tables["spillway_verdict"]["verdict"]):
        rows = table[table["gates_closed"] == shut]
        risks = rows["risk"]
        cases.append(
            GatesShut(
                gates_closed=shut,
                verdict=Verdict(verdict),
                risk=risks[result.flood.distribution],
                lowest_risk=risks.min(skipna=False),
                highest_risk=risks.max(skipna=False),
                highest_risk_with_margin=rows["risk_with_margin"].max(skipna=False),
                missed_under=tuple(risks.index[~(risks <= result.assessment.standard.target_risk)]),
            )
        )
    return tuple(cases)


def _larger_floods(
    result: SpillwayRisk, cases: tuple[GatesShut, ...], growth_pct: float
) -> LargerFloods:
    case = next((case for case in cases if case.verdict != Verdict.MEETS), cases[-1])
    standard = result.assessment.standard
    # Larger floods act exactly as a smaller capacity does.
    capacity = result.tables["spillway_verdict"]["capacity_m3s"].iloc[case.gates_closed]
    capacity /= 1 + growth_pct / 100
    risks = [standard.risk(name, capacity) for name in standard.distributions]
    return LargerFloods(
        growth_pct=growth_pct,
        gates_closed=case.gates_closed,
        highest_risk=float(np.max(risks)),
        verdict=standard.verdict(capacity),
    )


def _advice(result: SpillwayRisk, worst: GatesShut) -> SpillwayAdvice | None:
    if worst.verdict == Verdict.MEETS:
        return None
    table = result.tables["spillway_sizes"]
    rows = table[table["gates_closed"] == worst.gates_closed]
    sizes = {
        row["enlarged"]: Size(row["width_m"], row["head_m"], row["capacity_m3s"])
        for row in rows.dropna(subset="steps").to_dict("records")
    }
    return SpillwayAdvice(worst.gates_closed, rows["distribution"].iloc[0], sizes)
