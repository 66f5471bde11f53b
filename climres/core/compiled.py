"""Compiling time loops with numba, and spreading their members over the cores."""

import gc
import hashlib
import pickle
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, serialize
from numba.extending import register_jitable
from numpy.typing import ArrayLike, NDArray

from climres.core.progress import pause
from climres.core.workers import worker_count

F = TypeVar("F", bound=Callable[..., Any])
Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Positions = NDArray[np.uint32]
"""A kernel indexes faster with these, as they cannot count from the end."""

COMPILING = "Compiling, on the first run only"

_STEPS_WORTH_A_THREAD = 100_000
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
"""Nothing calls a kernel from C, and a wrapper for that takes a third of the time to compile."""
_kernels: set[object] = set()


def kernel(function: F) -> F:
    """Compile a function that Python calls, and that fills the arrays it is given.

    As it makes none, it needs no reference counting, which is slow to compile and to run.
    """
    return _compiled(function, _nrt=False)


def kernel_making_arrays(function: F) -> F:
    """As `kernel`, for a function that makes or returns an array."""
    return _compiled(function)


def _compiled(function: F, **options: bool) -> F:
    """The machine code is cached where a folder allows."""
    # numba notices a change to a kernel's own file only, not to the parts that it takes from
    # other files. The cache is named after the function, so the name carries all their sources.
    function.__qualname__ += f"_{_fingerprint()}"
    try:
        compiled = numba.njit(function, cache=True, nogil=True, **_OPTIONS, **options)
    except RuntimeError:  # neither the package nor the user's cache folder can be written
        compiled = numba.njit(function, nogil=True, **_OPTIONS, **options)
    with suppress(AttributeError):  # there is no cache
        compiled._cache._cache_file = _CheckedCache(compiled._cache._cache_file)
    _kernels.add(compiled)
    return cast(F, compiled)


class _WhileCompiling(event.Listener):  # type: ignore[misc]
    """Tells the user why nothing moves. Collecting garbage waits, which saves a tenth of the time.

    numba compiles one function at a time, but a kernel may call for another in the middle.
    """

    def __init__(self) -> None:
        self._in_progress: list[ExitStack] = []

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] in _kernels:
            undo = ExitStack()
            self._in_progress.append(undo)
            if len(self._in_progress) == 1:
                undo.enter_context(pause(COMPILING))
            if gc.isenabled():
                gc.disable()
                undo.callback(gc.enable)

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] in _kernels:
            self._in_progress.pop().close()


event.register("numba:compile", _WhileCompiling())


class _CheckedCache:
    """Stands before numba's cache files, so that a damaged one is compiled afresh.

    numba itself fails on a file that is cut short, and would run machine code that is garbled.
    """

    def __init__(self, files: Any):
        self._files = files

    def load(self, key: object) -> object:
        try:
            checksum, stored = self._files.load(key)
            if hashlib.sha256(stored).digest() != checksum:
                return None
            stored_key, code = pickle.loads(stored)
        except Exception:  # nothing is cached, or it is damaged, which can raise any error
            return None
        return code if stored_key == key else None

    def save(self, key: object, code: object) -> None:
        stored = serialize.dumps((key, code))
        entry = hashlib.sha256(stored).digest(), stored
        try:
            self._files.save(key, entry)
        except Exception:  # the index is damaged: start a new one
            with suppress(OSError):  # a full disk costs only the time to compile again
                self._files.flush()
                self._files.save(key, entry)

    def flush(self) -> None:
        self._files.flush()


def kernel_part(function: F) -> F:
    """Let kernels call a function that neither makes nor returns an array.

    It is compiled without reference counting, which would double the time of a step. Called from
    Python, it stays plain Python.
    """
    return cast(F, register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(function))


def floats(values: ArrayLike) -> Floats:
    """The one array type that kernels are compiled for: float64, contiguous and writable."""
    return np.require(values, np.float64, ["C", "W", "E"])


def over_members(work: Callable[[int, int], None], members: int, steps: int) -> None:
    """Call `work(first, stop)` on ranges that cover the members, in threads where that pays.

    Members are independent, so the result does not depend on the number of threads.
    """
    threads = min(worker_count(None), members, members * steps // _STEPS_WORTH_A_THREAD)
    if threads < 2 or threading.current_thread() is not threading.main_thread():
        work(0, members)
        return
    edges = [members * part // threads for part in range(threads + 1)]
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, edges[:-1], edges[1:]))


@cache
def _fingerprint() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    compiled = (text for text in sources if b"@kernel" in text or b"class Rows" in text)
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:8]
