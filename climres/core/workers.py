"""Where the chunks of an ensemble run: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from climres.core.display_units import System, display_system, displayed_in
from climres.core.errors import InputError, collect_warnings, pass_on, require_range
from climres.core.messages import Message
from climres.core.progress import tracked

T = TypeVar("T")

_CONNECT_S = 15
_POLL_S = 0.2


@dataclass(frozen=True)
class Workers:
    """Those who take the tasks. By default, a thread for each of this machine's cores."""

    executor: Executor | None = None
    width: int = 0
    """How many tasks the executor runs at once."""

    def __reduce__(self) -> tuple[type["Workers"], tuple[()]]:
        """A task that is sent to a cluster spreads its own work over that machine's cores."""
        return Workers, ()

    def in_order(self, work: Callable[..., T], tasks: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """The result of `work(*task)` for each task. Few are in flight, to bound the memory."""
        if self.executor is None:
            with _threads(width := worker_count(None)) as pool:
                yield from _streamed(pool, width, work, tasks)
        else:
            yield from _streamed(self.executor, self.width, work, tasks)

    def in_turn(
        self, title: str, work: Callable[..., T], tasks: Sequence[tuple[Any, ...]]
    ) -> Iterator[T]:
        """As `in_order`, for long tasks that spread their own members over the cores.

        They go to a cluster, if there is one. Otherwise they run here, where Ctrl-C can stop them.
        """
        if self.executor is None or isinstance(self.executor, ThreadPoolExecutor):
            yield from (work(*task) for task in tracked(title, tasks))
            return
        results = self.in_order(_with_warnings, ((work, *task) for task in tasks))
        for _, (result, warnings) in zip(tracked(title, tasks), results, strict=True):
            pass_on(warnings)
            yield result


EVERY_CORE = Workers()


def _with_warnings(work: Callable[..., T], *arguments: Any) -> tuple[T, list[Message]]:
    with collect_warnings() as warnings:
        return work(*arguments), warnings


def _in_units(system: System, work: Callable[..., T], *arguments: Any) -> T:
    """A thread or a cluster's worker words its messages in the units of whoever sent the task."""
    with displayed_in(system):
        return work(*arguments)


def _streamed(
    executor: Executor, width: int, work: Callable[..., T], tasks: Iterable[tuple[Any, ...]]
) -> Iterator[T]:
    waiting: deque[Future[T]] = deque()
    for task in tasks:
        waiting.append(executor.submit(_in_units, display_system(), work, *task))
        if len(waiting) > 3 * width:
            yield _result(waiting.popleft())
    while waiting:
        yield _result(waiting.popleft())


def _result(future: Future[T]) -> T:
    return next(as_finished([future])).result()


def as_finished(futures: Collection[Future[T]]) -> Iterator[Future[T]]:
    """Each future as it ends. The waits are short, as Ctrl-C cannot break into one on Windows."""
    pending = set(futures)
    while pending:
        finished, pending = wait(pending, _POLL_S, FIRST_COMPLETED)
        yield from finished


@contextmanager
def _threads(width: int) -> Iterator[Executor]:
    """Threads that start no further task once the block is left."""
    pool = ThreadPoolExecutor(width)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def processes(width: int) -> Iterator[Executor]:
    """Worker processes that end at once when the block fails, or when this process is killed.

    Each watches a pipe whose other end only this process holds. The system closes that end with
    the process, on Windows as elsewhere.
    """
    context = multiprocessing.get_context("spawn")
    watched_end, own_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(width, context, _start_worker, (watched_end,))
    with watched_end, own_end, pool:
        try:
            yield pool
        except BaseException:
            own_end.close()
            raise


def _start_worker(pipe: Any) -> None:
    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            pipe.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to act on
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def working_on(scheduler: str | None, workers: int | None) -> Iterator[Workers]:
    """The workers of the cluster at `scheduler`, or else so many threads."""
    if scheduler:
        with cluster(scheduler) as client:
            yield Workers(client.get_executor(pure=False), max(sum(client.nthreads().values()), 2))
    else:
        with _threads(width := worker_count(workers)) as pool:
            yield Workers(pool, width)


def worker_count(workers: int | None) -> int:
    """The number of workers: as many as asked for, or one for each core."""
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
            "missing_package", "a scheduler needs Dask. Install climres with the extra [cluster]."
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            "no_scheduler", f"no Dask scheduler answers at {scheduler}: {error}"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=4 * _CONNECT_S)
        except TimeoutError:
            raise InputError(
                "no_workers", f"the Dask scheduler at {scheduler} has no workers."
            ) from None
        yield client
