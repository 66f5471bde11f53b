"""How climres refuses bad input, and how it warns of doubtful input."""

import difflib
import inspect
import math
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Input that climres cannot use. The message names the place, the cause and the remedy."""


class ClimresWarning(UserWarning):
    """Something that bears on how far a result can be trusted."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    """Add to the warnings that are being collected, or else issue a Python warning."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, ClimresWarning, stacklevel=_depth_of_the_caller())
    elif message not in collected:
        collected.append(message)


def _depth_of_the_caller() -> int:
    """How many calls up from `warn` the user's own line is."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith(("climres.", "contextlib")):
        frame, depth = frame.f_back, depth + 1
    return depth


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather each distinct warning of the block, for the report and run.json."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a key) in front of every input error and warning of the block."""
    try:
        with collect_warnings() as inner:
            yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    for message in inner:
        warn(f"{place}: {message}")


def listing(words: Iterable[object], last: str = "and", most: int = 12) -> str:
    """Join words as a sentence does: "a, b and c"."""
    texts = [str(word) for word in words]
    if len(texts) > most + 1:
        texts = [*texts[:most], f"{len(texts) - most} more"]
    if len(texts) < 2:
        return "".join(texts)
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}"


def counted(number: float, noun: str) -> str:
    """Write "1 month" or "3 months"."""
    return f"{number:,.10g} {noun}{'' if number == 1 else 's'}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    by_lower = {name.lower(): name for name in known}
    near = [name for name in by_lower if name.startswith(f"{word.lower()}_")]
    near += difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.7)
    if near:
        return f"Did you mean '{by_lower[near[0]]}'?"
    if not by_lower:
        return "There are none to choose from."
    return f"Choose from {listing((repr(name) for name in by_lower.values()), 'or', most=24)}."


def require_known(what: str, word: str, known: Collection[str]) -> None:
    """Refuse a name that is not among the known ones."""
    require_type(f"the {what}", word, str, "a name in quotes")
    if word not in known:
        raise InputError(f"unknown {what} '{word}'. {suggestion(word, known)}")


def require_number(name: str, value: object) -> None:
    """Refuse what is not one real number. A numpy or xarray scalar is one."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return
    is_numeric = getattr(getattr(value, "dtype", None), "kind", "?") in "iuf"
    if not is_numeric or getattr(value, "ndim", 0) != 0:
        raise InputError(f"{name} must be one number, not {described_briefly(value)}.")


def require_type(name: str, value: object, kind: type | tuple[type, ...], wanted: str) -> None:
    """Refuse a value that is no `kind`. `wanted` says that in words, as "a Reservoir"."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {wanted}, not {described_briefly(value)}.")


def described_briefly(value: object) -> str:
    """A value for a message: itself if it is short, or else its type."""
    if value is None or isinstance(value, str | int | float):
        return repr(value)[:40]
    return f"an object of type {type(value).__name__}"


def require_range(name: str, value: float, low: float = -math.inf, high: float = math.inf) -> None:
    """Refuse a number that is not finite, or lies outside `low` to `high`."""
    require_number(name, value)
    if not math.isfinite(value):
        raise InputError(f"{name} is {value}, but must be a finite number.")
    if not low <= value <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{name} is {value:g}, but must be {allowed}.")


def require_positive(name: str, value: float) -> None:
    """Refuse a number that is not finite and above zero."""
    require_range(name, value)
    if value <= 0:
        raise InputError(f"{name} is {value:g}, but must be above 0.")
