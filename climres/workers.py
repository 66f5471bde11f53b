"""Where the chunks of an ensemble run: on this machine's cores, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from climres.errors import InputError, require_range

T = TypeVar("T")

_CONNECT_S = 15
_chosen: ContextVar[tuple[Executor, int] | None] = ContextVar("chosen", default=None)


def in_order(work: Callable[..., T], tasks: Iterable[tuple[Any, ...]]) -> Iterator[T]:
    """The result of `work(*task)` for each task. Only a few are in flight, to bound the memory."""
    if (chosen := _chosen.get()) is None:
        with ThreadPoolExecutor(width := worker_count(None)) as pool:
            yield from _streamed(pool, width, work, tasks)
    else:
        yield from _streamed(*chosen, work, tasks)


def _streamed(
    executor: Executor, width: int, work: Callable[..., T], tasks: Iterable[tuple[Any, ...]]
) -> Iterator[T]:
    waiting: deque[Future[T]] = deque()
    for task in tasks:
        waiting.append(executor.submit(work, *task))
        if len(waiting) > 3 * width:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


@contextmanager
def working_on(scheduler: str | None, workers: int | None) -> Iterator[None]:
    """Within the block, chunks go to the cluster at `scheduler`, or else to so many threads."""
    if scheduler:
        with (
            cluster(scheduler) as client,
            _choosing(client.get_executor(pure=False), max(sum(client.nthreads().values()), 2)),
        ):
            yield
    else:
        width = worker_count(workers)
        with ThreadPoolExecutor(width) as pool, _choosing(pool, width):
            yield


def worker_count(workers: int | None) -> int:
    """As many as asked for, or one for each core."""
    if workers is None:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    require_range("workers", workers, 1, 1024)
    return workers


@contextmanager
def cluster(scheduler: str) -> Iterator[Any]:
    """A Dask client. The scheduler gives the work of a lost worker to another."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask. Install climres with the extra [cluster]."
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=4 * _CONNECT_S)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {scheduler} has no workers.") from None
        yield client


@contextmanager
def _choosing(executor: Executor, width: int) -> Iterator[None]:
    token = _chosen.set((executor, width))
    try:
        yield
    finally:
        _chosen.reset(token)
