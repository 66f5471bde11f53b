"""Numbers with as many digits as they deserve."""

import math

NONE = "–"


def fixed(value: float, decimals: int = 2, sign: str = "") -> str:
    if not math.isfinite(value):
        return NONE
    return f"{value:{sign}z,.{decimals}f}".replace("-", "−")


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, and every digit before the point."""
    if not math.isfinite(value) or value == 0:
        return fixed(value, 0)
    if abs(value) < 1e-4:
        return f"{value:.{digits - 1}e}".replace("e-0", "e-").replace("-", "−")
    return fixed(value, max(digits - 1 - math.floor(math.log10(abs(value))), 0))
