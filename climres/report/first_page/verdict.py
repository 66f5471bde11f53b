"""The verdict on the targets, in one line. It counts the futures, and the table names them."""

from climres.model.analyses.targets import BaselineTarget
from climres.model.ensembles.runs import OBSERVED
from climres.report.basis import RECORD, deterministic_basis
from climres.report.facts import Fact, Worded, fact
from climres.report.scorecard import Scorecard
from climres.study.outcome import Outcome


def verdict(outcome: Outcome, card: Scorecard) -> list[Fact]:
    return [_verdict(outcome, card), *_doubt(card)]


def _verdict(outcome: Outcome, card: Scorecard) -> Fact:
    scheme = "system" if outcome.study.system else "reservoir"
    basis = deterministic_basis(outcome.inputs.sites)
    words = f"on {basis}"
    if card.present != OBSERVED and basis == RECORD:
        words = "in the recorded climate"
    elif card.ensemble:
        words = "in the baseline"
    present = Worded(card.present, words)
    count = len(card.scores) if card.is_stated else 0
    meets = Worded(
        count,
        {0: "meets every demand in full", 1: "meets its target"}.get(
            count, "meets all its targets"
        ),
    )
    misses = Worded(count, {0: "falls short", 1: "misses its target"}.get(count, "misses a target"))
    missed = [name for name in card.futures if name in card.missed]
    futures = _in_futures(missed or card.futures, card.futures)
    labels = {"scheme": scheme, "present": present}

    if card.futures and all(isinstance(target, BaselineTarget) for target in card.scores):
        if missed:
            return fact(
                "worse_than_today",
                "The {scheme} does worse {futures} than {present}.",
                futures=futures,
                **labels,
            )
        return fact(
            "as_well_as_today",
            "The {scheme} does at least as well {futures} as {present}.",
            futures=futures,
            **labels,
        )
    if card.present in card.missed:
        if not card.futures:
            return fact(
                "missed_without_futures",
                "The {scheme} {targets} {present}.",
                targets=misses,
                **labels,
            )
        if missed:
            return fact(
                "missed_now_and_later",
                "The {scheme} {targets} {present}, and {futures}.",
                targets=misses,
                futures=futures,
                **labels,
            )
        return fact(
            "missed_only_now",
            "The {scheme} {targets} {present}, but not {futures}.",
            targets=misses,
            futures=_in_no_future(card.futures),
            **labels,
        )
    if not card.futures:
        return fact(
            "met_without_futures", "The {scheme} {targets} {present}.", targets=meets, **labels
        )
    if missed:
        futures = _in_no_future(missed) if missed == card.futures else futures
        return fact(
            "met_only_now",
            "The {scheme} {targets} {present}, but not {futures}.",
            targets=meets,
            futures=futures,
            **labels,
        )
    return fact(
        "met_now_and_later",
        "The {scheme} {targets} {present}, and {futures}.",
        targets=meets,
        futures=futures,
        **labels,
    )


def _in_futures(some: list[str], futures: list[str]) -> Worded:
    words = f"in {len(some)} of the {len(futures)} futures"
    if some == futures:
        words = {1: "in the one future tested", 2: "in both futures"}.get(
            len(some), f"in all {len(some)} futures"
        )
    return Worded((len(some), len(futures)), words)


def _in_no_future(futures: list[str]) -> Worded:
    """The words that follow "but not", where that is true of every future."""
    count = len(futures)
    words = {1: "in the one future tested", 2: "in either future"}.get(
        count, f"in any of the {count} futures"
    )
    return Worded((count, count), words)


def _doubt(card: Scorecard) -> list[Fact]:
    """What could turn the verdict, as it may be read alone."""

    def could_turn(scenario: str) -> bool:
        scores = card.under(scenario)
        is_clearly_missed = any(not (score.is_met or score.is_too_close) for score in scores)
        return not is_clearly_missed and any(score.is_too_close for score in scores)

    if close := [name for name in card.scenarios if could_turn(name)]:
        words = f"In {len(close)} of these scenarios" if len(close) > 1 else "In one scenario"
        if close == [card.present]:
            words = "In the baseline" if card.futures else "There"
        elif close == card.futures and len(close) == 1:
            words = "In that future"
        return [
            fact(
                "too_close_to_call",
                "{scenarios}, the result is too close to call.",
                scenarios=Worded(close, words),
            )
        ]
    if not card.missed and any(s.runs_that_miss for n in card.scenarios for s in card.under(n)):
        return [fact("models_disagree_on_the_verdict", "Not every model agrees.")]
    return []
