"""Ctrl-C stops a command within seconds, whatever it is doing."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from climres.cli.terminal import say

INTERRUPTED = 130
"""The exit code that shells give to Ctrl-C."""
_GRACE_S = 2.0
_MESSAGE = "Stopped by Ctrl-C."
_SHOW_CURSOR = "\x1b[?25h"


@contextmanager
def stopping_on_ctrl_c() -> Iterator[None]:
    """Ctrl-C unwinds the block as usual, and ends the process if that takes too long.

    Libraries may swallow the interrupt or turn it into another error, and a thread may be deep in
    compiled code. Ending the process is safe, since the next run undoes a half-finished write.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    deadline = threading.Timer(_GRACE_S, _end_process)
    deadline.daemon = True
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        if not pressed:  # a second Ctrl-C must not break into the tidying up
            pressed = True
            deadline.start()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        deadline.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if pressed:
            say(_MESSAGE)
            sys.exit(INTERRUPTED)


def _end_process() -> None:
    if sys.stderr.isatty():  # the progress bars hide it
        os.write(2, _SHOW_CURSOR.encode())
    os.write(2, f"{_MESSAGE}\n".encode())
    os._exit(INTERRUPTED)
