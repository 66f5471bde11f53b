"""Fonts for the letters that the figures' own font lacks, such as those of a Thai name."""

import unicodedata
from collections.abc import Collection
from contextlib import suppress
from functools import cache

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_SHAPES_TEXT = tuple(mpl.__version_info__[:2]) >= (3, 11)
"""Earlier versions neither join Arabic letters nor set them from right to left."""
_PREFERRED = ("Segoe UI", "Leelawadee UI", "Nirmala UI", "Microsoft YaHei", "Noto Sans", "Arial")


def is_right_to_left(letter: str) -> bool:
    return unicodedata.bidirectional(letter) in ("R", "AL")


def lacking(text: str, families: Collection[str]) -> set[str]:
    """The letters of `text` that none of these fonts has."""
    letters = {letter for letter in set(text) if letter.isprintable() and not letter.isascii()}
    for family in families:
        letters = {letter for letter in letters if ord(letter) not in _letters_of(family)}
    return letters


def families_with(letters: set[str]) -> list[str]:
    """Fonts of this computer that have the letters between them, as far as any has."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    families = []
    for family in sorted(installed, key=lambda name: (not name.startswith(_PREFERRED), name)):
        if not letters:
            break
        # The "Last Resort" font draws a box for every letter.
        if "Resort" not in family and (rest := lacking("".join(letters), [family])) != letters:
            families.append(family)
            letters = rest
    return families


def can_be_set(text: str, families: Collection[str]) -> bool:
    if lacking(text, families):
        return False
    return _SHAPES_TEXT or not any(map(is_right_to_left, set(text)))


@cache
def _letters_of(family: str) -> frozenset[int]:
    for font in font_manager.fontManager.ttflist:
        if font.name == family and font.style == "normal" and font.weight in (400, "normal"):
            with suppress(OSError, RuntimeError):  # it was removed since matplotlib listed it
                return frozenset(FT2Font(font.fname).get_charmap())
    return frozenset()
