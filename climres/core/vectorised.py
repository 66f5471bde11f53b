"""Running members side by side, so that one vector instruction serves several of them.

A kernel takes a block of members through time together: its outer loop is over the months, and its
inner loops are over the members, `for m in range(members)`. What it keeps of each member lies in a
record of rows, as in `lake.storage[m]`. A block's records stay in the processor's nearest cache.

The compiler turns such an inner loop into vector instructions if the loop

- holds no other loop, and looks nothing up in a table;
- has what all members share read into variables before it;
- chooses with `a if condition else b`, `&` and `|`, and then stores for every member alike.

A loop that breaks these rules is only slower. Each member's arithmetic is the same either way, so
no result depends on its neighbours or on the processor.
"""

import math
from functools import cache
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

BLOCK = 64
"""The most members that run side by side."""
Records = NDArray[Any]

_CACHE_LINE_BYTES = 64


class Rows:
    """The layout of a record. Each field is a row of BLOCK numbers, or another such record.

    A row holds floats only: a flag is 1 or 0.
    """


def records(layout: type, *shape: int) -> Records:
    """An array of such `Rows`, all 0. It starts with a cache line, where vectors load fastest."""
    dtype = _dtype_of(layout)
    memory = np.zeros(math.prod(shape) * dtype.itemsize + _CACHE_LINE_BYTES, np.uint8)
    return np.ndarray(shape, dtype, memory, offset=-memory.ctypes.data % _CACHE_LINE_BYTES)


def block_sizes(members: int) -> NDArray[np.int64]:
    """How many of so many members each block holds."""
    return np.array([min(BLOCK, members - first) for first in range(0, members, BLOCK)], np.int64)


@cache
def _dtype_of(layout: type) -> np.dtype[Any]:
    fields: list[Any] = []
    for name, kind in get_type_hints(layout).items():
        if kind in Rows.__subclasses__():
            fields.append((name, _dtype_of(kind)))
        else:
            fields.append((name, np.float64, (BLOCK,)))
    return np.dtype(fields, align=True)
