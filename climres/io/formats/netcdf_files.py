"""Opening and saving netCDF files without handing the library the user's path.

On Windows, and under an ASCII locale, the library fails on a path with a letter such as ü. So
Python opens every file, and the library gets a plain name for it, or its bytes.
"""

import mmap
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import xarray as xr

_OPEN_FILES = Path("/proc/self/fd")
"""Where Linux gives every open file a plain name."""
_SMALL_BYTES = 1_000_000
_READ_AHEAD_BYTES = 8192


@contextmanager
def opened_without_path(path: Path) -> Iterator[Any]:
    """A netCDF4.Dataset to read. Of a large file, only the parts in use are fetched."""
    import netCDF4

    with path.open("rb") as file:
        plain_name = _OPEN_FILES / str(file.fileno())
        if plain_name.exists():
            with netCDF4.Dataset(plain_name) as dataset:
                yield dataset
        else:
            with (
                _contents(file, path.stat().st_size) as contents,
                netCDF4.Dataset("in memory", memory=contents) as dataset,
            ):
                yield dataset


@contextmanager
def _contents(file: BinaryIO, size: int) -> Iterator[Any]:
    if size <= _SMALL_BYTES:
        contents = file.read()
        if contents.startswith(b"CDF"):  # the library reads this format's header beyond its end
            contents += bytes(_READ_AHEAD_BYTES)
        yield contents
        return
    mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    try:
        yield mapped
    finally:
        with suppress(BufferError):  # the library holds on to a file that it failed to open
            mapped.close()


def save_without_path(dataset: xr.Dataset, encoding: dict[Any, Any], path: Path) -> None:
    """Build the file in the temporary folder, or else in memory, and copy it to `path`.

    Memory is the second choice, because other programs cannot append to a file built there.
    """
    with tempfile.TemporaryDirectory(prefix="climres-", ignore_cleanup_errors=True) as folder:
        draft = Path(folder, "draft.nc")
        if folder.isascii() and _saved(dataset, encoding, draft):
            shutil.copyfile(draft, path)
        else:
            path.write_bytes(_in_memory(dataset, encoding))


def _saved(dataset: xr.Dataset, encoding: dict[Any, Any], path: Path) -> bool:
    try:
        dataset.to_netcdf(path, engine="netcdf4", encoding=encoding)
    except (OSError, RuntimeError):  # how the library reports a full disk
        return False
    return True


def _in_memory(dataset: xr.Dataset, encoding: dict[Any, Any]) -> memoryview:
    import netCDF4

    file = netCDF4.Dataset("in memory", "w", memory=1)  # it grows as needed
    try:
        store = xr.backends.NetCDF4DataStore(file)  # type: ignore[no-untyped-call]
        dataset.dump_to_store(store, encoding=encoding)
    finally:
        contents = file.close()
    return contents
