"""Keeping Python's garbage collector out of a command's way."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 20_000
"""Between two collections. With Python's own 700, a tenth of a short run goes into looking through
the imported libraries again and again."""


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Also spares the last collections, as the process ends, which take half a second."""
    usual = gc.get_threshold()
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
