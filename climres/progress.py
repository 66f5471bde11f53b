"""Long computations say how far they are; whoever listens decides how to show it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

Listener = Callable[[str, float], None]
"""Takes the name of a task and the share of it that is done."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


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


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the progress of the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
