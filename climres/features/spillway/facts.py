"""What a study found of its spillway.

"Lowest" and "highest" are over the distributions that count in the verdict: the plausible ones
and the one in use. A risk that is not a number counts as a miss, and makes the range NaN.
"""

from dataclasses import dataclass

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
    highest_risk_with_growth: float
    verdict_with_growth: Verdict


@dataclass(frozen=True)
class SpillwayFacts:
    target_risk: float
    target_is_the_default: bool
    gates: int
    distribution: str
    plausible: tuple[str, ...]
    in_verdict: int
    """How many distributions count in the verdict."""
    record_years: int | None
    """Where it is None, sampling error is left out."""
    cases: tuple[GatesShut, ...]
    """With 0, 1, 2 ... gates shut, until one is left open. Without gates there is one case."""
    growth_pct: float
    today: Size
    sizes: dict[int, dict[str, Size]]
    """The least that pass, by the gates shut and by what is enlarged: width, head or both. A way
    that is out of reach is absent."""

    @property
    def passes(self) -> bool:
        return self.cases[-1].verdict == Verdict.MEETS

    @property
    def deciding(self) -> GatesShut:
        """The first case that does not meet the target. Where all do, the last."""
        return next((case for case in self.cases if case.verdict != Verdict.MEETS), self.cases[-1])

    @property
    def best_and_worst(self) -> tuple[GatesShut, ...]:
        """The first case and the last, or the only one."""
        return self.cases if len(self.cases) == 1 else (self.cases[0], self.cases[-1])


def spillway_facts(result: SpillwayRisk) -> SpillwayFacts:
    section, cases = result.section, _cases(result)
    sizes: dict[int, dict[str, Size]] = {case.gates_closed: {} for case in cases}
    for row in result.tables["spillway_sizes"].dropna(subset="steps").to_dict("records"):
        sizes[row["gates_closed"]][row["enlarged"]] = Size(*(row[name] for name in Size._fields))
    return SpillwayFacts(
        target_risk=section.target_risk,
        target_is_the_default="target_risk" not in section.model_fields_set,
        gates=section.gates,
        distribution=result.flood.distribution,
        plausible=tuple(result.assessment.plausible),
        in_verdict=len(result.assessment.standard.distributions),
        record_years=result.flood.record_years,
        cases=cases,
        growth_pct=section.largest_growth_pct,
        today=Size(
            section.width_m, section.head_m, result.assessment.spillway.design_discharge_m3s
        ),
        sizes=sizes,
    )


def _cases(result: SpillwayRisk) -> tuple[GatesShut, ...]:
    table = result.tables["spillway_distributions"].set_index("distribution")
    table = table[table["in_verdict"]]
    cases = []
    for shut, judged in enumerate(result.tables["spillway_verdict"].to_dict("records")):
        rows = table[table["gates_closed"] == shut]
        risks = rows["risk"]
        cases.append(
            GatesShut(
                gates_closed=shut,
                verdict=Verdict(judged["verdict"]),
                risk=risks[result.flood.distribution],
                lowest_risk=risks.min(skipna=False),
                highest_risk=risks.max(skipna=False),
                highest_risk_with_margin=rows["risk_with_margin"].max(skipna=False),
                missed_under=tuple(risks.index[~(risks <= result.assessment.standard.target_risk)]),
                highest_risk_with_growth=judged["risk_with_growth"],
                verdict_with_growth=Verdict(judged["verdict_with_growth"]),
            )
        )
    return tuple(cases)
