"""What the odds come to."""

from climres.features.odds import facts
from climres.features.odds.run import OddsResult
from climres.model.analyses.targets import Target
from climres.model.ensembles.runs import BASELINE, STANDARD
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report import targets
from climres.report.facts import Chance, Fact, Span, Worded, fact
from climres.report.rows import where
from climres.report.scenarios import is_below
from climres.report.words import span

_FEWEST_FOR_PERCENTILES = 20
_RUNS = {0: "the baseline", 1: "the one future"}
"""The runs whose spread is shared out, by the number of futures."""


def of_a_target(odds: OddsResult, target: Target) -> list[Fact]:
    """Its chance in the baseline and where that is lowest, and the index's spread there."""
    chances = odds.chances(target)
    said = [
        fact(
            "chance_in_the_baseline",
            "In the baseline, the chance to {target:goal} is {chance}.",
            target=target,
            chance=Chance(*chances.pop(BASELINE)),
        )
    ]
    if not chances:
        return [*said, *_spread_of_the_index(odds, target, BASELINE)]
    least = min(share for share, _ in chances.values())
    lowest = [name for name, (share, _) in chances.items() if not is_below(least, share)]
    if len(chances) == 1:
        said.append(
            fact(
                "chance_in_the_future",
                "{scenario:Under}, it is {chance}.",
                target=target,
                scenario=lowest[0],
                chance=Chance(*chances[lowest[0]]),
            )
        )
    elif len(lowest) == len(chances):
        said.append(
            fact(
                "same_chance_in_every_future",
                "In every future, it is {chance:percent}.",
                target=target,
                chance=least,
            )
        )
        return said
    else:
        said.append(
            fact(
                "lowest_chance",
                "Of the futures, it is lowest under {scenarios:list}, at {chance:percent}.",
                target=target,
                scenarios=lowest,
                chance=least,
            )
        )
    return [*said, *_spread_of_the_index(odds, target, lowest[0])]


def _spread_of_the_index(odds: OddsResult, target: Target, scenario: str) -> list[Fact]:
    labels = {"scenario": scenario, "policy": STANDARD, "purpose": target.purpose}
    labels["index"] = target.index
    row = where(odds.tables["targets"], **labels, target=target.level).iloc[0]
    if row["runs_undefined"]:
        return [
            fact(
                "runs_without_an_occasion",
                "{scenario:Under}, {share:percent} of the runs have no occasion to fail, and count "
                "as meeting it.",
                target=target,
                scenario=scenario,
                share=row["runs_undefined"] / row["runs"],
            )
        ]
    if row["runs"] < _FEWEST_FOR_PERCENTILES or target.index == RESTRICTION_RATIO:
        return []
    band = Span(*where(odds.tables["uncertainty"], **labels).iloc[0][["p05", "p95"]])
    return [
        fact(
            "nine_runs_in_ten",
            "{scenario:Under}, {target:target} is {band} in nine runs in ten.",
            target=target,
            scenario=scenario,
            band=Worded(band, span(*band, lambda value: targets.result(target, value))),
        )
    ]


def largest_sources(sources: facts.Sources, futures: int) -> list[Fact]:
    """The fewest sources that make up nine tenths of the spread."""
    names, said, total = dict(facts.SOURCES), list[Fact](), 0.0
    if sources.stated_changes_carry_climate:
        names["climate"] = "the choice of climate at one horizon"
        names["stated_changes"] = "the horizon, with its demands, capacity and climate"
    for source in sorted(sources.shares, key=sources.shares.__getitem__, reverse=True):
        values = {
            "target": sources.target,
            "source": Worded(source, names[source]),
            "share": sources.shares[source],
        }
        if not said:
            said.append(
                fact(
                    "largest_source_of_spread",
                    "Of the spread in {target:target} between the runs of {runs}, {share:percent} "
                    "comes from {source}.",
                    runs=Worded(futures, _RUNS.get(futures, "all the futures")),
                    **values,
                )
            )
        elif total < 0.9:
            said.append(
                fact("source_of_spread", "A further {share:percent} comes from {source}.", **values)
            )
        total += sources.shares[source]
    return said
