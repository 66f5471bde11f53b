"""Settings of the whole process, which suit a command but are not a library's to make."""

import atexit
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 20_000
"""Between two collections of garbage. With Python's own 700, a tenth of a short run goes into
looking through the imported libraries again and again."""


@contextmanager
def tuned() -> Iterator[None]:
    """Set the threads and the garbage collector for a command. Enter it before importing numpy."""
    # The matrices are small, so threads of the linear algebra only take cores from the ensembles.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # spares the collections at the end, which take half a second
    usual = gc.get_threshold()
    gc.set_threshold(_NEW_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
