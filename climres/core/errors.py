"""How climres refuses bad input, and how it warns of doubtful input."""

import difflib
import inspect
import math
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import NoReturn

from climres.core.messages import Count, KeyValue, Message


class InputError(ValueError):
    """Input that climres cannot use. Its text names the place, the cause and the remedy.

    Raise it with a code and a text, `InputError("no_rows", "it has no rows.")`. A text that states
    numbers is a template, followed by its values. The attribute `message` holds them all.
    """

    def __init__(self, code: str | Message = "", text: str | None = None, /, **values: object):
        if isinstance(code, Message):
            self.message = replace(code, severity="error")
        elif text is None:  # as any ValueError is made
            self.message = Message.make("invalid_input", str(code), {}, "error")
        else:
            self.message = Message.make(code, text, values, "error")
        super().__init__(self.message.text)

    def __reduce__(self) -> tuple[type["InputError"], tuple[Message]]:
        return type(self), (self.message,)


class ClimresWarning(UserWarning):
    """Something that bears on how far a result can be trusted."""


_collected: ContextVar[list[Message] | None] = ContextVar("collected", default=None)


def warn(code: str, text: str, /, **values: object) -> None:
    """Ask the user to act, because a number may be wrong or the verdict may mislead.

    The text names the action. The arguments are those of an `InputError`.
    """
    pass_on([Message.make(code, text, values)])


def note(code: str, text: str, /, **values: object) -> None:
    """Record what climres did, or a limit of its method, where the user has nothing to mend."""
    pass_on([Message.make(code, text, values, "note")])


def pass_on(messages: Iterable[Message]) -> None:
    """Add to the messages that are being collected, or else issue them as Python warnings."""
    collected = _collected.get()
    for message in messages:
        if collected is None:
            warnings.warn(message.text, ClimresWarning, stacklevel=_depth_of_the_caller())
        elif all(message.text != earlier.text for earlier in collected):
            collected.append(message)


def _depth_of_the_caller() -> int:
    """How many calls up from `warn` the user's own line is."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith(("climres.", "contextlib")):
        frame, depth = frame.f_back, depth + 1
    return depth


@contextmanager
def collect_warnings() -> Iterator[list[Message]]:
    """Gather each distinct warning and note of the block, for the report and run.json."""
    collected: list[Message] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a `Key`, a file or a name) in front of the block's errors and warnings."""
    try:
        with collect_warnings() as inner:
            yield
    except InputError as error:
        raise InputError(error.message.at(place)) from None
    pass_on(message.at(place) for message in inner)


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
    return str(Count(number, noun))


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that is spelt most like `word`, if any is."""
    by_lower = {name.lower(): name for name in known}
    near = [name for name in by_lower if name.startswith(f"{word.lower()}_")]
    near += difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.7)
    return by_lower[near[0]] if near else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    names = list({name.lower(): name for name in known}.values())
    if (near := nearest(word, names)) is not None:
        return f"Did you mean '{near}'?"
    if not names:
        return "There are none to choose from."
    return f"Choose from {listing(map(repr, names), 'or', most=24)}."


def require_known(what: str, word: str, known: Collection[str]) -> None:
    """Refuse a name that is not among the known ones."""
    require_type(f"the {what}", word, str, "a name in quotes")
    if word not in known:
        raise InputError("unknown_name", f"unknown {what} '{word}'. {suggestion(word, known)}")


def require_number(name: str, value: object) -> None:
    """Refuse what is not one real number. A numpy or xarray scalar is one."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return
    is_numeric = getattr(getattr(value, "dtype", None), "kind", "?") in "iuf"
    if not is_numeric or getattr(value, "ndim", 0) != 0:
        raise InputError(
            "wrong_type", f"{name} must be one number, not {described_briefly(value)}."
        )


def require_type(name: str, value: object, kind: type | tuple[type, ...], wanted: str) -> None:
    """Refuse a value that is no `kind`. `wanted` says that in words, as "a Reservoir"."""
    if not isinstance(value, kind):
        raise InputError("wrong_type", f"{name} must be {wanted}, not {described_briefly(value)}.")


def described_briefly(value: object) -> str:
    """A value for a message: itself if it is short, or else its type."""
    if value is None or isinstance(value, str | int | float):
        return repr(value)[:40]
    return f"an object of type {type(value).__name__}"


def require_range(name: str, value: float, low: float = -math.inf, high: float = math.inf) -> None:
    """Refuse a number that is not finite, or lies outside `low` to `high`."""
    require_number(name, value)
    if not math.isfinite(value):
        raise InputError("not_finite", f"{name} is {value}, but must be a finite number.")
    if not low <= value <= high:
        allowed = "at least {low}" if high == math.inf else "between {low} and {high}"
        _refuse_range(name, allowed, value=value, low=low, high=high)


def require_positive(name: str, value: float) -> None:
    """Refuse a number that is not finite and above zero."""
    require_range(name, value)
    if value <= 0:
        _refuse_range(name, "above 0", value=value)


def _refuse_range(name: str, allowed: str, **numbers: float) -> NoReturn:
    values = {label: KeyValue(name, float(number)) for label, number in numbers.items()}
    template = "{name} is {value}, but must be " + allowed + "."
    raise InputError("out_of_range", template, name=name, **values)
