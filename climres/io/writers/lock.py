"""A lock that the system releases when its process ends, however it ends."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_POLL_S = 0.05


@contextmanager
def locked(path: Path, wait: bool = True) -> Iterator[bool]:
    """Hold the lock file `path`, then remove it. Gives False if it is held and `wait` is off."""
    while True:
        with path.open("ab") as file:
            if _acquire(file, path):
                try:
                    yield True
                finally:
                    _release(file, path)
                return
        if not wait:
            yield False
            return
        time.sleep(_POLL_S)


if sys.platform == "win32":
    import msvcrt

    def _acquire(file: BinaryIO, path: Path) -> bool:
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        except OSError:  # a drive without locks must still take results
            pass
        return True

    def _release(file: BinaryIO, path: Path) -> None:
        with suppress(OSError):
            msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)
        file.close()
        with suppress(OSError):  # another run has it open, and will remove it in its turn
            path.unlink()

else:
    import fcntl

    def _acquire(file: BinaryIO, path: Path) -> bool:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder may have removed the file since it was opened.
            return os.path.samestat(os.fstat(file.fileno()), path.stat())
        except (BlockingIOError, FileNotFoundError):
            return False
        except OSError:  # a drive without locks must still take results
            return True

    def _release(file: BinaryIO, path: Path) -> None:
        with suppress(OSError):
            path.unlink()
