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

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_pause_listener: ContextVar[PauseListener] = ContextVar("pause_listener", default=nullcontext)


def advance(task: str, done: float) -> None:
    """Tell the listener, if there is one, that a share of `task` is done."""
    if listener := _listener.get():
        listener(task, done)


def tracked(task: str, items: Sequence[T]) -> Iterator[T]:
    """Iterate over `items` as the steps of `task`."""
    for position, item in enumerate(items):
        advance(task, position / len(items))
        yield item
    advance(task, 1.0)


def pause(reason: str) -> AbstractContextManager[object]:
    """Tell the listener of a block that holds the work up, and cannot say how far it is."""
    return _pause_listener.get()(reason)


@contextmanager
def listening(listener: Listener, pause_listener: PauseListener = nullcontext) -> Iterator[None]:
    """Send the progress of the block to `listener`, and its pauses to `pause_listener`."""
    token, pause_token = _listener.set(listener), _pause_listener.set(pause_listener)
    try:
        yield
    finally:
        _listener.reset(token)
        _pause_listener.reset(pause_token)
