"""Progress and warnings, on standard error."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from climres.core.errors import collect_warnings
from climres.core.messages import Message
from climres.core.progress import listening


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def printable(text: str) -> str:
    """Text from a user's file, without the codes that would steer a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def show_warnings(warnings: Iterable[Message | str]) -> None:
    for message in warnings:
        say(f"Warning: {message}")


@contextmanager
def watched() -> Iterator[None]:
    """Show the progress of the block, then its warnings. An error stands alone."""
    with collect_warnings() as warnings, _progress():
        yield
    show_warnings(warnings)


@contextmanager
def watched_to_the_end() -> Iterator[None]:
    """As `watched`, but warnings show even after an error, since they tell of moved files."""
    with collect_warnings() as warnings:
        try:
            with _progress():
                yield
        finally:
            show_warnings(warnings)


@contextmanager
def _progress() -> Iterator[None]:
    """Bars on a terminal; elsewhere a line as each task ends, and at the first pause."""
    if not sys.stderr.isatty():
        done: set[str] = set()

        def line(task: str, share: float) -> None:
            if share >= 1 and task not in done:
                done.add(task)
                say(f"{task}: 100%")

        @contextmanager
        def notice(reason: str) -> Iterator[None]:
            if reason not in done:
                done.add(reason)
                say(f"{reason}...")
            yield

        with listening(line, notice):
            yield
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bars:
        tasks: dict[str, TaskID] = {}

        def bar(task: str, share: float) -> None:
            if task not in tasks:
                tasks[task] = bars.add_task(printable(task), total=1)
            bars.update(tasks[task], completed=share)

        @contextmanager
        def pulse(reason: str) -> Iterator[None]:
            task = bars.add_task(reason, total=None)
            try:
                yield
            finally:
                bars.remove_task(task)

        with listening(bar, pulse):
            yield
