"""Long computations say how far they are; whoever listens decides how to show it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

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
