"""Numbers as the report writes them."""

import math
from collections.abc import Callable

from climres.core.digits import NONE, fixed, number
from climres.model.ensembles.runs import BASELINE, OBSERVED, SYNTHETIC
from climres.model.reservoir.description import MINIMUM_FLOW


def percent(share: float, decimals: int = 0) -> str:
    """A share as per cent, never rounded to none or to all."""
    if not math.isfinite(share):
        return NONE
    while decimals < 3 and 1e-9 < share < 1 - 1e-9 and round(100 * share, decimals) in (0, 100):
        decimals += 1
    return f"{fixed(100 * share, decimals)}%"


def exact_percent(share: float) -> str:
    """A percentage with a decimal only where it is needed, as for 99.5%. One that was typed with
    two or three decimals keeps them."""
    typed = (places for places in (1, 2, 3) if abs(round(100 * share, places) - 100 * share) < 1e-9)
    return percent(share, next(typed, 1)).replace(".0%", "%")


def share(value: float) -> str:
    """An index between 0 and 1, which is 1.000 only if it is 1."""
    return ">0.999" if 0.9995 <= value < 1 - 1e-9 else fixed(value, 3)


def index_value(value: float) -> str:
    """Any index, as `number` writes it. One just under 1 gets the digits that show it."""
    digits = 3
    while digits < 6 and value < 1 - 1e-9 and round(value, digits) == 1:
        digits += 1
    return number(value, digits)


def signed_percent(change_pct: float) -> str:
    if not math.isfinite(change_pct):
        return NONE
    return f"{fixed(change_pct, 0, '+')}%" if round(change_pct) else "0%"


def span(low: float, high: float, write: Callable[[float], str] = number) -> str:
    """Write "3 to 5", or "3" where both ends read alike."""
    return write(low) if write(low) == write(high) else f"{write(low)} to {write(high)}"


def chance(risk: float) -> str:
    """A probability, however small. One that is too small for a number is never written as 0."""
    if not math.isfinite(risk):
        return NONE
    if risk < 1e-15:
        return "below 1e−15"
    return number(risk, digits=2 if risk < 0.01 else 3)


def one_in(risk: float) -> str:
    """A probability as "1 in 22,000", with two digits."""
    if not math.isfinite(risk):
        return NONE
    if risk < 0.99e-12:
        return "below 1 in a trillion"
    times = float(f"{1 / risk:.2g}")
    for scale, word in ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"), (1, "")):
        if times >= scale:
            return f"1 in {times / scale:,g}{word}"
    return "1 in 1"


def purpose_name(purpose: str) -> str:
    """A purpose as a label. A demand keeps the user's own name."""
    if purpose.partition(" at ")[0] == MINIMUM_FLOW:
        return purpose.replace(MINIMUM_FLOW, "minimum flow", 1)
    return purpose


def purpose_in_words(purpose: str) -> str:
    """A purpose as it stands within a sentence."""
    name = purpose_name(purpose)
    return name if name == purpose else f"the {name}"


def under(scenario: str) -> str:
    """A scenario as it stands within a sentence: "in the baseline", or "under A2-2050"."""
    phrases = {
        BASELINE: "in the baseline",
        OBSERVED: "with the recorded inflow",
        SYNTHETIC: "on generated flows",
    }
    return phrases.get(scenario, f"under {scenario}")


def short(name: str, width: int = 26) -> str:
    """Cut in the middle, as names that begin alike often differ at their end."""
    if len(name) <= width:
        return name
    kept_at_the_end = width // 3
    return f"{name[: width - 1 - kept_at_the_end]}…{name[-kept_at_the_end:]}"


def capitalised(text: str) -> str:
    """Only the first letter changes, so that a name within it keeps its own capitals."""
    return text[:1].upper() + text[1:]
