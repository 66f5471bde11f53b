"""The values that a drafted study leaves for its user to fill in."""

from collections.abc import Iterator
from typing import Any

from climres.core.errors import InputError
from climres.core.messages import Count

MARK = "FILL IN: "


def gap(wanted: str) -> str:
    """A value that says what is to stand in its place."""
    return MARK + wanted


def gaps_in(setting: Any, key: str = "") -> Iterator[str]:
    """Each gap of a study's keys, as "reservoir.capacity_hm3: the storage when full"."""
    if isinstance(setting, str) and setting.startswith(MARK):
        yield f"{key}: {setting.removeprefix(MARK)}"
    elif isinstance(setting, dict):
        for name, value in setting.items():
            yield from gaps_in(value, f"{key}.{name}" if key else name)
    elif isinstance(setting, list):
        for number, value in enumerate(setting, start=1):
            yield from gaps_in(value, f"{key}[{number}]" if len(setting) > 1 else key)


def require_filled(document: dict[str, Any]) -> None:
    if gaps := list(gaps_in(document)):
        raise InputError(
            "unfilled_draft",
            'the study has {count} to fill in. Put the value in place of "{mark}..." and its '
            "quotes, at:\n  {gaps}",
            count=Count(len(gaps), "gap"),
            mark=MARK,
            gaps="\n  ".join(gaps),
        )
