"""A damaged cache of compiled code is rebuilt."""

import errno
import gc

import numba
import pytest

from climres.cli.terminal import watched
from climres.core.compiled import kernel


def garbled_inside(raw):
    """The file keeps its length and its frame, so numba alone would run what it holds."""
    start = raw.find(b"ELF") + 100 if b"ELF" in raw else len(raw) // 2
    return raw[:start] + bytes(40) + raw[start + 40 :]


DAMAGES = {
    "empty": lambda raw: b"",
    "cut short": lambda raw: raw[: len(raw) // 2],
    "garbage": lambda raw: b"not a cache" * 9,
    "garbled inside": garbled_inside,
}


def as_in_a_new_process():
    def doubled(x):
        return 2 * x

    return kernel(doubled)


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_it_is_compiled_afresh_and_cached_again(tmp_path, damage, suffix):
    as_in_a_new_process()(1.5)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGES[damage](file.read_bytes()))
    for expected_hits in (0, 1):
        doubled = as_in_a_new_process()
        assert doubled(1.5) == 3
        assert doubled.stats.cache_hits.total() == expected_hits


def test_a_cache_on_a_full_disk_stops_nothing(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert as_in_a_new_process()(1.5) == 3


def test_the_user_is_told_of_compiling_once_and_not_when_the_cache_serves(capsys):
    with watched():
        doubled = as_in_a_new_process()
        assert (doubled(1.5), doubled(2)) == (3, 4)
    assert capsys.readouterr().err == "Compiling, on the first run only...\n"
    assert gc.isenabled()
    with watched():
        as_in_a_new_process()(1.5)
    assert capsys.readouterr().err == ""
