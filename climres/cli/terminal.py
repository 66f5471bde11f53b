"""Progress, warnings and notes, on standard error."""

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


def show_messages(messages: Iterable[Message]) -> None:
    """Print each message after its kind. The warnings come last, where they are seen."""
    for message in sorted(messages, key=lambda message: message.severity == "warning"):
        kind = "caveat" if message.code == "caveat" else message.severity
        say(f"{kind.capitalize()}: {message}")


@contextmanager
def watched() -> Iterator[None]:
    """Show the progress of the block, then its messages. An error stands alone."""
    with collect_warnings() as messages, _progress():
        yield
    show_messages(messages)


@contextmanager
def watched_to_the_end() -> Iterator[None]:
    """As `watched`, but messages show even after an error, since they tell of moved files."""
    with collect_warnings() as messages:
        try:
            with _progress():
                yield
        finally:
            show_messages(messages)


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
