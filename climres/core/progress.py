"""Long computations say how far they are; whoever listens decides how to show it."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_QUIET_S = 1.0

Listener = Callable[[str, float], None]
"""Takes the name of a task and the share of it that is done."""
PauseListener = Callable[[str], AbstractContextManager[object]]
"""Takes the reason for a pause of unknown length, and shows it while its block lasts."""

_listeners: ContextVar[tuple[Listener, PauseListener]] = ContextVar(
    "listeners", default=(lambda task, done: None, nullcontext)
)


def advance(task: str, done: float) -> None:
    """Tell the listener that a share of `task` is done."""
    listener, _ = _listeners.get()
    listener(task, done)


def tracked(task: str, items: Sequence[T]) -> Iterator[T]:
    """Iterate over `items` as the steps of `task`."""
    for position, item in enumerate(items):
        advance(task, position / len(items))
        yield item
    advance(task, 1.0)


def pause(reason: str) -> AbstractContextManager[object]:
    """Tell the listener of a block that holds the work up, and cannot say how far it is."""
    _, pause_listener = _listeners.get()
    return pause_listener(reason)


@contextmanager
def listening(listener: Listener, pause_listener: PauseListener = nullcontext) -> Iterator[None]:
    """Send the progress of the block to `listener`, and its pauses to `pause_listener`."""
    token = _listeners.set((listener, pause_listener))
    try:
        yield
    finally:
        _listeners.reset(token)


def now_and_then(listener: Callable[[str, float], object]) -> AbstractContextManager[None]:
    """Tell `listener` as each task first starts and ends, and once a second between."""
    told: set[tuple[str, bool]] = set()
    last_time = time.monotonic()

    def tell(task: str, done: float) -> None:
        nonlocal last_time
        if (task, done >= 1) not in told or time.monotonic() - last_time >= _QUIET_S:
            told.add((task, done >= 1))
            listener(task, 1.0 if done >= 1 else min(round(float(done), 2), 0.99))
            last_time = time.monotonic()

    @contextmanager
    def tell_of_pause(reason: str) -> Iterator[None]:
        tell(reason, 0.0)
        yield
        tell(reason, 1.0)

    return listening(tell, tell_of_pause)
